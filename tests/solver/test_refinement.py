"""What a run without a gradient makes of its measured derivatives, which these tests dictate."""

from dataclasses import replace
from math import inf, nan
from types import SimpleNamespace

import numpy as np
import pytest

import scalcg
from scalcg import Status
from scalcg.driver import refinement
from scalcg.inputs.measuring import Estimate
from scalcg.solver.linesearch import Outcome
from scalcg.solver.safeguards import best_point, last_iterate
from tests.solver.scripted import Scripted

UNKNOWN = (nan, inf)


@pytest.fixture
def reviewed(monkeypatch):
    def run(*found, glance=UNKNOWN, n=1, failure=Outcome.NO_DECREASE, answer=last_iterate, **more):
        """With gtol = 1, on a slope of 4 where every search fails.

        The formula in use gives `glance`, and each search for a better one the next of `found`.
        """
        remaining, asked = list(found), []

        def at_a_glance(axis, k, width, witnesses):
            asked.append(("glance", witnesses))
            return Estimate(*glance, k)

        def by_a_search(axis, enough, reach):
            asked.append(("search", enough))
            return Estimate(*remaining.pop(0))

        monkeypatch.setattr(refinement, "glance", at_a_glance)
        monkeypatch.setattr(refinement, "search", by_a_search)
        search = Scripted(dict.fromkeys(range(1, 9), failure))
        options = {"preset": replace(search.preset, answer=answer), "gtol": 1, "eps": 0.5} | more
        result = scalcg.minimize(lambda x: 4 * x.sum(), np.zeros(n), **options)
        return SimpleNamespace(result=result, asked=asked, lengths=search.lengths)

    return run


@pytest.mark.parametrize(("n", "witnesses"), [(1, 4), (2, 2), (3, 2), (4, 1)])
def test_formulas_that_confirm_gtol_are_enough_and_few_variables_need_more_witnesses(
    reviewed, n, witnesses
):
    run = reviewed(glance=(-0.5, 0.5), n=n)
    assert (run.result.success, run.result.jac.tolist()) == (True, [-0.5] * n)
    assert run.asked == [("glance", witnesses)] * n


@pytest.mark.parametrize(("error", "searches"), [(0.125, 0), (0.126, 1)])
def test_otherwise_a_better_is_sought_where_the_error_is_over_an_eighth_of_gtol(
    reviewed, error, searches
):
    assert reviewed((4, error), glance=(4, error)).asked[1:] == [("search", 0.125)] * searches


@pytest.mark.parametrize(("rung", "again"), [(1, "search"), (0, "glance")])
def test_a_long_spacing_is_sought_again_at_each_point(reviewed, rung, again):
    assert reviewed((8, 0, rung), (0, 0)).asked[2][0] == again


@pytest.mark.parametrize(
    ("found", "goes_on"),
    [((-3, 1.49), True), ((3, 1.5), False), ((1.01, 0), True), ((4, 0), False), (UNKNOWN, False)],
)
def test_the_run_goes_on_if_a_new_slope_is_over_twice_its_error(reviewed, found, goes_on):
    assert len(reviewed(found, (0, 0)).lengths) == 1 + goes_on


@pytest.mark.parametrize(("slope", "goes_on"), [(0.51, True), (0.5, False)])
def test_and_over_half_of_gtol(reviewed, slope, goes_on):
    assert len(reviewed((slope, 0), (0, 9), (0, 0), (0, 0), n=2).lengths) == 1 + goes_on


@pytest.mark.parametrize(("second", "goes_on"), [(3.9, True), (4, False)])
def test_it_goes_on_again_only_if_the_gradient_has_halved(reviewed, second, goes_on):
    assert len(reviewed((16, 0), (2 * second, 0), (0, 0)).lengths) == 2 + goes_on


@pytest.mark.parametrize("weight", [1, 4])
def test_its_first_trial_is_then_as_long_as_the_spacing(reviewed, weight):
    run = reviewed((8, 0), (0, 0), preconditioner=[weight])
    assert run.lengths[1] * weight**0.5 == 0.5  # Those lengths are in the preconditioner's norm.


@pytest.mark.parametrize(
    ("failure", "error", "status"),
    [
        (Outcome.NO_DECREASE, 0.5, Status.STALLED),
        (Outcome.NO_DECREASE, 0.51, Status.FINITE_DIFFERENCES),
        (Outcome.WRONG_SLOPE, 0, Status.FINITE_DIFFERENCES),
        (Outcome.NOT_FINITE, 9, Status.NOT_FINITE),
    ],
)
def test_a_stall_is_blamed_on_an_error_of_over_half_of_gtol(reviewed, failure, error, status):
    assert reviewed((4, error), failure=failure).result.status is status


@pytest.mark.parametrize(
    ("found", "answer", "x", "g"),
    [((3, 9), last_iterate, 0, 3), (UNKNOWN, last_iterate, 0, 4), ((3, 9), best_point, -1, 3)],
)
def test_a_failure_returns_the_measured_gradient_if_it_is_finite(reviewed, found, answer, x, g):
    result = reviewed(found, answer=answer).result
    assert (result.x, result.jac) == (x, g)


def test_going_on_from_the_iterate_loses_no_lower_trial(reviewed):
    def answer(state):
        return best_point(state) if state.searches > 1 else last_iterate(state)

    result = reviewed((-8, 0), (-8, 9), answer=answer).result
    assert (result.x, result.fun) == (-1, -4)


def test_going_on_from_the_best_point_gives_it_the_measured_gradient(reviewed):
    result = reviewed((-8, 0), answer=best_point, maxfev=6).result
    assert (result.status, result.x, result.jac) == (Status.MAX_EVALUATIONS, -1, -8)
