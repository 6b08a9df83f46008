"""Who runs the loop, and when to change over. The back ends agree to the bit, so any time will do.

There are three stages: Python with NumPy's kernels, Python with compiled kernels, and the compiled
loop. Under "auto" a process goes on to the next stage once it has lost about as much time for want
of it as the change will take. So nobody waits more than about twice as long as was needed.
"""

import sys
from collections.abc import Callable
from functools import cache
from time import perf_counter
from typing import Any

from scalcg.compiler import changeover, store
from scalcg.compiler.parts import is_compilable
from scalcg.compiler.store import KERNELS, LOOP
from scalcg.inputs import signals
from scalcg.inputs.extras import require
from scalcg.inputs.names import lookup
from scalcg.solver.loop import Loop
from scalcg.status import Status

# Rough seconds. Only their ratios matter, and those change little from machine to machine.
IMPORTING_NUMBA = 0.5
LOADING = 0.1
COMPILING = {KERNELS: 1.0, LOOP: 10.0}
PYTHON_ITERATION = 40e-6
NUMPY_ITERATION, NUMPY_ENTRY = 60e-6, 15e-9

FORESEEN = 20  # The iterations that a run may be expected to take yet.

lost = {KERNELS: 0.0, LOOP: 0.0}  # By the whole process, for want of each stage.


def wanted(backend: str) -> bool | None:
    """Whether the option `backend` asks for compiled code; None if it leaves that to us."""
    wish = lookup("backend", backend, {"auto": None, "numpy": False, "numba": True})
    if wish and not changeover.installed():
        require("numba", "fast")  # Which says how to install it.
    return wish


class Backend:
    """Runs the loop of one run. The time that a change takes is added to the run's deadline.

    Attributes:
        losses: What a round loses for want of each stage that is yet to come.
        waited: The seconds that the changes have taken.
    """

    def __init__(self, loop: Loop, wish: bool | None) -> None:
        self.loop, self.insists, self.waited = loop, bool(wish), 0.0
        self.take_rounds: Callable[[float], Status | None] = loop.iterate
        self.losses: dict[str, float] = {}
        if wish is not False:
            self.losses[KERNELS] = NUMPY_ITERATION + NUMPY_ENTRY * loop.state.n
            if is_compilable(loop):
                self.losses[LOOP] = PYTHON_ITERATION

    def iterate(self, rounds: float) -> Status | None:
        """As `Loop.iterate`."""
        loop = self.loop
        while self.losses:
            ahead = max(min(FORESEEN, rounds, loop.options.maxiter - loop.iterations()), 0)
            stage, before = next(iter(self.losses)), loop.state.searches
            if self._is_worth(stage, ahead * self.losses[stage]):
                self._change_to(stage)
                continue
            status, rounds = loop.iterate(ahead), rounds - ahead
            for stage, loss in self.losses.items():
                lost[stage] += loss * (loop.state.searches - before)
            if status is not None or rounds == 0:
                return status
        return self.take_rounds(rounds)

    def _change_to(self, stage: str) -> None:
        work = self.loop.work
        if (made := changeover.ready.get(stage)) is None:
            start = perf_counter()
            made = changeover.obtain(stage, lambda: _load(stage), self.insists)
            wait = perf_counter() - start
            self.waited += wait
            work.objective.deadline += wait
        del self.losses[stage]
        if made is None:
            self.losses.clear()
        elif stage == KERNELS:
            work.kernels = made
        else:
            self.take_rounds = made(self.loop).iterate

    def _is_worth(self, stage: str, foreseen: float) -> bool:
        if self.insists or stage in changeover.ready or stage in changeover.refused:
            return True
        seconds_left = self.loop.work.objective.deadline - perf_counter()
        affordable = min(lost[stage] + foreseen, seconds_left / 4)
        wait = LOADING + (0.0 if "numba" in sys.modules else IMPORTING_NUMBA)
        return affordable >= wait and (affordable >= wait + COMPILING[stage] or _is_cached(stage))


def _load(stage: str) -> Any:
    if stage == KERNELS:
        from scalcg.compiler.kernels import compiled_kernels

        return compiled_kernels()
    from scalcg.compiler.loop import compiled_loop

    return compiled_loop()


@cache  # A look walks the whole package.
def _is_cached(stage: str) -> bool:
    with signals.held():  # The store forgives any OSError, and TimeoutError is one.
        return store.holds(stage)
