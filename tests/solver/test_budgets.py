"""Budgets are exact, and are tested after convergence."""

import gc
import time
import weakref

import numpy as np
import pytest

import scalcg
from scalcg import Status
from tests.solver.objectives import (
    ROSENBROCK_X0,
    Recorded,
    assert_describes_its_point,
    bowl,
    graded,
    rosenbrock,
    value,
)
from tests.solver.scripted import set_clock


@pytest.mark.parametrize("preset", ["robust", "paper"])
def test_maxfev_is_spent_exactly(solve, preset):
    for maxfev in range(1, 31):
        objective = Recorded(rosenbrock)
        result = solve(objective, ROSENBROCK_X0, maxfev=maxfev, preset=preset)
        assert result.status is Status.MAX_EVALUATIONS
        assert result.nfev == result.njev == len(objective.calls) == maxfev
        assert_describes_its_point(result, rosenbrock)
        assert preset == "paper" or result.fun == objective.lowest


@pytest.mark.parametrize("maxiter", [0, 1, 3, 3.0, np.int64(3)])
def test_maxiter_is_spent_exactly(solve, maxiter):
    objective, iterates = Recorded(rosenbrock), []
    result = solve(objective, ROSENBROCK_X0, maxiter=maxiter, callback=iterates.append)
    assert result.status is Status.MAX_ITERATIONS
    assert result.nit == len(iterates) == maxiter
    assert result.fun == objective.lowest


def test_converging_on_the_last_unit_of_a_budget_is_a_success(solve):
    free = solve(rosenbrock, ROSENBROCK_X0)
    assert solve(rosenbrock, ROSENBROCK_X0, maxiter=free.nit, maxfev=free.nfev).success
    assert solve(bowl, 1.5, maxiter=0, maxfev=1, maxtime=0).success


@pytest.mark.parametrize(("infer", "iterations"), [(False, 0), (True, 1)])
def test_a_trial_that_meets_gtol_is_a_success_though_the_search_wanted_more(
    solve, infer, iterations
):
    result = solve(bowl, 0.4, gtol=0.3, maxfev=2, infer=infer)  # The first trial is 1.4.
    assert (result.success, result.nit) == (True, iterations)
    assert result.x == pytest.approx(1.4)


def test_no_call_starts_after_maxtime(solve, monkeypatch):
    objective = Recorded(rosenbrock)
    set_clock(monkeypatch, lambda: 50 + len(objective.calls))  # A second a call.
    result = solve(objective, ROSENBROCK_X0, maxtime=7)
    assert (result.status, result.nfev, result.fun) == (Status.MAX_TIME, 7, objective.lowest)


def test_maxtime_runs_on_the_real_clock(solve):
    result = solve(lambda x: time.sleep(0.002) or rosenbrock(x), ROSENBROCK_X0, maxtime=0.001)
    assert (result.status, result.nfev) == (Status.MAX_TIME, 1)


@pytest.mark.parametrize(
    ("options", "n", "budget"),
    [
        ({}, 2, 20_200),
        ({}, 30, 23_000),
        ({"jac": None}, 2, 5 * 20_200),
        ({"preset": "paper"}, 30, 100_000),
        ({"preset": "paper", "method": "conmin"}, 2, 100_000),
    ],
)
def test_the_default_budget(options, n, budget):
    def endless(phi, f0, slope0, alpha):
        for _ in range(budget):
            phi(alpha)

    g = np.ones(n)
    fun = (lambda x: x[0]) if "jac" in options else (lambda x: (0.0, g))
    result = scalcg.minimize(fun, g, search=endless, backend="numpy", **{"jac": True} | options)
    assert (result.status, result.nfev) == (Status.MAX_EVALUATIONS, budget)


@pytest.mark.parametrize(
    "options",
    [
        {"jac": None, "maxfev": 100},
        {"jac": None, "maxfev": 61, "gtol": 1e9},
        {"maxfev": 10, "search": lambda phi, f0, slope0, alpha: phi(alpha) and alpha},
        {"maxfev": 10},
        {"maxtime": 0},
        {"maxiter": 3, "callback": max},
    ],
    ids=["in a gradient", "in its error", "in a user's search", "maxfev", "maxtime", "maxiter"],
)
def test_a_spent_budget_leaves_no_cycle_that_holds_the_users_data(solve, options):
    def fun(x, data):
        return value(graded(30, 1000))(x) if "jac" in options else graded(30, 1000)(x)

    solve(fun, np.zeros(30), (None,), **options)  # Compiling has cycles of its own.
    data = np.zeros(1)
    watcher = weakref.ref(data)
    gc.disable()
    try:
        assert not solve(fun, np.zeros(30), (data,), **options).success
        del data
        assert watcher() is None
    finally:
        gc.enable()


def test_one_iteration_moves_to_a_lower_point(solve):
    def narrow(x):
        return x[0] ** 2 + 10 * x[1] ** 2, np.array([2, 20]) * x

    assert solve(narrow, [0.3, 0.2], maxiter=1).fun < 0.49 / 2
