"""The choice between a standard direction, a restart and the fall-back to -g."""

from dataclasses import replace
from itertools import count
from math import inf, nan
from types import SimpleNamespace

import numpy as np
import pytest

import scalcg
from scalcg import Direction, Method, Status
from scalcg.formulas.restarts import Restart
from tests.solver.objectives import Recorded, ellipse
from tests.solver.scripted import script

# Half a step along -g from g = (4, 0) to g = (0, 3). So s = (-2, 0), y = (-4, 3) and theta = 1/2.
START, FIRST = (10, (4, 0)), (6, (0, 3))
METHOD = Method(
    lambda step, theta: Direction(-theta, 1),
    restart_direction=lambda step, theta: Direction(-theta, -1),
)
STANDARD, RESTART, MINUS_G = [-2, -1.5], [2, -1.5], [0, -3]
NEVER, ALWAYS = Restart(), Restart(on_step=lambda step: True)


def course(*answers, steps=(0.5, 2, 1), **options):
    """A run from 0 whose iterates have these f and g, until the next, which is a solution."""
    objective, slopes = script(*answers, (-99, (0, 0))), []

    def search(phi, f0, slope0, alpha):
        slopes.append(slope0)
        return steps[len(slopes) - 1]

    options = {"method": METHOD, "restart": NEVER, "preset": "paper", "backend": "numpy"} | options
    result = scalcg.minimize(
        objective, [0, 0], jac=True, search=search, gtol=0, ftol=0, history=True, **options
    )
    moves = np.diff(objective.points, axis=0)
    directions = [(move / step).tolist() for move, step in zip(moves, steps, strict=False)]
    return SimpleNamespace(d=directions, slopes=slopes, result=result, history=result.history)


@pytest.mark.parametrize("size", [1, 2e-100, 0.5e100])
def test_the_first_direction_is_minus_g(size):
    run = course((0, (size, -size)))
    assert (run.d, run.slopes, run.history.theta[1]) == ([[-size, size]], [-2 * size * size], 1)


@pytest.mark.parametrize("size", [1e-300, 1e-100, 1e100, 1e300])
def test_an_extreme_gradient_is_scaled_to_about_1_without_rounding(size):
    assert course((0, (size, 0))).d == [[-np.frexp(size)[0], 0]]


def test_the_scale_of_a_subnormal_gradient_stays_finite():
    assert course((0, (2.0**-1030, 0))).d == [[-(2.0**-30), 0]]


@pytest.mark.parametrize("size", [5e-324, 1.7e308])
def test_a_gradient_whose_slope_cannot_be_represented_stalls_the_run(size):
    run = course((0, (size, size)))
    assert (run.result.status, run.slopes) == (Status.STALLED, [])


@pytest.mark.parametrize(
    ("restart", "d"),
    [
        (NEVER, STANDARD),
        (Restart(lambda step: False, lambda gd, dd, gg: False), STANDARD),
        (ALWAYS, RESTART),
        (Restart(on_candidate=lambda *products: products == (-4.5, 6.25, 9)), RESTART),
    ],
    ids=["no criterion", "neither holds", "on the step", "on the candidate"],
)
def test_the_criterion_chooses_the_rule_and_either_is_built_on_the_last_s(restart, d):
    run = course(START, FIRST, restart=restart)
    assert (run.d[1], run.slopes[1], run.history.theta[2]) == (d, -4.5, 0.5)
    assert (run.history.restart, run.result.restarts) == ([0, 0, d == RESTART], d == RESTART)


def test_by_default_a_method_restarts_along_minus_g():
    assert course(START, FIRST, method=Method(METHOD.direction), restart=ALWAYS).d[1] == MINUS_G


def test_a_methods_own_scaling_overrides_the_option():
    method = replace(METHOD, scaling=lambda step: 7)
    assert course(START, FIRST, method=method, scaling=lambda step: 3).history.theta[2] == 7


def turns(number, rule=lambda step, theta: Direction(-theta), restart="none", **traits):
    """After each turn on a quadratic, whether it restarted, and theta. Each new one is 1 more."""
    thetas = count(2)
    method = Method(rule, restart_direction=lambda step, theta: Direction(-theta), **traits)
    options = {"method": method, "scaling": lambda step: next(thetas), "restart": restart}
    result = scalcg.minimize(
        ellipse, [9, 2], jac=True, maxiter=number + 1, gtol=0, history=True, **options
    )
    return list(zip(result.history.restart, result.history.theta, strict=True))[2:]


def test_a_method_with_no_pair_takes_a_new_theta_at_each_step():
    assert turns(3) == [(False, 2), (False, 3), (False, 4)]


def test_a_method_with_a_pair_starts_by_restarting_and_keeps_the_theta_of_its_last_restart():
    found = turns(5, keeps_pair=True, restart=lambda step: step.k == 4)
    assert found == [(True, 2), (False, 2), (False, 2), (True, 3), (False, 3)]


def test_the_pair_does_not_outlive_a_fall_back():
    found = turns(5, lambda step, theta: Direction(1 if step.k == 3 else -1), keeps_pair=True)
    assert found == [(True, 2), (False, 2), (True, 1), (True, 3), (False, 3)]


def test_after_a_fall_back_a_step_has_no_products_with_the_old_pair():
    seen = {}

    def restart(step):
        seen[step.k] = [step.g_sr, step.g_yr, step.y_sr, step.y_yr, step.yr_sr]
        return False

    turns(4, lambda step, theta: Direction(1 if step.k == 3 else -1), restart, keeps_pair=True)
    assert (any(seen[3]), any(seen[4])) == (True, False)


def test_a_periodic_method_restarts_after_n_standard_steps():
    assert [restarted for restarted, _ in turns(6, periodic=True)] == [0, 0, 1, 0, 0, 1]


@pytest.mark.parametrize(("restarts", "stored"), [([], 1), ([3], 3)])
def test_the_pair_is_the_s_and_y_of_the_step_before_the_last_restart(restarts, stored):
    objective, seen = Recorded(ellipse), []

    def rule(step, theta):
        seen.append(step)
        return Direction(-1, sr=1 / 8, yr=1 / 64)

    options = {"method": Method(rule, keeps_pair=True), "search": lambda *_: 0.125}
    options |= {"restart": lambda step: step.k in restarts}
    scalcg.minimize(objective, [8, 4], jac=True, maxiter=5, **options)
    x, _, g = map(np.array, zip(*objective.calls, strict=True))
    s_r, y_r = x[stored] - x[stored - 1], g[stored] - g[stored - 1]
    assert x[5] - x[4] == pytest.approx((-g[4] + s_r / 8 + y_r / 64) / 8)
    assert (seen[-1].yr_sr, seen[-1].yr_yr) == pytest.approx((y_r @ s_r, y_r @ y_r))


@pytest.mark.parametrize(
    ("name", "vector"), [("s", [4, -3]), ("y", [3, -2]), ("sr", [-2, 0]), ("yr", [-4, 3])]
)
def test_each_vector_can_be_the_only_one_beside_g(name, vector):
    method = replace(METHOD, direction=lambda *_: Direction(-9, **{name: 1}), keeps_pair=True)
    run = course(START, FIRST, (5, (3, 1)), method=method)
    assert run.d[2] == [vector[0] - 27, vector[1] - 9]


def test_step_7_as_printed_stores_the_step_along_the_restart_direction():
    seen = []

    def rule(step, theta):
        seen.append((step.yr_sr, step.yr_yr))
        return Direction(-1, 1, 2, 3, 5) if step.k == 2 else Direction(sr=1, yr=2)

    method = replace(METHOD, direction=rule, keeps_pair=True)
    run = course(
        START,
        FIRST,
        (5, (3, 1)),
        (4, (1, 0)),
        steps=(0.5, 2, 1, 1),
        method=method,
        preset="original",
    )
    g, s, y = np.array([[3, 1], [4, -3], [3, -2]])
    assert run.d[1:] == [RESTART, (-g + (1 + 3) * s + (2 + 5) * y).tolist(), (s + 2 * y).tolist()]
    assert seen == [(18, 13)] * 2


def fell_back(run):
    """Whether the second search was along -g, with no scaling."""
    return run.history.restart[2] and run.history.theta[2] == 1


@pytest.mark.parametrize(
    ("g", "step", "usable"),
    [
        (3.999, 0.5, True),
        (4, 0.5, False),
        (5, 0.5, False),
        (0, 1e-150, True),
        (0, 1e-170, False),
    ],
    ids=["y's > 0", "y's = 0", "y's < 0", "s's > 0", "s's underflows"],
)
def test_a_turn_needs_curvature_and_a_step_of_some_length(g, step, usable):
    options = {"method": lambda *_: Direction(-1), "scaling": lambda step: 2}
    run = course(START, (6, (g, 3)), steps=(step, 1), **options)
    assert (run.d[1], fell_back(run)) == (pytest.approx([-g, -3]), not usable)


@pytest.mark.parametrize(("theta", "usable"), [(1e-9, True), (0, False), (-1, False), (nan, False)])
def test_theta_must_be_positive_even_if_the_rule_ignores_it(theta, usable):
    options = {"method": lambda *_: Direction(-0.01), "scaling": lambda step: theta}
    assert fell_back(course(START, FIRST, **options)) is not usable


UNUSABLE = {
    "uphill": lambda step, theta: Direction(0.01),
    "level": lambda step, theta: Direction(0, 1),
    "nan": lambda step, theta: Direction(-1, nan),
    "infinite": lambda step, theta: Direction(-inf),
    "d'd overflows": lambda step, theta: Direction(-1, 1e200),
    "d'd underflows": lambda step, theta: Direction(-1e-200),
    "divides by zero": lambda step, theta: Direction(-1 / step.gs),
    "overflows": lambda step, theta: Direction(-(theta**-2000)),
}


@pytest.mark.parametrize("restart", [NEVER, ALWAYS], ids=["standard", "restart"])
@pytest.mark.parametrize("rule", UNUSABLE.values(), ids=UNUSABLE)
@pytest.mark.parametrize("keeps_pair", [False, True])
def test_an_unusable_direction_is_refused_and_minus_g_is_unharmed_by_it(rule, restart, keeps_pair):
    method = Method(rule, restart_direction=rule, keeps_pair=keeps_pair)
    run = course(START, FIRST, method=method, restart=restart)
    assert (run.d[1], fell_back(run)) == (MINUS_G, True)


@pytest.mark.parametrize("name", UNUSABLE)
def test_the_authors_programs_follow_any_finite_direction_that_has_a_length(name):
    run = course(START, FIRST, method=UNUSABLE[name], preset="original")
    assert run.d[1:] == {"uphill": [[0, 0.03]], "level": [[-2, 0]]}.get(name, [])


@pytest.mark.parametrize(("preset", "searches"), [("paper", 2), ("original", 1)])
def test_a_direction_whose_slope_overflows_is_refused(preset, searches):
    run = course(START, (6, (0, 1e200)), method=lambda *_: Direction(-1e-50), preset=preset)
    assert len(run.slopes) == searches
    assert np.isfinite(run.slopes).all()


@pytest.mark.parametrize(("f", "negative"), [(6, 0), (2.1, 0), (2, 0), (1.9, 1)])
def test_a_gamma_is_negative_if_f_falls_below_the_tangent(f, negative):
    """The tangent at the old point predicts f = 2."""
    assert course(START, (f, (0, 3))).result.negative_gammas == negative


def test_negative_gammas_add_up():
    assert course(START, (1.9, (0, 3)), (-50, (1, 0))).result.negative_gammas == 2
