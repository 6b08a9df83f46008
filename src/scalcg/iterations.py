"""What `scalcg.iterate` returns."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from scalcg.driver import checkpoint
from scalcg.driver.arguments import checked_options
from scalcg.driver.driver import Driver
from scalcg.inputs.objective import Jac
from scalcg.result import Iterate, Result
from scalcg.solver.state import Point
from scalcg.status import Status, Stop

_PAUSED = "Paused before the gradient test held. Loop over the run again to go on."
_BROKEN = (
    "An exception cut this run short. To go on, resume its last checkpoint, or start a new one "
    "from its result's x."
)
_NEVER_BEGAN = "An exception cut this run short at x0, so it has no result. Start a new one."
_BUSY = (
    "This run is busy in the middle of an iteration. Use it from the loop that advances it; "
    "another thread or a signal handler can set a flag for that loop to read."
)


class Iterations:
    """A run that advances as you loop over it. `scalcg.iterate` makes one.

    Each item is an `Iterate`, as a callback would have been given. A copy or a pickle of a run is
    an independent run, which goes on from the same state.
    """

    def __init__(
        self, fun: Callable[..., Any], x0: ArrayLike, args: Any, jac: Jac, options: dict[str, Any]
    ) -> None:
        items: deque[Iterate] = deque()

        def keep(intermediate_result: Iterate) -> None:
            items.append(intermediate_result)

        self._items, self._given, self._lock = items, (fun, args, jac, options), threading.Lock()
        keywords: dict[str, Any] = options | {"callback": keep}
        resume = keywords.pop("resume")
        self._driver = Driver(fun, x0, args, jac, checked_options(**keywords))
        if resume is not None:
            checkpoint.resume(self._driver, resume)
        self._mark = checkpoint.mark(self._driver)
        self._result: Result | None = None
        self._has_begun = self._is_broken = False

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Iterate:
        with self._idle():
            while not self._items:
                self._refuse_if_broken()
                if self._result is not None:
                    raise StopIteration
                self._advance(1 if self._has_begun else 0)
            return self._items.popleft()

    def result(self) -> Result:
        """The result so far. Until the run has ended its status is MAX_ITERATIONS."""
        with self._idle():
            if self._result is None and not self._has_begun:
                self._refuse_if_broken()
                self._advance(0)
            driver = self._driver
            return self._result or self._so_far(driver.options.preset.answer(driver.state), _PAUSED)

    def save(self, path: checkpoint.Path) -> None:
        """Write a checkpoint, from which `resume=path` goes on to the same bits.

        It replaces the file in one step, so a kill leaves the last checkpoint whole.
        """
        with self._idle():
            self._refuse_if_broken()
            checkpoint.write(path, checkpoint.entries_of(self._driver, self._mark))

    def __getstate__(self) -> dict[str, Any]:
        with self._idle():
            entries = None if self._is_broken else checkpoint.entries_of(self._driver, self._mark)
            shape = self._driver.objective.shape
            return {"given": self._given, "shape": shape, "entries": entries, "end": self._result}

    def __setstate__(self, state: dict[str, Any]) -> None:
        fun, args, jac, options = state["given"]
        x0 = np.zeros(state["shape"])
        Iterations.__init__(self, fun, x0, args, jac, options | {"resume": None})
        self._result, self._is_broken = state["end"], state["entries"] is None
        if not self._is_broken:
            checkpoint.restore(self._driver, state["entries"])
            self._mark = checkpoint.mark(self._driver)

    @contextmanager
    def _idle(self) -> Iterator[None]:
        if not self._lock.acquire(blocking=False):
            raise RuntimeError(_BUSY)
        try:
            yield
        finally:
            self._lock.release()

    def _refuse_if_broken(self) -> None:
        if self._is_broken:
            raise RuntimeError(_BROKEN if self._result else _NEVER_BEGAN)

    def _advance(self, rounds: int) -> None:
        driver = self._driver
        try:
            driver.advance(rounds)
            if not checkpoint.is_mid_round(driver):
                self._mark = checkpoint.mark(driver)
            if driver.stop is not None:
                self._result = driver.conclude()
                if self._result is None:  # Its differences have been refined, and it goes on.
                    self._mark = checkpoint.mark(driver)
            self._has_begun = True
        except BaseException as error:
            self._is_broken, self._has_begun = True, False
            if driver.state.best.evaluated:  # Of the three points, only it is sure to be whole.
                self._result = self._so_far(driver.state.best, _BROKEN)
            if isinstance(error, StopIteration):  # It would quietly end the user's loop.
                raise RuntimeError("the objective raised StopIteration") from error
            raise

    def _so_far(self, point: Point, message: str) -> Result:
        return self._driver.result_at(point, Stop(Status.MAX_ITERATIONS, message))
