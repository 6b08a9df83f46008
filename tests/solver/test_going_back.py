"""A run that stalls far above a trial that it rejected starts again from that trial."""

from dataclasses import replace

import numpy as np
import pytest

import scalcg
from scalcg import Status, problems
from scalcg.solver import safeguards
from scalcg.solver.linesearch import Outcome
from tests.solver.scripted import Scripted, script


@pytest.mark.parametrize(
    "options",
    [{}, {"infer": False}, {"preconditioner": lambda g: 2 * g}],
    ids=["no record", "no step", "preconditioned"],
)
def test_a_stall_returns_a_point_at_which_rounding_does_stop_progress(solve, options):
    """The first trial has f = -1.56, and is rejected. The iterates then stall at f = 2.82."""
    problem, shown = problems.get("eg2", 6), []

    def callback(intermediate_result):
        shown.append(intermediate_result.fun)

    result = solve(problem.fun_and_grad, problem.x0, gtol=0, callback=callback, **options)
    assert result.status is Status.STALLED
    assert result.fun == pytest.approx(-4.947612812032402, rel=1e-14)
    assert np.abs(result.jac).max() < 1e-14
    assert len(shown) == result.nit
    assert np.diff(shown).max() < 1e-14


def points_tried(answers, failure=Outcome.NO_DECREASE, status=Status.STALLED):
    """By a run from 0 whose searches all fail, if the calls give these values of f and g."""
    objective, search = script(*answers), Scripted(dict.fromkeys(range(1, len(answers)), failure))
    preset = replace(search.preset, recover=safeguards.retry_or_go_back)
    assert scalcg.minimize(objective, [0.0], jac=True, preset=preset).status is status
    return objective.points.ravel().tolist()


@pytest.mark.parametrize("f", [-1.0, 1.0])
@pytest.mark.parametrize(
    ("fall", "slope", "goes_back"), [(1.1e-4, 2001, True), (0.9e-4, 2001, False), (1, 2000, False)]
)
def test_the_trial_must_be_both_deeper_and_steeper(f, fall, slope, goes_back):
    answers = [(100 * (f + fall), 2), (100 * f, slope), (1e3, 1)]
    assert points_tried(answers) == pytest.approx([0, -1, -2] if goes_back else [0, -1])


def test_a_level_trial_is_not_deeper_even_where_f_is_0():
    assert points_tried([(0, 1), (0, 1e4)]) == pytest.approx([0, -1])


def test_it_goes_back_only_once():
    assert points_tried([(-k, 1e4**k) for k in range(9)]) == pytest.approx([0, -1, -2])


def test_it_does_not_go_back_if_f_looks_unbounded():
    tried = points_tried([(0, 1), (-1, 1e4)], Outcome.UNBOUNDED, Status.UNBOUNDED)
    assert tried == pytest.approx([0, -1])


def test_a_run_that_stagnates_goes_back_too():
    """Its first search passes a deep trial by, and the next 21 steps set no record."""
    objective = script((1, 1), (-9, 1e4), *[(1, 1)] * 22, (-10, 0))

    def search(phi, f0, slope0, alpha):
        if len(objective.calls) == 1:
            phi(100)
        return alpha

    result = scalcg.minimize(objective, [0.0], jac=True, search=search)
    assert (result.success, result.x) == (True, pytest.approx(-101))
