"""The stopping tests (38)."""


def small_gradient(gnorm: float, gtol: float) -> bool:
    """The first test of (38), on the max-norm."""
    return gnorm <= gtol


def small_change(alpha: float, gd: float, f: float, ftol: float) -> bool:
    """The second test of (38): the step's first-order change is negligible beside f."""
    return alpha * abs(gd) <= ftol * abs(f)
