"""Estimates of the minimiser of phi from two trials; not finite where there is none."""

from math import copysign, nan, sqrt

from scalcg.solver.linesearch import Trial


def cubic(first: Trial, second: Trial) -> float:
    """The minimiser of the cubic with both values and slopes. A negative discriminant is 0."""
    a, f_a, slope_a = first
    b, f_b, slope_b = second
    try:
        z = slope_a + slope_b - 3 * (f_b - f_a) / (b - a)
        # Scaled, so that the squares cannot overflow whatever the units of f.
        scale = abs(z) + abs(slope_a) + abs(slope_b)
        discriminant = (z / scale) * (z / scale) - (slope_a / scale) * (slope_b / scale)
        root = copysign(scale * sqrt(discriminant), b - a) if discriminant > 0 else 0.0
        return b - (b - a) * ((slope_b + root - z) / (slope_b - slope_a + 2 * root))
    except ZeroDivisionError:
        return nan


def secant(first: Trial, second: Trial) -> float:
    """The zero of the line through both slopes. It needs no values, so it works where f is flat."""
    a, _, slope_a = first
    b, _, slope_b = second
    return a + (b - a) * (slope_a / (slope_a - slope_b)) if slope_a != slope_b else nan
