"""Andrei's scaled conjugate gradient method, for large smooth unconstrained minimisation.

The public interface is the names below and those in `scalcg.problems`. Other modules may change.
"""

from scalcg.api import minimize
from scalcg.gradient_check import check_gradient
from scalcg.methods import Method
from scalcg.result import Result
from scalcg.scipy_adapter import scipy_method
from scalcg.status import Status
from scalcg.step import Direction, Step

__all__ = [
    "Direction",
    "Method",
    "Result",
    "Status",
    "Step",
    "check_gradient",
    "minimize",
    "scipy_method",
]
