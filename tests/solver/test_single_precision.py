"""When a stalled run blames float32, and when round numbers are only an accident."""

from types import SimpleNamespace

import numpy as np
import pytest

from scalcg.solver.conclusion import _is_single_precision
from scalcg.solver.points import Point
from scalcg.solver.stagnation import Stagnation


def with_bits(*counts):
    return np.array([1 + 2.0 ** (1 - bits) for bits in counts])


@pytest.mark.parametrize(
    ("g", "x", "values_of_f", "blamed"),
    [
        ((24, 23), (25, 2), 0, True),
        ((13, 14), (53, 53), 0, True),
        ((2, 2), (53, 53), 3, True),
        ((2, 2), (53, 53), 2, False),
        ((24, 12), (53, 53), 0, False),
        ((24, 24), (53, 53), 0, False),
        ((25, 24), (53, 53), 3, False),
        ((24, 23), (24, 24), 3, False),
    ],
)
def test_g_must_fit_float32_where_x_does_not_and_not_by_a_single_value(g, x, values_of_f, blamed):
    """g and x are given by the significant bits of their entries."""
    run = SimpleNamespace(
        tally=SimpleNamespace(stagnation=Stagnation(2, float32_values=values_of_f))
    )
    assert _is_single_precision(run, Point(with_bits(*x), with_bits(*g), 4097.0)) == blamed


def test_float32_is_blamed_for_a_stall_but_not_for_a_spent_budget(solve):
    tilt = np.arange(1, 21, dtype=np.float32) / 3

    def objective(x):
        x = x.astype(np.float32)
        return np.sum(np.cosh(x) - tilt * x), np.sinh(x) - tilt

    stalled, cut_short = (solve(objective, np.zeros(20), gtol=0, maxiter=k) for k in (9999, 3))
    assert (stalled.status.name, "single precision" in stalled.message) == ("STALLED", True)
    assert "single precision" not in cut_short.message
