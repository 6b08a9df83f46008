"""Inferred steps: where phi is nearly a parabola, one trial tells all about its minimiser.

With t = phi'(0) / (phi'(0) - phi'(a)), the minimiser is at t a, the gradient there is
g + t (g_trial - g), and f is the parabola's. On a quadratic this is exact, and is the update of
linear CG. The next trial is evaluated, so an error in g is carried on only by the factor 1 - t.
"""

from dataclasses import dataclass
from math import inf

from scalcg.solver.linesearch import ROUNDING, Trial, is_finite
from scalcg.solver.linesearch.interpolation import misfit

TOLERANCE = 1e-3
MOST_MISFIT = 0.1
FURTHEST = 10.0
MOST_GROWTH = 30.0


@dataclass(slots=True)
class Inference:
    """Decides when a step may be inferred.

    Attributes:
        growth: The error in the iterate's gradient, in units of one inference's; 0 if evaluated.
    """

    growth: float = 0.0

    def ratio(self, origin: Trial, trial: Trial) -> float:
        """t, or 0 if the inference is in doubt."""
        distortion = _distortion(origin, trial)
        if not distortion <= MOST_MISFIT:
            return 0.0
        t = origin.slope / (origin.slope - trial.slope)
        trusted = (
            distortion * max(1.0, t) * abs(1 - t) <= TOLERANCE
            and t <= FURTHEST
            and abs(1 - t) * self.growth < MOST_GROWTH
        )
        return t if trusted else 0.0

    def note(self, t: float) -> None:
        self.growth = abs(1 - t) * self.growth + 1

    def contradicts(self, origin: Trial, trial: Trial) -> bool:
        good = trial.f < origin.f and abs(trial.slope) <= -0.3 * origin.slope
        return not (good or _distortion(origin, trial) <= MOST_MISFIT)


def least_value(trial: Trial, t: float) -> float:
    """The parabola's minimum, measured from the trial, where f is known."""
    return trial.f + (t - 1) * trial.alpha * trial.slope / 2


def _distortion(origin: Trial, trial: Trial) -> float:
    """The misfit beyond rounding, as a share of the parabola's own bend; inf if it has none."""
    bend = trial.alpha * (trial.slope - origin.slope)
    if not (is_finite(trial) and 0 < bend < inf):
        return inf
    return max(misfit(origin, trial) - ROUNDING * abs(origin.f), 0.0) / bend
