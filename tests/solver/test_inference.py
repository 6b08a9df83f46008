"""Inferred steps: when they are taken, and that no inferred value reaches the user."""

from math import inf, nan

import numpy as np
import pytest

import scalcg
from scalcg import Status, problems
from scalcg.solver.inference import Inference, is_accurate, minimiser, products_at
from scalcg.solver.linesearch import Trial
from scalcg.solver.preconditioned import PreconditionedVectors
from scalcg.solver.vectors import Products, Vectors
from tests.solver.objectives import (
    METHODS,
    ROSENBROCK_X0,
    Recorded,
    assert_describes_its_point,
    ellipse,
    rosenbrock,
)

ORIGIN = Trial(0.0, 0.0, -1.0)


def trial_with(t, distortion=0.0):
    """At a = 2, with the parabola's minimiser t times as far."""
    slope = 1 / t - 1
    return Trial(2.0, (slope - 1) + distortion * 2 * (slope + 1), slope)


def springs(x):
    weights = np.linspace(1, 30, x.size)
    return float(weights @ np.cosh(x - 1)), weights * np.sinh(x - 1)


class TestDoubt:
    @pytest.mark.parametrize(("t", "trusted"), [(1e-3, True), (9.99, True), (10.01, False)])
    def test_it_goes_at_most_ten_times_as_far(self, t, trusted):
        assert Inference().ratio(ORIGIN, trial_with(t)) == pytest.approx(t * trusted)

    @pytest.mark.parametrize("sign", [-1, 1])
    @pytest.mark.parametrize(("t", "most"), [(0.5, 6e-3), (3, 5e-4), (1.001, 0.1)])
    def test_the_further_it_is_from_the_trial_the_less_misfit_it_bears(self, t, most, sign):
        assert Inference().ratio(ORIGIN, trial_with(t, sign * most * 0.99)) == pytest.approx(t)
        assert Inference().ratio(ORIGIN, trial_with(t, sign * most * 1.01)) == 0

    @pytest.mark.parametrize(("f0", "t"), [(1e13, 2), (-1e13, 2), (1e3, 0)])
    def test_a_misfit_within_the_rounding_of_f_does_not_count(self, f0, t):
        assert Inference().ratio(Trial(0, f0, -1), Trial(2, f0 + 5, -0.5)) == t

    @pytest.mark.parametrize(
        ("f", "slope"), [(-2, -1), (-3, -2), (nan, 0), (inf, 0), (-inf, 0), (-1, nan), (0, inf)]
    )
    def test_a_line_with_no_finite_minimum_is_searched(self, f, slope):
        assert Inference().ratio(ORIGIN, Trial(2, f, slope)) == 0

    def test_an_error_that_steps_keep_multiplying_ends_the_chain(self):
        inference, growths = Inference(), []
        while t := inference.ratio(ORIGIN, trial_with(4)):
            inference.carry(t)
            growths.append(inference.growth)
        assert growths == [1, 4, 13]
        assert Inference(growth=9.9).ratio(ORIGIN, trial_with(4)) == 4

    @pytest.mark.parametrize(
        ("gg", "yy", "dd", "accurate"),
        [
            (4, 9, 1.7, True),
            (4, 9, 1.8, False),
            (3.7, 9, 1.7, False),
            (4, 0, 1, False),
            (inf, 9, 1, False),
        ],
    )
    def test_the_error_must_be_small_beside_g_and_the_cosine(self, gg, yy, dd, accurate):
        at_trial = Products(
            0, 0, gg, yy, 0, 4 * yy, 0, 0, 0, 0
        )  # Halfway, g'g is gg and y'y is yy.
        assert is_accurate(ORIGIN, trial_with(0.5, 1e-3), 0.5, at_trial, dd) is accurate

    @pytest.mark.parametrize(("gg", "accurate"), [(5.1e-6, True), (4.9e-6, False)])
    def test_products_that_would_cancel_are_not_worked_out(self, gg, accurate):
        at_trial = Products(0, 0, 5, 10 - gg, 0, 20, 0, 0, 0, 0)
        assert is_accurate(ORIGIN, trial_with(0.5), 0.5, at_trial, 1) is accurate

    @pytest.mark.parametrize(
        ("trial", "contradicts"),
        [
            (trial_with(0.1, 0.099), False),
            (trial_with(0.1, 0.101), True),
            (Trial(2, -9, 0.29), False),
            (Trial(2, -9, -0.31), True),
            (Trial(2, 0, 0), True),
            (Trial(2, nan, nan), True),
        ],
    )
    def test_a_trial_that_is_neither_good_nor_on_a_parabola_contradicts(self, trial, contradicts):
        assert Inference().is_contradicted(ORIGIN, trial) is contradicts

    @pytest.mark.parametrize("unit", [1 / 16, 16])
    def test_the_units_of_f_change_no_doubt(self, unit):
        def scaled(trial):
            return Trial(trial.alpha, unit * trial.f, unit * trial.slope)

        for slope, contradicts in ((0.29, False), (0.31, True)):
            trial = scaled(Trial(2, -9, slope))
            assert Inference().is_contradicted(scaled(ORIGIN), trial) is contradicts
        at_trial = Products(*(unit**2 * value for value in (0, 0, 4, 9, 0, 36, 0, 0, 0, 0)))
        for dd, accurate in ((1.7, True), (1.8, False)):
            trial = scaled(trial_with(0.5, 1e-3))
            assert is_accurate(scaled(ORIGIN), trial, 0.5, at_trial, dd) is accurate

    @pytest.mark.parametrize(("growth", "t"), [(29.5, 2), (30, 0)])
    def test_the_growth_must_stay_under_thirty(self, growth, t):
        assert Inference(growth=growth).ratio(ORIGIN, trial_with(2)) == t

    def test_ten_times_as_far_is_allowed(self):
        assert Inference().ratio(Trial(0, 0, -10), Trial(2, -19, -9)) == 10

    def test_each_contradiction_costs_one_more_search_than_the_last(self):
        inference = Inference()
        assert not inference.is_resting()
        for rest in (1, 2, 3):
            inference.is_contradicted(ORIGIN, Trial(2, nan, nan))
            assert [inference.is_resting() for _ in range(rest + 2)] == [True] * rest + [False] * 2


def test_the_inferred_values_are_those_of_the_parabola_and_of_the_vectors():
    assert minimiser(trial_with(4), 4) == (8, -4, 0)
    g_old, g_trial, d, s_r, y_r = np.random.default_rng(0).integers(-9, 9, (5, 7))

    def products(g):
        y = g - g_old
        return Products(1, g @ d, g @ g, g @ y, y @ d, y @ y, g @ s_r, g @ y_r, y @ s_r, y @ y_r)

    assert products_at(products(g_trial), 2.5) == products(g_old + 2.5 * (g_trial - g_old))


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


@pytest.mark.parametrize("preconditioned", [False, True])
@pytest.mark.parametrize(
    ("halfway", "solves"), [([2, 2, 2, 2], True), ([2.5, 0, 0, 0], False), ([3, 3, 3, 3], False)]
)
def test_an_inferred_gradient_meets_gtol_in_every_component(preconditioned, halfway, solves):
    x0, g = np.zeros(4), np.array(halfway, float)
    vectors = PreconditionedVectors(x0, True, False, abs) if preconditioned else Vectors(x0, True)
    vectors.points.trial.g[:] = 2 * g
    assert vectors.would_solve(0.5, g @ g, gtol=2) == solves


def test_nothing_is_inferred_from_numbers_that_overflow():
    assert Inference().ratio(Trial(0, 0, -1e200), Trial(1e200, 0, 1e200)) == 0
    at_trial = Products(0, 0, 1, -1e308, 0, 4, 0, 0, 0, 0)
    assert not is_accurate(ORIGIN, trial_with(0.5), 0.5, at_trial, 1)
