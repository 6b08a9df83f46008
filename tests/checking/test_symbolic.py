"""Symbolic numbers and the decision procedure: nothing false is proved."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from paper_checks.proofs.branching import decide, prove
from scalcg.checking.proving.deciding import Patience, implies
from scalcg.checking.proving.symbolic import CannotFollow, as_written, cases, reals

a, b, c = reals("a b c")
POSITIVE = [a.sign > 0, b.sign > 0]

STATEMENTS = {
    "means": (lambda: np.sqrt(a * b) <= (a + b) / 2, lambda: (a * b) ** 0.5 < (a + b) / 2),
    "max": (lambda: max(a, c) + min(a, c) == a + c, lambda: max(a, c) == a),
    "abs": (lambda: abs(a + c) <= a + abs(c), lambda: abs(a + c) == a + abs(c)),
    "negative divisor": (lambda: a / -b < 0, lambda: a / -b > 0),
    "zero divisor": (lambda: c == 0 or c / c == 1, lambda: c / c == 1),
    "fractions": (lambda: 1 / (1 / a + 1 / b) == a * b / (a + b), lambda: 1 / a + 1 / b > 1),
    "negative root": (lambda: (c * c) ** 0.5 == abs(c), lambda: c**0.5 >= 0),
    "powers": (lambda: a**-1.5 * a**2 == a**0.25 * a**0.25, lambda: a**-2 == a**2),
    "floats": (lambda: 0.1 * a * 10 == a * (1 / 3) * 3, lambda: 0.333333 * a * 3 == a),
    "infinity": (lambda: min(c, math.inf) == c, lambda: c > math.inf),
    "numpy": (lambda: np.float64(2) * np.maximum(c, 0) >= c, lambda: np.sign(c) * c > 0),
    "arrays": (lambda: (np.array([1, 2]) * a).sum() == 3 * a, lambda: (c * np.ones(2))[0] > 0),
}


@pytest.mark.parametrize("name", STATEMENTS)
def test_a_true_statement_is_proved_and_its_false_neighbour_refuted(name):
    true, false = STATEMENTS[name]
    assert prove(true, POSITIVE).outcome == "proved"
    assert prove(false, POSITIVE).outcome == "refuted"


def test_a_refutation_has_a_witness():
    assert prove(lambda: 3 * a != 1, POSITIVE).witness["a"] == Fraction(1, 3)


def test_contradictory_hypotheses_prove_nothing():
    decision = prove(lambda: a > 1, [*POSITIVE, (a + b).sign < 0])
    assert decision.outcome == "unknown"
    assert not decision


def test_running_out_of_effort_is_not_a_proof():
    goal = (a**3 + b**3 - a * b * (a + b)).sign >= 0
    assert decide(POSITIVE, goal)
    assert implies(POSITIVE, goal, effort=10).outcome == "unknown"
    assert not decide(POSITIVE, goal, effort=10)


def test_patience_ends_a_question_that_would_run_on_and_is_then_spent():
    """Motzkin's polynomial of two sums in twelve symbols is never negative."""
    xs = reals(" ".join(f"x{k}" for k in range(12)))
    u, v = sum(x * x * y for x, y in pairwise(xs)), sum(x * y * y for x, y in pairwise(xs)) - 1
    motzkin = u**4 * v**2 + u**2 * v**4 - 3 * u**2 * v**2 + 1
    with Patience(0.2):
        assert implies(POSITIVE, (a + b).sign > 0)
        assert implies([], motzkin.sign >= 0, effort=0).outcome == "unknown"  # 0 sets no limit.
        assert implies(POSITIVE, (a + b).sign > 0).outcome == "unknown"
    assert implies(POSITIVE, (a + b).sign > 0)


def test_a_caught_error_is_remembered():
    def careless():
        try:
            return math.exp(c) < 0
        except Exception:
            return True

    assert isinstance(cases(careless)[0].error, CannotFollow)


def halve_until_small():
    x = a
    while x > 1:
        x = x / 2
    return True


@pytest.mark.parametrize(
    "statement",
    [lambda: np.log(a), lambda: a**b, lambda: 2**a, lambda: a**0.3, lambda: round(a),
     lambda: a * math.inf, lambda: a > math.nan, lambda: {a: 1}, halve_until_small],
)  # fmt: skip
def test_what_is_not_algebraic_is_refused(statement, monkeypatch):
    monkeypatch.setattr("scalcg.checking.proving.symbolic.MOST_BRANCHES", 5)
    with pytest.raises(CannotFollow):
        prove(statement, POSITIVE)


@pytest.mark.parametrize("text", ["1/10", "1/3", "1e-12", "0.123456789", "1e300", "-7/8"])
def test_a_float_is_read_as_it_was_written(text):
    assert as_written(float(Fraction(text))) == Fraction(text)
