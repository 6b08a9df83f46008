"""exp and log."""

from math import inf, nan

import numpy as np

from scalcg.arithmetic.elementary.constants import EXP, LN2, LOG, ONE_OVER_LN2, SQRT_HALF
from scalcg.arithmetic.elementary.operations import (
    BIAS,
    FRACTION,
    ROUNDER,
    Integer,
    Real,
    bits,
    elementwise,
    from_bits,
    polynomial,
    unless,
    where,
)

_SMALLEST_NORMAL = float.fromhex("0x1p-1022")
_SQRT_HALF_BITS = int(bits(np.float64(SQRT_HALF)))


@elementwise
def exp(x: Real) -> Real:
    """With x = k log(2) + r and |r| <= log(2)/2, exp(x) = 2^k exp(r)."""
    rounded = x * ONE_OVER_LN2 + ROUNDER
    k = rounded - ROUNDER
    head, tail = x - k * LN2[0], k * LN2[1]  # The head is exact.
    r = head - tail
    exp_r = 1 + (head + (r * r * polynomial(EXP, r) - tail))
    usual = exp_r * _power_of_two(bits(rounded))
    return unless(abs(x) > 708, (usual,), _exp_near_the_limits, x, k, exp_r)[0]


def _power_of_two(k: Integer) -> Real:
    """2^k for -1022 <= k <= 1023. Only the last 12 bits of k count."""
    return from_bits((k + BIAS) << FRACTION)


def _exp_near_the_limits(x: Real, k: Real, exp_r: Real) -> tuple[Real]:
    """2^k may be no float64, so scale in two steps. Only the second rounds."""
    first = k / 2 + ROUNDER
    second = (k - (first - ROUNDER)) + ROUNDER
    y = exp_r * _power_of_two(bits(first)) * _power_of_two(bits(second))
    return (where(x > 710, inf, where(x < -746, 0.0, y)),)


@elementwise
def log(x: Real) -> Real:
    """The natural logarithm."""
    normal = (x >= _SMALLEST_NORMAL) & (x < inf)
    return unless(~normal, (_log_of_scaled(x, 0),), _log_of_the_rest, x)[0]


def _log_of_scaled(x: Real, scale: int) -> Real:
    """log(x / 2^scale) for a positive normal x.

    With x = 2^k (1 + f) and s = f / (2 + f), log(1 + f) = 2 atanh(s), and 2 s = f - (1 - s) f^2/2.
    """
    exponent = (bits(x) - _SQRT_HALF_BITS) >> FRACTION
    f = from_bits(bits(x) - (exponent << FRACTION)) - 1  # sqrt(1/2) <= 1 + f < sqrt(2)
    k = (exponent - scale).astype(np.float64)
    s, half_square = f / (2 + f), 0.5 * f * f
    z = s * s
    small = s * (half_square + z * polynomial(LOG, z)) + k * LN2[1]
    return k * LN2[0] + (f - (half_square - small))


def _log_of_the_rest(x: Real) -> tuple[Real]:
    of_subnormal = _log_of_scaled(x * 2**54, 54)
    return (where(x > 0, where(x < inf, of_subnormal, inf), where(x >= 0, -inf, nan)),)
