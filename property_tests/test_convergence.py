"""Theorem 2, the step that its proof needs, and the linear rate along real runs."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

from paper_checks.constants import bounds_18, bounds_31, rate, secant_squared
from property_tests.functions import Function, bump, flat, hinge, lines, strongly_convex
from property_tests.runs import ONLY_18, REDUCTION, Case, cases, record, solve
from property_tests.search import assert_within, effort, refute
from property_tests.updates import updates
from scalcg.checking.vectors import array
from scalcg.formulas.directions import memoryless_bfgs
from scalcg.formulas.methods import SCALCG
from scalcg.formulas.restarts import RESTARTS
from scalcg.formulas.scaling import SCALINGS, spectral
from scalcg.solver.linesearch import Outcome, attempt, ending
from scalcg.solver.presets import PAPER

statement, control = pytest.mark.statement, pytest.mark.control


def repaired_descent(update, factor=1):
    """g'd <= -|g|^2 / (1/theta + y'y/y's), which bounds the largest eigenvalue of Q*^-1."""
    g, s, y = update.g, update.s, update.y
    least = (g @ g) / (1 / update.theta + y @ y / (y @ s))
    assert_within((factor * least, -g @ update.direction(memoryless_bfgs)))


def repaired_descent_along_a_run(case, factor=1):
    comparisons = []
    for turn in record(case, ONLY_18).turns:
        least = turn.step.gg / (1 / turn.theta + turn.step.yy / turn.step.ys)
        comparisons.append((factor * least, turn.slope_error(case.rounding) - turn.gd))
    assert_within(*comparisons)


def uniform_descent(line, scaling, constant):
    g, d = line.direction(memoryless_bfgs, scaling)
    if g.any():
        assert g @ d < 0
        assert_within(((g @ g) / constant(line.function), -g @ d))


def converges(case, method, **options):
    """Judged by the exact gradient at the answer, and not by the solver's verdict."""
    start, result = case.x0.astype(float), solve(case, method, **options)
    # The author's SCALCG has a looser test for stopping after its first search, iteration 0.
    assume(case.preset != "original" or result.nit > 0)
    first, last = (np.abs(case.fun_and_grad(x)[1]).max() for x in (start, result.x))
    assert last <= REDUCTION * first, "no convergence"


def contracts(run, preset=None):
    """The rate, in exact arithmetic at the solver's iterates. The least value of f is 0."""
    case, sigma1, restart = run
    mu, L, sigma1 = case.function.mu, case.function.L, min(sigma1, case.sigma2)
    c = rate(L / mu, Fraction(sigma1), Fraction(case.sigma2))
    comparisons = []
    for search in record(case, preset=preset, sigma1=sigma1, restart=restart, maxiter=30).searches:
        # The author's search can fail even here. The theorem covers the steps before that.
        if case.preset == "original" and not search.accepted:
            assume(comparisons)
            break
        assert search.accepted or preset, "the theorem is about Wolfe steps"
        f, f_next = (case.exactly(x)[0] for x in (search.x, search.x_next))
        assert f_next < f
        comparisons.append((c * f, f - f_next))
    assert comparisons
    assert_within(*comparisons)


def stays_steep(run, bound=secant_squared, kinds=(True, False)):
    """The bound on the angle, from which the rate comes. `kinds` are values of `is_18`."""
    case, _, restart = run
    most = float(bound(case.function.L / case.function.mu))
    turns = [turn for turn in record(case, restart=restart).turns if turn.is_18 in kinds]
    assert_within(*((turn.step.gg * turn.dd, most * turn.gd**2) for turn in turns))


def stays_bounded(run, factor=1):
    """g'g <= -M g'd and d'd <= -C g'd, with M and C times `factor`."""
    case, _, restart = run
    mu, kappa = case.function.mu, case.function.L / case.function.mu
    comparisons = []
    for turn in record(case, restart=restart).turns:
        M, C = (factor * float(x) for x in (bounds_18 if turn.is_18 else bounds_31)(mu, kappa))
        assert turn.gd < 0
        comparisons += [(turn.step.gg, -M * turn.gd), (turn.dd, -C * turn.gd)]
    assert_within(*comparisons)


def mixtures(decades, presets=("robust", "paper")):
    """Runs of SCALCG. The rate says most where L / mu is small and sigma1 is large."""
    sigma1, restart = st.sampled_from([0.4, 1e-4]), st.sampled_from(list(RESTARTS))
    runs = st.builds(replace, cases(strongly_convex(decades)), preset=st.sampled_from(presets))
    return st.tuples(runs, sigma1, restart)


STEP_7 = mixtures(decades=2, presets=["original"])
# With sigma1 = 0.4 and the angle restart, its sixth search uses up its 20 interpolations.
FAILING_SEARCH = Case(
    Function(
        Fraction(1, 100), Fraction(1), [flat, hinge, bump], array([*map(Fraction, (0, 1, 3))])
    ),
    x0=array([*map(Fraction, (0, 3, 0))]),
    preset="original",
    scaling="spectral",
    sigma2=0.9,
)


@statement("step-to-52")
@given(updates())
def test_the_repaired_step_to_52_holds(update):
    repaired_descent(update)


@control
@statement("step-to-52")
def test_the_repaired_step_to_52_cannot_be_tightened():
    refute(repaired_descent, updates(), factor=Fraction(101, 100))
    refute(repaired_descent_along_a_run, cases(strongly_convex()), factor=1.1)


@statement("step-to-52")
@given(lines(strongly_convex()), st.sampled_from(list(SCALINGS.values())))
def test_descent_is_uniform_with_either_scaling(line, scaling):
    uniform_descent(line, scaling, constant=lambda f: f.L + f.L**2 / f.mu)


@control
@statement("step-to-52")
def test_the_printed_step_to_52_is_false_after_wolfe_steps():
    def printed(line):
        if line.meets_wolfe():
            uniform_descent(line, spectral, constant=lambda f: f.mu)

    refute(printed, lines(strongly_convex(decades=1)), match="exceeds")


@statement("step-to-52")
@effort(0.3)
@given(cases(strongly_convex()))
def test_the_repaired_step_to_52_holds_along_runs(case):
    repaired_descent_along_a_run(case)


@statement("theorem-2")
@pytest.mark.parametrize("method", [ONLY_18, SCALCG], ids=["18", "18-and-31"])
@effort(0.3)
@given(case=cases(strongly_convex(decades=3)))
def test_g_tends_to_zero(method, case):
    converges(case, method)


@dataclass
class Timid:
    """A search that heeds (21) but not (22): its steps have a finite total length."""

    sigma1: float
    sigma2: float
    length: float = 1.0

    def along(self, phi, origin, alpha, norm, longest, memory):
        while True:
            self.length /= 2
            trial = attempt(phi, self.length / norm)
            if trial.f - origin.f <= self.sigma1 * trial.alpha * origin.slope:
                return ending(Outcome.SETTLED, trial)


TIMID = replace(PAPER, search=Timid)


@control
@statement("theorem-2")
def test_convergence_needs_22():
    def stays_short(case):
        """The steps add up to less than 1, so no budget would help a start beyond that."""
        if case.x0 @ case.x0 > 4:
            converges(case, ONLY_18, preset=TIMID, maxfev=200)

    refute(stays_short, cases(strongly_convex(decades=0)), match="no convergence")


@statement("rate")
@effort(0.5)
@given(mixtures(decades=2))
def test_the_rate_holds_along_runs(run):
    contracts(run)


@statement("rate")
@effort(0.5)
@given(mixtures(decades=2))
def test_directions_stay_steep_along_runs(run):
    stays_steep(run)


@statement("rate-step-7")
@effort(0.3)
@given(STEP_7)
@example((FAILING_SEARCH, 0.4, "angle"))
def test_the_rate_holds_with_step_7_as_printed(run):
    contracts(run)


@statement("convex-bounds")
@effort(0.3)
@given(mixtures(decades=2))
def test_directions_are_bounded_along_runs(run):
    stays_bounded(run)


@statement("bounds-step-7")
@effort(0.3)
@given(STEP_7)
def test_directions_are_bounded_with_step_7_as_printed(run):
    stays_bounded(run)


@control
@statement("convex-bounds", "bounds-step-7")
def test_a_quarter_of_those_bounds_is_too_little():
    refute(stays_bounded, STEP_7, match="exceeds", factor=0.25)


@control
@statement("rate")
def test_the_rate_needs_22():
    refute(contracts, mixtures(decades=0), match="exceeds", preset=TIMID)


@control
@statement("rate")
@pytest.mark.parametrize("is_18", [True, False], ids=["18", "31"])
def test_both_directions_are_taken_and_can_be_sixty_degrees_off(is_18):
    refute(stays_steep, mixtures(decades=2), bound=lambda kappa: 4, kinds=[is_18])
