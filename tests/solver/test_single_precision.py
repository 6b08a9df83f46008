"""When a stalled run blames float32, and when round numbers are only an accident."""

from types import SimpleNamespace

import numpy as np
import pytest

from scalcg.solver.conclusion import _is_single_precision
from scalcg.solver.points import Point


def blamed(f, g, x, iterations=0, every_f_fitted=False):
    """f, g and x are given by their numbers of significant bits."""
    f, g, x = (1 + 2.0 ** (1 - bits) for bits in (f, g, x))
    stagnation = SimpleNamespace(single_precision=every_f_fitted)
    run = SimpleNamespace(tally=SimpleNamespace(steps=iterations, stagnation=stagnation))
    return _is_single_precision(run, Point(np.array([x, 1]), np.array([g, 1]), f))


@pytest.mark.parametrize(
    ("f", "g", "x", "expected"),
    [
        (53, 24, 25, True),
        (53, 13, 53, True),
        (24, 2, 53, True),
        (53, 12, 53, False),
        (25, 2, 53, False),
        (24, 25, 53, False),
        (24, 24, 24, False),
    ],
)
def test_g_must_fit_float32_where_x_does_not_and_not_be_merely_round(f, g, x, expected):
    assert blamed(f, g, x) == expected


@pytest.mark.parametrize("every_f_fitted", [False, True])
@pytest.mark.parametrize("iterations", [4, 5])
def test_round_numbers_count_once_five_values_of_f_have_fitted(iterations, every_f_fitted):
    assert blamed(2, 2, 53, iterations, every_f_fitted) == (every_f_fitted and iterations == 5)
