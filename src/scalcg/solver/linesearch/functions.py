"""Searches as functions `search(phi, f0, slope0, alpha)`, which return a step or None.

A user writes one so. Those here are the ones under which papers compare directions.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import inf, isfinite, nan
from numbers import Real
from typing import Any

import numpy as np

from scalcg.formulas.wolfe import curvature, sufficient_decrease
from scalcg.inputs.numbers import wolfe_constants
from scalcg.solver.linesearch import (
    Outcome,
    Phi,
    Search,
    SearchMemory,
    SearchResult,
    Trial,
    attempt,
    ending,
    is_finite,
)
from scalcg.solver.linesearch.bracketing import MAX_TRIALS, Bracketing
from scalcg.status import Stop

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
        self, phi: Phi, origin: Trial, alpha: float, norm: float, longest: float,
        memory: SearchMemory,
    ) -> SearchResult:  # fmt: skip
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
            return ending(Outcome.NO_DECREASE, origin)
        step = min(step, longest)
        trial = latest if step == latest.alpha else attempt(phi, step)
        if is_finite(trial):
            return ending(Outcome.ACCEPTED, trial)
        return ending(Outcome.NOT_FINITE, origin)


def _as_step(value: Any, demand: str) -> float:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{demand} one number, the step, not {value!r}")
    return float(value)


def armijo(phi: Phi, f0: float, slope0: float, alpha: float, sigma1: float) -> float | None:
    """The first of 1, 1/2, 1/4, ... that meets (21)."""
    alpha = 1.0
    for _ in range(MAX_TRIALS):
        f, slope = phi(alpha)
        if sufficient_decrease(f0, slope0, alpha, f, sigma1) and isfinite(f + slope):
            return alpha
        alpha /= 2
    return None


def weak_wolfe(
    phi: Phi, f0: float, slope0: float, alpha: float, sigma1: float, sigma2: float
) -> float | None:
    """The first step that meets (21) and (22) as printed, by doubling and then bisection."""
    short, long = 0.0, inf
    for _ in range(MAX_TRIALS):
        f, slope = phi(alpha)
        if not (sufficient_decrease(f0, slope0, alpha, f, sigma1) and isfinite(f + slope)):
            long = alpha
        elif not curvature(slope0, slope, sigma2):
            short = alpha
        else:
            return alpha
        alpha = 2 * short if long == inf else (short + long) / 2
        if not short < alpha < long:
            break
    return None


def strong_wolfe(
    phi: Phi, f0: float, slope0: float, alpha: float, sigma1: float = 1e-4, sigma2: float = 0.9
) -> float | None:
    """The first step that meets (21) and the strong form of (22), or None if it finds none.

    This is `search="strong-wolfe"`, for a search of your own to call. It tries alpha first, and its
    last call of `phi` is at the step that it returns. Where f is flat to within its error, (21)
    is judged from the slopes.
    """
    search = Bracketing(*wolfe_constants(sigma1, sigma2), aimed_trials=0)
    if not slope0 < 0 < alpha < inf:
        return None
    found = search.along(phi, Trial(0.0, f0, slope0), alpha, 1.0, inf, SearchMemory())
    return found.trial.alpha if found.outcome is Outcome.ACCEPTED else None


def _named(function: Callable[..., float | None], sigma1: float, sigma2: float) -> Search:
    return OwnSearch(partial(function, sigma1=sigma1, sigma2=sigma2))


SEARCHES: dict[str, Callable[[float, float], Search]] = {
    "armijo": lambda sigma1, sigma2: OwnSearch(partial(armijo, sigma1=sigma1)),
    "wolfe": partial(_named, weak_wolfe),
    "strong-wolfe": partial(_named, strong_wolfe),
    "exact": partial(Bracketing, aim=1e-10, aimed_trials=30),
}
