"""The Wolfe conditions, the interpolants and the first trials, on cases worked by hand."""

from math import inf, isfinite, isnan, nan
from types import SimpleNamespace

import pytest

from scalcg.formulas import wolfe
from scalcg.solver.linesearch import Trial, first_trial, is_finite, is_no_higher
from scalcg.solver.linesearch.interpolation import cubic, secant


@pytest.mark.parametrize(("f", "holds"), [(6, True), (7, True), (7.01, False), (nan, False)])
def test_sufficient_decrease_asks_for_a_share_of_what_the_tangent_promises(f, holds):
    assert wolfe.sufficient_decrease(f0=10, slope0=-4, alpha=3, f=f, sigma1=0.25) is holds
    assert wolfe.under_the_line(f0=10, slope0=-4, alpha=3, f=f, sigma1=0.25) is holds


@pytest.mark.parametrize(("slope", "holds"), [(-5, True), (2, True), (2.01, False), (nan, False)])
def test_approximate_decrease_is_the_same_condition_on_a_parabola(slope, holds):
    f = 10 + 3 * (-4 + slope) / 2
    assert wolfe.sufficient_decrease(10, -4, 3, f, 0.25) is holds
    assert wolfe.approximate_decrease(-4, slope, 0.25) is holds


@pytest.mark.parametrize(
    ("slope", "printed", "strong"),
    [(-2.01, False, False), (-2, True, True), (2, True, True), (2.01, True, False), (nan, 0, 0)],
)
def test_only_the_strong_curvature_condition_rules_out_a_steep_climb(slope, printed, strong):
    assert wolfe.curvature(-4, slope, 0.5) == printed
    assert wolfe.strong_curvature(-4, slope, 0.5) == strong


@pytest.mark.parametrize(
    ("f", "earlier", "holds"),
    [
        (0, 0, True),
        (1e6 + 0.9e-6, 1e6, True),
        (1e6 + 1.1e-6, 1e6, False),
        (-1e6 + 0.9e-6, -1e6, True),
        (-inf, 0, False),
        (nan, 0, False),
    ],
)
def test_a_finite_f_is_no_higher_if_it_has_risen_by_a_relative_rounding_error(f, earlier, holds):
    assert is_no_higher(f, earlier) is holds


@pytest.mark.parametrize(("f", "slope"), [(nan, 0), (0, inf)])
def test_a_trial_is_finite_only_if_its_value_and_slope_both_are(f, slope):
    assert not is_finite(Trial(1, f, slope))


def on_cubic(a, scale=1.0):
    """A cubic with its maximum at 1 and its minimum at 5."""
    return Trial(a, scale * (a**3 - 9 * a**2 + 15 * a + 2), scale * 3 * (a - 1) * (a - 5))


@pytest.mark.parametrize("scale", [1, 1e-250, 1e250])
@pytest.mark.parametrize(("a", "b"), [(2, 7), (7, 2), (2, 4), (6, 9), (0.5, 3), (4.5, 1.5)])
def test_the_cubic_finds_the_minimum_of_a_cubic_from_any_side_in_any_units(a, b, scale):
    assert cubic(on_cubic(a, scale), on_cubic(b, scale)) == pytest.approx(5, rel=1e-12)


@pytest.mark.parametrize(("a", "b"), [(2, 4), (4, 2), (4, 6), (6, 8), (5, 9)])
def test_the_cubic_finds_the_minimum_of_a_parabola(a, b):
    assert cubic(*(Trial(t, (t - 5) ** 2, 2 * (t - 5)) for t in (a, b))) == pytest.approx(5)


def test_a_negative_discriminant_counts_as_zero():
    """-a^3 - a has no minimum. Here z = -4 - 13 + 24 = 7, so 2 - (-13 - 7) / (-13 + 4) = -2/9."""
    assert cubic(Trial(1, -2, -4), Trial(2, -10, -13)) == pytest.approx(-2 / 9)


@pytest.mark.parametrize(
    "second",
    [(3, -3, -1), (1, -1, -1), (3, inf, 1), (3, nan, 1), (3, 0, inf), (3, 0, nan)],
    ids=["a line", "one point", "f inf", "f nan", "slope inf", "slope nan"],
)
def test_the_cubic_is_not_finite_where_there_is_no_estimate(second):
    assert not isfinite(cubic(Trial(1, -1, -1), Trial(*second)))


def test_the_secant_reads_only_the_slopes():
    assert secant(Trial(2, nan, -3), Trial(6, nan, 1)) == 5
    assert secant(Trial(6, 0, 1), Trial(2, 9, -3)) == 5
    assert isnan(secant(Trial(2, 0, -3), Trial(6, 0, -3)))


def test_the_initial_lengths():
    """d has length 5 in the preconditioner's norm, and 4 in the user's."""
    assert first_trial.unit_length(5, 4) == 1
    assert first_trial.unit_euclidean_length(5, 4) == 5 / 4


# A step of length 6, along which f had the curvature 1/2 and a first-order decrease of 24.
LAST = SimpleNamespace(alpha=3, dd=4, gd_old=-8, ss=36, ys=18)


@pytest.mark.parametrize("restarted", [False, True])
def test_the_papers_first_trial_is_as_long_as_the_last_step(restarted):
    assert first_trial.same_length(LAST, -5, 16, restarted) == 6 / 4


def test_conmins_first_trial_is_1_after_a_restart_and_otherwise_repeats_the_decrease():
    assert first_trial.same_decrease(LAST, -5, 16, True) == 1
    assert first_trial.same_decrease(LAST, -5, 16, False) == 24 / 5


@pytest.mark.parametrize("restarted", [False, True])
@pytest.mark.parametrize(("gd", "alpha"), [(-12, 1.5), (-48, 0.5)], ids=["minimiser", "capped"])
def test_the_robust_first_trial_minimises_a_parabola_of_the_last_curvature(gd, alpha, restarted):
    """The parabola is gd a + 4 a^2, and the cap is 24 / |gd|."""
    assert first_trial.same_curvature(LAST, gd, 16, restarted) == alpha


def test_the_cubic_is_exact_on_a_parabola_of_any_size():
    for unit in (1 / 6, 0.25, 1.0):
        first, second = Trial(0, 0, -3 * unit), Trial(4, -4 * unit, unit)
        assert cubic(first, second) == pytest.approx(3)
    assert cubic(Trial(0, 0, -0.5), Trial(2, 0, 0.5)) == 1
