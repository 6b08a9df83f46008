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
from scalcg.checking.generators import magnitudes, proportions
from scalcg.checking.vectors import make_step
from scalcg.formulas.scaling import anticipative, gamma
from scalcg.formulas.wolfe import strong_curvature, sufficient_decrease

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
@effort(0.3)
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


@st.composite
def dips(draw):
    """Wolfe steps of length 1 from 0, where f'' is -L up to a kink and L after it.

    (33) is not positive, so each needs (35). Returns the step, L and sigma2.
    """
    L, sigma2 = draw(magnitudes()), draw(proportions(Fraction(1, 10), Fraction(9, 10)))
    kink = draw(proportions(Fraction(293, 1000), Fraction(49, 100)))  # Over 1 - 1 / sqrt(2).
    gain = L * (1 - 2 * kink)
    slope = -gain / (1 - draw(proportions(-sigma2, sigma2)))
    f = slope - L / 2 + L * (1 - kink) ** 2
    step = make_step([slope + gain], [Fraction(1)], [gain], f=f)
    assert sufficient_decrease(step.f_old, step.gd_old, step.alpha, step.f, Fraction(1, 10**4))
    assert strong_curvature(step.gd_old, step.gs, sigma2)
    assert gamma(step) <= 0
    return step, L, sigma2


def corrected_at_most(dip, share, factor=1):
    """With delta this share of the fall in f. 0.41422 is just over sqrt(2) - 1."""
    step, L, sigma2 = dip
    theta = anticipative(step, delta=lambda f: share * (step.f_old - f))
    most = Fraction("0.41422") * L / (2 * (1 - sigma2))
    assert theta > 0
    assert_within((1 / theta, factor * 4 * share / (1 + share) ** 2 * most))


@statement("gamma-35-bound")
@given(dips(), magnitudes())
def test_35_is_bounded_after_wolfe_steps(dip, share):
    corrected_at_most(dip, share)


@control
@statement("gamma-35-bound")
def test_the_bound_for_35_is_approached_after_wolfe_steps():
    refute(corrected_at_most, dips(), match="exceeds", share=1, factor=Fraction(999, 1000))


@statement("theta-range")
@given(lines(any_curvature()))
def test_33_is_at_least_mu(line):
    gamma_at_least(line, times_mu=1)


@control
@statement("theta-range")
def test_33_reaches_mu():
    refute(gamma_at_least, lines(strongly_convex()), times_mu=1 + Fraction(1, 10**9))


def positive_after_22(line):
    """A step along which the slope rises at all meets (22) with some sigma2."""
    step = line.step()
    assert gamma(step) > 0 or step.ys <= 0


@statement("gamma-convex")
@given(lines(convex()))
def test_33_is_positive_after_22_if_f_is_convex(line):
    positive_after_22(line)


@control
@statement("gamma-convex")
def test_33_can_be_negative_after_22_without_convexity():
    def positive(dip):
        assert gamma(dip[0]) >= 0, "negative"

    refute(positive, dips(), match="negative")
