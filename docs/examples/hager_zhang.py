"""Hager and Zhang's conjugate gradient direction, as a rule for scalcg."""

from scalcg import Direction, Step


def hager_zhang(step: Step, theta: float) -> Direction:
    """d = -g + beta s, with beta = (y - 2 s y'y / y's)'g / y's. It does not use theta."""
    beta = (step.gy - 2 * step.yy * step.gs / step.ys) / step.ys
    return Direction(g=-1, s=beta)
