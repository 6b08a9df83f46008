"""The first step that a search tries, from the last step and the new g'd and d'd."""

from collections.abc import Callable
from math import sqrt

from scalcg.step import Step

FirstTrial = Callable[[Step, float, float, bool], float]


def same_length(step: Step, gd: float, dd: float, restarted: bool) -> float:
    """Steps 6 and 11: a step as long as the last one."""
    return step.alpha * sqrt(step.dd) / sqrt(dd)


def same_decrease(step: Step, gd: float, dd: float, restarted: bool) -> float:
    """CONMIN's rule: 1 after a restart, and otherwise the last step's first-order decrease."""
    return 1.0 if restarted else step.alpha * step.gd_old / gd
