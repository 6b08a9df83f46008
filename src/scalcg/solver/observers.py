"""What watches a run: the callback, the iteration log and the history."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from math import nan
from typing import Any

from scalcg.history import History
from scalcg.result import Iterate
from scalcg.solver.driver import Run
from scalcg.status import Status, Stop

Observer = Callable[[Run], None]


def wants_result(callback: Callable[..., Any]) -> bool:
    """SciPy's convention: a callback whose one parameter has this name gets more than x."""
    try:
        return list(inspect.signature(callback).parameters) == ["intermediate_result"]
    except (TypeError, ValueError):  # A built-in with no signature.
        return False


def calling(callback: Callable[..., Any], shape: tuple[int, ...]) -> Observer:
    """Calls `callback` after each iteration, with copies of the arrays."""
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")
    with_result = wants_result(callback)

    def observe(run: Run) -> None:
        if run.iterations == 0:
            return
        x = run.vectors.x.reshape(shape).copy()
        try:
            if with_result:
                g = run.vectors.g.reshape(shape).copy()
                iterate = Iterate(
                    x=x, fun=run.f, jac=g, nit=run.iterations, nfev=run.objective.nfev
                )
                callback(intermediate_result=iterate)
            else:
                callback(x)
        except StopIteration:
            raise Stop(Status.CALLBACK) from None

    return observe


def recording(history: History) -> Observer:
    """Appends each iterate to `history`."""

    def observe(run: Run) -> None:
        step, theta, restart = _last_step(run)
        history.f.append(run.f)
        history.gnorm.append(run.gnorm)
        history.nfev.append(run.objective.nfev)
        history.step.append(step)
        history.theta.append(theta)
        history.restart.append(restart)

    return observe


def log(run: Run) -> None:
    """Prints a line for the iterate."""
    line = f"{run.iterations:>6} {run.objective.nfev:>7} {run.f:>22.15e} {run.gnorm:>10.3e}"
    if run.iterations == 0:
        print(f"{'iter':>6} {'nfev':>7} {'f':>22} {'max|g|':>10} {'step':>10} {'theta':>10}")
    else:
        step, theta, restart = _last_step(run)
        line += f" {step:>10.3e} {theta:>10.3e}{'  restart' if restart else ''}"
    print(line, flush=True)


def together(observers: list[Observer]) -> Observer | None:
    """One observer that calls each in turn, or None if there is nothing to call."""

    def observe(run: Run) -> None:
        for observer in observers:
            observer(run)

    return observe if observers else None


def _last_step(run: Run) -> tuple[float, float, bool]:
    if run.iterations == 0:
        return nan, nan, False
    return run.alpha, run.steering.theta, run.iterations > 1 and not run.steering.since_restart
