"""For each erratum, an exact counterexample to the printed form and a check of the repair.

The derivations are in docs/errata.md.
"""

from fractions import Fraction

import numpy as np
import pytest
import sympy

from paper_checks import gram, printed
from paper_checks.gram import dot, row, vanishes
from scalcg.checking.vectors import array, as_vector, make_step
from scalcg.formulas import restarts, scaling, wolfe
from scalcg.formulas.directions import (
    birgin_martinez,
    double_update,
    fletcher_reeves,
    memoryless_bfgs,
)

statement = pytest.mark.statement
SIGMA1, SIGMA2 = Fraction(1, 10_000), Fraction(9, 10)


def vector(*entries):
    return array([Fraction(entry) for entry in entries])


class Move:
    """The step alpha d from x on the function `fun`, in rational arithmetic."""

    def __init__(self, fun, x, d, alpha, pair=None):
        f_old, g_old = fun(x)
        self.fun, self.pair, self.s = fun, pair, d * Fraction(alpha)
        self.x = x + self.s
        f, self.g = fun(self.x)
        self.y = self.g - g_old
        self.step = make_step(
            self.g, self.s, self.y, pair=pair, alpha=Fraction(alpha), f_old=f_old, f=f
        )

    def direction(self, rule, theta):
        return as_vector(rule(self.step, theta), self.g, self.s, self.y, pair=self.pair)

    def then(self, d, alpha, pair=None):
        return Move(self.fun, self.x, d, alpha, pair)

    def meets_wolfe(self):
        step = self.step
        decreases = wolfe.sufficient_decrease(step.f_old, step.gd_old, step.alpha, step.f, SIGMA1)
        return decreases and wolfe.strong_curvature(step.gd_old, step.gs / step.alpha, SIGMA2)


def ellipse(x):
    g = x * vector(1, 4)
    return g @ x / 2, g


@pytest.fixture
def exact_step():
    """Steepest descent on (x1^2 + 4 x2^2) / 2 from (4, 1), with an exact search."""
    move = Move(ellipse, vector(4, 1), vector(-4, -4), "2/5")
    assert move.step.gs == 0
    assert move.meets_wolfe()
    return move


@pytest.fixture
def restart_then_search():
    """An inexact first step, its theta, and the search along the restart direction it makes."""
    first = Move(ellipse, vector(4, 1), vector(-4, -4), "1/2")
    theta = scaling.spectral(first.step)
    second = first.then(first.direction(memoryless_bfgs, theta), 1, pair=(first.s, first.y))
    assert first.meets_wolfe()
    assert second.meets_wolfe()
    return first, theta, second


def standard_direction(move, theta):
    """(26) to (28)."""
    H_r = printed.scaled_bfgs_matrix(theta, *move.pair)
    return -(printed.bfgs_update(H_r, move.s, move.y) @ move.g)


@statement("step-10")
def test_step_10_needs_the_previous_y(restart_then_search):
    _, theta, move = restart_then_search
    d = move.direction(double_update, theta)
    assert np.array_equal(d, standard_direction(move, theta))

    # Grant the printed w its y_k, which comes from the search along this very d.
    g, s, y, ys = move.g, move.s, move.y, move.step.ys
    H_r = printed.scaled_bfgs_matrix(theta, *move.pair)

    def step_10(first_y):
        w = H_r @ y + (first_y - y) * theta
        return -(H_r @ g) + (w * (g @ s) + s * (g @ w)) / ys - s * (1 + y @ w / ys) * (g @ s) / ys

    assert np.array_equal(step_10(y), d)
    assert not np.array_equal(step_10(move.then(d, 1).y), d)


@statement("step-7")
def test_step_7_stores_the_wrong_pair(restart_then_search):
    first, theta, move = restart_then_search
    by_28 = standard_direction(move, theta)
    assert np.array_equal(move.direction(double_update, theta), by_28)
    literal = first.then(move.s, 1, pair=(move.s, move.y))
    assert not np.array_equal(literal.direction(double_update, theta), by_28)


@statement("step-7")
def test_updating_by_the_stored_pair_changes_nothing():
    literal = gram.direction(double_update, pair=(gram.s, gram.y))
    assert vanishes(literal - gram.direction(memoryless_bfgs))


@statement("reduction-8")
def test_8_has_a_stray_factor(exact_step):
    g, s, step = exact_step.g, exact_step.s, exact_step.step
    theta = scaling.spectral(step)
    assert step.gg == step.gy  # The gradients are orthogonal.
    d = exact_step.direction(birgin_martinez, theta)
    assert np.array_equal(exact_step.direction(fletcher_reeves, theta), d)
    beta = fletcher_reeves(step, theta).s
    for reading in (g * s, g @ s):
        assert not np.array_equal(g * -theta + beta * reading, d)


@statement("theorem-1")
def test_23_is_not_strict_after_an_exact_search(exact_step):
    step = exact_step.step
    assert step.gs**2 / step.ys == 0
    assert exact_step.g @ exact_step.direction(memoryless_bfgs, 1) == -step.gg < 0


@statement("theorem-1")
def test_theorem_1_needs_a_positive_theta(exact_step):
    assert exact_step.g @ exact_step.direction(memoryless_bfgs, -1) == Fraction(288, 25)


@statement("theorem-2-proof")
def test_cauchy_is_applied_backwards(exact_step):
    step, mu = exact_step.step, 1
    theta = scaling.spectral(step)
    gd = exact_step.g @ exact_step.direction(memoryless_bfgs, theta)
    assert (gd, -step.gg / mu) == (Fraction(-576, 125), Fraction(-288, 25))
    assert -step.gg / mu < gd <= -step.gg / (1 / theta + step.yy / step.ys)


def inverse_update(B, s, y):
    """BFGS on the Hessian side: it takes away a semidefinite matrix, and adds yy' / y's."""
    return B - np.outer(B @ s, row(s) @ B) / dot(s, B @ s) + np.outer(y, row(y)) / dot(y, s)


@statement("theorem-2-proof")
def test_inverse_of_q_star():
    B = inverse_update(printed.identity(gram.g) / gram.theta, gram.s, gram.y)
    assert vanishes(B @ gram.direction(memoryless_bfgs) + gram.g)


@statement("theorem-2-proof")
def test_inverse_of_h():
    """If B_r inverts H_r, then B d = -g: the repair extends to (31).

    With B d = B_r d - B_r s (s'B_r d) / s'B_r s + y (y'd) / y's, it is enough that y'd = -g's, and
    that B_r d = -g + y (g's) / y's + c B_r s for some c.
    """
    g, s, y = gram.g, gram.s, gram.y
    d = gram.direction(double_update)
    z = g - y * (dot(g, s) / dot(y, s))
    rest = d - gram.direction(memoryless_bfgs, g=z, s=gram.s_r, y=gram.y_r)  # d + H_r z
    assert vanishes(dot(y, d) + dot(g, s))
    assert vanishes(dot(z, s))
    assert vanishes(rest - s * rest[gram.NAMES.index("s")])


def dip(x):
    """Curvature -1 up to x = 5 and +1 beyond, so L = 1. The constant makes delta 1190.5."""
    (x,) = x
    beyond = max(x - 5, 0)
    f = Fraction(2381, 2) * (10**8 + 1) - 70 * x - x * x / 2 + beyond**2
    return f, vector(-70 - x + 2 * beyond)


@pytest.fixture
def concave_step():
    move = Move(dip, vector(0), vector(70), "17/70")
    assert move.meets_wolfe()
    assert scaling.gamma(move.step) < 0
    return move.step


@statement("gamma-35")
def test_34_lengthens_the_step(concave_step):
    assert scaling.eta(concave_step, Fraction(1, 2)) == Fraction(-1, 4900)
    # Always: eta g'd is delta plus the amount by which the bracket of (33) is negative.
    step = gram.step()
    bracket = scaling.gamma(step) * step.ss / 2
    assert vanishes(scaling.eta(step, gram.delta) * step.gd_old - (gram.delta - bracket))


@statement("gamma-35")
def test_printed_35_cancels_in_float64():
    """With f = 1e-10, delta = 1e-18 is lost beside a fall of 1, and theta = 1 / 0."""
    f, f_old, alpha, gd, dd = 1e-10, 1.0, 0.5, -1.0, 1.0
    step = make_step([-0.5], [0.5], [0.5], alpha=alpha, f_old=f_old, f=f)
    delta = scaling.relative_delta(f)
    assert printed.gamma_35(f, f_old, alpha, gd, dd, delta) == 0
    exactly = printed.gamma_35(*map(Fraction, (f, f_old, alpha, gd, dd, delta)))
    assert scaling.corrected_gamma(step, delta) == pytest.approx(exactly, rel=17 * 2**-53, abs=0)


@statement("proposition-3-for-35")
def test_35_can_exceed_2l(concave_step):
    gamma, L = 1 / scaling.anticipative(concave_step), 1
    assert gamma == Fraction(4900, 2381)
    assert 2 * L < gamma <= L / (2 * (1 - SIGMA2))


@statement("proposition-3-for-35")
def test_35_is_bounded_whatever_delta_is():
    step, delta = gram.step(), gram.delta
    fall = step.f_old - step.f
    bound = step.gd_old**2 / (2 * step.dd * fall)
    slack = bound - scaling.corrected_gamma(step, delta)
    assert vanishes(slack - bound * ((fall - delta) / (fall + delta)) ** 2)


@statement("gamma-convex")
def test_convexity_allows_gamma_zero():
    def huber(x):
        assert x[0] >= 1  # On its straight part.
        return x[0] - Fraction(1, 2), vector(1)

    move = Move(huber, vector(3), vector(-1), 1)
    assert scaling.gamma(move.step) == 0
    assert not move.meets_wolfe()
    assert scaling.anticipative(move.step) > 0


@statement("restart-25")
def test_printed_25_fires_after_an_exact_search(exact_step):
    step, g = exact_step.step, exact_step.g
    assert restarts.angle(step.gs / step.alpha, step.dd, step.gg)
    d = exact_step.direction(birgin_martinez, scaling.spectral(step))
    assert not restarts.angle(g @ d, d @ d, step.gg)
    # The direction that the printed test would throw away points at the minimiser.
    x = exact_step.x
    assert x[0] * d[1] == x[1] * d[0]


@statement("scg-uphill")
def test_6_can_point_uphill():
    g, s, y = vector(-3, 2), vector(1, 0), vector(1, -3)
    step = make_step(g, s, y)
    theta = scaling.spectral(step)
    assert wolfe.strong_curvature(step.gd_old, step.gs, SIGMA2)
    d = as_vector(birgin_martinez(step, theta), g, s, y)
    assert g @ d == 5
    assert restarts.angle(g @ d, d @ d, step.gg)
    assert g @ as_vector(memoryless_bfgs(step, theta), g, s, y) < 0


@statement("lemma-3")
def test_lemma_3_needs_no_hessian():
    """f = (x^2 + max(x, 0)^2) / 2 has mu = 1 and L = 2, and no second derivative at 0."""
    x = sympy.Symbol("x")
    g = x + sympy.Max(x, 0)
    assert [sympy.limit(g / x, x, 0, side) for side in "-+"] == [1, 2]

    def kinked(x):
        g = x + max(x[0], 0)
        return g @ x / 2, g

    move = Move(kinked, vector(1), vector(-2), "3/4")
    assert move.meets_wolfe()
    assert 1 / scaling.anticipative(move.step) == Fraction(17, 9)  # In [mu, L].
