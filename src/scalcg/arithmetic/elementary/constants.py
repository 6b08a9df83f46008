"""The constants of the elementary functions. The tests derive each of them again with mpmath.

A constant in pieces is their sum. The leading pieces are short, so that their products with a small
integer are exact. A polynomial is listed from its constant term up. It interpolates the function
named above it at the Chebyshev points of the interval, which is close to the best fit.
"""

ONE_OVER_LN2 = 1.4426950408889634
TWO_OVER_PI = 0.6366197723675814
SQRT_HALF = 0.7071067811865476

LN2 = (0.6931471805598903, 5.497923018708371e-14)  # The first is a multiple of 2^-42.
# The first two are multiples of 2^-36 and of 2^-73.
HALF_PI = (1.5707963267923333, 2.5633441515839558e-12, 1.0562999066987428e-23)
HALF_PI_SHORT = (1.5707963407039642, -1.3909067614167116e-08)  # The first is a multiple of 2^-25.

# (exp(r) - 1 - r) / r^2, for |r| <= log(2)/2
EXP = (
    0.5000000000000001,
    0.16666666666666669,
    0.041666666666624164,
    0.008333333333330065,
    0.0013888888917196719,
    0.00019841269863040545,
    2.4801521322368692e-05,
    2.7557268480310024e-06,
    2.7620075879983367e-07,
    2.5100375832561234e-08,
)

# (2 atanh(s) - 2 s) / s^3, in z = s^2, for |s| <= 3 - 2 sqrt(2)
LOG = (
    0.666666666666667,
    0.39999999999899505,
    0.28571428625975487,
    0.2222221113479508,
    0.18182889125261723,
    0.15331721600556042,
    0.14616449685043406,
)

# (sin(r) - r) / r^3, in z = r^2, for |r| <= pi/4
SIN = (
    -0.16666666666666666,
    0.008333333333330948,
    -0.00019841269836758574,
    2.755731610255244e-06,
    -2.5051131845003624e-08,
    1.5918129294866608e-10,
)

# (cos(r) - 1 + r^2/2) / r^4, likewise
COS = (
    0.041666666666666664,
    -0.0013888888888887398,
    2.480158729876569e-05,
    -2.7557317271729793e-07,
    2.08761462684032e-09,
    -1.1382632425521717e-11,
)

# floor(2^1200 * 2/pi)
TWO_OVER_PI_BITS = int(
    "a2f9836e4e441529fc2757d1f534ddc0db6295993c439041fe5163abdebbc561b7246e3a424"
    "dd2e006492eea09d1921cfe1deb1cb129a73ee88235f52ebb4484e99c7026b45f7e413991d6"
    "39835339f49c845f8bbdf9283b1ff897ffde05980fef2f118b5a0a6d1f6d367ecf27cb09b74"
    "f463f669e5fea2d7527bac7ebe5f17b3d0739f78a5292ea6bfb5fb11f8d5d0856033046fc7b",
    16,
)
