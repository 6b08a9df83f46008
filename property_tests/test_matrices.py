"""Propositions 1 and 2, and what else is claimed of the matrices Q (10), Q* (15) and H (27).

The solver never forms them, so each is read off the shipped rule. All arithmetic is exact.
"""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from property_tests import broken
from property_tests.search import effort, refute
from property_tests.updates import assert_equal, updates, without_curvature
from scalcg.formulas.directions import birgin_martinez, double_update, memoryless_bfgs

statement, control = pytest.mark.statement, pytest.mark.control


def left_secant(update, rule):
    assert_equal(update.y @ update.matrix(rule), update.s)


def secant(update, rule):
    assert_equal(update.matrix(rule) @ update.y, update.s)


def symmetric(update, rule):
    matrix = update.matrix(rule)
    assert_equal(matrix, matrix.T)


def positive_definite(update, rule):
    """Every pivot of the symmetric part is positive."""
    matrix = update.matrix(rule)
    rest = matrix + matrix.T
    while rest.size:
        assert rest[0, 0] > 0
        rest = rest[1:, 1:] - np.outer(rest[1:, 0], rest[0, 1:]) / rest[0, 0]


def bfgs(matrix, s, y):
    """The oracle: the update (20), in the product form that the paper does not use."""
    projection = np.identity(len(s), dtype=object) - np.outer(y, s) / (y @ s)
    return projection.T @ matrix @ projection + np.outer(s, s) / (y @ s)


def updates_once(update, rule):
    q_star = bfgs(update.identity() * update.theta, update.s, update.y)
    assert_equal(update.matrix(rule), q_star)
    assert_equal(update.direction(rule), -q_star @ update.g)


def updates_twice(update, rule):
    h_r = bfgs(update.identity() * update.theta, *update.pair)
    assert_equal(update.direction(rule), -bfgs(h_r, update.s, update.y) @ update.g)


@statement("proposition-1")
@effort(0.6)
@given(updates())
def test_12_y_times_q_is_s(update):
    left_secant(update, birgin_martinez)


@control
@statement("proposition-1")
def test_12_needs_theta_in_beta():
    refute(left_secant, updates(), rule=broken.unscaled_beta)


@statement("proposition-2")
@effort(0.6)
@given(updates())
def test_16_q_star_times_y_is_s(update):
    secant(update, memoryless_bfgs)


@control
@statement("proposition-2")
@pytest.mark.parametrize("rule", [birgin_martinez, broken.symmetrised_perry], ids=["10", "14"])
def test_16_fails_for_the_matrices_that_lead_up_to_q_star(rule):
    refute(secant, updates(), rule=rule)


@statement("direction-31")
@effort(0.6)
@given(updates())
def test_27_h_times_y_is_s(update):
    secant(update, double_update)


@control
@statement("direction-31")
def test_27_secant_needs_h_r_times_y():
    def without_w(step, theta):
        return double_update(replace(step, y_sr=0, y_yr=0), theta)

    refute(secant, updates(), rule=without_w)


DEFINITE = [
    pytest.param(memoryless_bfgs, marks=statement("definite"), id="15"),
    pytest.param(double_update, marks=statement("definite"), id="27"),
]


@pytest.mark.parametrize("rule", DEFINITE)
@effort(0.6)
@given(update=updates())
def test_matrix_is_symmetric_and_positive_definite(rule, update):
    symmetric(update, rule)
    positive_definite(update, rule)


@control
@pytest.mark.parametrize("rule", DEFINITE)
def test_definiteness_needs_positive_curvature(rule):
    refute(positive_definite, updates().map(without_curvature), rule=rule)


@control
@pytest.mark.parametrize("rule", DEFINITE)
def test_definiteness_needs_positive_theta(rule):
    negated = updates().map(lambda update: replace(update, theta=-update.theta))
    refute(positive_definite, negated, rule=rule)


@control
@statement("definite")
@pytest.mark.parametrize("claim", [symmetric, positive_definite])
def test_10_is_neither_symmetric_nor_definite(claim):
    refute(claim, updates(), rule=birgin_martinez)


@statement("direction-18")
@effort(0.6)
@given(updates())
def test_15_is_the_bfgs_update_20_of_theta_i(update):
    updates_once(update, memoryless_bfgs)


@control
@statement("direction-18")
@pytest.mark.parametrize("rule", [broken.symmetrised_perry, broken.without_y])
def test_20_needs_every_term_of_18(rule):
    refute(updates_once, updates(), rule=rule)


@statement("direction-31")
@effort(0.6)
@given(updates())
def test_31_applies_two_bfgs_updates_of_theta_i(update):
    updates_twice(update, double_update)


@control
@statement("direction-31")
@pytest.mark.parametrize("rule", [memoryless_bfgs, broken.w_from_g])
def test_31_needs_the_restart_pair_and_30(rule):
    refute(updates_twice, updates(), rule=rule)
