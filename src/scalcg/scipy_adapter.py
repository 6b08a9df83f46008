"""`minimize` in the form that `scipy.optimize.minimize` takes as its `method`."""

import inspect
import warnings
from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np

from scalcg.api import minimize
from scalcg.driver.observers import wants_result
from scalcg.inputs.extras import require
from scalcg.result import Iterate


def scipy_method(
    fun: Callable[..., Any],
    x0: Any,
    args: Any = (),
    jac: Callable[..., Any] | None = None,
    hess: Any = None,
    hessp: Any = None,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    tol: float | None = None,
    maxfun: float | None = None,
    **options: Any,
) -> Any:
    """Use as `scipy.optimize.minimize(f, x0, jac=g, method=scalcg.scipy_method)`.

    `options` are the keywords of `scalcg.minimize`. `tol` stands in for a missing `gtol`, and
    `maxfun` for a missing `maxfev`. Returns a `scipy.optimize.OptimizeResult`.
    """
    optimize = require("scipy.optimize", "peers")
    if bounds is not None and not _bound_nothing(bounds):
        raise ValueError("scalcg cannot handle bounds; use method='L-BFGS-B' for them")
    if constraints:
        raise ValueError("scalcg cannot handle constraints; use method='SLSQP' for them")
    if hess is not None or hessp is not None:
        warnings.warn("scalcg does not use hess or hessp", RuntimeWarning, stacklevel=3)
    known = inspect.signature(minimize).parameters
    if unknown := sorted(options.keys() - known.keys()):
        message = f"Unknown solver options: {', '.join(unknown)}"
        warnings.warn(message, optimize.OptimizeWarning, stacklevel=3)
    options = {
        name: value for name, value in options.items() if name in known and value is not None
    }
    for name, stand_in in (("gtol", tol), ("maxfev", maxfun)):
        if stand_in is not None:
            options.setdefault(name, stand_in)

    def relay(intermediate_result: Iterate) -> None:
        assert callback is not None
        callback(intermediate_result=optimize.OptimizeResult(vars(intermediate_result)))

    observer = relay if callback is not None and wants_result(callback) else callback
    result = minimize(fun, x0, args, jac, callback=observer, **options)
    fields = {name: value for name, value in vars(result).items() if value is not None}
    return optimize.OptimizeResult(fields, success=result.success, status=int(result.status))


def _bound_nothing(bounds: Any) -> bool:
    """Whether these pairs, or this `scipy.optimize.Bounds`, leave every variable free."""
    pairs = np.broadcast(bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds
    try:
        return all(low in (None, -inf) and high in (None, inf) for low, high in pairs)
    except (TypeError, ValueError):
        raise ValueError("bounds must be pairs (low, high), or a scipy.optimize.Bounds") from None
