"""The robust line search: it keeps a true bracket, and trusts slopes where f is flat."""

from dataclasses import dataclass
from math import inf, isfinite, sqrt

from scalcg.linesearch import Phi, Trial
from scalcg.linesearch.interpolation import cubic, secant
from scalcg.linesearch.wolfe import approximate_decrease, strong_curvature, sufficient_decrease
from scalcg.status import SearchFailure, Status

MAX_TRIALS = 150
LONGEST_STEP = 1e100  # If f still falls steeply this far away, it looks unbounded.
ROUNDING = 1e-12  # Relative to |f|: what a long sum can lose.
MOST_NOISE = 1e-4  # Relative to the largest |f| of the run: a larger jump is taken to be real.
UNEXPLAINED = 100  # A jump this many times what the slopes allow is noise.

_UNTRIED: Trial = (inf, inf, inf)


@dataclass(slots=True)
class Bracketing:
    """Finds a step that meets the strong Wolfe conditions.

    Where phi(a) differs from phi(0) by no more than the error in f, (21) gives way to its
    approximate form, and the cubic to the secant. That error is `ROUNDING` times |f| unless the
    search meets evidence of more, as it does when f is a difference of large terms.

    Attributes:
        first_sigma2: The first trial must meet the curvature condition with this constant too.
        noise: The error seen in f. It fades, since it may shrink with f.
        largest: The largest |f| at an iterate.
    """

    sigma1: float
    sigma2: float
    first_sigma2: float = 0.5
    noise: float = 0.0
    largest: float = 0.0

    def along(
        self, phi: Phi, f0: float, slope0: float, alpha: float, norm: float
    ) -> tuple[Trial, bool]:
        size = abs(f0)
        if size > self.largest:
            self.largest = size
        self.noise *= 0.9
        error = ROUNDING * size + self.noise
        sigma1 = self.sigma1
        sigma2 = self.first_sigma2 if self.first_sigma2 < self.sigma2 else self.sigma2
        # An acceptable step lies between `short`, where phi is low and falling, and `long`.
        short, long = (0.0, f0, slope0), _UNTRIED
        width = inf
        for _ in range(MAX_TRIALS):
            f, slope = phi(alpha)
            trial = (alpha, f, slope)
            low = -inf < f and (
                sufficient_decrease(f0, slope0, alpha, f, sigma1)
                or (abs(f - f0) <= error and approximate_decrease(slope0, slope, sigma1))
            )
            if low and strong_curvature(slope0, slope, sigma2):
                return trial, True
            sigma2 = self.sigma2

            previous = short
            if low and -inf < slope < 0 and f <= short[1] + error:
                short = trial
            else:
                long = trial
            if long is not _UNTRIED and self._finds_noise(short, long, error):
                error = ROUNDING * size + self.noise
                if long[2] < 0:  # Only the noise had closed the bracket.
                    previous, short, long, width = short, long, _UNTRIED, inf

            if long is _UNTRIED:
                if alpha * norm > LONGEST_STEP:
                    raise SearchFailure(Status.UNBOUNDED if f < f0 else Status.SUSPECT_GRADIENT)
                alpha = _extrapolate(previous, short, error)
            elif _exhausted(short, long):
                break
            else:
                slow = long[0] - short[0] > 0.66 * width
                width = long[0] - short[0]
                alpha = _bisect(short, long) if slow else _interpolate(short, long, error)

        if short[1] < f0 - error:  # No Wolfe step, but real progress: take it.
            f, slope = phi(short[0])
            if -inf < f < f0 and isfinite(slope):
                return (short[0], f, slope), False
        raise SearchFailure(_diagnose(long))

    def _finds_noise(self, short: Trial, long: Trial, error: float) -> bool:
        """Record a rise of f across the bracket that is small, yet far beyond the slopes."""
        rise = long[1] - short[1]
        explained = (long[0] - short[0]) * (abs(short[2]) + abs(long[2]))
        matters = long[2] < 0 or rise > error
        if matters and UNEXPLAINED * explained < rise <= MOST_NOISE * self.largest:
            self.noise = max(self.noise, 2 * rise)
            return True
        return False


def _finite(trial: Trial) -> bool:
    return isfinite(trial[1]) and isfinite(trial[2])


def _estimate(first: Trial, second: Trial, error: float) -> float:
    flat = abs(second[1] - first[1]) <= error
    return secant(first, second) if flat else cubic(first, second)


def _extrapolate(previous: Trial, short: Trial, error: float) -> float:
    alpha = _estimate(previous, short, error)
    if not (alpha > short[0] and short[2] > previous[2]):
        return 10 * short[0]
    return min(max(alpha, 1.1 * short[0]), 100 * short[0])


def _interpolate(short: Trial, long: Trial, error: float) -> float:
    if not _finite(long):
        return _bisect(short, long)
    alpha = _estimate(short, long, error)
    if not short[0] < alpha < long[0]:
        return _bisect(short, long)
    margin = 1e-3 * (long[0] - short[0])
    return min(max(alpha, short[0] + margin), long[0] - margin)


def _bisect(short: Trial, long: Trial) -> float:
    if short[0] == 0:
        return long[0] / 10
    return short[0] * sqrt(long[0] / short[0])


def _exhausted(short: Trial, long: Trial) -> bool:
    """Whether the bracket is too narrow to hold anything new, or `short` is near a wall."""
    return long[0] - short[0] <= (1e-10 if _finite(long) else 0.1) * long[0]


def _diagnose(long: Trial) -> Status:
    """Why no step was found, judged by the shortest trial that was too long."""
    _, f, slope = long
    if f == -inf:
        return Status.UNBOUNDED
    if long is not _UNTRIED and not _finite(long):
        return Status.NOT_FINITE
    return Status.SUSPECT_GRADIENT if slope < 0 else Status.STALLED
