"""Run one task, time it, and score its answer without trusting the solver."""

import hashlib
import math
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np

import scalcg
from scalcg.benchmark.running.grid import Family, Settings, Solver, Task, start_only
from scalcg.benchmark.running.peers import PEERS, Answer, Objective, shielded
from scalcg.benchmark.running.rows import ERROR, UNREPEATABLE, Key, Row
from scalcg.benchmark.running.timelimit import TimedOut, TimeLimit
from scalcg.compiler import changeover
from scalcg.inputs.arrays import as_gradient, as_value
from scalcg.inputs.loading import explain
from scalcg.inputs.programs import shown
from scalcg.problems.catalogue import COMPILED_FROM
from scalcg.problems.problem import Problem, Vector

T = TypeVar("T")

# CPU time ignores other work on the machine, but on Windows it advances only every 16 ms.
clock = time.perf_counter if sys.platform == "win32" else time.process_time

_SHORT_SECONDS = 0.01  # Such a run's time depends on what ran before it, through the caches.
_WARM_UP_EVALUATIONS = 10
_DIGESTED = ("status", "iterations", "evaluations", "restarts", "negative_gammas")
_QUIET_NAN = 0x7FF8_0000_0000_0000
_warm_solvers: set[tuple[str, str]] = set()


def score(task: Task, limit: TimeLimit) -> Row:
    """The task's row. A run that raises gets a failed row."""
    try:
        keywords = _load(task)
        # Overflow at a trial point is routine.
        with shown(task.programs), np.errstate(all="ignore"), limit.enforced():
            return _score(task, keywords, limit)
    except TimedOut:
        return timed_out_row(task.key, limit.seconds)
    except (Exception, SystemExit) as error:
        return failed_row(task.key, explain(error))


def failed_row(key: Key, message: str) -> Row:
    one_line = " ".join(message.split()).encode(errors="replace").decode()[:500]
    return Row(*key, status=ERROR, message=one_line)


def timed_out_row(key: Key, seconds: float | None) -> Row:
    return failed_row(key, f"Timed out after {seconds:g} s")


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


def _load(task: Task) -> dict[str, Any]:
    """Import all that the run needs, so that a worker's first run has as much time as any other.

    No time limit is in force yet, so no user's objective, rule or search may be called here.
    Returns the keywords for `minimize`.
    """
    task.problem.load()
    _load_problems(task.settings, COMPILED_FROM if task.n >= COMPILED_FROM else 2)
    if task.solver.peer:
        return {}
    keywords: dict[str, Any] = {"gtol": task.settings.gtol, "maxfev": task.settings.maxfev}
    keywords |= task.solver.keywords()

    def load(backend: str) -> str:
        start_only(keywords | {"maxfev": 1, "backend": backend})
        return backend

    if (backend := keywords.get("backend", "auto")) == "auto":
        backend = task.settings.backend
    if backend == "auto":  # Which would time a change of back end.
        backend = changeover.obtain(repr(task.solver), partial(load, "numba")) or "numpy"
    return keywords | {"backend": load(backend), "jac": True}


@cache
def _load_problems(settings: Settings, n: int) -> None:
    problem, x0 = set_up(Task(Solver("any"), Family("tridia"), n, settings))
    problem.fun_and_grad(x0)


def _score(task: Task, keywords: dict[str, Any], limit: TimeLimit) -> Row:
    problem, x0 = set_up(task)
    fun_and_grad = problem.fun_and_grad
    fun_and_grad(x0.copy())  # Compiles it.
    if task.solver.peer:
        return judge(task, fun_and_grad, *_run_peer(task, fun_and_grad, x0, limit))
    if (kind := (task.solver.name, keywords["backend"])) not in _warm_solvers:
        briefly: dict[str, Any] = keywords | {"maxfev": _WARM_UP_EVALUATIONS}
        scalcg.minimize(fun_and_grad, x0, **briefly)
        _warm_solvers.add(kind)
    results, seconds = _timed(task, limit, lambda: scalcg.minimize(fun_and_grad, x0, **keywords))
    reported = reported_by(results[0]) | {"seconds": seconds}
    if len({(result.x.tobytes(), result.nfev) for result in results}) > 1:
        reported["message"] = UNREPEATABLE
    return judge(task, fun_and_grad, results[0].x, reported)


def _run_peer(
    task: Task, fun_and_grad: Objective, x0: Vector, limit: TimeLimit
) -> tuple[Vector, dict[str, Any]]:
    """Count a run on the shielded objective, and then time the same iterations undisturbed.

    The shield's copies are timed only if the run goes otherwise without them.
    """
    peer, gtol = PEERS[str(task.solver.peer)], task.settings.gtol
    safe = shielded(fun_and_grad)
    limit.restart()
    answer, evaluations, maxiter = peer.rehearse(safe, x0, gtol, task.settings.maxfev)
    reported = {"status": answer.status, "iterations": answer.iterations, "seconds": 0.0}
    if maxiter is not None:
        reported |= {"status": "max_evaluations", "iterations": maxiter}
        limit.restart()
        # Not every peer can be told to take no step.
        answer = peer.solve(safe, x0, gtol, maxiter) if maxiter else Answer(x0, 0, "stopped")

    def repeats_itself(objective: Objective) -> bool:
        most = answer.iterations + 1 if maxiter is None else maxiter
        solve = partial(peer.solve, objective)
        again, reported["seconds"] = _timed(task, limit, lambda: solve(x0.copy(), gtol, most))
        return all((a.x.tobytes(), *a[1:]) == (answer.x.tobytes(), *answer[1:]) for a in again)

    is_timed = maxiter == 0
    with suppress(Exception):
        is_timed = is_timed or repeats_itself(fun_and_grad)
    if not (is_timed or repeats_itself(safe)):
        reported["message"] = UNREPEATABLE
    return answer.x, reported | {"evaluations": evaluations}


def _timed(task: Task, limit: TimeLimit, solve: Callable[[], T]) -> tuple[list[T], float]:
    """Time a solve. Take the better of two if it waited for Numba, or is short and not repeated."""
    outcomes = []

    def once() -> float:
        limit.restart()
        start = clock()
        outcomes.append(solve())
        return clock() - start

    compilations, seconds = limit.compilations, once()
    is_short = seconds < _SHORT_SECONDS and task.settings.repeats is None
    if is_short or limit.compilations > compilations:
        seconds = min(seconds, once())
    return outcomes, seconds
