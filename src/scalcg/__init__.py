"""Andrei's scaled conjugate gradient method, for large smooth unconstrained minimisation.

The public interface is the names below, and those in `scalcg.problems` and `scalcg.benchmark`.
Other modules may change.
"""

from scalcg.compiler import sources as _sources  # noqa: F401  First: it notes what will be read.

# isort: split
from scalcg.api import iterate, minimize
from scalcg.formulas.methods import METHODS, Method
from scalcg.formulas.step import Direction, Step
from scalcg.gradient_check import check_gradient
from scalcg.history import History
from scalcg.iterations import Iterations
from scalcg.result import Iterate, Result
from scalcg.scipy_adapter import scipy_method
from scalcg.solver.linesearch.functions import strong_wolfe
from scalcg.status import Status

__all__ = [
    "METHODS",
    "Direction",
    "History",
    "Iterate",
    "Iterations",
    "Method",
    "Result",
    "Status",
    "Step",
    "check_gradient",
    "iterate",
    "minimize",
    "scipy_method",
    "strong_wolfe",
]
