"""Proofs about rules: the published results are found, and nothing false is proved."""

import functools
import itertools
import math
import random
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from math import sqrt as root
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

from scalcg import Direction, Method, Step
from scalcg.checking.exact import follow
from scalcg.checking.generators import walks
from scalcg.checking.properties import CONJUGATE, DAI_LIAO, SECANT
from scalcg.checking.proving.constants import largest
from scalcg.checking.proving.deciding import Decision, implies
from scalcg.checking.proving.hypotheses import one_step
from scalcg.checking.refuting import Finding
from scalcg.checking.searches import SEARCHES
from scalcg.checking.vectors import as_vector, make_step
from scalcg.formulas import directions
from scalcg.formulas.methods import SCALCG
from scalcg.formulas.scaling import anticipative, spectral
from tests.checking import rules
from tests.checking.proving import attempt, prover


@pytest.mark.parametrize(
    ("rule", "search", "c"),
    [
        (rules.with_floats, "armijo", "7/8"),  # Hager and Zhang's, which needs only y's > 0.
        ("dai_kou", "wolfe", "3/4"),
        ("hybrid_hs_dy", "strong-wolfe", "10/19"),  # 1 / (1 + sigma2)
        ("conjugate_descent", "strong-wolfe", "1/10"),  # 1 - sigma2
        ("three_term_prp", "armijo", "1"),
        ("prp_plus", "exact", "1"),
    ],
)
def test_the_published_constant_is_found_and_shown_to_be_the_best(rule, search, c):
    proof = attempt(rule, "sufficient-descent", search=search, c=c)
    assert (proof.proved, proof.best_c, proof.best_c_is_sharp) == (True, Fraction(c), True)


def test_a_slightly_larger_constant_is_not_proved():
    proof = attempt("dai_kou", "sufficient-descent", c="0.750000001")
    assert (proof.proved, proof.best_c) == (False, Fraction(3, 4))


def test_an_irrational_constant_is_approached_and_not_called_the_best():
    def rule(step, theta):
        return Direction(-((step.ys / (2 * step.ys)) ** 0.5))

    proof = attempt(rule, "sufficient-descent")
    assert 0 < 0.5**0.5 - proof.best_c < 1e-6
    assert not proof.best_c_is_sharp


@pytest.mark.parametrize("best", ["1/1000", "10/19", "355/113", "1", "70"])
def test_a_simple_constant_is_met_exactly(best):
    def holds(limit, c):
        return Decision("proved" if c <= limit else "refuted")

    limits = [Fraction(80), Fraction(best), Fraction(90)]
    assert largest(holds, limits, Fraction(10**6), guess=Fraction(1))[0] == Fraction(best)


def test_dai_yuan_descends_under_the_weak_conditions_but_not_sufficiently():
    weak = prover("dai_yuan", search="wolfe")
    assert weak.prove("descent", Finding("")).proved
    proof = weak.prove("sufficient-descent", Finding(""))
    assert (proof.proved, proof.best_c) == (False, None)


def test_hager_and_zhangs_truncation_is_followed_through_its_roots():
    truncated = prover("hager_zhang_plus")
    assert truncated.prove("descent", Finding("")).proved
    assert "reading 0.01 as" in list(truncated.hypotheses())[-1]


@pytest.mark.parametrize(
    ("method", "scaling", "descends", "conjugacy"),
    [
        ("scalcg", anticipative, True, [True, False, True]),
        ("conmin", spectral, True, [True, False, True]),
        ("scg", spectral, False, [True, False, True]),
        ("sfr", spectral, False, [False, False, False]),
        ("hestenes_stiefel", spectral, False, [False, True, True]),
        ("dai_liao", spectral, False, [False, False, True]),
    ],
)
def test_descent_and_conjugacy_are_told_apart(method, scaling, descends, conjugacy):
    proofs = prover(method, scaling=scaling)
    assert proofs.prove("descent", Finding("")).proved == descends
    forms = (SECANT, CONJUGATE, DAI_LIAO)
    assert [proofs.prove("conjugacy", Finding(form)).proved for form in forms] == conjugacy


def test_a_corrupted_double_update_is_not_proved():
    def corrupted(step, theta):
        d = directions.double_update(step, theta)
        return Direction(d.g, d.s, d.y, d.sr, d.yr + step.g_sr / step.yr_sr)

    assert not attempt(Method(corrupted, keeps_pair=True)).proved


def test_the_restart_direction_must_descend_too():
    method = Method(directions.steepest_descent, restart_direction=rules.hestenes_stiefel)
    assert attempt(method).reason.startswith("the restart direction breaks it")


def test_a_restart_may_read_the_old_pair():
    def uphill_with_a_pair(step, theta):
        return Direction(1 if step.yr_sr else -1)

    method = Method(directions.steepest_descent, restart_direction=uphill_with_a_pair)
    assert attempt(method).proved
    assert not attempt(replace(method, keeps_pair=True)).proved


def test_theta_is_what_the_scaling_gives_but_not_if_it_was_stored():
    def spectral_only(step, theta):
        return Direction(-1, theta * step.ys - step.ss)

    assert attempt(spectral_only).proved
    assert not attempt(spectral_only, scaling=anticipative).proved
    assert not attempt(Method(spectral_only, keeps_pair=True)).proved


def test_the_constant_of_a_scaled_rule_is_relative_to_theta():
    method = Method(directions.scaled_gradient, restart_direction=directions.scaled_gradient)
    assert attempt(method, "sufficient-descent").best_c == 1


def test_a_counterexample_outweighs_a_proof():
    assert not prover("dai_kou").prove("descent", Finding("", counterexample={})).proved


@settings(max_examples=settings().max_examples // 10)
@given(st.data(), st.sampled_from(sorted(SEARCHES)))
def test_the_hypotheses_hold_along_actual_runs(data, search):
    """So none is too strong, and the symbols stand for the fields that they are given as."""
    sigma2 = Fraction(9, 10)
    for turn in follow(SCALCG, spectral, data.draw(walks(SEARCHES[search](sigma2)))):
        step = turn.step
        state = one_step(SEARCHES[search](sigma2), has_pair=bool(step.yr_sr))
        values = {name: getattr(step, name) for name in Step.__slots__} | {"theta": turn.theta}
        if step.yr_sr:
            a = step.gs / step.ys
            b = (step.g_sr - a * step.y_sr) / step.yr_sr
            wy, w_yr = (
                step.gy - a * step.yy - b * step.y_yr,
                step.g_yr - a * step.y_yr - b * step.yr_yr,
            )
            ww = step.gg - a * step.gy - b * step.g_yr - a * wy - b * w_yr
            values |= {"a": a, "b": b, "wy": wy, "w_yr": w_yr, "ww": ww}
        same = [
            (symbol - values[name]).sign == 0
            for name in Step.__slots__
            if not isinstance(symbol := getattr(state.step, name), int)
        ]
        pairs = [(z3.Real(name), z3.RealVal(str(value))) for name, value in values.items()]
        claim = z3.substitute(z3.And(*state.simple, *state.others, *same), *pairs)
        assert z3.is_true(z3.simplify(claim))


def test_the_hypotheses_do_not_confine_the_vectors_to_a_plane():
    state = one_step(SEARCHES["wolfe"](Fraction(1, 2)), has_pair=False)
    g_is_normal = z3.And(state.step.gs.sign == 0, state.step.gy.sign == 0)
    apart = (state.step.ys * state.step.ys - state.step.ss * state.step.yy).sign < 0
    assert implies([*state.simple, *state.others, g_is_normal, apart], False).outcome == "refuted"


def using(length):
    """A rule that descends by Cauchy and Schwarz, if length(x) is at least the square root."""
    return lambda step, theta: Direction(-1, step.gy / (2 * length(step.ss) * length(step.yy)))


def imports_inside(x):
    from math import sqrt

    return sqrt(x)


@dataclass(frozen=True)
class Power:
    exponent: float
    function = math.pow

    def __call__(self, x):
        return self.function(x, self.exponent)


class Constants(NamedTuple):
    half: float


TUPLE, TABLE, SPACE = Constants(0.5), {"half": 0.5}, SimpleNamespace(sqrt=math.sqrt)
ROOTS = {
    "math": lambda x: math.sqrt(x),
    "renamed": lambda x: root(x),
    "closure": math.sqrt,
    "default": lambda x, sqrt=math.sqrt: sqrt(x),
    "inside": imports_inside,
    "numpy": lambda x: float(np.clip(np.sqrt(x), 0, np.inf)),
    "object": Power(0.5),
    "constants": lambda x: x ** ((TUPLE.half + TABLE["half"]) / 2),
    "namespace": lambda x: SPACE.sqrt(x),
}


@pytest.mark.parametrize("name", ROOTS)
def test_a_square_root_is_followed_however_it_is_spelt(name):
    assert attempt(using(ROOTS[name])).reason is None
    assert math.sqrt is root
    assert type(root).__name__ == "builtin_function_or_method"
    assert "float" not in globals()


def catches(step, theta):
    try:
        return Direction(math.exp(step.gg))
    except Exception:
        return Direction(-1)


def suppresses(step, theta):
    with suppress(AttributeError):
        return Direction(step.gg.real)
    return Direction(-1)


def catches_what_floats_never_raise(step, theta):
    try:
        return Direction(step.gg.real)
    except AttributeError:
        return Direction(-1)


def alters_its_step(step, theta):
    step.ys = 1
    return Direction(-1)


def tires():
    calls = 0

    def rule(step, theta):
        nonlocal calls
        calls = min(calls + 1, 1000)
        return Direction(-1 if calls < 1000 else 1)

    return rule


class Remembers:
    def __init__(self):
        self.seen = []

    def __call__(self, step, theta):
        self.seen.append(0)
        return Direction(-1 if len(self.seen) < 1000 else 1)


COUNTER, GENERATOR = itertools.count(), np.random.default_rng(0)
UNPROVABLE = [
    (lambda step, theta: Direction(-1, 0 * step.gy / step.gs), "division by zero"),
    (lambda step, theta: Direction(-1, 0 * step.gy**0.5), "root of a negative"),
    (lambda step, theta: Direction(-1 if step.gg != 12345 else 1), "breaks it"),
    (lambda step, theta: Direction(-math.exp(step.gg)), "math.exp"),
    (
        lambda step, theta: Direction(-1, 0 * math.copysign(1, step.gs)),
        "copysign(x, y) where y can",
    ),
    (lambda step, theta: Direction(-1, 0 * np.copysign(1, step.gs)), "0.0 or -0.0"),
    (lambda step, theta: Direction(np.divide(-1, step.gg, where=True)), "divide with where="),
    (lambda step, theta: Direction(-np.cosh(step.gg)), "numpy.cosh"),
    (lambda step, theta: Direction(1 if isinstance(step.gg, float) else -1), "isinstance"),
    (lambda step, theta: Direction(1 if np.isscalar(step.gg) else -1), "isscalar"),
    (lambda step, theta: Direction(1 if next(COUNTER) > 1000 else -1), "next"),
    (lambda step, theta: Direction(GENERATOR.random() - 0.999), "GENERATOR"),
    (lambda step, theta: Direction(random.random() - 0.999), "random"),
    (lambda step, theta: Direction(-time.time()), "time"),
    (functools.cache(lambda step, theta: Direction(-1)), "not known to be plain"),
    (lambda step, theta: Direction(-1, math.nan), "nan"),
    (catches, "math.exp"),
    (suppresses, "suppress"),
    (catches_what_floats_never_raise, "attribute, at `return Direction(step.gg.real)`"),
    (alters_its_step, "changes its step"),
    (tires(), "keeps state"),
    (Remembers(), "keeps state"),
    (rules.misspelt, "'yg'"),
    (rules.returns_beta, "must return a scalcg.Direction"),
    (rules.uses_the_pair, "keeps_pair"),
    (rules.negative_theta, "theta <= 0"),
]


@pytest.mark.parametrize(("rule", "reason"), UNPROVABLE, ids=[text for _, text in UNPROVABLE])
def test_what_cannot_be_followed_is_not_proved_and_says_why(rule, reason):
    proof = attempt(rule)
    assert not proof.proved
    assert reason in proof.reason


def test_state_that_settled_during_the_search_is_still_noticed():
    seen = {}

    def warms_up(step, theta):
        return Direction(-1) if seen else seen.update(once=True)

    proofs = prover(warms_up)
    warms_up(None, 1)
    assert "keeps state" in proofs.prove("descent", Finding("")).reason


@pytest.mark.parametrize("name", ["scalcg", "hager_zhang_plus", "wei_yao_liu", "three_term_prp"])
def test_the_printed_formula_is_the_rule(name):
    proofs, random = prover(name), np.random.default_rng(0)
    source, judged = "\n".join(proofs.written_out()["direction"]), 0
    while judged < 20:
        g, s, y, sr, yr = random.normal(size=(5, 4)) * 10.0 ** random.integers(-3, 2, size=(5, 1))
        if not ((g - y) @ s < 0 and abs(g @ s) < 0.9 * ((y - g) @ s) and sr @ yr > 0):
            continue
        step, judged = make_step(g, s, y, pair=(sr, yr), alpha=0.3), judged + 1
        names = asdict(step) | {"g": g, "s": s, "y": y, "sr": sr, "yr": yr, "theta": 0.7}
        exec(source, {"sqrt": root}, names)
        d = as_vector(proofs.formulas.method.direction(step, 0.7), g, s, y, pair=(sr, yr))
        assert names["d"] == pytest.approx(d.astype(float), rel=1e-9)


def test_an_error_in_a_case_that_cannot_occur_does_no_harm():
    def careful(step, theta):
        if step.gs**2 > step.gg * step.ss:
            raise ValueError("Cauchy and Schwarz")
        return Direction(-1, step.gy / step.gs * 0 if step.gs else 0)

    assert attempt(careful).proved
