"""Compare floats exactly."""

import numpy as np


def assert_same_bits(actual, expected):
    """Zeros must agree in sign. Any NaN equals any other, since IEEE 754 leaves their bits open."""
    actual, expected = (np.where(np.isnan(v), np.nan, v).view(np.int64) for v in (actual, expected))
    np.testing.assert_array_equal(actual, expected)
