"""Our exp, log, sin and cos against mpmath, and compiled against NumPy."""

import math
from ctypes import CFUNCTYPE, c_int64, c_void_p
from functools import cache

import mpmath
import numpy as np
import pytest
from llvmlite import ir
from mpmath import mpf

from scalcg.arithmetic import elementary
from scalcg.arithmetic.elementary import constants
from scalcg.arithmetic.elementary.trigonometric import LARGE
from scalcg.compiler import arrays  # noqa: F401  Lets the functions be traced.
from scalcg.compiler.compiling import c_function
from scalcg.compiler.lanes import DOUBLE, INT64
from scalcg.compiler.sweeps import sweep
from tests.arithmetic.bits import assert_same_bits

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ("exp", "log", "sin", "cos")
INF, NAN, TINY, HUGE = math.inf, math.nan, 5e-324, np.finfo(float).max
NEAREST_TO_A_QUARTER_TURN = math.ldexp(6381956970095103, 797)  # Of all float64 numbers.


def around(*centres):
    return np.concatenate([c + np.arange(-8, 9) * math.ulp(c) for c in centres])


def arguments(name, count=3000):
    """Seeded points of every size that the function takes, and those around each change of path."""
    rng = np.random.default_rng(NAMES.index(name))

    def sizes(least, most):
        return np.ldexp(rng.uniform(1, 2, count), rng.integers(least, most, count))

    if name == "exp":
        edges = around(708, -708, math.log(HUGE) - 1e-12, -708.3964185322641, -745.1332191019411)
        spans = [rng.uniform(*span, count) for span in ((-3, 3), (-700, 709.78), (-750, -700))]
        return np.r_[*spans, sizes(-60, 0), -sizes(-60, 0), edges]
    if name == "log":
        edges = around(1, 0.5**0.5, 2**0.5, 2.0**-1022)
        return np.r_[rng.uniform(0.3, 3, count), sizes(-1074, 1024), edges, TINY, HUGE]
    edges = around(LARGE, math.pi / 4, NEAREST_TO_A_QUARTER_TURN)
    wide = np.r_[sizes(-1074, 0), sizes(0, 24), sizes(16, 1024), edges, HUGE]
    return np.r_[rng.uniform(-7, 7, count), wide * rng.choice([-1, 1], len(wide))]


def worst_error(name, x):
    """In units of the last place of the exact value."""
    with mpmath.workprec(100):
        exact = map(getattr(mpmath, name), x.tolist())
        ours = getattr(elementary, name)(x).tolist()
        return max(abs(y - z) / math.ulp(float(y)) for y, z in zip(exact, ours, strict=True))


@pytest.mark.parametrize("name", NAMES)
def test_the_error_is_under_one_ulp(name):
    assert worst_error(name, arguments(name)) < 1


@pytest.mark.parametrize(("name", "first"), [("sin", 2), ("cos", 1)])
def test_it_stays_so_at_every_zero_that_the_short_reduction_meets(name, first):
    with mpmath.workprec(100):
        zeros = [float(k * mpmath.pi / 2) for k in range(first, int(LARGE / 1.57) + 100, 2)]
    assert worst_error(name, np.array(zeros)) < 1


SPECIAL = {
    "exp": [
        *[(0.0, 1), (-0.0, 1), (TINY, 1), (709.79, INF), (HUGE, INF), (INF, INF), (NAN, NAN)],
        *[(-745.13, TINY), (-745.14, 0.0), (-HUGE, 0.0), (-INF, 0.0)],
    ],
    "log": [(1, 0.0), (0.0, -INF), (-0.0, -INF), (INF, INF), (-TINY, NAN), (-INF, NAN), (NAN, NAN)],
    "sin": [(0.0, 0.0), (-0.0, -0.0), (-TINY, -TINY), (INF, NAN), (-INF, NAN), (NAN, NAN)],
    "cos": [(0.0, 1), (-0.0, 1), (TINY, 1), (INF, NAN), (-INF, NAN), (NAN, NAN)],
}


@pytest.mark.parametrize("name", NAMES)
def test_special_values_in_arrays_and_alone(name):
    function, (x, expected) = getattr(elementary, name), np.array(SPECIAL[name]).T
    with np.errstate(all="raise"):
        assert_same_bits(function(x), expected)
        assert_same_bits(np.array([function(alone) for alone in x.tolist()]), expected)


@cache
def compiled(name):
    def emit(builder, x, y, n):
        def visit(place):
            place.store(y, getattr(elementary, name)(place.load(x)))
            return [], []

        sweep(builder, n, visit)
        return n

    signature = ir.FunctionType(INT64, [DOUBLE.as_pointer(), DOUBLE.as_pointer(), INT64])
    return CFUNCTYPE(c_int64, c_void_p, c_void_p, c_int64)(c_function(None, signature, emit))


@pytest.mark.parametrize("name", NAMES)
def test_compiled_code_gives_the_same_bits(name):
    rng = np.random.default_rng(0)
    any_bits = np.frombuffer(rng.bytes(8 * 20_000))
    special = [x for x, _ in SPECIAL[name]]
    x = rng.permutation(np.r_[arguments(name, 20_000), any_bits, special])  # Rare among usual.
    y = np.empty_like(x)
    compiled(name)(x.ctypes.data, y.ctypes.data, len(x))
    assert_same_bits(y, getattr(elementary, name)(x))

    for k in range(1000):  # One at a time, as the end of a loop takes them.
        compiled(name)(x[k:].ctypes.data, y[k:].ctypes.data, 1)
    assert_same_bits(y, getattr(elementary, name)(x))


def pieces(number, *places):
    """Multiples of 2^-place, each nearest to what the earlier ones leave, and then the rest."""
    if not places:
        return (float(number),)
    piece = mpmath.nint(number * 2 ** places[0]) / 2 ** places[0]
    return (float(piece), *pieces(number - piece, *places[1:]))


def test_the_constants_are_what_they_say():
    pi, ln2 = mpmath.pi, mpmath.ln2
    with mpmath.workprec(1400):
        derived = {
            "ONE_OVER_LN2": float(1 / ln2),
            "TWO_OVER_PI": float(2 / pi),
            "SQRT_HALF": float(mpmath.sqrt(0.5)),
            "LN2": pieces(ln2, 42),
            "HALF_PI": pieces(pi / 2, 36, 73),
            "HALF_PI_SHORT": pieces(pi / 2, 25),
            "TWO_OVER_PI_BITS": int(mpf(2) ** 1201 / pi),
        }

    def fit(function, interval, count):
        return tuple(map(float, reversed(mpmath.chebyfit(function, interval, count))))

    def even_fit(function, end, count):
        return fit(lambda z: function(mpmath.sqrt(z)), [0, end**2], count)

    with mpmath.workprec(300):
        derived |= {
            "EXP": fit(lambda r: (mpmath.exp(r) - 1 - r) / r**2, [-ln2 / 2, ln2 / 2], 10),
            "LOG": even_fit(lambda s: 2 * (mpmath.atanh(s) - s) / s**3, 3 - mpmath.sqrt(8), 7),
            "SIN": even_fit(lambda r: (mpmath.sin(r) - r) / r**3, pi / 4, 6),
            "COS": even_fit(lambda r: (mpmath.cos(r) - 1 + r**2 / 2) / r**4, pi / 4, 6),
        }
    assert {name: value for name, value in vars(constants).items() if name.isupper()} == derived
