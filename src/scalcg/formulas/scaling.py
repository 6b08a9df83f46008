"""The scaling theta: one number that stands in for the inverse Hessian."""

import sys
from collections.abc import Callable

from scalcg.formulas.step import Step

Scaling = Callable[[Step], float]

_LEAST_NORMAL = sys.float_info.min


def spectral(step: Step) -> float:
    """(5): the inverse of the mean curvature along s."""
    return step.ss / step.ys


def bounded_spectral(step: Step) -> float:
    """(5) in our model of the author's programs: within [1e-10, 1e10], and 1e10 if y's <= 0."""
    return min(max(spectral(step), 1e-10), 1e10) if step.ys > 0 else 1e10


def oren_spedicato(step: Step) -> float:
    """CONMIN's scaling."""
    return step.ys / step.yy


def excess(step: Step) -> float:
    """The bracket of (33), which gives gamma its sign: the height of f above the old tangent."""
    return step.f - step.f_old - step.alpha * step.gd_old


def gamma(step: Step) -> float:
    """(33): the curvature of the parabola that has both values of f and the old slope."""
    return 2 * excess(step) / step.ss


def eta(step: Step, delta: float) -> float:
    """(34): the change of step that makes the bracket of (35) equal to delta."""
    return (step.f_old - step.f + step.alpha * step.gd_old + delta) / step.gd_old


def corrected_gamma(step: Step, delta: float) -> float:
    """(35), with delta in place of its bracket, which would cancel if computed as printed."""
    alpha = step.alpha - eta(step, delta)
    return 2 * delta / (step.dd * alpha * alpha)


def relative_delta(f: float) -> float:
    """The delta of (34), which the paper wants small, yet comparable with the value of f."""
    return max(abs(f), _LEAST_NORMAL) / 10**8


def anticipative(step: Step, delta: Callable[[float], float] = relative_delta) -> float:
    """(36). A gamma of zero, from rounding or a failed search, is corrected like a negative one."""
    curvature = gamma(step)
    return 1 / (curvature if curvature > 0 else corrected_gamma(step, delta(step.f)))


SCALINGS: dict[str, Scaling] = {"spectral": spectral, "anticipative": anticipative}
