"""The judges, on cases whose answers are known from the literature or by hand."""

from fractions import Fraction
from pathlib import Path

import pytest

from scalcg import Direction
from scalcg.checking.exact import Move, Quadratic, Walk
from scalcg.checking.guard import Breakdown
from scalcg.checking.properties import Examiner
from scalcg.checking.searches import strong_wolfe
from scalcg.checking.vectors import array
from scalcg.formulas.methods import METHODS, Method
from scalcg.formulas.scaling import spectral
from scalcg.inputs.loading import load
from tests.checking import rules

HAGER_ZHANG = load(f"{Path(__file__).parents[2]}/docs/examples/hager_zhang.py:hager_zhang")
IN_FLOATS = [rules.with_floats, rules.with_numpy]


def vector(*entries):
    return array([Fraction(entry) for entry in entries])


def walk(*moves):
    """From g = (3, 1, 2). Each move is a slope ratio and a push."""
    steps = [
        Move(Fraction(2), Fraction(ratio), Fraction(1, 2), vector(*push), True, False)
        for ratio, push in moves
    ]
    return Walk(vector(3, 1, 2), steps)


WALK = walk(("1/7", (1, -2, 0)), ("-1/5", (0, 1, 1)), ("1/3", (1, 0, 0)))
QUADRATIC = Quadratic(vector(1, 3, 7, 20), vector(1, 2, 3, 1))


def holds(method, name, case, c="1/100"):
    """For each form of a property, whether it holds in this case."""
    method = Method(method) if callable(method) else METHODS.get(method, method)
    examiner = Examiner(method, spectral, strong_wolfe(Fraction(9, 10)), Fraction(c))
    verdicts = []
    for claim in examiner.properties()[name]:
        evidence = list(claim.judge(case))
        assert evidence
        verdicts.append(all(item.holds for item in evidence))
    return verdicts


@pytest.mark.parametrize(
    ("method", "secant", "conjugate", "dai_liao"),
    [
        ("scalcg", True, False, True),
        ("scg", True, False, True),
        (rules.hestenes_stiefel, False, True, True),
        (HAGER_ZHANG, False, False, True),
        (rules.with_floats, False, False, True),
        ("sfr", False, False, False),
    ],
)
def test_each_form_of_conjugacy_is_told_apart(method, secant, conjugate, dai_liao):
    assert holds(method, "conjugacy", WALK) == [secant, conjugate, dai_liao]


@pytest.mark.parametrize("rule", [HAGER_ZHANG, *IN_FLOATS])
def test_seven_eighths_is_the_exact_constant_of_hager_zhang(rule):
    """It is approached where g's / y's = 1/4, as g turns orthogonal to s."""
    nearly_worst = walk(("-1/3", (0, 200, -100)))
    assert holds(rule, "sufficient-descent", nearly_worst, c="7/8") == [True]
    assert holds(rule, "sufficient-descent", nearly_worst, c="0.876") == [False]


def test_only_a_rule_in_floats_gets_an_allowance():
    nearer, c = walk(("-1/3", (0, 2 * 10**6, -(10**6)))), "0.875000001"
    assert holds(HAGER_ZHANG, "sufficient-descent", nearer, c) == [False]
    assert holds(rules.with_floats, "sufficient-descent", nearer, c) == [True]


def test_sufficient_descent_of_a_scaled_rule_is_relative_to_theta():
    newton = walk(("-1/3", (0, 0, 0)))  # theta = 3/2, and d = -theta g.
    assert holds("scalcg", "sufficient-descent", newton, c=1) == [True]
    assert holds("scalcg", "sufficient-descent", newton, c="1.01") == [False]


def test_a_coefficient_that_is_minus_theta_by_chance_does_not_make_a_rule_scaled():
    def by_chance(step, theta):
        return Direction(-Fraction(3, 2))

    assert holds(by_chance, "sufficient-descent", walk(("-1/3", (0, 0, 0))), c="3/2") == [True]


def test_a_zero_direction_is_not_downhill():
    assert holds(rules.hestenes_stiefel, "descent", walk(("1/2", (0, 0, 0)))) == [False]


@pytest.mark.parametrize("method", [*METHODS, HAGER_ZHANG, *IN_FLOATS])
def test_sound_methods_are_invariant_and_terminate(method):
    assert holds(method, "scale-invariance", (WALK, Fraction(4) ** -30)) == [True]
    assert holds(method, "finite-termination", QUADRATIC) == [True]


def test_an_absolute_epsilon_shows_at_a_small_scale():
    assert holds(rules.with_epsilon, "scale-invariance", (WALK, Fraction(4) ** -30)) == [False]


def test_steepest_descent_does_not_terminate():
    assert holds(rules.steepest, "finite-termination", QUADRATIC) == [False]


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        (rules.divides_by_slope, "ZeroDivisionError"),
        (rules.misspelt, "AttributeError: .* 'yg'"),
        (rules.returns_beta, "must return a scalcg.Direction"),
        (rules.returns_nan, "coefficient of s is .*nan"),
        (rules.uses_the_pair, "keeps_pair"),
        (rules.forgets_theta, "TypeError: .* positional"),
        (rules.negative_theta, "positive, finite theta"),
    ],
)
@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_breakdown_names_its_cause(method, reason):
    exact_search = walk((0, (1, 0, 0)))
    assert holds(method, "defined", exact_search) == [False]
    with pytest.raises(Breakdown, match=reason):
        holds(method, "descent", exact_search)
