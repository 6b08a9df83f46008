"""What `scalcg.iterate` returns."""

from collections import deque
from copy import deepcopy
from typing import Any, Self

from scalcg.minimisation import Minimisation
from scalcg.result import Iterate, Result
from scalcg.status import Status, Stop

_PAUSED = "Paused before the gradient test held. Loop over the run again to go on."
_BROKEN = "An exception cut this run short. To go on, start a new one from its result's x."


class Iterations:
    """An iterator over a run. Each item is what a callback would have been given."""

    def __init__(self, **given: Any) -> None:
        states: deque[Iterate] = deque()

        def keep(intermediate_result: Iterate) -> None:
            states.append(intermediate_result)

        self._states = states
        self._minimisation = Minimisation(**given | {"callback": keep})
        self._is_mid_step = False

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Iterate:
        while not self._states:
            if self._minimisation.result is not None:
                raise StopIteration
            self._advance(1)
        return self._states.popleft()

    def result(self) -> Result:
        """The result so far. Until the run has ended its status is MAX_ITERATIONS."""
        minimisation, run = self._minimisation, self._minimisation.run
        if minimisation.result is None and run.line.evaluations == 0:
            self._advance(0)
        if minimisation.result is not None:
            return minimisation.result
        points = run.line.points
        if self._is_mid_step:  # Of the three points, only the best is sure to be whole.
            point, message = points.best, _BROKEN
        else:
            point, message = run.preset.answer(points), _PAUSED
        return deepcopy(minimisation.result_at(point, Stop(Status.MAX_ITERATIONS, message)))

    def _advance(self, iterations: int) -> None:
        if self._is_mid_step:
            raise RuntimeError(_BROKEN)
        self._is_mid_step = True
        try:
            self._minimisation.advance(self._minimisation.run.tally.iterations() + iterations)
        except StopIteration as error:  # It would end the user's loop as if all were well.
            raise RuntimeError("the objective raised StopIteration") from error
        self._is_mid_step = False
