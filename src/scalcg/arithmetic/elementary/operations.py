"""What the elementary functions are made of, besides Python's operators.

The compiler registers its own form of each `singledispatch` function here.
"""

from collections.abc import Callable, Sequence
from functools import singledispatch, wraps
from typing import Any, TypeAlias

import numpy as np

Real: TypeAlias = Any  # A float64, an array of them, or the compiler's stand-in for either.
Integer: TypeAlias = Any  # Likewise an int64.

SIGN = -(2**63)  # The sign bit of a float64.
FRACTION, BIAS = 52, 1023  # How many bits lie below its exponent, and the exponent's offset.
ROUNDER = 1.5 * 2**52  # Adding it rounds a small number to an integer, left in the last bits.


def square(t: Real) -> Real:
    """NumPy multiplies for t**2 only if t is an array: a lone number goes to the C library."""
    return t * t


def cube(t: Real) -> Real:
    return t * t * t


def fourth(t: Real) -> Real:
    return square(t * t)


def polynomial(coefficients: Sequence[Real], t: Real) -> Real:
    """c[0] + c[1] t + ..., by Estrin's scheme, whose steps need not wait for one another."""
    while True:
        even, odd = coefficients[::2], coefficients[1::2]
        coefficients = [*(a + b * t for a, b in zip(even, odd, strict=False)), *even[len(odd) :]]
        if len(coefficients) == 1:
            return coefficients[0]
        t = t * t


def bits(x: Real) -> Integer:
    return x.view(np.int64)


def from_bits(pattern: Integer) -> Real:
    return pattern.view(np.float64)


@singledispatch
def sqrt(x: Real) -> Real:
    """IEEE 754 asks for the correctly rounded root, so the processor's will do."""
    return np.sqrt(x)


@singledispatch
def where(condition: Any, yes: Real, no: Real) -> Real:
    return np.where(condition, yes, no)


@singledispatch
def entry(index: Integer, table: tuple[int, ...]) -> Integer:
    return np.array(table, dtype=np.int64)[index]


@singledispatch
def unless(
    rare: Any, usual: tuple[Real, ...], remedy: Callable[..., tuple[Real, ...]], *arguments: Real
) -> tuple[Real, ...]:
    """`usual`, but `remedy(*arguments)` where `rare` holds. That costs nothing if it never does.

    The arrays in `usual` are overwritten. The remedy must be safe to run on any numbers.
    """
    if rare.any():
        for values, mended in zip(usual, remedy(*(a[rare] for a in arguments)), strict=True):
            values[rare] = mended
    return usual


def elementwise(function: Callable[[Real], Any]) -> Callable[[Real], Any]:
    """Let a function of float64 arrays take plain numbers too, and overflow quietly."""

    @wraps(function)
    def apply(x: Real) -> Any:
        if not isinstance(x, np.ndarray | np.generic | float | int):
            return function(x)  # It is being traced.
        with np.errstate(all="ignore"):
            y = function(np.array(x, dtype=np.float64, ndmin=1, copy=None))
        if np.ndim(x) > 0:
            return y
        return tuple(part[0] for part in y) if isinstance(y, tuple) else y[0]

    return apply
