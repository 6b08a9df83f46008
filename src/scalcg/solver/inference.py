"""Inferred steps: where phi is nearly a parabola, one trial tells all about its minimiser.

With t = phi'(0) / (phi'(0) - phi'(a)), the minimiser is at t a, the gradient there is
g + t (g_trial - g), and f is the parabola's. On a quadratic this is exact, and is the update of
linear CG. The next trial is evaluated, so an error in g is carried on only by the factor 1 - t.
"""

from dataclasses import dataclass
from math import inf, sqrt

from scalcg.solver.linesearch import ROUNDING, Trial, is_finite
from scalcg.solver.linesearch.interpolation import misfit
from scalcg.solver.vectors import Products

TOLERANCE = 3e-3  # On the estimated relative error of an inference.
MOST_DISTORTION = 0.1  # Beyond this, phi is nothing like a parabola.
FURTHEST = 10.0  # The largest t.
MOST_GROWTH = 30.0
MOST_CANCELLATION = 1e-6  # The least g'g that may be worked out from the trial's, as a share of it.
NEARLY_LEVEL = 0.3  # A lower trial with this slope ratio is a good step, whatever it was led by.


@dataclass(slots=True)
class Inference:
    """Decides from the scalars of a line whether its step may be inferred.

    Attributes:
        growth: The error in the iterate's gradient, in units of one inference's; 0 if evaluated.
        contradictions: How often a trial has belied an inferred iterate.
        rest: The searches to sit out. Each contradiction costs one more than the last did.
    """

    growth: float = 0.0
    contradictions: int = 0
    rest: int = 0

    def is_resting(self) -> bool:
        """Whether to do without inference this time. Call once for each search."""
        self.rest = max(self.rest - 1, -1)
        return self.rest >= 0

    def ratio(self, origin: Trial, trial: Trial) -> float:
        """t, or 0 if the inference is in doubt."""
        if not _distortion(origin, trial) <= MOST_DISTORTION:
            return 0.0
        t = origin.slope / (origin.slope - trial.slope)
        is_stable = t <= FURTHEST and abs(1 - t) * self.growth < MOST_GROWTH
        return t if is_stable and _error(origin, trial, t) <= TOLERANCE else 0.0

    def carry(self, t: float) -> None:
        """Take note of an inferred step."""
        self.growth = abs(1 - t) * self.growth + 1

    def is_contradicted(self, origin: Trial, trial: Trial) -> bool:
        """Whether the first trial from an inferred iterate casts doubt on that iterate."""
        is_good = trial.f < origin.f and abs(trial.slope) <= -NEARLY_LEVEL * origin.slope
        if is_good or _distortion(origin, trial) <= MOST_DISTORTION:
            return False
        self.contradictions += 1
        self.rest = self.contradictions
        return True


def minimiser(trial: Trial, t: float) -> Trial:
    """The parabola's, with its value measured from the trial, where f is known."""
    return Trial(t * trial.alpha, trial.f + (t - 1) * trial.alpha * trial.slope / 2, 0.0)


def products_at(p: Products, t: float) -> Products:
    """Those at the inferred point, from the trial's: g becomes g + (t - 1) y, and y becomes t y."""
    u = t - 1
    return Products(
        gnorm=p.gnorm, gd=p.gd + u * p.yd, gg=gg_at(p, t),
        gy=t * (p.gy + u * p.yy), yd=t * p.yd, yy=t * t * p.yy,
        g_sr=p.g_sr + u * p.y_sr, g_yr=p.g_yr + u * p.y_yr, y_sr=t * p.y_sr, y_yr=t * p.y_yr,
    )  # fmt: skip


def gg_at(p: Products, t: float) -> float:
    return p.gg + (t - 1) * (p.gy + (p.gy + (t - 1) * p.yy))


def least_gradient(p: Products) -> float:
    """The t at which |g| is least. There gtol can be met sooner than at the minimiser."""
    return 1 - p.gy / p.yy


def is_accurate(origin: Trial, trial: Trial, t: float, at_trial: Products, dd: float) -> bool:
    """Whether the inferred gradient is good enough to steer by.

    Its error is about `_error` times |y|. That must be small beside |g|, and the more so the wider
    the angle between y and d, which is the sign of an ill-conditioned f.
    """
    gg, yy = gg_at(at_trial, t), t * t * at_trial.yy
    if not (MOST_CANCELLATION * at_trial.gg < gg < inf and yy > 0):
        return False
    secant = sqrt(yy) * sqrt(dd) / -origin.slope
    return _error(origin, trial, t) * sqrt(yy / gg) * secant <= TOLERANCE


def _error(origin: Trial, trial: Trial, t: float) -> float:
    """On a cubic, a sixth of the error in the inferred slope over the first slope, or more."""
    return _distortion(origin, trial) * max(1.0, t) * abs(1 - t)


def _distortion(origin: Trial, trial: Trial) -> float:
    """The misfit beyond rounding, as a share of the parabola's own bend; inf if it has none."""
    bend = trial.alpha * (trial.slope - origin.slope)
    if not (is_finite(trial) and 0 < bend < inf):
        return inf
    return max(misfit(origin, trial) - ROUNDING * abs(origin.f), 0.0) / bend
