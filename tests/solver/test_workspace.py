"""The vector work: how much memory it holds, and that its short cuts change no result."""

import tracemalloc

import numpy as np
import pytest

import scalcg
from scalcg import Direction, Method, problems
from scalcg.formulas.restarts import Restart, powell
from tests.solver.objectives import Recorded, ellipse

SCALCG = scalcg.METHODS["scalcg"]


@pytest.mark.parametrize(("method", "count"), [("scg", 7), ("scalcg", 9)])
def test_a_run_holds_three_points_and_d_and_the_pair(method, count):
    problem = problems.get("dixon3dq", 100_000, "numpy")
    x0 = problem.x0
    tracemalloc.start()
    try:
        run = scalcg.iterate(problem.fun_and_grad, x0, jac=True, method=method, backend="numpy")
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert round(held / x0.nbytes) == count
    assert next(run).nit == 1


@pytest.mark.parametrize(
    "rule",
    [
        SCALCG.direction,
        lambda step, theta: Direction(-theta, 0.1, 0.01, 0.02, 0.003),
        lambda step, theta: Direction(-theta, 0.1, 0.01, 0.02),
        lambda step, theta: Direction(-theta, 0.1, 0.01),
        lambda step, theta: Direction(theta),
    ],
    ids=["(31)", "all five vectors", "s_r alone", "no pair", "uphill"],
)
def test_a_move_that_waits_for_the_next_direction_ends_in_the_same_place(solve, rule):
    """A move cannot wait for a direction that may yet be rejected."""
    method = Method(rule, restart_direction=SCALCG.restart_direction, keeps_pair=True)
    waiting, prompt = Recorded(ellipse), Recorded(ellipse)
    for objective, rejects in ((waiting, None), (prompt, lambda gd, dd, gg: False)):
        options = {"method": method, "restart": Restart(powell, rejects), "history": True}
        assert sum(solve(objective, np.ones(20), maxiter=12, **options).history.inferred) > 6
    assert np.array_equal(waiting.points, prompt.points)
