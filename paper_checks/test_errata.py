"""The exact examples of docs/errata.md, in its order.

An example counts against the paper only if it meets every hypothesis that the paper states. So
each is the start of a run of Section 3, and `Move` refuses a step that the run could not take.
"""

from fractions import Fraction

import numpy as np
import pytest

from paper_checks import printed
from scalcg.checking.vectors import array, as_vector, make_step
from scalcg.formulas import restarts, scaling, wolfe
from scalcg.formulas.directions import (
    birgin_martinez,
    double_update,
    fletcher_reeves,
    memoryless_bfgs,
)

statement, control = pytest.mark.statement, pytest.mark.control
SIGMA1, SIGMA2, GTOL, FTOL = (Fraction(text) for text in ("1e-4", "0.9", "1e-6", "1e-20"))


def vector(*entries):
    return array([Fraction(entry) for entry in entries])


class Move:
    """The step alpha d from x on `fun`, in rationals. Unless it is given, d is -g, as in step 1."""

    def __init__(self, fun, x, alpha, d=None, pair=None):
        alpha, (f_old, g_old) = Fraction(alpha), fun(x)
        self.fun, self.pair, self.s = fun, pair, (-g_old if d is None else d) * alpha
        self.x = x + self.s
        f, self.g = fun(self.x)
        self.y = self.g - g_old
        step = self.step = make_step(
            self.g, self.s, self.y, pair=pair, alpha=alpha, f_old=f_old, f=f
        )
        assert step.gd_old < 0 < alpha, "downhill"
        assert wolfe.sufficient_decrease(f_old, step.gd_old, alpha, f, SIGMA1), "(21)"
        assert wolfe.strong_curvature(step.gd_old, step.gs / alpha, SIGMA2), "(22)"
        assert max(abs(self.g)) > GTOL, "(38)"
        assert -alpha * step.gd_old > FTOL * abs(f), "(38)"

    def direction(self, rule, theta):
        return as_vector(rule(self.step, theta), self.g, self.s, self.y, pair=self.pair)

    def then(self, alpha, d, pair=None):
        return Move(self.fun, self.x, alpha, d, pair)

    def fails_25(self, d):
        return restarts.angle(self.g @ d, d @ d, self.step.gg)


def bowl(x):
    """Strongly convex and smooth, with mu = 1 and L = 4."""
    g = x * vector(1, 2, 4)
    return g @ x / 2, g


def dip(x):
    """Curvature -1 up to x = 5 and +1 beyond, so L = 1. It is bounded below."""
    (x,) = x
    beyond = max(x - 5, 0)
    return -70 * x - x * x / 2 + beyond**2, vector(-70 - x + 2 * beyond)


@control
@statement("theorem-2-proof", "step-7", "step-10", "restart-25", "step-34")
@pytest.mark.parametrize(
    ("alpha", "d", "broken"),
    [
        (1, None, "21"),
        ("1/100", None, "22"),
        (1, vector(1, 0, 0), "downhill"),
        (1, -vector(4, 2, 1), "38"),
    ],
)
def test_an_example_that_breaks_a_hypothesis_is_refused(alpha, d, broken):
    with pytest.raises(AssertionError, match=broken):
        Move(bowl, vector(4, 2, 1), alpha, d)


@pytest.fixture
def exact_step():
    move = Move(bowl, vector(4, 2, 1), "3/7")
    assert move.step.gs == 0
    return move


def along_the_restart_direction(first, alpha):
    """Steps 4 to 7: theta, and the search along (18)."""
    theta = scaling.spectral(first.step)
    return theta, first.then(alpha, first.direction(memoryless_bfgs, theta), (first.s, first.y))


@pytest.fixture
def at_step_10():
    """Two inexact searches, after which no reading of step 9 restarts."""
    theta, move = along_the_restart_direction(Move(bowl, vector(4, 2, 1), "1/2"), "53/50")
    assert not restarts.powell(move.step)
    assert not move.fails_25(move.s)
    assert not move.fails_25(move.direction(double_update, theta))
    return theta, move


@pytest.fixture
def concave_step():
    move = Move(dip, vector(0), "17/70")
    assert scaling.gamma(move.step) < 0
    return move.step


def direction_26(move, theta):
    H_r = printed.scaled_bfgs_matrix(theta, *move.pair)
    return -(printed.bfgs_update(H_r, move.s, move.y) @ move.g)


@statement("theorem-2-proof", main=True)
@pytest.mark.parametrize("name", scaling.SCALINGS)
def test_cauchy_is_applied_backwards(exact_step, name):
    """Erratum 1. The proof of Theorem 2 says that (18) has g'd <= -|g|^2 / mu. It need not."""
    step, mu = exact_step.step, 1
    gd = exact_step.g @ exact_step.direction(memoryless_bfgs, scaling.SCALINGS[name](step))
    assert gd == -Fraction(3, 7) * step.gg > -step.gg / mu


@statement("theorem-1")
def test_23_is_not_strict_after_an_exact_search(exact_step):
    step = exact_step.step
    gd = exact_step.g @ exact_step.direction(memoryless_bfgs, scaling.spectral(step))
    assert gd < -(step.gs**2) / step.ys == 0


@statement("gamma-35-bound")
def test_35_keeps_to_2l_only_if_delta_is_small(concave_step):
    """No counterexample to the paper, which asks for a small delta. It shows why it must."""
    L, fall = 1, concave_step.f_old - concave_step.f
    assert 1 / scaling.anticipative(concave_step) < 2 * L
    assert 1 / scaling.anticipative(concave_step, lambda f: fall) == Fraction(4900, 2381) > 2 * L


@statement("theta-lower-bound")
def test_our_delta_is_not_small_enough_for_2l_if_f_is_large():
    def raised(x):
        f, g = dip(x)
        return f + 10**11, g

    gamma = 1 / scaling.SCALINGS["anticipative"](Move(raised, vector(0), "17/70").step)
    assert round(gamma, 3) == Fraction("2.042")  # L = 1.


@statement("step-10", main=True)
def test_step_10_needs_the_previous_y(at_step_10):
    """Erratum 4. Step 10 computes (31) only if its w begins with y_{k-1}, and not with y_k."""
    theta, move = at_step_10
    d = direction_26(move, theta)
    g, s, y, ys = move.g, move.s, move.y, move.step.ys
    H_r = printed.scaled_bfgs_matrix(theta, *move.pair)

    def step_10(first_y):
        w = H_r @ y + (first_y - y) * theta
        return -(H_r @ g) + (w * (g @ s) + s * (g @ w)) / ys - s * (1 + y @ w / ys) * (g @ s) / ys

    assert np.array_equal(move.direction(double_update, theta), d)
    assert np.array_equal(step_10(y), d)
    # Grant the printed w its y_k, which comes from the search along this very d.
    assert not np.array_equal(step_10(move.then(1, d).y), d)


@statement("step-7", main=True)
def test_step_7_and_28_give_different_directions(at_step_10):
    """Erratum 5. Step 7 stores a later pair than (28) does, and so gives another matrix."""
    theta, move = at_step_10
    literal = Move(bowl, move.x - move.s, 1, move.s, pair=(move.s, move.y))
    assert np.array_equal(move.direction(double_update, theta), direction_26(move, theta))
    assert not np.array_equal(literal.direction(double_update, theta), direction_26(move, theta))


@statement("restart-25", main=True)
def test_printed_25_rejects_a_direction_that_points_at_the_minimiser(exact_step):
    """Erratum 6. As printed, (25) tests the old direction, and so does not detect a poor one."""
    theta, move = along_the_restart_direction(exact_step, "49/45")
    d = move.direction(double_update, theta)
    assert move.step.gs == 0
    assert not restarts.powell(move.step)
    assert move.fails_25(move.s)
    assert not move.fails_25(d)
    assert not (move.x * (d @ d) - d * (move.x @ d)).any()


@statement("step-34", main=True)
@pytest.mark.parametrize("delta", [Fraction(1, 10**30), Fraction(1, 10**5), 1, 10**4])
def test_34_lengthens_the_step(concave_step, delta):
    """Erratum 7. The text says that alpha - eta is a shorter step, but (34) makes eta negative."""
    assert scaling.eta(concave_step, delta) < 0


@statement("reduction-7", "reduction-8", "reduction-19")
def test_the_hypotheses_of_the_reductions_can_be_met(exact_step):
    step = exact_step.step
    assert (step.gs, step.gy) == (0, step.gg)
    assert step.ys == step.alpha * step.theta_old * step.gg_old > 0


@statement("reduction-8")
def test_8_follows_from_6_with_two_factors_g_and_not_three(exact_step):
    g, s, step = exact_step.g, exact_step.s, exact_step.step
    theta = scaling.spectral(step)
    d = exact_step.direction(birgin_martinez, theta)
    assert np.array_equal(exact_step.direction(fletcher_reeves, theta), d)
    beta = fletcher_reeves(step, theta).s
    for reading in (g * s, g @ s):
        assert not np.array_equal(g * -theta + beta * reading, d)


@statement("gamma-35")
def test_printed_35_cancels_in_float64():
    """No fault of the paper, but the reason for our closed form: delta is lost beside the fall."""
    f, f_old, alpha, gd, dd = 1e-10, 1.0, 0.5, -1.0, 1.0
    step = make_step([-0.5], [0.5], [0.5], alpha=alpha, f_old=f_old, f=f)
    delta = scaling.relative_delta(f)
    assert printed.gamma_35(f, f_old, alpha, gd, dd, delta) == 0
    exactly = printed.gamma_35(*map(Fraction, (f, f_old, alpha, gd, dd, delta)))
    assert scaling.corrected_gamma(step, delta) == pytest.approx(exactly, rel=17 * 2**-53, abs=0)
