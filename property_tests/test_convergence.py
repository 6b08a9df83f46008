"""Theorem 2: convergence on strongly convex functions, and the step that its proof needs."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from property_tests.functions import lines, strongly_convex
from property_tests.runs import ONLY_18, REDUCTION, cases, record, solve
from property_tests.search import assert_within, effort, refute
from property_tests.updates import updates
from scalcg.formulas.directions import memoryless_bfgs
from scalcg.formulas.methods import SCALCG
from scalcg.formulas.scaling import SCALINGS, spectral
from scalcg.solver.presets import PAPER

control = pytest.mark.control
pytestmark = pytest.mark.statement("theorem-2")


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
    start, answer = case.x0.astype(float), solve(case, method, **options).x
    first, last = (np.abs(case.fun_and_grad(x)[1]).max() for x in (start, answer))
    assert last <= REDUCTION * first


@given(updates())
def test_the_repaired_step_to_52_holds(update):
    repaired_descent(update)


@control
def test_the_repaired_step_to_52_cannot_be_tightened():
    refute(repaired_descent, updates(), factor=Fraction(101, 100))
    refute(repaired_descent_along_a_run, cases(strongly_convex()), factor=1.1)


@given(lines(strongly_convex()), st.sampled_from(list(SCALINGS.values())))
def test_52_descent_is_at_least_g_squared_over_2l(line, scaling):
    """1/theta <= L for either scaling, and y'y/y's <= L for a convex f."""
    uniform_descent(line, scaling, constant=lambda function: 2 * function.L)


@control
def test_the_printed_step_to_52_is_false():
    steps = lines(strongly_convex())
    refute(uniform_descent, steps, scaling=spectral, constant=lambda function: function.mu)


@effort(0.5)
@given(cases(strongly_convex()))
def test_the_repaired_step_to_52_holds_along_runs(case):
    repaired_descent_along_a_run(case)


@pytest.mark.parametrize("method", [ONLY_18, SCALCG], ids=["18", "18-and-31"])
@effort(0.5)
@given(case=cases(strongly_convex(decades=4)))
def test_g_tends_to_zero(method, case):
    """The theorem covers (18) alone. Erratum 1 extends its proof to (31), and so to SCALCG."""
    converges(case, method)


@dataclass
class Timid:
    """A search that heeds (21) but not (22): its steps have a finite total length."""

    sigma1: float
    sigma2: float
    length: float = 1.0

    def along(self, phi, f0, slope0, alpha, norm):
        while True:
            self.length /= 2
            alpha = self.length / norm
            f, slope = phi(alpha)
            if f - f0 <= self.sigma1 * alpha * slope0:
                return (alpha, f, slope), False


@control
def test_convergence_needs_22():
    def stays_short(case):
        """The steps add up to less than 1, so no budget would help a start beyond that."""
        if case.x0 @ case.x0 > 4:
            converges(case, ONLY_18, preset=replace(PAPER, search=Timid), maxfev=200)

    refute(stays_short, cases(strongly_convex(decades=0)))
