"""The robust line search: it keeps a true bracket, and trusts slopes where f is flat."""

from dataclasses import dataclass
from math import inf, sqrt

from scalcg.formulas.wolfe import approximate_decrease, strong_curvature, sufficient_decrease
from scalcg.solver.linesearch import (
    ROUNDING,
    Outcome,
    Phi,
    SearchMemory,
    SearchResult,
    Trial,
    attempt,
    ending,
    is_finite,
)
from scalcg.solver.linesearch.interpolation import cubic, misfit, secant

# How exact to be, as a slope ratio. The worse f is conditioned, the more a loose step spoils.
AIM_PER_COSINE = 3.0
TIGHTEST_AIM = 0.02
AIM_IF_QUADRATIC = 1e-5  # On a quadratic, one loose step would lose conjugacy for good.
NEARLY_QUADRATIC = 1e-6

# When a difference in f means nothing.
UNEXPLAINED = 100  # A rise this many times what the slopes allow is noise,
MOST_NOISE = 1e-4  # unless it exceeds this share of the largest |f| of the run.

# When to give up.
MAX_TRIALS = 200
LONGEST_STEP = 1e100  # If f still falls steeply this far away, it looks unbounded.

_UNTRIED = Trial(inf, inf, inf)


@dataclass(frozen=True, slots=True)
class Bracketing:
    """Finds a step that meets the strong Wolfe conditions.

    Where phi(a) differs from phi(0) by no more than the error in f, (21) gives way to its
    approximate form, and the cubic to the secant. That error is `ROUNDING` times |f| unless the
    search meets evidence of more, as it does when f is a small difference of large terms.

    Attributes:
        aim: The loosest slope ratio to aim for. After `aimed_trials`, `sigma2` will do.
    """

    sigma1: float
    sigma2: float
    aim: float = 0.4
    aimed_trials: int = 5

    def along(
        self, phi: Phi, origin: Trial, alpha: float, norm: float, longest: float,
        memory: SearchMemory,
    ) -> SearchResult:  # fmt: skip
        _, f0, slope0 = origin
        memory.largest = max(memory.largest, abs(f0))
        memory.noise *= 0.9
        error = ROUNDING * abs(f0) + memory.noise
        # An acceptable step lies between `short`, where phi is low and falling, and `long`.
        short, long, width = origin, _UNTRIED, inf
        for tried in range(MAX_TRIALS):
            alpha, f, slope = trial = attempt(phi, longest if alpha > longest else alpha)
            if memory.quadratic:
                bend = alpha * abs(slope - slope0)
                memory.quadratic = misfit(origin, trial) <= NEARLY_QUADRATIC * bend + error
            low = f > -inf and (
                sufficient_decrease(f0, slope0, alpha, f, self.sigma1)
                or (abs(f - f0) <= error and approximate_decrease(slope0, slope, self.sigma1))
            )
            if low and strong_curvature(slope0, slope, self._sigma2(tried, memory)):
                return ending(Outcome.ACCEPTED, trial)

            previous = short
            if low and -inf < slope < 0 and f <= short.f + error:
                if alpha == longest:
                    return ending(Outcome.SETTLED, trial)
                short = trial
            else:
                long = trial
            if long.f > short.f and _is_noise(short, long, error, memory.largest):
                memory.noise = max(memory.noise, 2 * (long.f - short.f))
                error = ROUNDING * abs(f0) + memory.noise
                if long.slope < 0:  # Only the noise had closed the bracket.
                    previous, short, long, width = short, long, _UNTRIED, inf

            # On a quadratic the secant is exact, and it rounds less than the cubic.
            flat = inf if memory.quadratic else error
            if long.alpha == inf:
                if alpha * norm > LONGEST_STEP and f < f0 - error:
                    return ending(Outcome.UNBOUNDED, origin)
                alpha = _extrapolate(previous, short, flat)
            elif _exhausted(short, long):
                break
            else:
                slow = long.alpha - short.alpha > 0.66 * width
                width = long.alpha - short.alpha
                alpha = _bisect(short, long) if slow else _interpolate(short, long, flat)

        # The aim is out of reach. Take a Wolfe step, or else any real progress.
        meets_sigma2 = strong_curvature(slope0, short.slope, self.sigma2)
        if meets_sigma2 or short.f < f0 - error:
            trial = attempt(phi, short.alpha)
            if is_finite(trial) and (trial.f < f0 or (meets_sigma2 and trial.f <= f0 + error)):
                return ending(Outcome.SETTLED, trial)
        return ending(_diagnose(long), origin)

    def _sigma2(self, tried: int, memory: SearchMemory) -> float:
        """The slope ratio that is good enough after so many trials."""
        if tried >= self.aimed_trials:
            return self.sigma2
        if memory.quadratic:
            return min(self.sigma2, self.aim, AIM_IF_QUADRATIC)
        return min(self.sigma2, self.aim, max(TIGHTEST_AIM, AIM_PER_COSINE * memory.cosine))


def _is_noise(short: Trial, long: Trial, error: float, largest: float) -> bool:
    """Whether the rise of f across the bracket is small, yet far beyond what the slopes allow."""
    rise = long.f - short.f
    explained = (long.alpha - short.alpha) * (abs(short.slope) + abs(long.slope))
    is_unexplained = UNEXPLAINED * explained < rise <= MOST_NOISE * largest
    return is_unexplained and (long.slope < 0 or rise > error)


def _estimate(first: Trial, second: Trial, flat: float) -> float:
    """The minimiser, from the slopes alone if the two values differ by no more than `flat`."""
    return secant(first, second) if abs(second.f - first.f) <= flat else cubic(first, second)


def _extrapolate(previous: Trial, short: Trial, flat: float) -> float:
    """A step beyond `short`. If the slope is not easing, no model says how far."""
    alpha = _estimate(previous, short, flat)
    if not (alpha > short.alpha and short.slope > previous.slope):
        return 10 * short.alpha
    if previous.alpha > 0:  # The model has fallen short once already: do not creep.
        alpha = max(alpha, 1.1 * short.alpha)
    return min(alpha, 1e4 * short.alpha)


def _interpolate(short: Trial, long: Trial, flat: float) -> float:
    """A step inside the bracket, and clear of its ends. If `long` is not finite, it bisects."""
    alpha = _estimate(short, long, flat)
    if not short.alpha < alpha < long.alpha:
        return _bisect(short, long)
    margin = 1e-3 * (long.alpha - short.alpha)
    return min(max(alpha, short.alpha + margin), long.alpha - margin)


def _bisect(short: Trial, long: Trial) -> float:
    """The geometric mean, because the ends can be orders of magnitude apart."""
    return short.alpha * sqrt(long.alpha / short.alpha) if short.alpha > 0 else long.alpha / 10


def _exhausted(short: Trial, long: Trial) -> bool:
    """Whether the bracket is too narrow to hold anything new, or `short` is close to a wall."""
    width = long.alpha - short.alpha
    return width <= 0.1 * long.alpha and (width <= 1e-10 * long.alpha or not is_finite(long))


def _diagnose(long: Trial) -> Outcome:
    """Why no step was found, judged by the shortest trial that was too long."""
    if long.alpha == inf:  # The slope stayed negative, and f never fell.
        return Outcome.WRONG_SLOPE
    if not is_finite(long):
        return Outcome.UNBOUNDED if long.f == -inf else Outcome.NOT_FINITE
    return Outcome.WRONG_SLOPE if long.slope < 0 else Outcome.NO_DECREASE
