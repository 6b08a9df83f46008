"""The line search of the paper's experiment, which the paper does not state: Shanno and Phua's."""

from collections.abc import Callable
from dataclasses import dataclass

from scalcg.formulas.wolfe import strong_curvature, sufficient_decrease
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
from scalcg.solver.linesearch.interpolation import cubic

MAX_INTERPOLATIONS = 20
SHORTEST_STEP = 1e-30


@dataclass(frozen=True, slots=True)
class ShannoPhua:
    """Cubic interpolation through the last two trials. It keeps no bracket.

    Attributes:
        first_sigma2: The first trial must meet the curvature condition with this constant too.
        curvature: The form of (22).
    """

    sigma1: float
    sigma2: float
    first_sigma2: float = 0.5
    curvature: Callable[[float, float, float], bool] = strong_curvature

    def along(
        self, phi: Phi, origin: Trial, alpha: float, norm: float, longest: float,
        memory: SearchMemory,
    ) -> SearchResult:  # fmt: skip
        _, f0, slope0 = partner = origin
        sigma2 = min(self.first_sigma2, self.sigma2)
        interpolations = 0
        while True:
            alpha, f, slope = trial = attempt(phi, longest if alpha > longest else alpha)
            jumped_a_hump = f > f0 and slope < 0
            low = sufficient_decrease(f0, slope0, alpha, f, self.sigma1)
            if jumped_a_hump or not is_finite(trial):
                alpha, partner = alpha / 3, origin
            elif (low and self.curvature(slope0, slope, sigma2)) or (slope == 0 and f < f0):
                return ending(Outcome.ACCEPTED, trial)
            elif interpolations == MAX_INTERPOLATIONS or (alpha == longest and slope < 0):
                return ending(Outcome.SETTLED, trial)
            else:
                alpha, partner = safeguarded(cubic(partner, trial), partner, trial), trial
                interpolations += 1
            if not alpha * norm >= SHORTEST_STEP:
                if is_finite(trial):
                    return ending(Outcome.SETTLED, trial)
                return ending(Outcome.NOT_FINITE, origin)
            sigma2 = self.sigma2


def safeguarded(alpha: float, partner: Trial, trial: Trial) -> float:
    """The cubic's alpha, if it lies well on the side that the two slopes point to."""
    short, long = min(partner.alpha, trial.alpha), max(partner.alpha, trial.alpha)
    if partner.slope < 0 and trial.slope < 0:
        return alpha if alpha > 1.01 * long else 2 * long
    if partner.slope > 0 and trial.slope > 0:
        return alpha if 0 < alpha < 0.99 * short else short / 2
    return alpha if 1.01 * short <= alpha <= 0.99 * long else (short + long) / 2
