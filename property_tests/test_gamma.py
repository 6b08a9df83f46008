"""Proposition 3, and what else bounds the anticipative curvature gamma (33)-(36)."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from property_tests.functions import (
    any_curvature,
    bumpy,
    convex,
    lines,
    non_convex,
    strongly_convex,
)
from property_tests.runs import cases, record
from property_tests.search import assert_within, effort, refute
from scalcg.checking.generators import magnitudes
from scalcg.formulas.scaling import anticipative, corrected_gamma, gamma

statement, control = pytest.mark.statement, pytest.mark.control

FAMILIES = {"strongly-convex": strongly_convex(), "convex": convex(), "non-convex": non_convex()}


def gamma_at_most(line, times_l, formula=gamma):
    assert_within((formula(line.step()), times_l * line.function.L))


def gamma_at_most_along_a_run(case, times_l):
    bound = times_l * float(case.function.L)
    assert_within(*((gamma(turn.step), bound + turn.search.blur) for turn in record(case).turns))


def gamma_at_least(line, times_mu):
    assert gamma(line.step()) >= times_mu * line.function.mu


@statement("proposition-3")
@pytest.mark.parametrize("family", FAMILIES)
@given(data=st.data())
def test_37_gamma_is_at_most_l_and_so_at_most_2l(family, data):
    gamma_at_most(data.draw(lines(FAMILIES[family])), times_l=1)


@statement("proposition-3")
@given(lines(any_curvature()))
def test_36_theta_is_positive_and_from_33_at_least_half_of_1_over_l(line):
    step = line.step()
    theta = anticipative(step, delta=lambda f: Fraction(1, 10**8))
    assert theta > 0
    if gamma(step) > 0:
        assert theta == 1 / gamma(step) >= 1 / (2 * line.function.L)


@statement("proposition-3")
@effort(0.5)
@given(cases(strongly_convex() | bumpy(), scalings=["anticipative"]))
def test_37_holds_along_runs(case):
    gamma_at_most_along_a_run(case, times_l=1)


@control
@statement("proposition-3")
def test_gamma_reaches_l():
    for family in FAMILIES.values():
        refute(gamma_at_most, lines(family), times_l=1 - Fraction(1, 10**9))
    refute(gamma_at_most_along_a_run, cases(strongly_convex()), times_l=1 - 1e-9)


@control
@statement("proposition-3")
def test_37_needs_the_step_length_in_33():
    def without_alpha(step):
        return gamma(replace(step, ss=step.dd))

    refute(gamma_at_most, lines(any_curvature()), times_l=2, formula=without_alpha)


@statement("gamma-35-bound")
@given(lines(non_convex()), magnitudes())
def test_35_is_bounded_by_the_slope_over_the_step_whatever_delta(line, delta):
    """With Lemma 1 this gives gamma <= L / (2 (1 - sigma2)) after a step that meets (22)."""
    step = line.step()
    # Lower f, if need be, to where (33) is not positive and (35) takes over.
    step.f = min(step.f, step.f_old + step.alpha * step.gd_old)
    curvature = corrected_gamma(step, delta)
    assert anticipative(step, lambda f: delta) == 1 / curvature > 0
    assert_within((curvature, -step.gd_old / (2 * step.alpha * step.dd)))


@statement("gamma-convex")
@given(lines(any_curvature()))
def test_33_is_at_least_mu_and_so_not_negative_if_f_is_convex(line):
    gamma_at_least(line, times_mu=1)


@control
@statement("gamma-convex")
def test_33_reaches_mu():
    refute(gamma_at_least, lines(strongly_convex()), times_mu=1 + Fraction(1, 10**9))


@control
@statement("gamma-convex")
def test_33_can_be_negative_without_convexity():
    refute(gamma_at_least, lines(non_convex()), times_mu=0)
