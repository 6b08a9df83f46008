"""Which point a run returns, and what it claims there."""

from dataclasses import replace
from itertools import product
from math import inf, nan
from types import SimpleNamespace

import numpy as np
import pytest

import scalcg
from scalcg import Status
from scalcg.solver.linesearch import Outcome, attempt, ending
from scalcg.solver.presets import PAPER
from scalcg.solver.safeguards import best_point, last_iterate
from tests.solver.objectives import Recorded, bowl, ellipse, value
from tests.solver.scripted import Scripted

# What a call may answer, given the true f and g and the lowest f so far.
EVENTS = {
    "true": lambda f, g, lowest: (f, g),
    "lower": lambda f, g, lowest: (lowest - 1, g),
    "level": lambda f, g, lowest: (lowest, g),
    "higher": lambda f, g, lowest: (f + 1, g),
    "-inf": lambda f, g, lowest: (-inf, g),
    "nan": lambda f, g, lowest: (lowest - 1, nan * g),
}


def tampered(events):
    """A quadratic, on which true answers lead to inferred steps and the others to searches."""

    def objective(x):
        k = len(recorded.calls)
        return EVENTS[events[k - 1]](*ellipse(x), recorded.lowest) if k else ellipse(x)

    recorded = Recorded(objective)
    return recorded


@pytest.mark.parametrize("options", [{}, {"restart": "both"}, {"method": "scg"}], ids=str)
def test_after_any_four_events_the_best_point_is_the_latest_of_the_lowest_finite_ones(options):
    for events in product(EVENTS, repeat=4):
        objective = tampered([*events, "-inf"])  # The last needs room, and is never the best.
        result = scalcg.minimize(objective, np.full(6, 0.7), jac=True, maxfev=6, **options)
        finite = [call for call in objective.calls if np.isfinite([call[1], *call[2]]).all()]
        x, f, g = min(reversed(finite), key=lambda call: call[1])
        assert [*result.x, result.fun, *result.jac] == [*x, f, *g], events


@pytest.mark.parametrize(("preset", "x"), [("robust", 1), ("paper", 0)])
def test_a_run_cut_short_returns_its_best_trial_only_if_it_is_safeguarded(preset, x):
    result = scalcg.minimize(lambda x: bowl(x - 9), 0, jac=True, preset=preset, maxfev=2)
    assert (result.status, result.x, result.nit) == (Status.MAX_EVALUATIONS, x, 0)


@pytest.mark.parametrize("other", [0.1, -0.1, 0.3, -0.3])
def test_the_best_trial_is_a_success_if_every_component_meets_gtol(other):
    def objective(x):
        return (0.0, [-0.2, other]) if x.any() else (0.5, [-0.25, 0.0])

    result = scalcg.minimize(
        objective, [0, 0], jac=True, gtol=0.2, maxfev=2, infer=False, sigma2=0.3
    )
    assert (result.nit, result.success) == (0, abs(other) < 0.2)


def pass_the_best(phi, origin, alpha, norm, longest, memory):
    """A search that sees the step 1, and then takes the step 2."""
    phi(alpha)
    return ending(Outcome.ACCEPTED, attempt(phi, 2 * alpha))


PASSING = replace(PAPER, search=lambda *_: SimpleNamespace(along=pass_the_best), answer=best_point)


def stop(x):
    raise StopIteration


@pytest.mark.parametrize("jac", [True, None])
@pytest.mark.parametrize(
    ("options", "status", "x"),
    [
        ({"gtol": 3.8}, Status.CONVERGED, 2.4),
        ({"callback": stop}, Status.CALLBACK, 2.4),
        ({"maxiter": 1}, Status.MAX_ITERATIONS, 1.4),
    ],
)
def test_a_success_or_a_callback_keeps_its_iterate_though_a_trial_was_lower(
    jac, options, status, x
):
    if jac and "gtol" in options:  # Differences leave half of gtol for their error.
        options = {"gtol": 1.9}
    result = scalcg.minimize(bowl if jac else value(bowl), 0.4, jac=jac, preset=PASSING, **options)
    assert (result.status, result.x) == (status, pytest.approx(x))


def test_a_success_that_the_differences_cannot_confirm_returns_the_best_point():
    """Three points take nine calls, and the check of the gradient's error needs more."""
    result = scalcg.minimize(value(bowl), 0.4, preset=PASSING, gtol=3.8, maxfev=9)
    assert (result.status, result.x) == (Status.MAX_EVALUATIONS, pytest.approx(1.4))


def test_a_failure_with_differences_keeps_its_iterate_if_it_is_not_safeguarded():
    preset = replace(PASSING, answer=last_iterate)
    result = scalcg.minimize(value(bowl), 0.4, preset=preset, maxiter=1)
    assert (result.status, result.x) == (Status.MAX_ITERATIONS, pytest.approx(2.4))


@pytest.mark.parametrize(
    ("failure", "status"),
    [(Outcome.NO_DECREASE, Status.STALLED), (Outcome.WRONG_SLOPE, Status.FINITE_DIFFERENCES)],
)
def test_a_failed_search_has_its_differences_measured_within_the_budget(failure, status):
    for maxfev, expected in ((None, status), (6, Status.MAX_EVALUATIONS)):
        preset = replace(Scripted({1: failure}).preset, answer=best_point)
        assert scalcg.minimize(value(bowl), 0, preset=preset, maxfev=maxfev).status is expected


def test_a_zero_gradient_at_an_infinite_x_is_not_a_success():
    def objective(x):
        return (-1.0, [0.0]) if np.isinf(x) else (0.0, [-1.0])

    preset = replace(PAPER, initial_length=lambda *_: 1e308)
    result = scalcg.minimize(objective, 1e308, jac=True, preset=preset)
    assert result.status is Status.NOT_FINITE
    assert "x overflowed" in result.message


@pytest.mark.parametrize(
    ("fun", "fault"),
    [(lambda x: nan, "f is nan."), (lambda x: nan if x else 0.0, "component 0 of the gradient")],
)
def test_a_bad_start_with_differences_blames_the_gradient_only_if_f_is_finite(fun, fault):
    assert f"Not finite at x0: {fault}" in scalcg.minimize(fun, 0).message


def test_a_differenced_gradient_and_its_error_together_must_meet_gtol():
    result = scalcg.minimize(lambda x: 0.3 * x[0] + 2 * abs(x[0]), [0.0], gtol=1)
    assert (result.status, result.jac) == (Status.FINITE_DIFFERENCES, pytest.approx(0.3))


def test_a_spent_budget_is_not_blamed_on_single_precision():
    result = scalcg.minimize(lambda x: (0.1, [np.float32(0.1)]), [0.1], jac=True, maxiter=0)
    assert "float32" not in result.message


def test_a_success_that_the_differences_belie_returns_the_best_point_with_its_own_gradient():
    """The iterate is at a kink, where the central difference is 0."""

    def fun(x):
        return bowl(x)[0] if x[0] < 2 else 1 + 1e-3 * rng.random() + 9 * abs(x[0] - 2.4)

    rng = np.random.default_rng(0)
    result = scalcg.minimize(fun, 0.4, preset=PASSING, gtol=0.1, eps=0.01, maxiter=1)
    assert (result.success, result.x, result.jac) == (
        False,
        pytest.approx(1.4),
        pytest.approx(-0.2),
    )
