"""Who runs the loop, and when to change over. The back ends agree to the bit, so any time will do.

There are three stages: Python with NumPy's kernels, Python with compiled kernels, and the compiled
loop. Under "auto" a process goes on to the next stage once it has lost about as much time for want
of it as the change will take. So nobody waits more than about twice as long as was needed.
"""

import sys
import warnings
from collections.abc import Callable
from functools import cache
from math import inf
from time import perf_counter
from typing import ClassVar

from scalcg.compiler import availability
from scalcg.compiler.availability import KERNELS, LOOP
from scalcg.compiler.parts import is_compilable
from scalcg.inputs.extras import require
from scalcg.inputs.names import lookup
from scalcg.solver.loop import Run
from scalcg.status import Status

# Rough seconds. Only their ratios matter, and those change little from machine to machine.
IMPORTING_NUMBA = 0.5
LOADING = 0.1
COMPILING = {KERNELS: 1.0, LOOP: 10.0}
PYTHON_ITERATION = 40e-6
NUMPY_ITERATION, NUMPY_ENTRY = 60e-6, 15e-9

FORESEEN = 20  # The iterations that a run may be expected to take yet.


@cache
def _compiled_loop() -> Callable[[Run, float], Status]:
    from scalcg.compiler.loop import iterate

    return iterate


class Backend:
    """Runs the loop as the option `backend` says."""

    # For the whole process. They decide when it changes over, and never a result.
    lost: ClassVar[dict[str, float]] = {KERNELS: 0.0, LOOP: 0.0}
    ready: ClassVar[set[str]] = set()
    broken: ClassVar[set[str]] = set()

    def __init__(self, backend: str) -> None:
        self.wanted = lookup("backend", backend, {"auto": None, "numpy": False, "numba": True})
        if self.wanted and not self.ready:
            require("numba", "fast")

    def iterate(self, run: Run, maxiter: float) -> Status:
        if self.wanted is False:
            return run.iterate(maxiter)
        compilable = is_compilable(run)
        if compilable and LOOP in self.ready:
            return _compiled_loop()(run, maxiter)
        # What one iteration loses for want of each stage.
        losses = {KERNELS: NUMPY_ITERATION + NUMPY_ENTRY * run.line.vectors.n}
        if compilable:
            losses[LOOP] = PYTHON_ITERATION
        while losses:
            ahead = min(FORESEEN, maxiter - run.tally.iterations())
            stage = next(iter(losses))
            if self._is_worth(stage, ahead * losses[stage], run):
                if not self._reach(stage, run):
                    break
                if stage == LOOP:
                    return _compiled_loop()(run, maxiter)
                del losses[stage]
                continue
            before = run.tally.iterations()
            status = run.iterate(before + ahead)
            for stage, loss in losses.items():
                self.lost[stage] += loss * (run.tally.iterations() - before)
            if status is not Status.MAX_ITERATIONS or run.tally.iterations() == maxiter:
                return status
        return run.iterate(maxiter)

    def _reach(self, stage: str, run: Run) -> bool:
        """Load or compile the stage, and say whether that worked."""
        if not availability.usable() or (stage in self.broken and not self.wanted):
            return False
        try:
            if stage == KERNELS:
                from scalcg.compiler.kernels import compiled_kernels

                run.line.vectors.kernels = compiled_kernels()
            else:
                from scalcg.compiler.loop import compiled

                compiled()
        except Exception as error:  # A release of Numba may change the internals that we use.
            if self.wanted:
                raise
            self.broken.add(stage)
            warnings.warn(
                f"scalcg: this Numba cannot compile the {stage} ({type(error).__name__}), so "
                'Python does the work, with the same results. backend="numba" shows the error',
                RuntimeWarning,
                stacklevel=4,
            )
            return False
        self.ready.add(stage)
        return True

    def _is_worth(self, stage: str, foreseen: float, run: Run) -> bool:
        if self.wanted or stage in self.ready:
            return True
        deadline = run.line.objective.deadline
        affordable = self.lost[stage] + foreseen
        if deadline < inf:
            affordable = min(affordable, (deadline - perf_counter()) / 4)
        wait = LOADING + (0.0 if "numba" in sys.modules else IMPORTING_NUMBA)
        return affordable >= wait and (
            affordable >= wait + COMPILING[stage] or availability.is_cached(stage)
        )
