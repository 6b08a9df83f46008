"""The compiled loops against NumPy, and the floating-point promises of both."""

import re
from ctypes import CFUNCTYPE, c_double, c_int64, c_void_p

import numpy as np
import pytest

from scalcg import problems
from scalcg.problems.catalogue import Objective, left_to_right
from tests.arithmetic.bits import assert_same_bits
from tests.problems.common import BACKENDS, KEYS, assert_same, near_start, smallest_size

pytestmark = pytest.mark.filterwarnings("error")


def formula(key):
    return problems.get(key).formula


BLOCKS = [key for key in KEYS if formula(key).startswith(("pairs", "quads"))]
CHAINS = [key for key in KEYS if "chain(" in formula(key) and not re.search(r"\bi\b", formula(key))]


def assert_identical(actual, expected):
    assert_same_bits(np.r_[actual], np.r_[expected])


@pytest.mark.parametrize("key", KEYS)
def test_the_backends_agree_to_the_bit(key):
    # Every remainder after a vector loop, and both sides of a sheet's end for blocks of 1 to 4.
    for n in (*range(smallest_size(key), 40), 1024, 1027, 2051, 3077, 4102):
        plain, compiled = (problems.get(key, n, backend) for backend in BACKENDS)
        rng = np.random.default_rng(n)
        scattered = rng.standard_normal(n) * 10.0 ** rng.integers(-8, 8, n)
        for x in (plain.x0, near_start(plain), scattered, rng.choice([0.0, -0.0, 1.0], n)):
            assert_identical(compiled.fun_and_grad(x), plain.fun_and_grad(x))


@pytest.mark.parametrize("key", ["dixon3dq", "dixmaanl", "eg2"])
def test_compiled_callers_get_the_same_function(key):
    problem = problems.get(key, 37, "numba")
    address = problem.fun_and_grad.__self__.native()
    function = CFUNCTYPE(c_double, c_void_p, c_void_p, c_int64)(address)
    x, g = near_start(problem), np.empty(37)
    f = function(x.ctypes.data, g.ctypes.data, 37)
    assert_identical((f, g), problem.fun_and_grad(x))
    assert problems.get(key, 37, "numpy").fun_and_grad.__self__.native() is None


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("key", KEYS)
def test_an_evaluator_fills_g_and_touches_nothing_around_it(key, backend):
    for n in (smallest_size(key), 37, 38, 39, 40):
        problem = problems.get(key, n, backend)
        x, g = np.full((2, n + 16), np.nan)  # A stray read of either would spread the NaN.
        x[8:-8] = near_start(problem)
        g[:8] = g[-8:] = 7.0
        f = problem.fun_and_grad.__self__.evaluate(x[8:-8], g[8:-8])
        assert_same((f, g[8:-8]), problem.fun_and_grad(near_start(problem)))
        assert {*g[:8], *g[-8:]} == {7.0}
        np.testing.assert_array_equal(x[8:-8], near_start(problem))


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("key", [*BLOCKS, *CHAINS, "raydan2", "diagonal5", "diagonal6"])
def test_equal_blocks_get_equal_gradients_to_the_last_bit(key, backend):
    problem = problems.get(key, 124, backend)  # 31 blocks: a vector body and its longest tail.
    for block in np.random.default_rng(0).uniform(-1, 1, (20, 4)):
        rows = problem.fun_and_grad(np.tile(block, 31))[1].reshape(31, 4)
        if key in CHAINS:
            rows = rows[1:-1]  # The ends of a chain lack a neighbour.
        assert (rows == rows[0]).all()


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("key", BLOCKS)
def test_leftover_variables_do_not_enter(key, backend):
    whole = problems.get(key, 12, backend)
    f, g = whole.fun_and_grad(whole.x0)
    for extra in range(1, smallest_size(key)):
        longer = problems.get(key, 12 + extra, backend)
        assert longer.minimum == whole.minimum
        f_longer, g_longer = longer.fun_and_grad(np.r_[whole.x0, [np.nan] * extra])
        assert (f_longer, *g_longer) == (f, *g, *[0] * extra)


@pytest.mark.parametrize("key", KEYS)
def test_nan_and_overflow_pass_through_quietly(key):
    plain, compiled = (problems.get(key, 36, backend) for backend in BACKENDS)
    for wild in (np.nan, np.inf, -np.inf, 1e200, -1e200):
        for place in (0, 17, 35):
            x = near_start(plain)
            x[place] = wild
            with np.errstate(all="raise"):
                (f, g), (f_compiled, g_compiled) = plain.fun_and_grad(x), compiled.fun_and_grad(x)
            assert_identical((f_compiled, g_compiled), (f, g))
            if np.isnan(wild):
                assert np.isnan(f)
                assert np.isnan(g[place])


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("key", ["ext_rosenbrock", "raydan2", "dixon3dq", "vardim"])
def test_overflow_is_infinite(key, backend):
    assert problems.get(key, 36, backend).fun_and_grad(np.full(36, 1e200))[0] == np.inf


@pytest.mark.parametrize("key", ["ext_wood", "bdqrtic", "dixmaana", "vardim", "ext_rosenbrock"])
def test_sums_from_left_to_right_are_the_same_on_both_back_ends(key):
    x = np.random.default_rng(0).random(2051)
    usual, plain, compiled = (
        Objective(key, x.size, *how).fun_and_grad(x)
        for how in ((False, False), (False, True), (True, True))
    )
    assert (plain[0], plain[1].tobytes()) == (compiled[0], compiled[1].tobytes())
    assert plain[0] == pytest.approx(usual[0], rel=1e-13)


def test_a_sum_from_left_to_right_is_that_of_a_plain_loop():
    x, f = np.random.default_rng(0).random(2051), 0.0
    for partial_sum in np.cumsum(x):
        f += partial_sum * partial_sum
    key = "staircase_s1_cumulative"
    assert (
        left_to_right(key, x.size).fun_and_grad(x)[0]
        == f
        != problems.get(key, x.size).fun_and_grad(x)[0]
    )
