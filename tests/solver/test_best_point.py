"""Which point a run returns, and what it claims there."""

from dataclasses import replace
from itertools import product
from math import inf, nan
from types import SimpleNamespace

import numpy as np
import pytest

import scalcg
from scalcg import Status
from scalcg.inputs.objective import DifferencedObjective, Objective
from scalcg.solver.line import Line
from scalcg.solver.linesearch import Trial, attempt
from scalcg.solver.presets import PAPER
from scalcg.solver.safeguards import best_point, last_iterate
from scalcg.solver.vectors import Vectors
from tests.solver.objectives import bowl, value

# What a run can do next: try a point with this f and gradient, move to the last trial, turn, or
# move to a point inferred from the last trial.
TRIALS = {"lower": (-1, 1), "level": (0, 1), "higher": (1, 1), "-inf": (-inf, 1), "nan": (-1, nan)}
HISTORIES = [
    history
    for history in product([*TRIALS, "move", "turn", "infer"], repeat=4)
    if all(
        before in ("lower", "level", "higher")
        for before, event in zip(("", *history), history, strict=False)
        if event in ("move", "infer")
    )
]


@pytest.mark.parametrize("may_lag", [False, True])
def test_after_any_four_events_the_best_point_is_the_latest_of_the_lowest_finite_ones(may_lag):
    for history in HISTORIES:
        best, remembered = play(history, may_lag)
        assert remembered == best, history


def play(history, may_lag):
    vectors = Vectors(np.array([10.0]), keeps_pair=False)
    vectors.may_lag = may_lag
    best = answer = ([10.0], 0.0, [0.5])
    line = Line(Objective(lambda x: (answer[1], np.array(answer[2])), (1,)), vectors)
    line.phi(0.0)
    for k, event in enumerate(("move", *history), start=1):
        if event in TRIALS:
            change, g = TRIALS[event]
            answer = ((vectors.points.here.x + k * vectors.d).tolist(), best[1] + change, [g * k])
            line.phi(float(k))
            best = answer if event in ("lower", "level") else best
            continue
        if event == "infer":
            line.move_to_inferred(Trial(0.5, best[1] - 9, 0.0), 0.25)
        if event == "move":
            line.move()
            vectors.save_d()
        vectors.descend(k)
    found = vectors.points.best
    return best, (found.x.tolist(), found.f, found.g.tolist())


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


def searching(along):
    return replace(
        PAPER, search=lambda *_: SimpleNamespace(along=along, note=id), answer=best_point
    )


def pass_the_best(phi, origin, alpha, norm, longest):
    """A search that sees the step 1, and then takes the step 2."""
    phi(alpha)
    return attempt(phi, 2 * alpha), Status.CONVERGED


PASSING = searching(pass_the_best)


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


@pytest.mark.parametrize("failure", [Status.STALLED, Status.SUSPECT_GRADIENT])
@pytest.mark.parametrize(
    ("maxfev", "status"), [(6, Status.FINITE_DIFFERENCES), (5, Status.MAX_EVALUATIONS)]
)
def test_a_failed_search_is_blamed_on_the_differences_or_on_their_budget(failure, maxfev, status):
    def along(phi, origin, alpha, norm, longest):
        phi(alpha)
        return origin, failure

    assert scalcg.minimize(value(bowl), 0, preset=searching(along), maxfev=maxfev).status is status


def test_a_zero_gradient_at_an_infinite_x_is_not_a_success():
    def objective(x):
        return (-1.0, [0.0]) if np.isinf(x) else (0.0, [-1.0])

    preset = replace(PAPER, opening=lambda *_: 1e308)
    result = scalcg.minimize(objective, 1e308, jac=True, preset=preset)
    assert result.status is Status.NOT_FINITE
    assert "x overflowed" in result.message


@pytest.mark.parametrize(
    ("fun", "fault"),
    [(lambda x: nan, "f is nan."), (lambda x: nan if x else 0.0, "component 0 of the gradient")],
)
def test_a_bad_start_with_differences_blames_the_gradient_only_if_f_is_finite(fun, fault):
    assert f"Not finite at x0: {fault}" in scalcg.minimize(fun, 0).message


def test_a_differenced_gradient_and_its_error_together_must_meet_gtol(monkeypatch):
    monkeypatch.setattr(DifferencedObjective, "gradient_error", lambda *_: np.array([0.8]))
    result = scalcg.minimize(lambda x: 0.3 * x[0], [0.0], gtol=1)
    assert result.status is Status.FINITE_DIFFERENCES


def test_a_spent_budget_is_not_blamed_on_single_precision():
    result = scalcg.minimize(lambda x: (0.1, [np.float32(0.1)]), [0.1], jac=True, maxiter=0)
    assert "float32" not in result.message
