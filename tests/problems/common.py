"""What the tests of the problems share."""

import numpy as np

from scalcg import problems

OTHER_READINGS = ("staircase_s1", "dixon3dq_unit")
KEYS = problems.ANDREI70 + OTHER_READINGS
BACKENDS = ("numpy", "numba")


def near_start(problem):
    """A seeded point that shares none of the symmetries of x0."""
    return problem.x0 + np.random.default_rng(problem.n).uniform(-0.3, 0.3, problem.n)


def smallest_size(key):
    for n in range(1, 6):
        try:
            return problems.get(key, n).n
        except ValueError:
            continue
    raise AssertionError(f"{key} takes no size below 6")


def assert_same(actual, expected, rtol=1e-12):
    """Compare two pairs (f, g); the entries of g are measured against the largest."""
    np.testing.assert_allclose(actual[0], expected[0], rtol=rtol, equal_nan=False)
    scale = np.abs(expected[1]).max()
    np.testing.assert_allclose(actual[1], expected[1], rtol=0, atol=rtol * scale, equal_nan=False)
