"""Run one task, time it, and score its answer without trusting the solver."""

import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any, TypeVar

import numpy as np

import scalcg
from scalcg.benchmark.running.grid import Task
from scalcg.benchmark.running.peers import PEERS, Answer, Objective
from scalcg.benchmark.running.rows import ERROR, Row
from scalcg.inputs.loading import explain
from scalcg.problems.problem import Vector

T = TypeVar("T")

# CPU time ignores other work on the machine, but on Windows it advances only every 16 ms.
clock = time.perf_counter if sys.platform == "win32" else time.process_time

_SHORT_SECONDS = 0.01  # Such a run's time depends on what ran before it, through the caches.
_WARM_UP_EVALUATIONS = 10
_warm_solvers: set[str] = set()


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


def _score(task: Task) -> Row:
    problem = task.problem.build(task.n, task.settings.backend)
    fun_and_grad, x0 = problem.fun_and_grad, problem.x0
    if task.settings.perturbation:
        x0 = task.settings.perturbation.apply(x0, task.problem.name)
    fun_and_grad(x0.copy())  # Compiles it.
    x, reported = (_run_peer if task.solver.peer else _run_scalcg)(task, fun_and_grad, x0)
    value, gradient = fun_and_grad(x.copy())
    f, gnorm = float(np.asarray(value).item()), float(np.abs(np.asarray(gradient)).max())
    solved = bool(np.isfinite(x).all() and np.isfinite(f) and gnorm <= task.settings.gtol)
    return Row(*task.key, f=f, gnorm=gnorm, solved=solved, **reported)


def _run_scalcg(task: Task, fun_and_grad: Objective, x0: Vector) -> tuple[Vector, dict[str, Any]]:
    options = {"gtol": task.settings.gtol, "maxfev": task.settings.maxfev, "jac": True}
    keywords: dict[str, Any] = options | task.solver.keywords()
    if task.solver.name not in _warm_solvers:
        briefly: dict[str, Any] = keywords | {"maxfev": _WARM_UP_EVALUATIONS}
        scalcg.minimize(fun_and_grad, x0, **briefly)
        _warm_solvers.add(task.solver.name)
    result, seconds = _timed(lambda: scalcg.minimize(fun_and_grad, x0, **keywords))
    return result.x, {
        "status": result.status.name.lower(),
        "iterations": result.nit,
        "evaluations": result.nfev,
        "seconds": seconds,
        "restarts": result.restarts,
        "negative_gammas": result.negative_gammas,
    }


def _run_peer(task: Task, fun_and_grad: Objective, x0: Vector) -> tuple[Vector, dict[str, Any]]:
    """Run twice: once to count, and once undisturbed to time the same iterations."""
    peer, gtol = PEERS[str(task.solver.peer)], task.settings.gtol
    evaluations, maxiter = peer.count(fun_and_grad, x0, gtol, task.settings.maxfev)
    if maxiter is None:
        answer, seconds = _timed(lambda: peer.solve(fun_and_grad, x0, gtol))
    elif maxiter > 0:
        answer, seconds = _timed(lambda: peer.solve(fun_and_grad, x0, gtol, maxiter))
    else:  # Not every peer can be told to take no step.
        answer, seconds = Answer(x0, 0, "stopped"), 0.0
    return answer.x, {
        "status": answer.status if maxiter is None else "max_evaluations",
        "iterations": answer.iterations if maxiter is None else maxiter,
        "evaluations": evaluations,
        "seconds": seconds,
    }


def _timed(solve: Callable[[], T]) -> tuple[T, float]:
    """Time a solve, taking the better of two if the first was short or waited for Numba."""

    def once() -> tuple[T, float]:
        start = clock()
        return solve(), clock() - start

    compilations: list[float] = []
    with _watch_numba(compilations.append):
        outcome, seconds = once()
    if compilations or seconds < _SHORT_SECONDS:
        seconds = min(seconds, once()[1])
    return outcome, seconds


def _watch_numba(report: Callable[[float], None]) -> AbstractContextManager[object]:
    events = sys.modules.get("numba.core.event")
    return events.install_timer("numba:compiler_lock", report) if events else nullcontext()
