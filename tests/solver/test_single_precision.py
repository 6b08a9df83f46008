"""When a stalled run blames float32, and when round numbers are only an accident."""

import numpy as np
import pytest

import scalcg
from tests.solver.objectives import Recorded, rosenbrock
from tests.solver.scripted import script, taking

pytestmark = pytest.mark.filterwarnings("error")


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
    """g and x are given by the significant bits of their entries. No step moves x."""
    values = [4095.0 - k / 1024 for k in range(values_of_f + 1)]  # All but the first are unround.
    objective = script(*((f, with_bits(*g)) for f in values))
    search = taking(*[1e-30] * values_of_f)
    result = scalcg.minimize(objective, with_bits(*x), jac=True, search=search)
    assert (result.status.name, "single precision" in result.message) == ("STALLED", blamed)


def in_float32(x):
    return rosenbrock(x.astype(np.float32))


@pytest.mark.parametrize("infer", [True, False])
@pytest.mark.parametrize("n", [30, 100])
def test_at_the_floor_of_single_precision_it_stops_soon_and_says_why(solve, n, infer):
    objective = Recorded(in_float32)
    result = solve(objective, np.zeros(n), infer=infer)
    values = np.array([(f, np.abs(g).max()) for _, f, g in objective.calls])
    at_floor = (values <= 2 * values.min(axis=0)).argmax(axis=0).max()  # Of both f and max|g|.
    assert result.fun < 1e-8
    assert result.nfev <= 2 * at_floor
    assert (result.success, "single precision" in result.message) == (False, True)


def test_float32_is_blamed_for_a_stall_but_not_for_a_spent_budget(solve):
    stalled, cut_short = (solve(in_float32, np.zeros(30), maxiter=k) for k in (9999, 3))
    assert (stalled.status.name, "single precision" in stalled.message) == ("STALLED", True)
    assert "single precision" not in cut_short.message
