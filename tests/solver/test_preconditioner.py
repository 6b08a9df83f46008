"""`preconditioner=`: the same algorithm in changed variables."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from scipy.sparse.linalg import aslinearoperator

import scalcg
from scalcg import Direction, Status
from scalcg.solver.linesearch.first_trial import unit_length
from scalcg.solver.presets import ROBUST
from tests.solver.objectives import (
    METHODS,
    ROSENBROCK_X0,
    Recorded,
    bowl,
    ellipse,
    graded,
    rosenbrock,
)
from tests.solver.scripted import script, taking

pytestmark = pytest.mark.filterwarnings("error")

X0 = np.tile(ROSENBROCK_X0, 2)
# The default's first trial goes by the user's own variables, so it is the one thing that differs.
PRESETS = {"paper": "paper", "robust": replace(ROBUST, initial_length=unit_length)}
OWN = {"a rule": lambda step, theta: Direction(-theta, step.gy / step.ys * theta)}


def in_changed_variables(c):
    """Rosenbrock's function of z, where x = C z."""

    def objective(z):
        f, g = rosenbrock(c @ z)
        return f, c.T @ g

    return Recorded(objective)


@pytest.mark.parametrize("restart", ["powell", "both"])
@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("method", [*METHODS, *OWN])
def test_with_powers_of_two_every_trial_is_exactly_that_of_a_plain_run(
    solve, method, preset, restart
):
    scales = 2.0 ** np.array([0, 2, -1, 3, 0, -2, 1, 1])
    options = {"method": OWN.get(method, method), "preset": PRESETS[preset], "restart": restart}
    options |= {"gtol": 0, "maxiter": 40}
    plain, preconditioned = in_changed_variables(np.diag(scales)), Recorded(rosenbrock)
    assert solve(plain, X0 / scales, **options).nit == 40
    solve(preconditioned, X0, preconditioner=scales**2, **options)
    assert np.array_equal(preconditioned.points, plain.points * scales)


@pytest.mark.parametrize("scaling", ["spectral", "anticipative"])
@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("method", METHODS)
def test_with_a_full_matrix_they_agree_up_to_rounding(method, preset, scaling):
    c = np.eye(8) + np.random.default_rng(0).standard_normal((8, 8)) / 5
    options = {"method": method, "preset": PRESETS[preset], "scaling": scaling, "maxiter": 10}
    plain, preconditioned = in_changed_variables(c), Recorded(rosenbrock)
    scalcg.minimize(plain, np.linalg.solve(c, X0), jac=True, **options)
    scalcg.minimize(preconditioned, X0, jac=True, preconditioner=c @ c.T, **options)
    assert preconditioned.points == pytest.approx(plain.points @ c.T, abs=1e-7)


def test_a_rejected_candidate_leaves_no_trace_in_either_twin():
    def uphill(step, theta):
        return Direction(theta, 3)

    def with_s(step, theta):
        return Direction(-theta, step.gy / step.ys * theta)

    runs = [Recorded(ellipse), Recorded(ellipse)]
    for objective, method, restart in zip(
        runs,
        (with_s, scalcg.Method(uphill, restart_direction=with_s)),
        ("none", "angle"),
        strict=True,
    ):
        options = {"method": method, "restart": restart, "preconditioner": np.arange(8.0, 0, -1)}
        assert scalcg.minimize(objective, X0, jac=True, **options).success
    assert np.array_equal(runs[0].points, runs[1].points)


@pytest.mark.parametrize("size", [1.0, 2.0**-40, 2.0**40])
def test_a_multiple_of_the_identity_changes_nothing(solve, size):
    plain, preconditioned = Recorded(rosenbrock), Recorded(rosenbrock)
    solve(plain, X0)
    solve(preconditioned, X0, preconditioner=np.full(8, size))
    assert np.array_equal(preconditioned.points, plain.points)


WEIGHTS = 1 / np.arange(1.0, 7)
FORMS = {
    "weights": WEIGHTS,
    "a list": WEIGHTS.tolist(),
    "weights shaped like x": WEIGHTS.reshape(2, 3),
    "a matrix": np.diag(WEIGHTS),
    "a sparse matrix": scipy.sparse.diags(WEIGHTS),
    "a sparse array": scipy.sparse.csr_array(np.diag(WEIGHTS)),
    "an operator": aslinearoperator(np.diag(WEIGHTS)),
    "a function": lambda g: g * WEIGHTS.reshape(2, 3),
    "one that overwrites g": lambda g: np.multiply(g, WEIGHTS.reshape(2, 3), out=g),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_the_inverse_hessian_in_any_form_solves_a_quadratic_in_one_step(form):
    result = scalcg.minimize(
        lambda x: ellipse(x.ravel()), np.arange(6).reshape(2, 3), jac=True, preconditioner=form
    )
    assert (result.success, result.nit) == (True, 1)
    assert np.array_equal(result.jac.ravel(), ellipse(result.x.ravel())[1])


@pytest.mark.parametrize("preset", ["robust", "paper"])
def test_it_is_applied_at_most_once_an_evaluation_and_may_reuse_its_buffer(solve, preset):
    objective, buffer, applied_after = Recorded(rosenbrock), np.empty(8), []

    def apply(g):
        applied_after.append(len(objective.calls))
        return np.multiply(g, np.arange(1, 9), out=buffer)

    result = solve(objective, X0, preconditioner=apply, preset=preset)
    assert result.success
    assert result.nit < len(applied_after) == len(set(applied_after))
    same = solve(rosenbrock, X0, preconditioner=np.arange(1, 9), preset=preset)
    assert np.array_equal(result.x, same.x)


@pytest.mark.parametrize("size", [1e-12, 1e12])
def test_gtol_tests_the_users_own_gradient(solve, size):
    weights = size * np.geomspace(1, 100, 8)
    result = solve(rosenbrock, X0, preconditioner=weights, gtol=1e-3, history=True)
    assert result.success
    assert np.abs(rosenbrock(result.x)[1]).max() <= 1e-3 < min(result.history.gnorm[:-1])


def test_scipy_passes_it_on():
    options = {"preconditioner": WEIGHTS}
    result = scipy.optimize.minimize(
        ellipse, np.ones(6), jac=True, method=scalcg.scipy_method, options=options
    )
    assert (result.success, result.nit) == (True, 1)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.ones(3), r"has shape \(3,\), but x0 needs weights of shape \(2,\) or a matrix"),
        (np.ones((2, 3)), r"has shape \(2, 3\)"),
        (2.0, r"has shape \(\)"),
        (scipy.sparse.eye(3), r"has shape \(3, 3\)"),
        (lambda g: g[:1], r"the preconditioner's result has shape \(1,\)"),
        ([1, 0], "positive definite, but weight 1 is 0"),
        ([np.inf, 1], "weight 0 is inf"),
        ([[1, 0], [0, -1]], "diagonal entry 1 is -1"),
        ([[1, 0.5], [0, 1]], "symmetric"),
        ([[1, np.nan], [np.nan, 1]], "finite"),
        ([[1, -2], [-2, 1]], "not positive definite: g'Pg = -"),
        (lambda g: g * [1, -0.1], "not positive definite"),
        (lambda g: 0 * g, "not positive definite: g'Pg = 0"),
        (lambda g: np.nan * g, "inf or NaN"),
    ],
)
def test_a_bad_one_is_named(given, message):
    with pytest.raises(ValueError, match=message):
        scalcg.minimize(ellipse, [2, 1], jac=True, preconditioner=given)


@pytest.mark.parametrize("size", [1e-3, 1e3])
@pytest.mark.parametrize(("share", "refused"), [(0.9e-4, False), (1.1e-4, True)])
def test_a_negative_y_p_y_is_excused_only_as_rounding(size, share, refused):
    """P = diag(1, -1). The gradients differ in their second component alone, so y'Py < 0."""
    objective = script((1, [size, 0]), (0, [size, size * (2 * share) ** 0.5]))
    options = {"preconditioner": lambda g: g * [1, -1], "search": taking(1), "maxiter": 1}
    with pytest.raises(ValueError, match="y'Py") if refused else nullcontext():
        assert scalcg.minimize(objective, [0, 0], jac=True, **options).nit == 1


def test_it_is_not_blamed_for_a_bad_start_or_a_solution():
    def start(objective):
        return scalcg.minimize(objective, [1.5, 1.5], jac=True, preconditioner=[1, 2]).status

    assert start(lambda x: (0.0, [np.nan, 1])) is Status.NOT_FINITE
    assert start(bowl) is Status.CONVERGED


@pytest.mark.parametrize("size", [1e-100, 1e100])
def test_it_is_not_judged_by_a_gradient_too_extreme_to_square(size):
    options = {"preconditioner": np.negative, "gtol": 0, "maxfev": 1}
    assert scalcg.minimize(script((0, size)), [0], jac=True, **options).status is Status.STALLED


def test_it_is_not_blamed_when_only_g_p_g_overflows():
    options = {"preconditioner": lambda g: 1e290 * g, "search": taking()}
    result = scalcg.minimize(lambda x: (1e10 * x @ x / 2, 1e10 * x), [1.0], jac=True, **options)
    assert (result.status, "singular" in result.message) == (Status.STALLED, False)


def test_a_singular_one_is_named(solve):
    """By rounding, g'Pg ends just under 0, which is an error, or just over. A few runs get by."""
    messages = []
    for n in range(36, 48):
        objective = graded(n, 50, minimum=1 + np.arange(n) / n)
        try:
            result = solve(objective, np.zeros(n), preconditioner=np.eye(n) - 1 / n)
            messages += [] if result.success else [result.message]
        except ValueError as error:
            messages.append(str(error))
    assert len(messages) >= 6
    assert all("preconditioner is singular" in message for message in messages)


def test_a_sound_one_is_not_blamed_for_a_stall(solve):
    tilt = np.arange(1, 21) / 3
    result = solve(
        lambda x: (np.sum(np.cosh(x) - tilt * x), np.sinh(x) - tilt),
        np.zeros(20),
        gtol=0,
        preconditioner=1 / tilt,
    )
    assert (result.status.name, "precondition" in result.message) == ("STALLED", False)
