"""A run in float32 stops soon after it reaches its floor, and blames float32 only then."""

import numpy as np
import pytest

from tests.solver.objectives import Recorded, rosenbrock

pytestmark = pytest.mark.filterwarnings("error")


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
