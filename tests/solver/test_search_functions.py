"""`search=`: the searches by name, and the protocol for a user's own."""

import runpy
from math import exp, inf, nan
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize

import scalcg
from scalcg import Status
from scalcg.solver.linesearch import Outcome
from scalcg.solver.linesearch.functions import SEARCHES, weak_wolfe
from tests.solver.lines import ACCEPTS, answers, downhill, parabola, search_along
from tests.solver.objectives import METHODS, ROSENBROCK_X0, Recorded, bowl, ellipse, rosenbrock
from tests.solver.scripted import script

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "acceleration.py"
accelerated = runpy.run_path(EXAMPLE)["accelerated"]


def named(name, phi, sigma1=1e-4, sigma2=0.9, **start):
    return search_along(SEARCHES[name](sigma1, sigma2), phi, **start)


def run(objective, x0, **options):
    return scalcg.minimize(objective, x0, jac=True, **options)


def test_armijo_halves_from_1_until_the_decrease_suffices():
    assert named("armijo", parabola(0.1), alpha=7).steps == [1, 0.5, 0.25, 0.125]
    assert named("armijo", parabola(0.1), sigma1=0.5).steps[-1] == 0.0625
    assert named("armijo", downhill).steps == [1]


def test_the_weak_wolfe_search_doubles_and_bisects_and_allows_a_steep_climb():
    assert named("wolfe", parabola(30)).steps == [1, 2, 4]
    assert named("wolfe", parabola(30), sigma2=0.5).steps[-1] == 16
    assert named("wolfe", answers(downhill(1), (5, 1), (-1, 50))).steps == [1, 2, 1.5]
    assert named("wolfe", answers((-0.4, 0), (-0.4, 0)), sigma1=0.5).steps == [1, 0.5]


@pytest.mark.parametrize("name", ["armijo", "wolfe"])
@pytest.mark.parametrize("beyond", [(nan, nan), (inf, 1), (-inf, 0), (-9, nan)])
def test_a_trial_that_is_not_finite_is_too_long(name, beyond):
    searched = named(name, answers(beyond, (-0.3, 0)))
    assert (searched.steps, searched.ending) == ([1, 0.5], ACCEPTS)


@pytest.mark.parametrize("name", ["armijo", "wolfe"])
def test_they_give_up_where_f_only_rises(name):
    searched = named(name, lambda a: (1, -1))
    assert (len(searched.steps), searched.ending) == (200, Outcome.NO_DECREASE)


@pytest.mark.parametrize(
    ("f", "slope", "step"), [(-1e-4, 0.9, 1), (-1, -0.9, 1), (-9e-5, 0, 0), (-1, 0.91, 0)]
)
def test_the_strong_wolfe_search_takes_its_first_trial_if_it_meets_both_conditions(f, slope, step):
    found = scalcg.strong_wolfe(answers((f, slope), (-1, 0)), 0.0, -1.0, 1.0)
    assert found == 1 if step else 0 < found < 1


@pytest.mark.parametrize(("slope0", "alpha"), [(0, 1), (0.5, 1), (nan, 1), (-1, 0), (-1, inf)])
def test_the_strong_wolfe_search_tries_nothing_uphill_or_with_no_first_step(slope0, alpha):
    assert scalcg.strong_wolfe(answers(), 0.0, slope0, alpha) is None


def test_the_strong_wolfe_search_settles_for_no_other_step():
    assert scalcg.strong_wolfe(lambda a: (abs(a - 3) - 3, -1 if a < 3 else 1), 0, -1, 1) is None


def test_the_weak_wolfe_search_gives_up_when_its_bracket_is_empty():
    searched = named("wolfe", lambda a: downhill(a) if a < 1.3 else (9, -1))
    assert (len(searched.steps), searched.ending) == (54, Outcome.NO_DECREASE)


@pytest.mark.parametrize("alpha", [1e-3, 1, 20])
def test_the_exact_search_finds_the_minimiser_to_ten_digits(alpha):
    searched = named("exact", lambda a: (exp(a) - 1 - 2 * a, exp(a) - 2), alpha=alpha)
    assert searched.steps[-1] == pytest.approx(np.log(2), abs=1e-10)


@pytest.mark.parametrize("method", METHODS)
def test_with_exact_searches_every_method_ends_on_a_quadratic_in_n_steps(solve, method):
    assert solve(ellipse, np.ones(6), method=method, search="exact").nit == 6


@pytest.mark.parametrize("preset", ["robust", "paper"])
@pytest.mark.parametrize("search", [*SEARCHES, accelerated])
def test_each_search_solves_rosenbrock_and_chooses_every_step(solve, search, preset):
    result = solve(rosenbrock, ROSENBROCK_X0, search=search, preset=preset, history=True)
    assert result.success
    assert not any(result.history.inferred)


def test_the_acceleration_step_is_exact_on_a_quadratic():
    assert run(ellipse, np.ones(6), search=accelerated).nit == 6


def test_a_search_sees_the_line_and_its_step_is_taken():
    seen = []

    def search(phi, f0, slope0, alpha):
        seen.append((f0, slope0, alpha, phi(0.25)))
        return 0.25

    result = run(bowl, [3.5], search=search, maxiter=1)
    assert seen == [(4, -16, 0.25, (1, -8))]
    assert (result.x, result.nfev) == (2.5, 2)


@pytest.mark.parametrize("step", [0.25, np.float32(0.25), np.array([0.25])])
def test_a_step_that_was_not_the_last_trial_is_evaluated(step):
    def search(phi, f0, slope0, alpha):
        phi(9)
        return step

    result = run(bowl, [3.5], search=search, maxiter=1)
    assert (result.x, result.fun, result.nfev) == (2.5, 1, 3)


@pytest.mark.parametrize("answer", [None, 0, -1, nan, inf])
def test_a_search_that_gives_no_step_ends_the_run(answer):
    result = run(bowl, [0], search=lambda *_: answer, maxfev=1)
    assert result.status is Status.STALLED  # A trial would have run out of the budget.


def test_a_step_of_0_costs_no_evaluation():
    assert run(bowl, [0], search=lambda phi, *_: phi(1) and 0, preset="paper").nfev == 2


def test_a_step_to_outside_the_domain_is_not_taken():
    result = run(lambda x: (nan, x) if x else (1.0, [1.0]), [0], search=lambda *_: 1)
    assert (result.status, result.x) == (Status.NOT_FINITE, 0)


@pytest.mark.parametrize(
    ("search", "message"),
    [
        (lambda phi, f0, slope0, alpha: (alpha, f0), "must return None or one number"),
        (lambda phi, f0, slope0, alpha: True, "must return None or one number"),
        (lambda phi, f0, slope0, alpha: phi([1, 2]), "phi takes one number"),
        ("wolf", "did you mean 'wolfe'"),
    ],
)
def test_a_bad_search_is_named(search, message):
    with pytest.raises((TypeError, ValueError), match=message):
        run(bowl, [0], search=search)


@pytest.mark.parametrize(
    ("growth", "status"), [(1, Status.MAX_EVALUATIONS), (1e30, Status.STALLED)]
)
def test_a_search_that_never_ends_is_ended_even_if_it_catches_errors(growth, status):
    def search(phi, f0, slope0, alpha):
        for _ in range(1000):
            try:
                phi(alpha := alpha * growth)
            except Exception:
                continue
        pytest.fail("it was not ended")

    result = run(Recorded(bowl), [0], search=search, maxfev=50)
    assert result.status is status
    assert result.nfev <= 50


def test_beyond_max_step_an_uphill_line_looks_out_of_bounds():
    seen = []

    def search(phi, f0, slope0, alpha):
        seen.append(phi(100))
        return 100

    objective = Recorded(bowl)
    run(objective, [1.0], search=search, max_step=0.75, maxiter=1)
    np.testing.assert_equal(seen, [(inf, nan)])
    assert objective.points.tolist() == [[1], [1.75]]


def test_inference_can_be_asked_for_beside_a_search():
    assert any(run(ellipse, np.ones(9), search="wolfe", infer=True, history=True).history.inferred)


def test_a_search_that_ignores_the_first_trial_gets_true_values_beside_inference(solve):
    def search(phi, f0, slope0, alpha):
        assert phi(0.0) == (f0, slope0)
        return alpha

    assert solve(rosenbrock, ROSENBROCK_X0, search=search, infer=True, maxiter=1).nfev == 4


def test_scipy_passes_it_on():
    options = {"search": lambda *_: 0.5}
    result = scipy.optimize.minimize(
        bowl, [9], jac=True, method=scalcg.scipy_method, options=options
    )
    assert (result.x, result.nfev) == (1.5, 2)


@pytest.mark.parametrize(
    ("f", "slope", "cut_short"), [(-1, -1, True), (0, -1, False), (1, -1, False), (-1, 0, False)]
)
def test_a_search_is_ended_at_max_step_only_if_f_is_lower_and_falling(f, slope, cut_short):
    def halving(phi, f0, slope0, alpha):
        phi(alpha)
        return alpha / 2

    objective = script((0, -1), (f, slope), (-0.5, -0.1))
    run(objective, [0], search=halving, max_step=1, maxiter=1)
    assert objective.points.ravel().tolist() == ([0, 1] if cut_short else [0, 1, 0.5])


def test_the_weak_wolfe_search_tries_no_step_twice():
    """Below the wall f falls steeply, so the bracket closes on two neighbouring numbers."""
    steps = []

    def phi(alpha):
        steps.append(alpha)
        return (-alpha, -1.0) if alpha < 1 else (np.nan, np.nan)

    assert weak_wolfe(phi, 0.0, -1.0, 1.0, 1e-4, 0.9) is None
    assert len(steps) == len(set(steps))
