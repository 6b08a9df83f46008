"""Both back ends add in the stated order, and that order is accurate."""

from math import fsum

import numba
import numpy as np
import pytest

from scalcg.arithmetic.sums import total
from scalcg.compiler.sweeps import sweep

SIZES = [0, 1, 3, 4, 63, 64, 65, 1000, 1023, 1024, 1025, 2048, 4099, 10_000, 20_001]


def as_stated(terms):
    columns = [0.0] * 64
    for start in range(0, len(terms), 1024):
        sheet = [0.0] * 64
        for k, term in enumerate(terms[start : start + 1024].tolist()):
            sheet[k % 64] += term
        columns = [a + b for a, b in zip(columns, sheet, strict=True)]
    for half in (32, 16, 8, 4, 2, 1):
        columns = [columns[k] + columns[k + half] for k in range(half)]
    return columns[0]


@numba.extending.intrinsic
def _traced(_, terms):
    def emit(context, builder, signature, arguments):
        array = context.make_array(terms)(context, builder, arguments[0])
        return sweep(builder, array.nitems, lambda place: ([place.load(array.data)], []))[0][0]

    return numba.float64(terms), emit


ADDERS = {"numpy": total, "compiled": numba.njit(lambda terms: _traced(terms))}


@pytest.mark.parametrize("adder", ADDERS)
@pytest.mark.parametrize("n", SIZES)
def test_the_order_is_the_stated_one(adder, n):
    rng = np.random.default_rng(n)
    for _ in range(5):
        terms = rng.standard_normal(n) * 10.0 ** rng.integers(-3, 4, n)
        assert ADDERS[adder](terms) == as_stated(terms)


@pytest.mark.parametrize("adder", ADDERS)
@pytest.mark.parametrize("n", [1, 64, 1024, 2048])
def test_a_sum_of_negative_zeros_has_one_sign(adder, n):
    assert not np.signbit(ADDERS[adder](np.full(n, -0.0)))


@pytest.mark.parametrize("n", [1000, 10_000, 1_000_000])
def test_it_rounds_less_than_sixteen_running_sums(n):
    """Those are what BLAS and a reassociating compiler use with AVX2."""
    samples = np.random.default_rng(n).random((3 if n > 10_000 else 200, n - n % 16))
    ours = sum(abs(total(terms) - fsum(terms)) for terms in samples)
    running = sum(abs(terms.reshape(-1, 16).sum(axis=0).sum() - fsum(terms)) for terms in samples)
    assert ours < running
