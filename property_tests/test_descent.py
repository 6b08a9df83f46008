"""Theorem 1, the descent of (31), and the uphill direction of SCG that they cure."""

from fractions import Fraction

import pytest
from hypothesis import given

from property_tests import broken
from property_tests.functions import bumpy, strongly_convex
from property_tests.runs import ONLY_18, cases, record
from property_tests.search import assert_within, effort, refute
from property_tests.updates import updates, without_curvature
from scalcg.checking.exact import follow
from scalcg.checking.generators import walks
from scalcg.formulas.directions import double_update, memoryless_bfgs
from scalcg.formulas.methods import CONMIN, SCALCG, SCG
from scalcg.formulas.scaling import SCALINGS
from scalcg.status import Status

statement, control = pytest.mark.statement, pytest.mark.control


def downhill(update, rule):
    assert update.g @ update.direction(rule) < 0


def bound_23(update, rule, factor=1):
    g, s, y = update.g, update.s, update.y
    descent = -g @ update.direction(rule)
    assert descent > 0  # Even where g's = 0, and (23) itself gives only >= 0.
    assert_within((factor * (g @ s) ** 2 / (y @ s), descent))


def bound_23_along_a_run(case, factor=1):
    assert_within(
        *(
            (factor * turn.step.gs**2 / turn.step.ys, turn.slope_error(case.rounding) - turn.gd)
            for turn in record(case, ONLY_18).turns
        )
    )


def downhill_throughout(walk, method, scaling):
    for turn in follow(method, scaling, walk):
        assert turn.g @ turn.d < 0
        assert turn.usable


@statement("theorem-1")
@given(updates())
def test_23_holds_for_any_positive_theta(update):
    bound_23(update, memoryless_bfgs)


@control
@statement("theorem-1")
def test_23_cannot_be_tightened():
    refute(bound_23, updates(), rule=memoryless_bfgs, factor=1 + Fraction(1, 10**9))
    refute(bound_23_along_a_run, cases(strongly_convex()), factor=1.01)


@control
@statement("theorem-1")
def test_23_needs_the_last_term_of_15():
    refute(bound_23, updates(), rule=broken.symmetrised_perry)


@statement("theorem-1")
@effort(0.3)
@given(cases(strongly_convex() | bumpy()))
def test_23_holds_along_runs(case):
    bound_23_along_a_run(case)


@statement("descent-31")
@given(updates())
def test_31_is_downhill_and_meets_23_too(update):
    bound_23(update, double_update)


@control
@statement("descent-31")
def test_31_is_not_downhill_with_a_wrong_30():
    refute(downhill, updates(), rule=broken.w_from_g)


@control
@pytest.mark.parametrize(
    "rule",
    [
        pytest.param(memoryless_bfgs, marks=statement("theorem-1"), id="18"),
        pytest.param(double_update, marks=statement("descent-31"), id="31"),
    ],
)
def test_descent_needs_the_curvature_condition_22(rule):
    refute(downhill, updates().map(without_curvature), rule=rule)


@statement("theorem-1", "descent-31")
@pytest.mark.parametrize(
    ("method", "scaling"),
    [(SCALCG, "spectral"), (SCALCG, "anticipative"), (CONMIN, "spectral")],
    ids=["spectral", "anticipative", "conmin"],
)
@effort(0.6)
@given(walk=walks(largest_n=8))
def test_18_and_31_are_downhill_after_any_wolfe_steps(method, scaling, walk):
    downhill_throughout(walk, method, SCALINGS[scaling])


@statement("theorem-1", "descent-31")
@effort(0.3)
@given(cases(strongly_convex(decades=2)))
def test_18_and_31_never_need_the_fallback_to_minus_g(case):
    """The solver hides an uphill direction by restarting, so count the turns that it kept."""
    log = record(case)
    stopped_before_turning = log.result.status is not Status.MAX_ITERATIONS
    assert len(log.turns) == log.result.nit - stopped_before_turning


@statement("scg-uphill", main=True)
@pytest.mark.parametrize("scaling", SCALINGS)
def test_6_can_point_uphill_after_strong_wolfe_steps_of_its_own(scaling):
    """(6) can point uphill after Wolfe steps."""

    def never_uphill(walk):
        assert all(turn.g @ turn.d <= 0 for turn in follow(SCG, SCALINGS[scaling], walk))

    refute(never_uphill, walks())
