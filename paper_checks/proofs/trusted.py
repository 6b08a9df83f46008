"""All that Z3's proofs assume of f. "Taken on trust" in docs/statements.md says what Coq derives.

Along a step s the gradient changes by y.
"""


def lipschitz(s, y, L):
    """(40) and (41)."""
    return [L > 0, y @ y <= L * L * (s @ s)]


def strongly_convex(s, y, mu):
    """(39)."""
    return [mu > 0, y @ s >= mu * (s @ s)]


def cocoercive(s, y, L):
    """Of a convex f with (40). There y = As, for a mean Hessian A with eigenvalues in [0, L]."""
    return [y @ y <= L * (y @ s)]


def mean_value(rise, slope, s, share, u, L):
    """The mean value theorem: f changes by `rise` along s, and `slope` is g's at the start.

    The mean slope is that at some share of the way, where the gradient has changed by u.
    """
    return [share >= 0, share <= 1, rise == slope + u @ s, *lipschitz(s * share, u, L)]


def taylor(rise, slope, ss, least, most):
    """Taylor's theorem with its remainder, where the curvature lies between `least` and `most`."""
    return [least * ss <= 2 * (rise - slope), 2 * (rise - slope) <= most * ss]
