from functools import cache

import scalcg


def accelerated(phi, f0, slope0, alpha):
    """Find a Wolfe step, then rescale it to the minimiser of the parabola through it."""
    phi = cache(phi)  # To ask again about the search's last trial then costs nothing.
    alpha = scalcg.strong_wolfe(phi, f0, slope0, alpha)
    if alpha is None:
        return None
    f, slope = phi(alpha)
    better = alpha * slope0 / (slope0 - slope)
    return better if phi(better)[0] <= f else alpha
