"""The robust line search: it keeps a true bracket, and trusts slopes where f is flat."""

from dataclasses import dataclass
from math import inf, isfinite, sqrt

from scalcg.formulas.wolfe import approximate_decrease, strong_curvature, sufficient_decrease
from scalcg.solver.linesearch import Phi, Trial
from scalcg.solver.linesearch.interpolation import cubic, secant
from scalcg.status import SearchFailure, Status

# How exact to be, as a sigma2. After AIMED_TRIALS the search settles for the caller's.
AIM = 0.3
AIM_IF_QUADRATIC = 1e-5  # On a quadratic, one loose step would lose conjugacy for good.
AIMED_TRIALS = 5
NEARLY_QUADRATIC = 1e-6

# When a difference in f means nothing.
ROUNDING = 1e-12  # Relative to |f|: what a long sum can lose.
UNEXPLAINED = 100  # A rise this many times what the slopes allow is noise,
MOST_NOISE = 1e-4  # unless it exceeds this share of the largest |f| of the run.

# When to give up.
MAX_TRIALS = 200
LONGEST_STEP = 1e100  # If f still falls steeply this far away, it looks unbounded.

_UNTRIED: Trial = (inf, inf, inf)


@dataclass(slots=True)
class Bracketing:
    """Finds a step that meets the strong Wolfe conditions.

    Where phi(a) differs from phi(0) by no more than the error in f, (21) gives way to its
    approximate form, and the cubic to the secant. That error is `ROUNDING` times |f| unless the
    search meets evidence of more, as it does when f is a small difference of large terms.

    Attributes:
        noise: The further error seen in f. It fades, since it may shrink with f.
        largest: The largest |f| at an iterate.
        quadratic: Whether f has looked quadratic along every line so far.
    """

    sigma1: float
    sigma2: float
    noise: float = 0.0
    largest: float = 0.0
    quadratic: bool = True

    def along(
        self, phi: Phi, f0: float, slope0: float, alpha: float, norm: float
    ) -> tuple[Trial, bool]:
        size = abs(f0)
        if size > self.largest:
            self.largest = size
        self.noise *= 0.9
        error = ROUNDING * size + self.noise
        sigma1, sigma2 = self.sigma1, self.sigma2
        # An acceptable step lies between `short`, where phi is low and falling, and `long`.
        short, long, width = (0.0, f0, slope0), _UNTRIED, inf
        for tried in range(MAX_TRIALS):
            f, slope = phi(alpha)
            trial = (alpha, f, slope)
            if self.quadratic:  # Then the trapezoidal rule is exact.
                misfit = abs(f - f0 - alpha * (slope0 + slope) / 2)
                self.quadratic = misfit <= NEARLY_QUADRATIC * alpha * abs(slope - slope0) + error
            aim = AIM_IF_QUADRATIC if self.quadratic else AIM
            if tried >= AIMED_TRIALS or aim > sigma2:
                aim = sigma2
            low = f > -inf and (
                sufficient_decrease(f0, slope0, alpha, f, sigma1)
                or (abs(f - f0) <= error and approximate_decrease(slope0, slope, sigma1))
            )
            if low and strong_curvature(slope0, slope, aim):
                return trial, True

            previous = short
            if low and -inf < slope < 0 and f <= short[1] + error:
                short = trial
            else:
                long = trial
            if long[1] > short[1] and self._finds_noise(short, long, error):
                error = ROUNDING * size + self.noise
                if long[2] < 0:  # Only the noise had closed the bracket.
                    previous, short, long, width = short, long, _UNTRIED, inf

            # On a quadratic the secant is exact, and it rounds less than the cubic.
            flat = inf if self.quadratic else error
            if long is _UNTRIED:
                if alpha * norm > LONGEST_STEP and f < f0 - error:
                    raise SearchFailure(Status.UNBOUNDED)
                alpha = _extrapolate(previous, short, flat)
            elif _exhausted(short, long):
                break
            else:
                slow = long[0] - short[0] > 0.66 * width
                width = long[0] - short[0]
                alpha = _bisect(short, long) if slow else _interpolate(short, long, flat)

        if short[1] < f0 - error:  # No Wolfe step, but real progress: take it.
            f, slope = phi(short[0])
            if -inf < f < f0 and isfinite(slope):
                return (short[0], f, slope), False
        raise SearchFailure(_diagnose(long))

    def _finds_noise(self, short: Trial, long: Trial, error: float) -> bool:
        """Record a rise of f across the bracket that is small, yet far beyond the slopes."""
        rise = long[1] - short[1]
        explained = (long[0] - short[0]) * (abs(short[2]) + abs(long[2]))
        if UNEXPLAINED * explained < rise <= MOST_NOISE * self.largest and (
            long[2] < 0 or rise > error
        ):
            self.noise = max(self.noise, 2 * rise)
            return True
        return False


def _finite(trial: Trial) -> bool:
    return isfinite(trial[1]) and isfinite(trial[2])


def _estimate(first: Trial, second: Trial, flat: float) -> float:
    """The minimiser, from the slopes alone if the two values differ by no more than `flat`."""
    return secant(first, second) if abs(second[1] - first[1]) <= flat else cubic(first, second)


def _extrapolate(previous: Trial, short: Trial, flat: float) -> float:
    """A step beyond `short`. If the slope is not easing, no model says how far."""
    alpha = _estimate(previous, short, flat)
    if not (alpha > short[0] and short[2] > previous[2]):
        return 10 * short[0]
    if previous[0] > 0:  # The model has fallen short once already: do not creep.
        alpha = max(alpha, 1.1 * short[0])
    return alpha if alpha < 1e4 * short[0] else 1e4 * short[0]


def _interpolate(short: Trial, long: Trial, flat: float) -> float:
    """A step inside the bracket, and clear of its ends. If `long` is not finite, it bisects."""
    alpha = _estimate(short, long, flat)
    margin = 1e-3 * (long[0] - short[0])
    least, most = short[0] + margin, long[0] - margin
    if not short[0] < alpha < long[0]:
        return _bisect(short, long)
    return least if alpha < least else most if alpha > most else alpha


def _bisect(short: Trial, long: Trial) -> float:
    """The geometric mean, because the ends can be orders of magnitude apart."""
    return short[0] * sqrt(long[0] / short[0]) if short[0] else long[0] / 10


def _exhausted(short: Trial, long: Trial) -> bool:
    """Whether the bracket is too narrow to hold anything new, or `short` is close to a wall."""
    width = long[0] - short[0]
    return width <= 0.1 * long[0] and (width <= 1e-10 * long[0] or not _finite(long))


def _diagnose(long: Trial) -> Status:
    """Why no step was found, judged by the shortest trial that was too long."""
    if long is _UNTRIED:  # The slope stayed negative, and f never fell.
        return Status.SUSPECT_GRADIENT
    _, f, slope = long
    if not _finite(long):
        return Status.UNBOUNDED if f == -inf else Status.NOT_FINITE
    return Status.SUSPECT_GRADIENT if slope < 0 else Status.STALLED
