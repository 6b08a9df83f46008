"""The loop and the presets: what each search is asked, and what follows from its answer."""

from dataclasses import replace

import numpy as np
import pytest

import scalcg
from scalcg import Direction, Status
from scalcg.solver import safeguards
from scalcg.solver.linesearch import Outcome
from scalcg.solver.presets import PAPER
from tests.solver.objectives import ROSENBROCK_X0, Recorded, bowl, ellipse, rosenbrock
from tests.solver.scripted import Scripted, script, taking


def run(objective, x0, **options):
    return scalcg.minimize(objective, x0, jac=True, **options)


@pytest.mark.parametrize("preset", ["paper", "robust"])
@pytest.mark.parametrize("scale", [1, 1e200])
def test_the_first_trial_of_a_run_has_length_1(preset, scale):
    objective = Recorded(lambda x: (scale * (x @ x), scale * 2 * x))
    run(objective, [30, 40], preset=preset, maxfev=2)
    assert objective.points[1] - [30, 40] == pytest.approx([-0.6, -0.8])


@pytest.mark.parametrize("answer", [(np.inf, [1.0]), (1.0, [np.inf])])
def test_no_search_starts_from_a_point_that_is_not_finite(answer):
    result = run(lambda x: answer, 0)
    assert (result.status, result.nfev) == (Status.NOT_FINITE, 1)


def test_a_failed_search_is_tried_again_along_minus_g_with_the_last_length():
    search, objective = Scripted({2: Outcome.NO_DECREASE}), Recorded(ellipse)
    preset = replace(search.preset, initial_length=lambda *_: 3.0)
    result = run(objective, [30, 40], preset=preset, maxiter=2)
    x, _, g = objective.calls[1]
    assert (result.status, result.nit, result.restarts) == (Status.MAX_ITERATIONS, 2, 1)
    assert result.x == pytest.approx(x - 3 * g / np.linalg.norm(g))


@pytest.mark.parametrize(
    ("failures", "status"),
    [
        ({1: Outcome.NOT_FINITE}, Status.NOT_FINITE),
        ({1: Outcome.NO_DECREASE}, Status.STALLED),
        ({1: Outcome.WRONG_SLOPE}, Status.SUSPECT_GRADIENT),
        ({1: Outcome.SHRANK_TO_ZERO}, Status.SMALL_CHANGE),
        ({2: Outcome.NO_DECREASE, 3: Outcome.NOT_FINITE}, Status.NOT_FINITE),
        ({2: Outcome.UNBOUNDED}, Status.UNBOUNDED),
    ],
)
def test_a_failure_that_minus_g_cannot_mend_ends_the_run(failures, status):
    search = Scripted(failures)
    result = run(ellipse, [30, 40], preset=search.preset)
    assert (len(search.lengths), result.status) == (max(failures), status)


def test_the_first_trial_rule_is_told_of_each_restart():
    told = []

    def first_trial(*arguments):
        told.append(arguments[-1])
        return PAPER.first_trial(*arguments)

    preset = replace(PAPER, first_trial=first_trial)
    result = run(rosenbrock, ROSENBROCK_X0, preset=preset, maxiter=20, history=True)
    assert told[:-1] == result.history.restart[2:]
    assert 0 < sum(told[:-1]) == result.restarts < 19


@pytest.mark.parametrize(("x0", "iterations"), [(1.75, 0), (1.85, 1)])
def test_the_gradient_test_is_on_the_largest_component(x0, iterations):
    """Each step of length 1 takes 0.2 from each of the 100 components of g."""
    result = run(bowl, np.full(100, x0), preset=Scripted().preset, gtol=0.55)
    assert (result.success, result.nit) == (True, iterations)


@pytest.mark.parametrize(
    ("options", "f", "status"),
    [
        ({"preset": "paper"}, 2e21, Status.SMALL_CHANGE),
        ({"preset": "paper"}, 2e19, Status.MAX_ITERATIONS),
        ({"preset": "paper", "ftol": 0}, 2e21, Status.MAX_ITERATIONS),
        ({}, 2e21, Status.MAX_ITERATIONS),
        ({"ftol": 1e-20}, 2e21, Status.SMALL_CHANGE),
    ],
)
def test_only_the_papers_preset_stops_by_default_on_a_change_of_1e_20_in_f(options, f, status):
    """The first step's first-order change is between 1 and 20."""
    result = run(lambda x: (f + ellipse(x)[0], ellipse(x)[1]), [1, 1], maxiter=1, **options)
    assert result.status is status


@pytest.mark.parametrize(
    ("review", "ending"),
    [
        (safeguards.stop_if_stagnant, (Status.STALLED, 21)),
        (safeguards.no_review, (Status.MAX_ITERATIONS, 40)),
    ],
)
def test_only_a_safeguarded_run_ends_when_it_stagnates(review, ending):
    preset = replace(Scripted().preset, review=review)
    result = run(lambda x: (1.0, np.ones(2)), [0, 0], preset=preset, maxiter=40)
    assert (result.status, result.nit) == ending


@pytest.mark.parametrize("method", ["scalcg", "conmin"])
def test_in_the_experiment_conmin_takes_a_second_trial_where_the_others_do_not(method):
    """The first trial leaves 1e-5 of the slope."""
    result = run(bowl, 0.49999, method=method, preset="paper", maxiter=1)
    assert (result.nfev > 2) == (method == "conmin")


def test_where_a_turn_fails_the_next_trial_is_as_long_as_the_last_step():
    search = Scripted()
    preset = replace(search.preset, initial_length=lambda *_: 3.0)
    run(ellipse, [30, 40], method=lambda *_: Direction(1), restart="none", preset=preset, maxiter=3)
    assert search.lengths == pytest.approx([3, 3, 3])


def test_neither_x0_nor_a_searched_step_is_recorded_as_inferred():
    history = run(rosenbrock, ROSENBROCK_X0, infer=False, maxiter=5, history=True).history
    assert history.inferred == [False] * 6


def test_a_paused_run_has_done_nothing_beyond_the_iteration_that_it_shows():
    objective = Recorded(rosenbrock)
    iterations = scalcg.iterate(objective, ROSENBROCK_X0, jac=True, infer=False, maxiter=5)
    assert [len(objective.calls) - iterate.nfev for iterate in iterations] == [0] * 5


def test_an_ftol_of_0_ends_no_run_even_if_the_change_in_f_underflows():
    objective = script((1, 1e-90), (1, 1e-90))
    result = run(objective, [0], search=taking(1e-200), gtol=0, ftol=0, maxiter=1)
    assert result.status is Status.MAX_ITERATIONS


def test_a_run_that_converged_at_x0_is_resumed_from_step_1(tmp_path):
    loose = scalcg.iterate(ellipse, [30, 40], jac=True, gtol=100)
    assert loose.result().success
    loose.save(tmp_path / "run.npz")
    resumed, plain = Recorded(ellipse), Recorded(ellipse)
    run(resumed, [30, 40], resume=tmp_path / "run.npz")
    run(plain, [30, 40])
    assert np.array_equal(resumed.points, plain.points[1:])
