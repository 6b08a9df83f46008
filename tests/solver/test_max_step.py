"""`max_step=`: no variable moves further than this in one trial."""

import numpy as np
import pytest

import scalcg
from scalcg import Status
from tests.solver.objectives import ROSENBROCK_X0, Recorded, bowl, rosenbrock

STARTS = np.linspace(2.4, 4.5, 43)
OPTIONS = {
    "default": {},
    "no inference": {"infer": False},
    "paper": {"preset": "paper"},
    "original": {"preset": "original"},
    "preconditioned": {"preconditioner": [1, 30, 1, 4]},
    **{name: {"search": name} for name in ("armijo", "wolfe", "exact")},
}


def buckingham(x):
    """Two atoms, with a well at r = 3.9585, and beyond a barrier a fall to -inf at r = 0."""
    r = x[1] - x[0]
    repulsion = 1388.773 * np.exp(-r / 0.3623)
    return repulsion - 175 / r**6, (1050 / r**7 - repulsion / 0.3623) * np.array([-1, 1])


@pytest.mark.parametrize("preset", ["robust", "paper", "original"])
def test_no_start_leaps_the_barrier(solve, preset):
    for r in STARTS:
        result = solve(buckingham, [0, r], max_step=0.2, preset=preset)
        assert result.success
        assert result.x[1] - result.x[0] == pytest.approx(3.9585, abs=1e-4)
        assert result.fun == pytest.approx(-0.0205078, abs=1e-7)


def test_a_run_that_leaps_it_is_told_of_the_option():
    starts = np.linspace(4.5, 9, 46)
    results = [scalcg.minimize(Recorded(buckingham), [0, r], jac=True) for r in starts]
    leapt = [result for result in results if result.status is Status.UNBOUNDED]
    assert leapt
    assert all("max_step" in result.message for result in leapt)


@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
@pytest.mark.parametrize("fun", [rosenbrock, bowl])
def test_each_trial_is_within_reach_of_a_point_already_evaluated(solve, fun, options):
    objective = Recorded(fun)
    assert solve(objective, ROSENBROCK_X0, max_step=0.05, **options).success
    points = objective.points
    moves = [abs(points[:k] - points[k]).max(axis=1).min() for k in range(1, len(points))]
    assert max(moves) == pytest.approx(0.05, rel=1e-12)


@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_a_long_slope_is_descended_in_full_steps(options):
    def plane(x):
        return -x.sum(), -np.ones(4)

    result = scalcg.minimize(plane, np.zeros(4), jac=True, max_step=0.25, maxiter=8, **options)
    steps = 8 + (options.get("preset") == "original")  # SCALCG's program leaves out its first.
    assert (result.nit, result.x.max(), result.nfev) == (8, pytest.approx(steps / 4), 1 + steps)


def test_a_limit_that_is_never_reached_changes_nothing(solve):
    free, limited = Recorded(rosenbrock), Recorded(rosenbrock)
    solve(free, ROSENBROCK_X0)
    solve(limited, ROSENBROCK_X0, max_step=1e6)
    assert np.array_equal(free.points, limited.points)


@pytest.mark.parametrize("value", [0, -1, np.nan, "1", True])
def test_a_bad_limit_is_named(value):
    with pytest.raises((TypeError, ValueError), match="max_step must be"):
        scalcg.minimize(bowl, [0], jac=True, max_step=value)
