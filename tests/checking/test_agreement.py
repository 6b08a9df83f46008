"""A proof is about what the rule does on floats: it follows NumPy, or else it refuses."""

import math
from fractions import Fraction

import numpy as np
import pytest

from scalcg import Direction, Method
from scalcg.checking.proving import standins, symbolic
from tests.checking import rules
from tests.checking.proving import attempt

pytestmark = pytest.mark.filterwarnings("ignore:Bitwise inversion")


def counts_two_truths(step, theta):
    """NumPy's sum of two true values is True, so this is d = g/2."""
    return Direction(1.5 - (np.isfinite(step.gg) + np.isfinite(step.ys)))


def subtracts_truths(step, theta):
    return Direction(-1, np.isfinite(step.gg) - np.isfinite(step.ys))


@pytest.mark.parametrize("rule", [rules.guarded_fletcher_reeves, rules.capped_fletcher_reeves])
def test_a_guard_in_numpy_changes_no_verdict(rule):
    assert attempt(rule, sigma2="0.4").proved
    assert "breaks it" in attempt(rule, sigma2="0.52").reason


def test_numpys_sum_of_truths_is_followed():
    assert "breaks it" in attempt(counts_two_truths).reason


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        (
            rules.guarded_fletcher_reeves,
            "different ways at `if ~np.isfinite(beta):` (rules.py",
        ),
        (
            counts_two_truths,
            "floats give g = 0.5 where symbols give -0.5, in `return",
        ),
        (subtracts_truths, "on floats it raises TypeError"),
    ],
    ids=["branch", "value", "error"],
)
def test_floats_alone_stop_a_false_proof(rule, reason, monkeypatch):
    """With symbols that take NumPy's bools for Python's."""
    for module in (symbolic, standins):
        monkeypatch.setattr(module, "from_numpy", lambda value: value)
    proof = attempt(rule, sigma2="0.52")
    assert not proof.proved
    assert reason in proof.reason


def where(is_rare):
    """Uphill on floats at the rare steps alone: abs makes a new float, but not a new symbol."""

    def rule(step, theta):
        if is_rare(step) and abs(step.gg) is not step.gg:
            return Direction(1)
        return Direction(-1)

    return rule


RARE = {
    "always": lambda step: True,
    "on a plane": lambda step: step.gs == 0,
    "in a sliver": lambda step: 12345 < step.gg / step.yy < 12345.001,
    "tiny": lambda step: step.ys < 1e-200,
    "past a root": lambda step: math.sqrt(step.gg) > 1e6 * math.sqrt(step.gg_old),
}


@pytest.mark.parametrize("name", RARE)
def test_every_case_is_checked_however_rare(name):
    assert "cannot be followed" in attempt(where(RARE[name])).reason


def test_a_difference_that_vanishes_at_simple_numbers_is_noticed():
    def rule(step, theta):
        lost = (step.gg + 1e30) - 1e30 - step.gg  # Zero, were it not for rounding.
        return Direction(-1, lost * step.gy * step.gs * (step.alpha - 1))

    assert "floats give s = " in attempt(rule).reason


def test_a_difference_in_a_tiny_coefficient_is_noticed_but_cancellation_is_none():
    def tiny(step, theta):
        return Direction(-1, 1e-20 * ((step.gg + 1e30) - 1e30 - step.gg))

    def cancels(step, theta):
        return Direction(-1, (step.gy + step.gs) / 3 - step.gy / 3 - step.gs / 3)

    assert "floats give s = " in attempt(tiny).reason
    assert attempt(cancels).proved


def test_a_case_that_floats_cannot_reach_is_refused():
    def rule(step, theta):
        return Direction(-2 if step.gg > 10**400 else -1)

    assert "no floats were found" in attempt(rule).reason


def test_theta_may_be_numpys_float_if_the_scaling_uses_numpy():
    def rule(step, theta):
        return Direction(-1 if ~(theta > 0) else 1)

    assert attempt(rule).proved
    proof = attempt(Method(rule, scaling=lambda step: np.sqrt(step.ss / step.yy)))
    assert "different ways at `return Direction(-1 if ~(theta > 0)" in proof.reason


DIVISORS = {
    "finfo": lambda ys: max(ys, np.finfo(float).eps),
    "tiny": lambda ys: np.maximum(ys, np.finfo(np.float64).tiny),
    "float64": lambda ys: np.float64(ys),
    "dtype": lambda ys: np.array([ys, 1], dtype=float).max(),
    "where": lambda ys: np.where(ys > 1e-10, ys, np.inf if ys < 0 else 1.0),
    "sign": lambda ys: ys * np.sign(ys - 0.1) ** 2 + 0.1,
    "copysign": lambda ys: math.copysign(ys, ys),
}


@pytest.mark.parametrize("name", DIVISORS)
def test_dai_yuan_is_proved_with_an_everyday_guard_on_its_divisor(name):
    divisor = DIVISORS[name]
    assert attempt(lambda step, theta: Direction(-1, step.gg / divisor(step.ys))).reason is None


def three_terms(t, weight):
    return lambda step, theta: Direction(-1, t * step.gy / step.ys, -weight * step.gs / step.ys)


def test_a_rounded_constant_is_named_if_it_is_the_cause():
    assert attempt(three_terms(0.3, 0.3)).proved
    assert attempt(three_terms(1 - Fraction("0.7"), 0.3)).proved
    assert "computed 0.30000000000000004 for 3/10" in attempt(three_terms(1 - 0.7, 0.3)).reason
    assert "rounding" not in attempt(three_terms(1 - 0.7, 0.4)).reason
