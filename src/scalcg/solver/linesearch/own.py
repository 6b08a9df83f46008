"""A user's line search: a function `search(phi, f0, slope0, alpha)` that returns a step or None."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, isfinite, nan
from numbers import Real
from typing import Any

import numpy as np

from scalcg.formulas.step import Step
from scalcg.solver.linesearch import Phi, Trial, attempt, is_finite
from scalcg.status import Status, Stop

SearchFunction = Callable[[Phi, float, float, float], float | None]


class _Decided(BaseException):
    """Ends a search from within phi. It is no `Exception`, which the search might catch."""

    def __init__(self, outcome: float | Stop | None) -> None:
        self.outcome = outcome


@dataclass(frozen=True, slots=True)
class OwnSearch:
    """Holds a search function to the promises of `Search`."""

    function: SearchFunction

    def along(
        self, phi: Phi, origin: Trial, alpha: float, norm: float, longest: float
    ) -> tuple[Trial, Status]:
        latest = origin

        def within_reach(step: float) -> tuple[float, float]:
            nonlocal latest
            step = _as_step(step, "phi takes")
            if not isfinite(step):
                raise _Decided(None)
            try:
                latest = attempt(phi, max(-longest, min(step, longest)))
            except Stop as spent:
                raise _Decided(spent.detached()) from None
            if latest.alpha == longest and latest.f < origin.f and latest.slope < 0:
                raise _Decided(longest)  # Still falling at max_step.
            return (latest.f, latest.slope) if latest.alpha == step else (inf, nan)

        try:
            answer = self.function(within_reach, origin.f, origin.slope, alpha)
        except _Decided as decided:
            if isinstance(decided.outcome, Stop):
                raise decided.outcome.detached() from None
            answer = decided.outcome
        step = nan if answer is None else _as_step(answer, "the search must return None or")
        if not 0 < step < inf:
            return origin, Status.STALLED
        step = min(step, longest)
        trial = latest if step == latest.alpha else attempt(phi, step)
        return (trial, Status.CONVERGED) if is_finite(trial) else (origin, Status.NOT_FINITE)

    def note(self, step: Step) -> None:
        pass


def _as_step(value: Any, demand: str) -> float:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{demand} one number, the step, not {value!r}")
    return float(value)
