"""On generated rules in everyday NumPy idioms, symbols and floats give the same direction.

`scalcg check --prove` rests on that. Its own check against floats is left out here, so that this
tests the symbols, and would not pass if they were merely refused.
"""

import math
from fractions import Fraction
from operator import eq

import numpy as np
import pytest
import z3
from hypothesis import given, note
from hypothesis import strategies as st

from property_tests.search import effort, refute
from scalcg import Direction, Step
from scalcg.checking.proving import standins, symbolic
from scalcg.checking.proving.agreement import Point
from scalcg.checking.proving.symbolic import cases, reals
from scalcg.checking.proving.watching import Watched

FIELDS = ["gs", "gy", "ys"]
ATOMS = [*(f"step.{name}" for name in FIELDS), "0.5", "2", "np.float64(3)"]
# a, b and c stand for numbers, and p and q for truth values.
NUMBERS = [
    "({a} + {b})", "({a} - {b})", "({a} * {b})", "({a} / (1 + abs({b})))", "(-{a})", "({a})**2",
    "max({a}, {b})", "min({a}, {b})", "float({a})", "math.fabs({a})", "math.copysign({a}, step.gs)",
    "np.abs({a})", "np.sign({a})", "np.square({a})", "np.maximum({a}, {b})", "np.minimum({a}, 0)",
    "np.float64({a})", "np.clip({a}, -1, {b})", "np.sqrt(step.ys)", "math.sqrt(step.ys)",
    "np.max([{a}, {b}])", "np.sum([{a}, {b}])", "np.dot([{a}, 1], [{b}, {c}])",
    "np.array([{a}, {b}], dtype=float)[1]", "(np.array([1, 2]) * {a}).sum()",
    "np.where({p}, {a}, 0.0).item()",
    "np.where({p}, {a}, {b})", "({a} if {p} else {b})", "({a} * {p})", "(1.0 * ({p} + {q}))",
]  # fmt: skip
TRUTHS = [
    "({a} > {b})", "({a} <= 0)", "({a} < np.inf)", "np.greater({a}, {b})", "np.isfinite({a})",
    "np.isnan({a})", "math.isfinite({a})", "(np.array([{a}, {b}]) > 0).all()", "(not {p})",
    "({p} and {q})", "({p} & {q})", "({p} | {q})", "np.logical_not({p})", "({p} is True)",
    "bool(~{p})", "np.any([{p}, {q}])", "(abs({a}) > np.finfo(float).eps)",
]  # fmt: skip


@st.composite
def expressions(draw, forms, depth):
    if depth == 0:
        atoms = st.sampled_from(ATOMS)
        return draw(atoms) if forms is NUMBERS else f"({draw(atoms)} > 0)"
    form = draw(st.sampled_from(forms))
    kinds = {name: TRUTHS if name in "pq" else NUMBERS for name in "abcpq" if f"{{{name}}}" in form}
    return form.format_map({k: draw(expressions(kind, depth - 1)) for k, kind in kinds.items()})


@st.composite
def rules(draw):
    """A beta, and a guard on it."""
    beta, other = (draw(expressions(NUMBERS, depth)) for depth in (2, 1))
    guard = draw(st.sampled_from(["{p}", "~{p}", "{p} + {q} > 1"]))
    p = draw(st.sampled_from(["(beta > 0)", "np.isfinite(beta)"]) | expressions(TRUTHS, 2))
    return f"""def rule(step, theta):
    beta = {beta}
    if {guard.format(p=p, q=draw(expressions(TRUTHS, 1)))}:
        beta = {other}
    return Direction(-1, beta)
"""


# Sums and products of these are exact in floats, and so is the root: rounding breaks no tie.
eighths = st.sampled_from([k / 8 for k in (3, -5, 9, -13, 4, 16, 27, -8)])
steps = st.fixed_dictionaries(
    {"gs": eighths, "gy": eighths | st.just(0.0), "ys": st.sampled_from([0.25, 2.25, 4.0])}
)


def as_step(values):
    return Step(**dict.fromkeys(Step.__slots__, 1.0) | values)


def agrees(case):
    source, values = case
    note(source)
    namespace = {"np": np, "math": math, "Direction": Direction, "__name__": "generated"}
    exec(source, namespace)
    rule = namespace["rule"]
    symbols = dict(zip(FIELDS, reals(" ".join(FIELDS)), strict=True))
    exact = {name: Fraction(x) for name, x in values.items()}
    here = list(map(eq, map(z3.Real, exact), map(str, exact.values())))
    (taken,) = cases(lambda: Watched(rule).on_symbols(as_step(symbols), 1.0)[0].s, given=here)
    assert taken.error is None
    on_symbols, on_floats = Point(exact, taken).of(taken.value), rule(as_step(values), 1.0).s
    assert on_symbols == pytest.approx(float(on_floats), rel=1e-12, abs=1e-12), "they differ"


pytestmark = pytest.mark.filterwarnings("ignore:Bitwise inversion")


@effort(1.5)
@given(st.tuples(rules(), steps))
def test_symbols_and_floats_agree(case):
    agrees(case)


@pytest.mark.control
def test_symbols_that_ignore_numpys_types_do_not(monkeypatch):
    for module in (symbolic, standins):
        monkeypatch.setattr(module, "from_numpy", lambda value: value)
    refute(agrees, st.tuples(rules(), steps), match="differ")
