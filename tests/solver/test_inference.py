"""Inferred steps in whole runs: what they save, and that no inferred value reaches the user."""

from math import inf, nan

import numpy as np
import pytest

import scalcg
from scalcg import Status, problems
from tests.solver.objectives import (
    METHODS,
    ROSENBROCK_X0,
    Recorded,
    assert_describes_its_point,
    ellipse,
    rosenbrock,
)
from tests.solver.scripted import script


def springs(x):
    weights = np.linspace(1, 30, x.size)
    return float(weights @ np.cosh(x - 1)), weights * np.sinh(x - 1)


@pytest.mark.parametrize("restart", ["powell", "both"])
@pytest.mark.parametrize("method", METHODS)
def test_on_a_quadratic_an_iteration_takes_one_evaluation_for_two(solve, method, restart):
    inferred, searched = (
        solve(ellipse, np.ones(60), method=method, restart=restart, infer=infer)
        for infer in (True, False)
    )
    assert inferred.success
    assert searched.nit - 1 <= inferred.nit <= searched.nit
    assert inferred.nfev <= inferred.nit + 2  # With x0, and perhaps a confirmation.
    assert searched.nfev == 2 * searched.nit + 1


@pytest.mark.parametrize(
    ("options", "infers"),
    [({}, True), ({"infer": False}, False), ({"preset": "paper"}, False),
     ({"preset": "paper", "infer": True}, True)],
)  # fmt: skip
def test_it_is_on_by_default_except_under_the_papers_preset(options, infers):
    result = scalcg.minimize(springs, np.zeros(20), jac=True, history=True, **options)
    assert (result.success, any(result.history.inferred)) == (True, infers)


def test_the_option_is_a_switch():
    with pytest.raises(TypeError, match="infer must be True, False or None, not 'no'"):
        scalcg.minimize(springs, [0], jac=True, infer="no")


CASES = {"springs": (springs, np.zeros(20)), "rosenbrock": (rosenbrock, ROSENBROCK_X0)}


@pytest.mark.parametrize(("fun", "x0"), CASES.values(), ids=CASES)
def test_watchers_see_only_evaluated_points_and_change_nothing(solve, fun, x0, capsys):
    unwatched, watched, seen = Recorded(fun), Recorded(fun), []
    solve(unwatched, x0)
    options = {"history": True, "disp": True}
    result = solve(
        watched,
        x0,
        callback=lambda intermediate_result: seen.append(intermediate_result),
        **options,
    )
    assert np.array_equal(watched.points, unwatched.points)

    history = result.history
    assert 0 < sum(history.inferred) == capsys.readouterr().out.count("inferred")
    assert history.f[1:] == [iterate.fun for iterate in seen]
    assert history.gnorm[1:] == [abs(iterate.jac).max() for iterate in seen]
    for iterate, inferred in zip(seen, history.inferred[1:], strict=True):
        so_far = watched.calls[: iterate.nfev]
        x, *_ = min(reversed(so_far), key=lambda call: call[1]) if inferred else so_far[-1]
        assert np.array_equal(iterate.x, x)
        assert_describes_its_point(iterate, fun)
    assert (history.inferred[-1], history.f[-1]) == (False, result.fun)


@pytest.mark.parametrize("preset", ["robust", "paper"])
@pytest.mark.parametrize("budget", ["maxiter", "maxfev"])
def test_a_run_cut_short_anywhere_returns_an_evaluated_point(solve, budget, preset):
    for limit in range(1, 26):
        objective = Recorded(springs)
        result = solve(objective, np.zeros(20), preset=preset, infer=True, **{budget: limit})
        assert result.x.tolist() in objective.points.tolist()
        assert_describes_its_point(result, springs)
        assert preset == "paper" or result.fun == objective.lowest


def test_a_callback_that_stops_at_an_inferred_iterate_gets_back_what_it_saw(solve):
    seen = []

    def stop(x):
        seen.append(x)
        if len(seen) == 5:
            raise StopIteration

    result = solve(ellipse, np.ones(60), callback=stop, history=True)
    assert (result.status, result.history.inferred[-1]) == (Status.CALLBACK, True)
    assert np.array_equal(result.x, seen[-1])
    assert_describes_its_point(result, ellipse)


@pytest.mark.parametrize("inside", [(nan, [nan, nan]), (0.0, [5.0, 5.0]), (9.0, [0.0, 0.0])])
def test_an_inferred_solution_is_no_success_until_it_is_evaluated(solve, inside):
    """f is a perfect quadratic, but for a small disc around its minimiser."""
    objective = Recorded(lambda x: inside if x @ x < 1e-8 else ellipse(x))
    result = solve(objective, [3.0, 2.0], gtol=1e-5)
    assert not result.success
    assert result.fun == objective.lowest
    assert_describes_its_point(result, objective.objective)


@pytest.mark.parametrize("beyond", [nan, inf, 1e3])
def test_an_inferred_iterate_beyond_a_wall_is_given_up_for_the_best_point(solve, beyond):
    def walled(x):
        return (beyond, x) if x[0] < 2.5 else ellipse(x)

    objective = Recorded(walled)
    result = solve(objective, [4.0, 2.0], history=True, maxiter=2)
    assert result.history.inferred == [False, True, False]
    best = objective.points[1]
    # The next trial, the inferred iterate itself, and then -g from the best point.
    assert best == pytest.approx(np.array([4, 2]) - 0.5**0.5)
    assert objective.points[3] == pytest.approx([4 / 3, -2 / 3])
    move = objective.points[4] - best
    assert move / np.linalg.norm(move) == pytest.approx(
        -ellipse(best)[1] / np.hypot(*ellipse(best)[1])
    )


def test_it_does_not_run_into_the_same_cliff_for_ever(solve):
    problem = problems.get("ext_cliff", 20, "numpy")
    result = solve(problem.fun_and_grad, problem.x0)
    assert result.success
    assert result.nfev < 200


def test_a_run_ends_where_the_gradient_is_least_if_only_there_it_meets_gtol(solve):
    weights = np.array([1.0, 4, 1])

    def objective(x):
        return weights @ x**2 / 2, weights * x

    x0 = np.array([3, 1, 0.01]) / weights
    g = weights * x0
    least = x0 - g * (g @ (weights * g)) / np.sum((weights * g) ** 2)
    result = solve(objective, x0, gtol=1.01 * abs(weights * least).max())
    assert (result.success, result.nit, result.nfev) == (True, 1, 3)
    assert result.x == pytest.approx(least)


@pytest.mark.parametrize("preconditioner", [None, np.positive])
@pytest.mark.parametrize(
    ("halfway", "solves"), [([2, 2, 2, 2], True), ([2.5, 0, 0, 0], False), ([3, 3, 3, 3], False)]
)
def test_an_inferred_gradient_meets_gtol_in_every_component(preconditioner, halfway, solves):
    """The minimiser is halfway to the first trial. It is evaluated only if it would solve."""
    objective = script((0, [-64, 0, 0, 0, 0]), (0, [64, *2 * np.array(halfway)]), (-16, [0] * 5))
    options = {"preconditioner": preconditioner, "gtol": 2, "maxiter": 1, "history": True}
    result = scalcg.minimize(objective, np.zeros(5), jac=True, **options)
    assert (result.success, result.nfev) == (solves, 2 + solves)
    assert result.history.step[1] == 0.5 / 64


@pytest.mark.parametrize(
    ("f", "g", "is_searched"), [(-16, 0, False), (-16, 3, True), (1, 0, True), (nan, 0, True)]
)
def test_an_inferred_solution_that_is_not_confirmed_is_left_to_the_search(f, g, is_searched):
    objective, searches = script((0, [-64, 0]), (0, [64, 1]), (f, [0, g])), []
    options = {"search": lambda *line: searches.append(line), "infer": True, "gtol": 2}
    scalcg.minimize(objective, [0, 0], jac=True, maxfev=3, **options)
    assert (objective.points[2].tolist(), len(searches)) == ([0.5, 0], is_searched)
