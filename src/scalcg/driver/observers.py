"""What watches a run: the callback, the iteration log and the history."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from scalcg.arithmetic.sums import Vector
from scalcg.history import History
from scalcg.inputs.objective import Objective
from scalcg.inputs.signatures import signature
from scalcg.result import Iterate
from scalcg.solver.loop import Watch
from scalcg.status import Status, Stop


class Progress(NamedTuple):
    """What a watcher learns of an iteration. x, g, f and gnorm are of an evaluated point."""

    iteration: int
    x: Vector
    g: Vector
    f: float
    gnorm: float
    alpha: float
    theta: float
    restart: bool
    inferred: bool


Observer = Callable[[Progress, int], None]
"""Is told of an iteration, and of the calls of `fun` so far."""


def watching(
    objective: Objective, history: History | None, disp: bool, callback: Callable[..., Any] | None
) -> Watch | None:
    """One watcher for all that was asked for, or None if nothing was."""
    observers: list[Observer] = [] if history is None else [partial(_record, history)]
    if disp:
        observers.append(_logging())
    if callback is not None:
        observers.append(_calling(callback, objective.shape))

    def watch(*progress: Any) -> None:
        seen = Progress._make(progress)
        for observer in observers:
            observer(seen, objective.nfev)

    return watch if observers else None


def wants_result(callback: Callable[..., Any]) -> bool:
    """SciPy's convention: a callback whose one parameter has this name gets more than x."""
    try:
        return list(signature(callback).parameters) == ["intermediate_result"]
    except (TypeError, ValueError):  # A built-in with no signature.
        return False


def _calling(callback: Callable[..., Any], shape: tuple[int, ...]) -> Observer:
    """Calls `callback` after each iteration, with copies of the arrays."""
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")
    with_result = wants_result(callback)

    def observe(seen: Progress, nfev: int) -> None:
        if seen.iteration == 0:
            return
        x = seen.x.reshape(shape).copy()
        try:
            if with_result:
                g = seen.g.reshape(shape).copy()
                iterate = Iterate(x=x, fun=seen.f, jac=g, nit=seen.iteration, nfev=nfev)
                callback(intermediate_result=iterate)
            else:
                callback(x)
        except StopIteration:
            raise Stop(Status.CALLBACK) from None

    return observe


def _record(history: History, seen: Progress, nfev: int) -> None:
    history.f.append(seen.f)
    history.gnorm.append(seen.gnorm)
    history.nfev.append(nfev)
    history.step.append(seen.alpha)
    history.theta.append(seen.theta)
    history.restart.append(seen.restart)
    history.inferred.append(seen.inferred)


def _logging() -> Observer:
    """Prints a line for each iteration, under a heading even if the run was resumed."""
    heading = [f"{'iter':>6} {'nfev':>7} {'f':>22} {'max|g|':>10} {'step':>10} {'theta':>10}"]

    def log(seen: Progress, nfev: int) -> None:
        if heading:
            print(heading.pop())
        line = f"{seen.iteration:>6} {nfev:>7} {seen.f:>22.15e} {seen.gnorm:>10.3e}"
        if seen.iteration > 0:
            line += f" {seen.alpha:>10.3e} {seen.theta:>10.3e}"
            line += "  inferred" * seen.inferred + "  restart" * seen.restart
        print(line, flush=True)

    return log
