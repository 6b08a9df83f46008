def accelerated(phi, f0, slope0, alpha):
    """Find a weak Wolfe step, then rescale it to the minimiser of the parabola through it."""
    short, long = 0, None
    for _ in range(60):
        f, slope = phi(alpha)
        if not f <= f0 + 1e-4 * alpha * slope0:  # (21) fails, or f is NaN.
            long = alpha
        elif slope < 0.9 * slope0:  # (22) fails.
            short = alpha
        else:
            better = alpha * slope0 / (slope0 - slope)
            return better if phi(better)[0] <= f else alpha
        alpha = 2 * alpha if long is None else (short + long) / 2
    return None
