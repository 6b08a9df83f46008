"""The choice between a standard direction, a restart and the fall-back to -g."""

from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest

from scalcg import Direction, Method, Status, Step
from scalcg.formulas.restarts import Restart
from scalcg.formulas.scaling import spectral
from scalcg.solver.steering import LiteralSteering, Steering
from scalcg.solver.vectors import Vectors
from scalcg.status import Stop

# Half a step along -g from g = (4, 0) to g = (0, 3), so s = (-2, 0) and y = (-4, 3).
STEP = Step(
    gg=9, gs=0, gy=9, ss=4, ys=8, yy=25,
    alpha=0.5, dd=16, f=6, f_old=10, gg_old=16, gd_old=-16, theta_old=1,
)  # fmt: skip
METHOD = Method(
    lambda step, theta: Direction(-theta, 1),
    restart_direction=lambda step, theta: Direction(-theta, -1),
)
STANDARD, RESTART = [-2, -1.5], [2, -1.5]
NEVER, ALWAYS = Restart(), Restart(on_step=lambda step: True)


def arrive(steering, g, alpha):
    steering.vectors.place(alpha).g[:] = g
    steering.vectors.move()


def pair(steering):
    return [steering.vectors.s_r.tolist(), steering.vectors.y_r.tolist()]


def at_start(g, method=METHOD, scaling=spectral, restart=NEVER, kind=Steering):
    steering = kind(Vectors(np.zeros(2), method.keeps_pair), method, scaling, restart)
    arrive(steering, g, 0)
    steering.descend(max(map(abs, g)))
    return steering


def after_step(method=METHOD, **parts):
    steering = at_start((4, 0), method, **parts)
    arrive(steering, (0, 3), STEP.alpha)
    return steering


@pytest.mark.parametrize("size", [1, 2e-100, 0.5e100])
def test_the_first_direction_is_minus_g(size):
    steering = at_start((size, -size))
    assert steering.vectors.d.tolist() == [-size, size]
    assert (steering.theta, steering.is_steepest) == (1, True)
    assert (steering.gd, steering.dd) == (-2 * size * size, 2 * size * size)


@pytest.mark.parametrize("size", [1e-300, 1e-100, 1e100, 1e300])
def test_an_extreme_gradient_is_scaled_to_about_1_without_rounding(size):
    steering = at_start((size, 0))
    assert steering.vectors.d.tolist() == [-np.frexp(size)[0], 0]


def test_the_scale_of_a_subnormal_gradient_stays_finite():
    assert at_start((2.0**-1030, 0)).vectors.d.tolist() == [-(2.0**-30), 0]


@pytest.mark.parametrize("size", [5e-324, 1.7e308])
def test_a_gradient_whose_slope_cannot_be_represented_stalls_the_run(size):
    with pytest.raises(Stop) as raised:
        at_start((size, size))
    assert raised.value.status is Status.STALLED


@pytest.mark.parametrize(
    ("restart", "d", "since_restart"),
    [
        (NEVER, STANDARD, 1),
        (Restart(lambda step: False, lambda gd, dd, gg: False), STANDARD, 1),
        (ALWAYS, RESTART, 0),
        (Restart(on_candidate=lambda *products: products == (-4.5, 6.25, 9)), RESTART, 0),
    ],
    ids=["no criterion", "neither holds", "on the step", "on the candidate"],
)
def test_the_criterion_chooses_the_rule_and_either_is_built_on_the_last_s(
    restart, d, since_restart
):
    steering = after_step(restart=restart)
    assert steering.turn(STEP)
    assert steering.vectors.d.tolist() == d
    assert (steering.gd, steering.dd, steering.theta) == (-4.5, 6.25, 0.5)
    assert (steering.since_restart, steering.is_steepest) == (since_restart, False)


def course(steering, turns):
    """After each of some turns, the steps since a restart and theta."""
    return [(steering.turn(STEP), steering.since_restart, steering.theta)[1:] for _ in range(turns)]


def counting():
    thetas = iter(range(1, 99))
    return lambda step: next(thetas)


def test_a_method_with_no_pair_takes_a_new_theta_at_each_step():
    assert course(after_step(scaling=counting()), 4) == [(1, 1), (2, 2), (3, 3), (4, 4)]


def test_a_method_with_a_pair_starts_by_restarting_and_keeps_that_pair_and_theta():
    steering = after_step(replace(METHOD, keeps_pair=True), scaling=counting())
    assert course(steering, 3) == [(0, 1), (1, 1), (2, 1)]
    assert pair(steering) == [[-2, 0], [-4, 3]]
    assert (steering.yr_sr, steering.yr_yr) == (8, 25)
    steering.descend(3)  # The pair does not outlive a fall-back.
    assert course(steering, 2) == [(0, 2), (1, 2)]


def test_each_restart_replaces_the_pair_and_theta():
    steering = after_step(replace(METHOD, keeps_pair=True), scaling=counting(), restart=ALWAYS)
    steering.turn(STEP)
    arrive(steering, (1, 1), 2)  # Along d = -g - s = (2, -3).
    steering.turn(replace(STEP, alpha=2, ys=16, yy=5))
    assert pair(steering) == [[4, -6], [1, -2]]
    assert (steering.yr_sr, steering.yr_yr, steering.theta) == (16, 5, 2)


def test_by_default_a_method_restarts_along_minus_g():
    steering = after_step(Method(METHOD.direction), restart=ALWAYS)
    assert steering.turn(STEP)
    assert steering.vectors.d.tolist() == [0, -3]


def test_a_periodic_method_restarts_after_n_standard_steps():
    steering = after_step(replace(METHOD, periodic=True))
    assert [since for since, _ in course(steering, 6)] == [1, 2, 0, 1, 2, 0]


def test_a_methods_own_scaling_overrides_the_option():
    assert course(after_step(replace(METHOD, scaling=lambda step: 7)), 1) == [(1, 7)]


@pytest.mark.parametrize("product", ["ys", "ss"])
@pytest.mark.parametrize(("value", "usable"), [(1e-9, True), (0, False), (-1, False), (nan, False)])
def test_a_turn_needs_curvature_and_a_step_of_some_length(product, value, usable):
    assert after_step(scaling=lambda step: 1).turn(replace(STEP, **{product: value})) is usable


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
def test_an_unusable_direction_is_refused_and_minus_g_is_unharmed_by_it(rule, restart):
    steering = after_step(Method(rule, restart_direction=rule), restart=restart)
    assert not steering.turn(STEP)
    steering.descend(3)
    assert (steering.vectors.d.tolist(), steering.since_restart) == ([0, -3], 0)


@pytest.mark.parametrize("name", UNUSABLE)
def test_the_authors_programs_follow_any_finite_direction_that_has_a_length(name):
    steering = after_step(Method(UNUSABLE[name]), kind=LiteralSteering)
    assert steering.turn(STEP) == (name in ("uphill", "level"))


def test_step_7_as_printed_stores_the_step_along_the_restart_direction():
    method = replace(METHOD, direction=lambda *_: Direction(-1, 1, 2, 3, 5), keeps_pair=True)
    steering = after_step(method, kind=LiteralSteering)
    steering.turn(STEP)
    arrive(steering, (1, 1), 2)  # Along the restart direction, (2, -1.5).
    steering.turn(replace(STEP, alpha=2, ys=10, yy=5))
    g, s, y = np.array([[1, 1], [4, -3], [1, -2]])
    assert pair(steering) == [s.tolist(), y.tolist()]
    assert (steering.yr_sr, steering.yr_yr) == (10, 5)
    assert steering.vectors.d.tolist() == (-g + (1 + 3) * s + (2 + 5) * y).tolist()


@pytest.mark.parametrize("kind", [Steering, LiteralSteering])
def test_a_direction_whose_slope_overflows_is_refused(kind):
    steering = after_step(Method(lambda step, theta: Direction(-1e-50)), kind=kind)
    arrive(steering, (0, 1e200), STEP.alpha)
    assert not steering.turn(STEP)


@pytest.mark.parametrize(("theta", "usable"), [(1e-9, True), (0, False), (-1, False), (nan, False)])
def test_theta_must_be_positive_even_if_the_rule_ignores_it(theta, usable):
    steering = after_step(Method(lambda step, theta: Direction(-0.01)), scaling=lambda step: theta)
    assert steering.turn(STEP) is usable


def test_negative_gammas_are_counted():
    """The tangent at the old point predicts f = 2."""
    steering, counts = after_step(), []
    for f in (2.1, 2, 1.9, 6, 1.9):
        steering.turn(replace(STEP, f=f))
        counts.append(steering.negative_gammas)
    assert counts == [0, 0, 1, 1, 2]


@pytest.mark.parametrize("restart", [NEVER, ALWAYS])
def test_it_knows_whether_it_has_restarted(restart):
    steering = after_step(restart=restart)
    assert steering.has_restarted()
    steering.turn(STEP)
    assert steering.has_restarted() == (restart is ALWAYS)


@pytest.mark.parametrize("keeps_pair", [False, True])
@pytest.mark.parametrize("may_reject", [False, True])
def test_a_move_may_wait_only_for_a_direction_that_uses_a_pair_and_is_final(keeps_pair, may_reject):
    restart = Restart(on_candidate=(lambda gd, dd, gg: False) if may_reject else None)
    steering = at_start((4, 0), replace(METHOD, keeps_pair=keeps_pair), restart=restart)
    assert steering.vectors.may_lag == (keeps_pair and not may_reject)
