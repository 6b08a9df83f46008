"""Lemma 1's bound on the step, and the bounds of Lemmas 2 and 3 on the direction."""

from dataclasses import replace
from fractions import Fraction
from math import isqrt, sqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from paper_checks.constants import bound_44, bound_48
from property_tests import broken
from property_tests.functions import any_curvature, bumpy, lines, strongly_convex
from property_tests.runs import ONLY_18, cases, record
from property_tests.search import assert_within, effort, refute
from property_tests.updates import updates
from scalcg.checking.generators import proportions
from scalcg.formulas.directions import memoryless_bfgs
from scalcg.formulas.methods import SCALCG
from scalcg.formulas.scaling import SCALINGS
from scalcg.formulas.wolfe import curvature, strong_curvature

statement, control = pytest.mark.statement, pytest.mark.control

TINY = Fraction(1, 10**9)
inside_0_1 = proportions(TINY, 1 - TINY)


def bound_42(gd, dd, sigma2, lipschitz):
    return (1 - sigma2) / lipschitz * abs(gd) / dd


def too_short(case, fraction, condition=curvature):
    """Lemma 1 turned round, so that no input is wasted: a step under (42) fails (22)."""
    line, sigma2 = case
    gd, dd = line.g_old @ line.d, line.d @ line.d
    step = replace(line, alpha=fraction * bound_42(gd, dd, sigma2, line.function.L)).step()
    assert not condition(step.gd_old, step.gs / step.alpha, sigma2)


def long_enough(case, factor=1):
    log, lipschitz = record(case), float(case.function.L)
    assert_within(
        *(
            (factor * bound_42(s.gd, s.norm**2, case.sigma2, lipschitz + s.blur), s.alpha)
            for s in log.searches
            if s.accepted
        )
    )


lines_and_sigmas = st.tuples(lines(any_curvature()), inside_0_1)


@statement("lemma-1")
@given(lines_and_sigmas, inside_0_1)
def test_42_no_shorter_step_meets_22(case, fraction):
    too_short(case, fraction, curvature)
    too_short(case, fraction, strong_curvature)


@control
@statement("lemma-1")
@pytest.mark.parametrize("condition", [curvature, strong_curvature])
def test_42_is_attained(condition):
    refute(too_short, lines_and_sigmas, fraction=1, condition=condition)


@statement("lemma-1")
@effort(0.3)
@given(cases(strongly_convex() | bumpy()))
def test_42_holds_along_runs(case):
    long_enough(case)


@control
@statement("lemma-1")
def test_42_is_approached_along_runs():
    refute(long_enough, cases(strongly_convex()), factor=1.2)


BOUNDS = {"spectral": lambda mu, lipschitz, m: bound_44(mu, lipschitz), "anticipative": bound_48}
each_lemma = pytest.mark.parametrize(
    "scaling",
    [
        pytest.param("spectral", marks=statement("lemma-2"), id="44"),
        pytest.param("anticipative", marks=statement("lemma-3"), id="48"),
    ],
)


def root_above(square):
    """A fraction that exceeds the square root by at most 2^-64 of it."""
    p, q = square.as_integer_ratio()
    return Fraction(isqrt(p * q << 128) + 1, q << 64)


def bounded_given_45_and_46(update, scaling, factor=1):
    """With the best mu, L and m for this one step, which is all that the proofs use."""
    s, y, m = update.s, update.y, 1 / update.theta
    f = (update.g - y) @ s + m * (s @ s) / 2  # So that gamma = m.
    theta = SCALINGS[scaling](update.step(f=f))
    d = replace(update, theta=theta).direction(memoryless_bfgs)
    bound = factor * BOUNDS[scaling](y @ s / (s @ s), root_above(y @ y / (s @ s)), m)
    assert_within((d @ d, bound**2 * (update.g @ update.g)))


def bounded_on_a_function(line, scaling, formula=None, mu=None):
    g, d = line.direction(memoryless_bfgs, formula or SCALINGS[scaling])
    mu = mu(line.function) if mu else line.function.mu
    if g.any():
        assert_within((d @ d, BOUNDS[scaling](mu, line.function.L, mu) ** 2 * (g @ g)))


def bounded_along_a_run(case, method, factor=1):
    comparisons = []
    for turn in record(case, method).turns:
        blur = turn.search.blur
        mu, lipschitz = float(case.function.mu) - blur, float(case.function.L) + blur
        if turn.is_18 and mu > 0:
            bound = factor * BOUNDS[case.scaling](mu, lipschitz, mu) * (1 + case.rounding)
            comparisons.append((sqrt(turn.dd), bound * sqrt(turn.step.gg)))
    assert_within(*comparisons)


@each_lemma
@given(update=updates())
def test_direction_is_bounded_for_any_pair(scaling, update):
    bounded_given_45_and_46(update, scaling)


@control
@each_lemma
def test_direction_bound_is_approached_as_s_and_y_become_orthogonal(scaling):
    refute(bounded_given_45_and_46, updates(), scaling=scaling, factor=Fraction(99, 100))


@each_lemma
@given(line=lines(strongly_convex()))
def test_direction_is_bounded_on_strongly_convex_functions(scaling, line):
    bounded_on_a_function(line, scaling)


@control
@each_lemma
def test_direction_bound_needs_its_scaling(scaling):
    steps = lines(strongly_convex(decades=0))
    refute(bounded_on_a_function, steps, scaling=scaling, formula=broken.inverted_spectral)


@control
@each_lemma
def test_direction_bound_needs_the_true_mu(scaling):
    steps = lines(strongly_convex())
    refute(bounded_on_a_function, steps, scaling=scaling, mu=lambda function: function.L)


@each_lemma
@effort(0.3)
@given(data=st.data(), method=st.sampled_from([ONLY_18, SCALCG]))
def test_direction_is_bounded_along_runs(scaling, data, method):
    bounded_along_a_run(data.draw(cases(strongly_convex(), scalings=[scaling])), method)


@control
@each_lemma
def test_runs_come_within_a_factor_of_six_of_the_direction_bound(scaling):
    """Where mu = L the bound is 5 / mu, and d is the Newton step, of length |g| / mu."""
    runs = cases(strongly_convex(decades=0), scalings=[scaling])
    refute(bounded_along_a_run, runs, method=ONLY_18, factor=1 / 6)
