"""sin and cos. Both reduce |x| to k pi/2 + r, with |r| <= pi/4 held as a head and a tail."""

import numpy as np

from scalcg.arithmetic.elementary.constants import (
    COS,
    HALF_PI,
    HALF_PI_SHORT,
    SIN,
    TWO_OVER_PI,
    TWO_OVER_PI_BITS,
)
from scalcg.arithmetic.elementary.operations import (
    BIAS,
    FRACTION,
    ROUNDER,
    SIGN,
    Integer,
    Real,
    bits,
    elementwise,
    entry,
    from_bits,
    polynomial,
    unless,
    where,
)

LARGE = 2**16  # Up to here, k times each short piece of pi/2 is exact.


def sin(x: Real) -> Real:
    return sincos(x)[0]


def cos(x: Real) -> Real:
    return sincos(x)[1]


@elementwise
def sincos(x: Real) -> tuple[Real, Real]:
    """sin(x) and cos(x), for the price of one."""
    size = abs(x)
    rounded, head, tail = unless(size > LARGE, _reduce(size), _reduce_large, size)

    z = head * head
    half = 0.5 * z
    parabola = 1 - half
    sin_r = head + (head * z * polynomial(SIN, z) + tail * parabola)
    lost = (1 - parabola) - half  # The rounding error of the parabola, exactly.
    cos_r = parabola + (z * z * polynomial(COS, z) + (lost - head * tail))

    # Each quarter turn takes (sin, cos) to (cos, -sin). Shifts make a sign of a bit of k.
    odd, half_turn = bits(rounded) << 63, bits(rounded) << 62
    swap = odd < 0
    return (
        _flip(where(swap, cos_r, sin_r), half_turn ^ bits(x)),
        _flip(where(swap, sin_r, cos_r), half_turn ^ odd),
    )


def _flip(y: Real, sign: Integer) -> Real:
    """-y where `sign` is negative, and y elsewhere."""
    return from_bits(bits(y) ^ (sign & SIGN))


def _reduce(x: Real) -> tuple[Real, Real, Real]:
    """k + ROUNDER, and the head and tail of r, by subtracting k pi/2 in pieces (Cody and Waite)."""
    rounded = x * TWO_OVER_PI + ROUNDER
    k = rounded - ROUNDER
    a, b = x - k * HALF_PI[0], k * HALF_PI[1]  # Both are exact.
    head = a - b
    return rounded, head, ((a - head) - b) - k * HALF_PI[2]


_DIGIT = 26  # Bits, so that a sum of two products of digits fits an int64.
_BASE = 1 << _DIGIT
_PLACES = 6  # No float64 is within 2^-62 of a multiple of pi/2, and six leave 53 bits beyond that.

# Entry j is the last two digits before the point of 2^(26 (j + 1) - 1075) * 2/pi.
_DIGIT_PAIRS = tuple(
    (TWO_OVER_PI_BITS >> (1200 + BIAS + FRACTION - _DIGIT * (j + 1))) % _BASE**2
    for j in range(2047 // _DIGIT + _PLACES + 2)
)


def _reduce_large(x: Real) -> tuple[Real, Real, Real]:
    """As `_reduce` with k modulo 4, by long multiplication of x and 2/pi (Payne and Hanek).

    x is a two-digit integer times 2^e. The digits of 2^e * 2/pi further left than the units add
    only whole turns, and those far to the right add nothing that matters.
    """
    exponent = (bits(x) >> FRACTION) & 2047
    low, high = bits(x) & (_BASE - 1), ((bits(x) >> _DIGIT) & (_BASE - 1)) + _BASE
    first = exponent // _DIGIT
    shift = _DIGIT * (first + 1) - exponent
    digits = [(entry(first + j, _DIGIT_PAIRS) >> shift) & (_BASE - 1) for j in range(_PLACES + 2)]

    product: list[Integer] = []  # The units of x * 2/pi + 1/2, then its places.
    carry: Integer = 0
    for j in reversed(range(_PLACES + 1)):
        column = low * digits[j] + high * digits[j + 1] + carry + (_BASE // 2 if j == 1 else 0)
        product.insert(0, column & (_BASE - 1))
        carry = column >> _DIGIT

    # The fraction of a quarter turn is u + v + w - 1/2.
    u, v, w = (
        (product[j] * _BASE + product[j + 1]).astype(np.float64) / _BASE ** (j + 1)
        for j in (1, 3, 5)
    )
    u = u - 0.5
    fraction = u + v
    top = from_bits(bits(fraction) & -(2 * _BASE))  # 26 bits, so that `exact` is.
    rest = (fraction - top) + (((u - fraction) + v) + w)
    exact = top * HALF_PI_SHORT[0]
    small = top * HALF_PI_SHORT[1] + rest * (HALF_PI_SHORT[0] + HALF_PI_SHORT[1])
    head = exact + small + (x - x)  # The last term makes NaN of an infinite x.
    return product[0].astype(np.float64) + ROUNDER, head, (exact - head) + small
