"""The Wolfe conditions. NaN fails each of them."""


def sufficient_decrease(f0: float, slope0: float, alpha: float, f: float, sigma1: float) -> bool:
    """(21)."""
    return f - f0 <= sigma1 * alpha * slope0


def under_the_line(f0: float, slope0: float, alpha: float, f: float, sigma1: float) -> bool:
    """(21) with f0 on the right. Rounding then lets f = f0 pass if the decrease due is tiny."""
    return f <= f0 + sigma1 * alpha * slope0


def approximate_decrease(slope0: float, slope: float, sigma1: float) -> bool:
    """(21) with f - f0 taken from the slopes by the trapezoidal rule, after Hager and Zhang."""
    return slope <= (2 * sigma1 - 1) * slope0


def curvature(slope0: float, slope: float, sigma2: float) -> bool:
    """(22) as printed."""
    return slope >= sigma2 * slope0


def strong_curvature(slope0: float, slope: float, sigma2: float) -> bool:
    """The strong form of (22), which also rules out a steep climb."""
    return abs(slope) <= -sigma2 * slope0
