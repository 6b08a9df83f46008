"""The first step that a search tries."""

from collections.abc import Callable
from math import sqrt

from scalcg.formulas.step import Step

InitialLength = Callable[[float, float], float]
"""The length of a run's very first trial, from |d| and the Euclidean norm of d.

Lengths and |d| are in the preconditioner's norm. Without one the two norms are the same.
"""

FirstTrial = Callable[[Step, float, float, bool], float]
"""A later first trial, from the last step, the new g'd and d'd, and whether d is a restart."""


def unit_length(norm: float, euclidean: float) -> float:
    """Step 1: alpha_0 = 1 / |g_0|."""
    return 1.0


def unit_euclidean_length(norm: float, euclidean: float) -> float:
    """Step 1 in the user's own variables, so that a preconditioner's scale does not matter."""
    return norm / euclidean


def same_length(step: Step, gd: float, dd: float, restarted: bool) -> float:
    """Steps 6 and 11: a step as long as the last one."""
    return step.alpha * sqrt(step.dd) / sqrt(dd)


def same_decrease(step: Step, gd: float, dd: float, restarted: bool) -> float:
    """CONMIN's rule: 1 after a restart, and otherwise the last step's first-order decrease."""
    return 1.0 if restarted else step.alpha * step.gd_old / gd


def same_curvature(step: Step, gd: float, dd: float, restarted: bool) -> float:
    """The minimiser if f curves along d as it did along s, but no bolder than `same_decrease`."""
    minimiser = -gd / dd * (step.ss / step.ys)
    limit = same_decrease(step, gd, dd, False)
    return minimiser if minimiser < limit else limit
