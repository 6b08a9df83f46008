"""Shanno and Phua's search in our model of the paper's programs. See docs/departures.md."""

from dataclasses import dataclass
from math import inf

from scalcg.formulas.wolfe import strong_curvature, under_the_line
from scalcg.solver.linesearch import (
    Outcome,
    Phi,
    SearchMemory,
    SearchResult,
    Trial,
    attempt,
    ending,
    is_finite,
)
from scalcg.solver.linesearch.interpolation import stationary_point
from scalcg.solver.linesearch.shanno_phua import MAX_INTERPOLATIONS, SHORTEST_STEP, safeguarded
from scalcg.status import Status, Stop

CONMIN_SHORTEST_STEP = 1e-19

_NOT_FINITE = (
    'f or its gradient is inf or NaN at a trial point, which ends a run under preset="original". '
    "The other presets shorten such a step."
)


@dataclass(frozen=True, slots=True)
class AuthorsSearch:
    """That of SCALCG, SCG, sPRP and sFR. It may be asked to search uphill."""

    sigma1: float
    sigma2: float

    def along(
        self, phi: Phi, origin: Trial, alpha: float, norm: float, longest: float,
        memory: SearchMemory,
    ) -> SearchResult:  # fmt: skip
        partner, sigma2 = origin, min(0.5, self.sigma2)
        for interpolations in range(MAX_INTERPOLATIONS + 1):
            trial = _attempt(phi, alpha, longest)
            is_stationary = trial.slope == 0 and trial.f < origin.f
            if is_stationary or _meets_wolfe(origin, trial, self.sigma1, sigma2):
                return ending(Outcome.ACCEPTED, trial)
            if interpolations == MAX_INTERPOLATIONS:
                break
            while _jumped_a_hump(origin, trial) and trial.alpha * norm > SHORTEST_STEP:
                trial, partner = _attempt(phi, trial.alpha / 3, longest), origin  # Never accepted.
            if trial.alpha * norm <= SHORTEST_STEP or (trial.alpha == longest and trial.slope < 0):
                break
            alpha, partner, sigma2 = _interpolate(partner, trial), trial, self.sigma2
        # Uphill, the safeguard can halve a step of 0. That meets the second test of (38).
        return ending(Outcome.SETTLED if trial.alpha > 0 else Outcome.SHRANK_TO_ZERO, trial)


@dataclass(frozen=True, slots=True)
class ConminSearch:
    """CONMIN's. It has no limit on its trials, so it can go on until the run's budget is spent.

    Attributes:
        most_interpolations: A limit that the program lacks, for measuring what that costs.
    """

    sigma1: float
    sigma2: float
    most_interpolations: float = inf

    def along(
        self, phi: Phi, origin: Trial, alpha: float, norm: float, longest: float,
        memory: SearchMemory,
    ) -> SearchResult:  # fmt: skip
        partner, sigma2, interpolations = origin, min(1e-6, self.sigma2), 0
        while alpha * norm > CONMIN_SHORTEST_STEP:
            trial = _attempt(phi, alpha, longest)
            if _jumped_a_hump(origin, trial):
                alpha, partner = trial.alpha / 3, origin
            elif _meets_wolfe(origin, trial, self.sigma1, sigma2):
                return ending(Outcome.ACCEPTED, trial)
            elif interpolations == self.most_interpolations or (
                trial.alpha == longest and trial.slope < 0
            ):
                return ending(Outcome.SETTLED, trial)
            else:
                alpha, partner = _interpolate(partner, trial), trial
                interpolations += 1
            sigma2 = self.sigma2
        return ending(Outcome.NO_DECREASE, origin)


def _attempt(phi: Phi, alpha: float, longest: float) -> Trial:
    trial = attempt(phi, longest if alpha > longest else alpha)
    if not is_finite(trial):
        raise Stop(Status.NOT_FINITE, _NOT_FINITE)
    return trial


def _meets_wolfe(origin: Trial, trial: Trial, sigma1: float, sigma2: float) -> bool:
    """(21), and (22) as a bound on the ratio of the slopes, whichever way d points."""
    is_low = under_the_line(origin.f, origin.slope, trial.alpha, trial.f, sigma1)
    return is_low and strong_curvature(-abs(origin.slope), trial.slope, sigma2)


def _jumped_a_hump(origin: Trial, trial: Trial) -> bool:
    return trial.f > origin.f and trial.slope < 0


def _interpolate(partner: Trial, trial: Trial) -> float:
    """The root is always positive, so after a shorter trial this aims at the cubic's maximum."""
    return safeguarded(stationary_point(partner, trial, 1.0), partner, trial)
