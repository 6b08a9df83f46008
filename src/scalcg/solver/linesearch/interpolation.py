"""Models of phi from two trials. An estimate of its minimiser is not finite where there is none."""

from math import copysign, nan, sqrt

from scalcg.solver.linesearch import Trial


def cubic(first: Trial, second: Trial) -> float:
    """The minimiser of the cubic with both values and slopes. A negative discriminant is 0."""
    return stationary_point(first, second, second.alpha - first.alpha)


def stationary_point(first: Trial, second: Trial, sign: float) -> float:
    """Of that cubic, with this sign on the square root. The sign of b - a gives the minimiser."""
    a, f_a, slope_a = first
    b, f_b, slope_b = second
    z = slope_a + slope_b - _quotient(3 * (f_b - f_a), b - a)
    # Scaled, so that the squares cannot overflow whatever the units of f.
    scale = abs(z) + abs(slope_a) + abs(slope_b)
    if scale == 0:
        return nan
    discriminant = (z / scale) * (z / scale) - (slope_a / scale) * (slope_b / scale)
    root = copysign(scale * sqrt(discriminant), sign) if discriminant > 0 else 0.0
    return b - (b - a) * _quotient(slope_b + root - z, slope_b - slope_a + 2 * root)


def secant(first: Trial, second: Trial) -> float:
    """The zero of the line through both slopes. It needs no values, so it works where f is flat."""
    share = _quotient(first.slope, first.slope - second.slope)
    return first.alpha + (second.alpha - first.alpha) * share


def misfit(origin: Trial, trial: Trial) -> float:
    """The error of the trapezoidal rule in the change of f, which is 0 if phi is a parabola."""
    return abs(trial.f - origin.f - trial.alpha * (origin.slope + trial.slope) / 2)


def _quotient(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator != 0 else nan
