"""The line search of the paper's experiment, which the paper does not state: Shanno and Phua's."""

from collections.abc import Callable
from dataclasses import dataclass
from math import isfinite

from scalcg.formulas.wolfe import strong_curvature, sufficient_decrease
from scalcg.solver.linesearch import Phi, Trial
from scalcg.solver.linesearch.interpolation import cubic
from scalcg.status import SearchFailure, Status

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
        self, phi: Phi, f0: float, slope0: float, alpha: float, norm: float
    ) -> tuple[Trial, bool]:
        origin = partner = (0.0, f0, slope0)
        sigma2 = min(self.first_sigma2, self.sigma2)
        interpolations = 0
        while True:
            f, slope = phi(alpha)
            trial = (alpha, f, slope)
            finite = isfinite(f) and isfinite(slope)
            jumped_a_hump = f > f0 and slope < 0
            if jumped_a_hump or not finite:
                alpha, partner = alpha / 3, origin
            elif (
                sufficient_decrease(f0, slope0, alpha, f, self.sigma1)
                and self.curvature(slope0, slope, sigma2)
            ) or (slope == 0 and f < f0):
                return trial, True
            elif interpolations == MAX_INTERPOLATIONS:
                return trial, False
            else:
                alpha, partner = next_trial(partner, trial), trial
                interpolations += 1
            if not alpha * norm >= SHORTEST_STEP:
                if finite:
                    return trial, False
                raise SearchFailure(Status.NOT_FINITE)
            sigma2 = self.sigma2


def next_trial(partner: Trial, trial: Trial) -> float:
    """The cubic's minimiser, if it lies well on the side that the two slopes point to."""
    alpha = cubic(partner, trial)
    (short, _, slope_short), (long, _, slope_long) = sorted((partner, trial))
    if slope_short < 0 and slope_long < 0:
        return alpha if alpha > 1.01 * long else 2 * long
    if slope_short > 0 and slope_long > 0:
        return alpha if 0 < alpha < 0.99 * short else short / 2
    return alpha if 1.01 * short <= alpha <= 0.99 * long else (short + long) / 2
