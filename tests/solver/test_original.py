"""preset="original", rule by rule. On a line, unless stated, phi(0) = 0 and phi'(0) = -1."""

from itertools import cycle
from math import inf, nan
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import scalcg
from scalcg import Direction, Status, problems
from scalcg.formulas.directions import guarded_memoryless_bfgs, memoryless_bfgs
from scalcg.formulas.restarts import strict_powell
from scalcg.formulas.scaling import bounded_spectral
from scalcg.solver.linesearch import Outcome
from scalcg.solver.linesearch.programs import AuthorsSearch, ConminSearch
from scalcg.status import Stop
from tests.solver.lines import ACCEPTS, GOES_ON, SETTLES, answers, downhill, parabola, search_along
from tests.solver.objectives import (
    METHODS,
    ROSENBROCK_X0,
    Recorded,
    assert_describes_its_point,
    ellipse,
    rosenbrock,
)
from tests.solver.scripted import script, taking

AUTHORS, CONMIN = AuthorsSearch(1e-4, 0.9), ConminSearch(1e-4, 0.9)
BOTH = pytest.mark.parametrize("search", [AUTHORS, CONMIN], ids=["author's", "CONMIN's"])
HUMP = (1.0, -1.0)


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize(
    ("search", "earlier", "ratio"),
    [(AUTHORS, [], 0.5), (AUTHORS, [(-1, -1)], 0.9), (CONMIN, [], 1e-6), (CONMIN, [HUMP], 0.9)],
)
def test_the_largest_ratio_of_slopes_that_is_accepted(search, earlier, ratio, sign):
    assert search_along(search, answers(*earlier, (-2, sign * ratio))).ending == ACCEPTS
    assert search_along(search, answers(*earlier, (-2, sign * ratio * 1.001))).ending == GOES_ON


@BOTH
@pytest.mark.parametrize(("f0", "ending"), [(1e13, ACCEPTS), (1e11, GOES_ON)])
def test_an_f_that_is_level_passes_21_once_the_decrease_due_is_lost_in_rounding(search, f0, ending):
    assert search_along(search, answers((f0, 1e-9)), f0=f0).ending == ending


@BOTH
def test_after_a_shorter_trial_the_cubic_misses_and_a_safeguard_takes_over(search):
    """The minimiser is 0.001, and the first interpolation lands at 0.5."""
    steps = search_along(search, answers((1e9, 1.0), parabola(1e-3)(0.5))).steps
    assert steps[2] == steps[1] / 2


def test_the_author_does_not_test_a_trial_that_was_divided_by_3():
    searched = search_along(AUTHORS, answers(HUMP, HUMP, parabola(1)(1)), alpha=9)
    assert (searched.steps[:3], len(searched.steps), searched.ending) == ([9, 3, 1], 4, GOES_ON)


@pytest.mark.parametrize(("search", "ending"), [(AUTHORS, ACCEPTS), (CONMIN, GOES_ON)])
def test_only_the_author_accepts_any_lower_stationary_trial(search, ending):
    assert search_along(search, answers((-1e-9, 0))).ending == ending


@BOTH
@pytest.mark.parametrize("f", [0.0, 1.0])
def test_a_stationary_trial_that_is_no_lower_is_neither_accepted_nor_a_hump(search, f):
    searched = search_along(search, answers((f, 0.0), (-1, 0.0)))
    assert (len(searched.steps), searched.ending) == (2, ACCEPTS)


@BOTH
def test_nor_is_a_level_trial_that_still_falls(search):
    assert search_along(search, answers((0.0, -1.0))).steps == [1, 2]


@pytest.mark.parametrize("search", [AUTHORS, ConminSearch(1e-4, 0.9, 20)])
def test_a_limited_search_settles_after_20_interpolations(search):
    searched = search_along(search, downhill)
    assert (searched.steps, searched.ending) == ([2**k for k in range(21)], SETTLES)


def test_the_author_settles_for_a_short_step_as_for_a_long_one():
    searched = search_along(AUTHORS, downhill, alpha=0.1, longest=0.1)
    assert (searched.steps, searched.ending) == ([0.1], SETTLES)


def test_conmins_search_has_no_limit():
    assert len(search_along(CONMIN, answers(*[(-1, -1)] * 500)).steps) == 501


def test_the_shortest_trials():
    searched = search_along(AUTHORS, lambda a: HUMP, alpha=9, norm=1e-30)
    assert (searched.steps, searched.ending) == ([9, 3, 1], SETTLES)
    searched = search_along(CONMIN, lambda a: HUMP, alpha=9, norm=1e-19)
    assert (searched.steps, searched.ending) == ([9, 3], Outcome.NO_DECREASE)


@BOTH
def test_max_step_ends_a_search_that_still_falls(search):
    searched = search_along(search, downhill, longest=3)
    assert (searched.steps, searched.ending) == ([1, 2, 3], SETTLES)


@BOTH
@pytest.mark.parametrize("slope", [0.0, 0.95])
def test_a_search_that_no_longer_falls_at_max_step_goes_back(search, slope):
    searched = search_along(search, answers((1.0, slope)), longest=1)
    assert (searched.steps[1] < 1, searched.ending) == (True, GOES_ON)


@BOTH
@pytest.mark.parametrize("answer", [(inf, 1.0), (-inf, 0.0), (0.0, nan)])
def test_a_trial_that_is_not_finite_ends_the_run(search, answer):
    with pytest.raises(Stop) as raised:
        search_along(search, answers(answer))
    assert raised.value.status is Status.NOT_FINITE


def test_the_author_searches_uphill_like_any_other_way():
    assert search_along(AUTHORS, answers((-1, 0.4)), slope0=1).ending == ACCEPTS


@pytest.mark.parametrize(
    ("ys", "theta"), [(0.5, 2), (1e11, 1e-10), (1e-11, 1e10), (0, 1e10), (-1, 1e10)]
)
def test_the_spectral_theta_is_bounded(ys, theta):
    assert bounded_spectral(SimpleNamespace(ss=1, ys=ys)) == theta


def test_with_no_curvature_the_restart_direction_is_minus_theta_g():
    assert guarded_memoryless_bfgs(SimpleNamespace(ys=0), 3) == Direction(-3)
    step = SimpleNamespace(ys=1, yy=2, gs=3, gy=4)
    assert guarded_memoryless_bfgs(step, 3) == memoryless_bfgs(step, 3)


@pytest.mark.parametrize(("overlap", "restarts"), [(2, False), (2.01, True), (-2.01, True)])
def test_conmins_test_of_powell_is_strict(overlap, restarts):
    assert strict_powell(SimpleNamespace(gg=10, gy=10 - overlap)) is restarts


def test_the_options_get_the_programs_forms_of_their_formulas(solve):
    """The curvature is 1e-12, so (5) would be 1e12."""
    options = {"method": "scg", "preset": "original", "gtol": 0, "maxiter": 2, "history": True}
    result = solve(lambda x: [1e-12 * part for part in ellipse(x)], [1, 1], **options)
    assert result.history.theta[2] == 1e10


@pytest.mark.parametrize(("method", "searches"), [("scalcg", 4), ("scg", 3), ("conmin", 3)])
def test_scalcg_does_not_count_its_first_search(method, searches):
    made, seen = [], []

    def search(phi, f0, slope0, alpha):
        made.append(alpha)
        return 1e-3 * alpha if len(made) == 1 else min(alpha, 1e-3)

    options = {"method": method, "preset": "original", "search": search, "callback": seen.append}
    result = scalcg.minimize(ellipse, [3, 2, 1], jac=True, maxiter=3, history=True, **options)
    assert (len(made), result.nit, len(seen), len(result.history)) == (searches, 3, 3, 4)


@pytest.mark.parametrize(
    ("method", "offset", "status"),
    [
        ("scalcg", 1e8, Status.SMALL_CHANGE),
        ("scalcg", 1e5, Status.CONVERGED),
        ("scg", 1e8, Status.CONVERGED),
    ],
)
def test_scalcg_stops_after_its_first_search_if_g_is_small_beside_f(solve, method, offset, status):
    def raised(x):
        return offset + ellipse(x)[0], ellipse(x)[1]

    result = solve(raised, [3, 2], method=method, preset="original")
    assert (result.status, result.nit == 0) == (status, status is Status.SMALL_CHANGE)


@pytest.mark.parametrize(("f", "largest"), [(0.5, 1), (-4, 4)])
def test_small_beside_f_means_within_gtol_times_the_larger_of_1_and_f(f, largest):
    """The preconditioner makes |g| a quarter of max|g|, so that the gradient test fails."""

    def status(norm):
        objective = script((9, 99), (f, 2 * norm), (-9, 0))
        options = {"preset": "original", "search": taking(1, 1), "gtol": 0.5, "ftol": 0}
        return scalcg.minimize(objective, [0], jac=True, preconditioner=[1 / 16], **options).status

    assert (status(largest), status(1.001 * largest)) == (Status.SMALL_CHANGE, Status.CONVERGED)


def test_an_uphill_direction_is_searched_and_never_replaced_by_minus_g():
    objective = Recorded(ellipse)
    options = {"method": lambda *_: Direction(1), "restart": "none", "preset": "original"}
    result = scalcg.minimize(objective, [3, 2], jac=True, maxiter=2, history=True, **options)
    (x, _, g), (trial, _, _) = objective.calls[result.history.nfev[1] - 1 :][:2]
    assert (trial - x) @ g == approx(np.linalg.norm(trial - x) * np.linalg.norm(g))
    assert (result.status, result.nit, result.x.tolist()) == (Status.SMALL_CHANGE, 2, x.tolist())


def test_a_direction_that_is_not_finite_ends_the_run():
    options = {"method": lambda *_: Direction(nan), "restart": "none", "preset": "original"}
    result = scalcg.minimize(ellipse, [3, 2], jac=True, **options)
    assert (result.status, result.nit, "not finite" in result.message) == (Status.STALLED, 1, True)


def test_conmin_starts_afresh_from_its_last_trial_and_then_ends_along_minus_g(solve):
    """After the first search every trial is a hump, so each search shrinks to nothing."""

    def deceptive(x):
        f, g = ellipse(x)
        return f + 100 * max(len(objective.calls) - 2, 0), g if len(objective.calls) < 3 else last()

    def last():
        return objective.calls[2][2]

    objective = Recorded(deceptive)
    result = solve(objective, [3, 2], method="conmin", preset="original")
    assert (result.status, result.nit) == (Status.STALLED, 3)
    lengths = np.linalg.norm(np.diff(objective.points, axis=0), axis=1)
    [afresh] = [k for k in range(4, len(lengths)) if lengths[k] == approx(1)]
    assert lengths[afresh - 1] == 0
    assert result.nfev == afresh + 1 + 40  # 3^39 < 1e19 < 3^40


def after_a_failed_search(objective, trials):
    """CONMIN's run and its points, if the second search tries these steps and finds none."""
    recorded, searches = Recorded(objective), []

    def search(phi, f0, slope0, alpha):
        searches.append(alpha)
        if len(searches) != 2:
            return alpha
        for step in trials:
            phi(step)
        return None

    options = {"method": "conmin", "preset": "original", "search": search, "maxiter": 3}
    return scalcg.minimize(recorded, [3, 2], jac=True, **options), recorded.points


@pytest.mark.parametrize(
    ("trials", "start"), [([], 1), ([0.1], 2), ([0.1, 0.2], 3), ([1e6], 1)], ids=str
)
def test_conmin_starts_afresh_from_a_finite_last_trial_or_else_from_the_iterate(trials, start):
    _, points = after_a_failed_search(
        lambda x: ellipse(x) if abs(x).max() < 100 else (inf, x), trials
    )
    again, onward = points[2 + len(trials) :]
    assert again.tolist() == points[start].tolist()
    g = ellipse(again)[1]
    assert onward - again == approx(-g / np.linalg.norm(g))


def test_conmin_ends_if_the_trial_that_it_starts_afresh_from_is_a_solution():
    result, points = after_a_failed_search(
        lambda x: ellipse(x) if abs(x).max() < 100 else (0.0, 0 * x), [1e6]
    )
    assert (result.status, result.nit, result.x.tolist()) == (
        Status.CONVERGED,
        2,
        points[2].tolist(),
    )


def test_conmin_counts_a_search_that_never_ends_and_the_budgets_end_it(solve):
    problem = problems.get("ext_hiebert", 1000)
    options = {"method": "conmin", "preset": "original", "history": True}
    result = solve(problem.fun_and_grad, problem.x0, maxfev=500, **options)
    assert (result.status, result.nit, result.nfev) == (Status.MAX_EVALUATIONS, 2, 500)
    assert len(result.history) == 2
    assert_describes_its_point(result, problem.fun_and_grad)
    timed = solve(problem.fun_and_grad, problem.x0, maxfev=inf, maxtime=0.05, **options)
    assert timed.status is Status.MAX_TIME


@pytest.mark.parametrize("method", METHODS)
def test_the_users_budgets_hold(solve, method):
    for name, limit in zip(cycle(["maxiter", "maxfev"]), range(1, 21)):
        objective = Recorded(rosenbrock)
        result = solve(objective, ROSENBROCK_X0, method=method, preset="original", **{name: limit})
        assert (result.nit if name == "maxiter" else len(objective.calls)) == limit
        assert_describes_its_point(result, rosenbrock)
