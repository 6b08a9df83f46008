"""Run one task, time it, and score its answer without trusting the solver."""

import hashlib
import math
import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from importlib.util import find_spec
from typing import Any, TypeVar

import numpy as np

import scalcg
from scalcg.benchmark.running.grid import Task
from scalcg.benchmark.running.peers import PEERS, Answer, Objective
from scalcg.benchmark.running.rows import ERROR, Row
from scalcg.inputs.arrays import as_gradient, as_value
from scalcg.inputs.loading import explain
from scalcg.problems.problem import Problem, Vector

T = TypeVar("T")

# CPU time ignores other work on the machine, but on Windows it advances only every 16 ms.
clock = time.perf_counter if sys.platform == "win32" else time.process_time

_SHORT_SECONDS = 0.01  # Such a run's time depends on what ran before it, through the caches.
_WARM_UP_EVALUATIONS = 10
_DIGESTED = ("status", "iterations", "evaluations", "restarts", "negative_gammas")
_QUIET_NAN = 0x7FF8_0000_0000_0000
_warm_solvers: set[tuple[str, str]] = set()


@cache
def usable() -> bool:
    return find_spec("numba") is not None


def score(task: Task) -> Row:
    """The task's row. A run that raises gets a failed row."""
    try:
        with np.errstate(all="ignore"):  # Overflow at a trial point is routine.
            return _score(task)
    except (Exception, SystemExit) as error:
        return failed_row(task, explain(error))


def failed_row(task: Task, message: str) -> Row:
    one_line = " ".join(message.split()).encode(errors="replace").decode()[:500]
    return Row(*task.key, status=ERROR, message=one_line)


def set_up(task: Task) -> tuple[Problem, Vector]:
    """The task's problem, and the point from which it starts."""
    problem = task.problem.build(task.n, task.settings.backend)
    moved = task.settings.perturbation
    return problem, moved.apply(problem.x0, task.problem.name) if moved else problem.x0


def reported_by(result: scalcg.Result) -> dict[str, Any]:
    """The columns that are taken on the solver's word."""
    return {
        "status": result.status.name.lower(),
        "iterations": result.nit,
        "evaluations": result.nfev,
        "restarts": result.restarts,
        "negative_gammas": result.negative_gammas,
    }


def judge(task: Task, fun_and_grad: Objective, x: Vector, reported: dict[str, Any]) -> Row:
    """The row of an answer x. Nothing is summed here, so no machine rounds it otherwise."""
    value, gradient = fun_and_grad(x.copy())
    f, g = as_value(value), as_gradient(gradient, x.shape)
    gnorm = float(np.abs(g).max())
    solved = bool(gnorm <= task.settings.gtol and math.isfinite(f) and np.isfinite(x).all())
    digest = _digest(x, f, g, reported)
    return Row(*task.key, f=f, gnorm=gnorm, solved=solved, digest=digest, **reported)


def _digest(x: Vector, f: float, g: Vector, reported: dict[str, Any]) -> str:
    """As docs/results-format.md defines it. Recorded results depend on every byte."""
    numbers = np.concatenate([x, [f], g], dtype="<f8")
    numbers.view("<u8")[np.isnan(numbers)] = _QUIET_NAN  # A NaN's sign and payload vary by CPU.
    words = ("" if reported.get(column) is None else str(reported[column]) for column in _DIGESTED)
    digest = hashlib.sha256(numbers.data)
    digest.update(",".join(words).encode())
    return digest.hexdigest()[:16]


def _score(task: Task) -> Row:
    problem, x0 = set_up(task)
    problem.fun_and_grad(x0.copy())  # Compiles it.
    x, reported = (_run_peer if task.solver.peer else _run_scalcg)(task, problem.fun_and_grad, x0)
    return judge(task, problem.fun_and_grad, x, reported)


def _run_scalcg(task: Task, fun_and_grad: Objective, x0: Vector) -> tuple[Vector, dict[str, Any]]:
    options = {"gtol": task.settings.gtol, "maxfev": task.settings.maxfev, "jac": True}
    keywords: dict[str, Any] = options | task.solver.keywords()
    if keywords.get("backend", "auto") == "auto":  # Which would time a change of back end.
        keywords["backend"] = "numba" if task.settings.backend != "numpy" and usable() else "numpy"
    if (kind := (task.solver.name, keywords["backend"])) not in _warm_solvers:
        briefly: dict[str, Any] = keywords | {"maxfev": _WARM_UP_EVALUATIONS}
        scalcg.minimize(fun_and_grad, x0, **briefly)
        _warm_solvers.add(kind)
    result, seconds = _timed(task, lambda: scalcg.minimize(fun_and_grad, x0, **keywords))
    return result.x, reported_by(result) | {"seconds": seconds}


def _run_peer(task: Task, fun_and_grad: Objective, x0: Vector) -> tuple[Vector, dict[str, Any]]:
    """Run twice: once to count, and once undisturbed to time the same iterations."""
    peer, gtol = PEERS[str(task.solver.peer)], task.settings.gtol
    evaluations, maxiter = peer.count(fun_and_grad, x0, gtol, task.settings.maxfev)
    if maxiter is None:
        answer, seconds = _timed(task, lambda: peer.solve(fun_and_grad, x0, gtol))
    elif maxiter > 0:
        answer, seconds = _timed(task, lambda: peer.solve(fun_and_grad, x0, gtol, maxiter))
    else:  # Not every peer can be told to take no step.
        answer, seconds = Answer(x0, 0, "stopped"), 0.0
    return answer.x, {
        "status": answer.status if maxiter is None else "max_evaluations",
        "iterations": answer.iterations if maxiter is None else maxiter,
        "evaluations": evaluations,
        "seconds": seconds,
    }


def _timed(task: Task, solve: Callable[[], T]) -> tuple[T, float]:
    """Time a solve. Take the better of two if it waited for Numba, or is short and not repeated."""

    def once() -> tuple[T, float]:
        start = clock()
        return solve(), clock() - start

    compilations: list[float] = []
    with _watch_numba(compilations.append):
        outcome, seconds = once()
    if compilations or (seconds < _SHORT_SECONDS and task.settings.repeats is None):
        seconds = min(seconds, once()[1])
    return outcome, seconds


def _watch_numba(report: Callable[[float], None]) -> AbstractContextManager[object]:
    events = sys.modules.get("numba.core.event")
    return events.install_timer("numba:compiler_lock", report) if events else nullcontext()
