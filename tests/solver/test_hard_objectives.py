"""Objectives that are not finite, not bounded, not smooth, flat, noisy or simply wrong."""

import numpy as np
import pytest

from scalcg import Status, problems
from scalcg.status import MESSAGES
from tests.solver.objectives import (
    METHODS,
    ROSENBROCK_X0,
    Recorded,
    assert_describes_its_point,
    bowl,
    ellipse,
    rosenbrock,
)

pytestmark = pytest.mark.filterwarnings("error")


def assert_fails_at_best(result, recorded, status):
    assert (result.status, result.success) == (status, False)
    assert result.fun == recorded.lowest
    assert result.nfev == len(recorded.calls)
    assert_describes_its_point(result, recorded.objective)


@pytest.mark.parametrize("preset", ["robust", "paper", "original"])
@pytest.mark.parametrize(
    ("f", "g", "said", "unsaid"),
    [
        (np.inf, (0, 0), "f is inf", "gradient"),
        (-np.inf, (0, 0), "f is -inf", "gradient"),
        (np.nan, (0, 0), "f is nan", "gradient"),
        (1.0, (0, np.nan), "component 1 of the gradient is nan", "f is"),
        (np.nan, (-np.inf, 0), "f is nan and component 0 of the gradient is -inf", "component 1"),
    ],
)
def test_a_start_that_is_not_finite_is_named(solve, preset, f, g, said, unsaid):
    result = solve(lambda x: (f, g), [1, 2], preset=preset)
    assert (result.status, result.success, result.nfev) == (Status.NOT_FINITE, False, 1)
    assert said in result.message
    assert unsaid not in result.message
    assert result.x.tolist() == [1, 2]
    assert_describes_its_point(result, lambda x: (f, g))


def test_a_start_at_the_solution_costs_one_evaluation(solve):
    result = solve(bowl, [1.5, 1.5], gtol=0)
    assert (result.success, result.nit, result.nfev, result.restarts) == (True, 0, 1, 0)


UNBOUNDED = {
    "plane": lambda x: (x.sum(), np.ones(2)),
    "cap": lambda x: (-(x @ x), -2 * x),
    "quartic": lambda x: (-np.sum(x**4), -4 * x**3),
    "exponential": lambda x: (-np.exp(x).sum(), -np.exp(x)),
    "gutter": lambda x: (x[0] + x[1] ** 2, np.array([1, 2 * x[1]])),
    "saddle": lambda x: (x[0] ** 2 - x[1] ** 2, np.array([2, -2]) * x),
}


@pytest.mark.parametrize("name", UNBOUNDED)
def test_an_unbounded_function_is_recognised_promptly(solve, name):
    objective = Recorded(UNBOUNDED[name])
    result = solve(objective, [1.0, 0.5])
    assert_fails_at_best(result, objective, Status.UNBOUNDED)
    assert result.nfev <= 1000
    assert "unbounded" in result.message


def test_a_distant_minimum_is_not_taken_for_unboundedness(solve):
    result = solve(lambda x: (np.hypot(x[0] - 1e12, 1e6), (x - 1e12) / np.hypot(x - 1e12, 1e6)), 0)
    assert result.success
    assert result.x == pytest.approx(1e12, abs=1)


@pytest.mark.parametrize(
    "wrong",
    [
        lambda x: (bowl(x)[0], -bowl(x)[1]),
        lambda x: (bowl(x)[0], bowl(x)[1] + 6),  # It vanishes only where f is above f(x0).
        lambda x: (rosenbrock(x)[0], -rosenbrock(x)[1]),
        lambda x: (1.0, np.ones(4)),
    ],
    ids=["flipped", "shifted", "flipped rosenbrock", "constant f"],
)
def test_a_wrong_gradient_is_suspected(solve, wrong):
    objective = Recorded(wrong)
    result = solve(objective, [4.0, 3.0, 2.0, 5.0])
    assert_fails_at_best(result, objective, Status.SUSPECT_GRADIENT)
    assert "check_gradient" in result.message
    assert result.nfev <= 1000


@pytest.mark.parametrize("outside", [np.inf, np.nan, -np.inf])
def test_a_trial_outside_the_domain_is_too_long(solve, outside):
    def barrier(x):
        return (np.sum(40 * x - np.log(x)), 40 - 1 / x) if (x > 0).all() else (outside, 0 * x)

    result = solve(barrier, [0.3, 0.6])
    assert result.success
    assert result.x == pytest.approx(1 / 40, abs=1e-8)


def test_a_wall_with_no_wolfe_step_before_it_is_approached_and_left(solve):
    costs = np.linspace(0, 8, 200)
    entropy = Recorded(lambda x: (x @ (np.log(x) + costs), np.log(x) + 1 + costs))
    result = solve(entropy, np.ones(200))
    assert result.success
    assert result.x == pytest.approx(np.exp(-1 - costs), rel=2e-6)


def test_a_hole_around_the_minimum_gives_a_finite_improved_point(solve):
    objective = Recorded(lambda x: (np.nan, np.nan * x) if 1.4 < x[0] < 1.6 else bowl(x))
    result = solve(objective, -4)
    assert_fails_at_best(result, objective, Status.NOT_FINITE)
    assert result.fun == pytest.approx(0.01)
    assert result.nfev <= 1000


@pytest.mark.parametrize("scaling", ["spectral", "anticipative"])
@pytest.mark.parametrize("offset", [1e6, -1e12, 1e20])
def test_a_function_that_goes_flat_is_solved_from_its_slopes(solve, offset, scaling):
    result = solve(lambda x: (offset + ellipse(x)[0], ellipse(x)[1]), np.ones(50), scaling=scaling)
    assert result.success
    assert result.nfev <= 200  # Fifty exact searches, and as much again to spare.


def test_cancellation_in_f_is_learnt_as_noise(solve):
    def cancelling(x):
        return np.sum((x + 1e3) ** 2) - np.sum(2e3 * x + 1e6) + ellipse(x)[0], 2 * x + ellipse(x)[1]

    assert solve(cancelling, np.linspace(1, 2, 50), gtol=1e-10).success


def test_an_objective_in_single_precision_is_solved_as_far_as_its_gradient_allows(solve):
    def single(x):
        f, g = rosenbrock(x.astype(np.float32))
        return np.float32(f + 10), g

    assert solve(single, ROSENBROCK_X0, gtol=1e-3).success


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scaling", ["spectral", "anticipative"])
@pytest.mark.parametrize("scale", [2.0**100, 2.0**-100, 2.0**400, 2.0**-400])
def test_the_units_of_f_do_not_change_the_iterates(solve, method, scaling, scale):
    plain = Recorded(rosenbrock)
    scaled = Recorded(lambda x: tuple(scale * part for part in rosenbrock(x)))
    assert solve(plain, ROSENBROCK_X0, method=method, scaling=scaling).success
    assert solve(scaled, ROSENBROCK_X0, method=method, scaling=scaling, gtol=1e-6 * scale).success
    np.testing.assert_array_equal(scaled.points, plain.points)


@pytest.mark.parametrize("scale", [2.0**700, 2.0**-700])
def test_steepest_descent_carries_on_where_squares_overflow_or_underflow(solve, scale):
    scaled = Recorded(lambda x: tuple(scale * part for part in ellipse(x)))
    assert solve(scaled, [1, 2, 3], gtol=1e-6 * scale).success


def test_a_gradient_that_shrinks_by_200_orders_of_magnitude(solve):
    assert solve(Recorded(lambda x: (np.cosh(x).sum(), np.sinh(x))), [500.0, -300.0]).success


def test_the_huber_loss_is_solved_from_where_y_is_zero(solve):
    def huber(x):
        return np.sum(np.where(abs(x) <= 1, x * x / 2, abs(x) - 0.5)), np.clip(x, -1, 1)

    assert solve(huber, [300, -700]).success


def test_a_kink_gives_the_best_point_seen(solve):
    objective = Recorded(lambda x: (abs(x[0] - np.pi), np.where(x < np.pi, -1.0, 1.0)))
    result = solve(objective, 0.3)
    assert_fails_at_best(result, objective, Status.STALLED)
    assert "single precision" not in result.message
    assert result.x == pytest.approx(np.pi, abs=1e-12)
    assert result.nfev <= 1000


def test_a_tolerance_of_zero_ends_promptly_near_the_answer(solve):
    tilt = np.arange(1, 21) / 3
    objective = Recorded(lambda x: (np.sum(np.cosh(x) - tilt * x), np.sinh(x) - tilt))
    result = solve(objective, np.zeros(20), gtol=0)
    assert_fails_at_best(result, objective, Status.STALLED)
    assert "single precision" not in result.message
    assert result.x == pytest.approx(np.arcsinh(tilt), abs=1e-7)  # f resolves sqrt(epsilon).
    assert result.nfev <= 1000


def test_a_tolerance_of_zero_ends_when_the_iterates_underflow(solve):
    result = solve(ellipse, np.ones(20), gtol=0)
    assert result.status in (Status.CONVERGED, Status.STALLED)
    assert np.abs(result.x).max() < 1e-150


def test_a_small_change_in_f_is_not_a_success(solve):
    objective = Recorded(rosenbrock)
    result = solve(objective, ROSENBROCK_X0, ftol=1e-2)
    assert_fails_at_best(result, objective, Status.SMALL_CHANGE)


@pytest.mark.parametrize("key", ["diagonal1", "raydan1", "bdqrtic", "arwhead", "eg2", "cosine"])
def test_problems_on_which_f_drowns_in_rounding_are_solved(solve, key):
    problem = problems.get(key, n=2000, backend="numpy")
    assert solve(problem.fun_and_grad, problem.x0).success


def test_every_status_has_a_message_of_its_own():
    assert len({MESSAGES[status] for status in Status}) == len(Status)
