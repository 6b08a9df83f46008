"""A user's own rule or `Method`, and the built-in methods as instances of one."""

from dataclasses import FrozenInstanceError, asdict

import numpy as np
import pytest

import scalcg
from scalcg import Direction, Method
from scalcg.formulas.methods import METHODS
from tests.solver.objectives import ROSENBROCK_X0, Recorded, ellipse, rosenbrock


def run(objective, x0, **options):
    return scalcg.minimize(objective, x0, jac=True, **options)


def hestenes_stiefel(step, theta):
    return Direction(g=-1, s=step.gy / step.ys)


def test_a_textbook_rule_solves_a_quadratic_in_n_steps():
    result = run(ellipse, np.ones(6), method=hestenes_stiefel, gtol=1e-9)
    assert (result.success, result.nit, result.restarts) == (True, 6, 0)


def test_a_bare_rule_restarts_only_when_the_criterion_says_so():
    result = run(rosenbrock, [-1.2, 1], method=lambda *_: Direction(-1), restart="none", maxiter=9)
    assert (result.nit, result.restarts) == (9, 0)


def test_a_rule_that_points_uphill_falls_back_to_steepest_descent():
    uphill, steepest = (
        run(ellipse, [3, 1], method=lambda *_, g=g: Direction(g), restart="none", preset="paper")
        for g in (1, -1)
    )
    assert uphill.success
    assert uphill.restarts == uphill.nit - 1 > 0
    assert (uphill.x.tolist(), uphill.nfev) == (steepest.x.tolist(), steepest.nfev)


@pytest.mark.parametrize("answer", [None, 0.5, (-1, 0.5)])
def test_a_rule_must_return_a_direction(answer):
    with pytest.raises(TypeError, match=r"must return a scalcg\.Direction, not"):
        run(ellipse, [3, 1], method=lambda *_: answer)


def test_an_error_in_a_rule_reaches_the_caller():
    with pytest.raises(AttributeError, match="beta"):
        run(ellipse, [3, 1], method=lambda step, theta: step.beta)


def test_a_method_cannot_be_changed_under_other_runs():
    with pytest.raises(FrozenInstanceError):
        METHODS["scalcg"].periodic = True


@pytest.mark.parametrize("name", METHODS)
def test_only_conmin_restarts_every_n_steps_and_only_a_pair_needs_a_first_restart(name):
    result = run(rosenbrock, ROSENBROCK_X0, method=name, restart="none", maxiter=8, history=True)
    restarted = np.flatnonzero(result.history.restart).tolist()
    assert restarted == {"scalcg": [2], "conmin": [2, 7]}.get(name, [])


def test_a_rule_is_given_the_true_products_and_its_coefficients_make_the_next_step():
    objective, seen = Recorded(rosenbrock), []

    def rule(step, theta):
        seen.append((step, theta, *objective.calls[-1]))
        pair = (1e-4, 1e-6) if len(seen) > 1 else (0, 0)
        return Direction(-theta, 1e-2, 1e-5, *pair)

    method = Method(rule, restart_direction=rule, keeps_pair=True)
    run(objective, ROSENBROCK_X0, method=method, restart="none", maxiter=4)

    x_old, f_old, g_old = objective.calls[0]
    d, theta_old, s_r, y_r = -g_old, 1, np.zeros(4), np.zeros(4)
    assert len(seen) == 4
    for k, (step, theta, x, f, g) in enumerate(seen, start=1):
        s, y = x - x_old, g - g_old
        assert s == pytest.approx(step.alpha * d)
        assert asdict(step) == pytest.approx({
            "gg": g @ g, "gs": g @ s, "gy": g @ y, "ss": s @ s, "ys": y @ s, "yy": y @ y,
            "alpha": step.alpha, "dd": d @ d, "f": f, "f_old": f_old,
            "gg_old": g_old @ g_old, "gd_old": g_old @ d, "theta_old": theta_old,
            "g_sr": g @ s_r, "g_yr": g @ y_r, "y_sr": y @ s_r, "y_yr": y @ y_r,
            "yr_sr": y_r @ s_r, "yr_yr": y_r @ y_r, "k": k, "n": 4,
        })  # fmt: skip
        d = -theta * g + 1e-2 * s + 1e-5 * y + 1e-4 * s_r + 1e-6 * y_r
        if not s_r.any():
            s_r, y_r = s, y
        assert theta == pytest.approx(s_r @ s_r / (y_r @ s_r))
        x_old, f_old, g_old, theta_old = x, f, g, theta


@pytest.mark.parametrize("pair", [{"sr": 1}, {"yr": 1}])
@pytest.mark.parametrize("at_restart", [False, True])
def test_a_rule_may_not_use_a_restart_pair_that_is_not_there(pair, at_restart):
    def rule(step, theta):
        return Direction(g=-1, **pair)

    method = Method(rule, restart_direction=rule, keeps_pair=True) if at_restart else rule
    with pytest.raises(ValueError, match="keeps_pair"):
        run(ellipse, [3, 1], method=method, restart="none")
