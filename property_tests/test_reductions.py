"""The classical methods inside the scaled ones: (6) to (7), (8) and (11), and (18) to (19).

That (15) is the BFGS update (20) is in test_matrices.py.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from property_tests.search import refute, sizes
from property_tests.updates import Update, assert_equal, updates
from scalcg.checking.exact import across
from scalcg.checking.generators import magnitudes, nonzero_vectors, vectors
from scalcg.formulas.directions import (
    birgin_martinez,
    fletcher_reeves,
    memoryless_bfgs,
    polak_ribiere,
)

statement, control = pytest.mark.statement, pytest.mark.control


@dataclass(frozen=True)
class Searched:
    """A step along d = -theta_old g_old + beta s_old, with g_old's_old = 0."""

    update: Update
    alpha: Fraction
    theta_old: Fraction

    def direction(self, rule):
        return self.update.direction(rule, alpha=self.alpha, theta_old=self.theta_old)


@st.composite
def searches(draw, exact=True, orthogonal=False):
    """`exact` makes g's = 0, and `orthogonal` makes g'g_old = 0."""
    n = draw(sizes)
    g_old, alpha, theta_old = draw(nonzero_vectors(n)), draw(magnitudes()), draw(magnitudes())
    sideways = across(draw(vectors(n)), g_old)
    s = (sideways - g_old * theta_old) * alpha
    g = across(draw(vectors(n)), s)
    if orthogonal and (normal := across(g_old, s)).any():
        g = across(g, normal)
    if not exact:
        g = g + g_old / 2
    y = g - g_old
    return Searched(Update(g, s, y, draw(magnitudes()), (s, y)), alpha, theta_old)


def agrees_with_6(searched, rule):
    assert_equal(searched.direction(rule), searched.direction(birgin_martinez))


def is_classical(searched, rule, numerator):
    """With both thetas 1, d = -g + beta d_old, where beta = numerator / |g_old|^2."""
    update = replace(searched.update, theta=1)
    g, g_old, d_old = update.g, update.g - update.y, update.s / searched.alpha
    d = update.direction(rule, alpha=searched.alpha)
    assert_equal(d, d_old * (numerator(g, g_old) / (g_old @ g_old)) - g)


def is_perry(update):
    s, y = update.s, update.y
    matrix = update.identity() + (np.outer(s, s) - np.outer(s, y)) / (y @ s)
    assert_equal(update.direction(birgin_martinez), -matrix @ update.g)


def is_scaled_hestenes_stiefel(update):
    g, s, y = update.g, update.s, update.y
    assert_equal(update.direction(memoryless_bfgs), (s * (g @ y / (y @ s)) - g) * update.theta)


@statement("reduction-7")
@given(searches())
def test_6_is_7_after_exact_searches(searched):
    agrees_with_6(searched, polak_ribiere)


@statement("reduction-7")
@given(searches(exact=False))
def test_7_unscaled_is_polak_ribiere(searched):
    is_classical(searched, polak_ribiere, lambda g, g_old: g @ (g - g_old))


@control
@statement("reduction-7")
def test_7_needs_an_exact_search():
    refute(agrees_with_6, searches(exact=False), rule=polak_ribiere)


@statement("reduction-8")
@given(searches(orthogonal=True))
def test_6_is_8_when_the_gradients_are_orthogonal_too(searched):
    agrees_with_6(searched, fletcher_reeves)


@statement("reduction-8")
@given(searches(exact=False))
def test_8_unscaled_is_fletcher_reeves(searched):
    is_classical(searched, fletcher_reeves, lambda g, g_old: g @ g)


@control
@statement("reduction-8")
def test_8_needs_orthogonal_gradients():
    refute(agrees_with_6, searches(), rule=fletcher_reeves)


@control
@statement("reduction-8")
def test_8_needs_the_old_theta():
    """This also shows that the orthogonal cases are not all g = 0."""

    def without_theta_old(step, theta):
        return fletcher_reeves(replace(step, theta_old=1), theta)

    refute(agrees_with_6, searches(orthogonal=True), rule=without_theta_old)


@statement("reduction-11")
@given(updates())
def test_6_is_perrys_11_when_theta_is_1(update):
    is_perry(replace(update, theta=1))


@control
@statement("reduction-11")
def test_11_needs_theta_to_be_1():
    refute(is_perry, updates())


@statement("reduction-19")
@given(updates())
def test_18_is_19_after_an_exact_search(update):
    is_scaled_hestenes_stiefel(replace(update, g=across(update.g, update.s)))


@control
@statement("reduction-19")
def test_19_needs_an_exact_search():
    refute(is_scaled_hestenes_stiefel, updates())
