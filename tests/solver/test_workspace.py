"""The vector work: its memory, its passes, and that its short cuts change no result."""

import sys
import tracemalloc

import numpy as np
import pytest

import scalcg
from scalcg import Direction, Method, problems
from scalcg.arithmetic.kernels import BODIES
from scalcg.formulas.restarts import Restart, powell
from tests.solver.objectives import Recorded, ellipse, rosenbrock
from tests.solver.scripted import script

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


def test_a_search_gets_the_trial_that_inference_made_for_nothing_but_only_once():
    seen = []
    objective = script((0, -1), (5, 1), (6, 2))
    options = {"search": lambda phi, *_: seen.extend([phi(1), phi(1)]), "infer": True, "maxfev": 3}
    scalcg.minimize(objective, [0], jac=True, **options)
    assert seen == [(5, 1), (6, 2)]


def test_a_trial_that_a_search_did_not_ask_for_is_not_kept_for_the_next_line():
    """The second search finds nothing. The third has the same first step, along -g."""
    objective, steps = script((0, [-2, 0]), (-9, [0, 1]), *[(5, [1, 1])] * 2), iter([0.5])
    options = {"search": lambda *_: next(steps, None), "infer": True, "preset": "paper"}
    options |= {"method": lambda *_: Direction(-1), "restart": "none"}
    scalcg.minimize(objective, [0, 0], jac=True, **options)
    assert objective.points[2:].tolist() == [[1, -1]] * 2


def test_after_going_back_the_formulas_read_the_gradient_of_that_point():
    objective, seen = script((0, 1), (-9, 1e4), (9, 2), (-10, 3)), []

    def search(phi, f0, slope0, alpha):
        if f0 == 0:
            phi(1)
            phi(2)
        return alpha if f0 else None

    options = {"search": search, "restart": lambda step: bool(seen.append(step)), "maxiter": 1}
    scalcg.minimize(objective, [0], jac=True, **options)
    assert [(step.f_old, step.gg_old) for step in seen] == [(-9, 1e8)]


def passes(objective, **options):
    """Over the vectors, in each iteration of a run from the second on."""
    bodies, counts = {body.__code__ for body in BODIES.values()}, [0]

    def count(frame, event, _):
        is_a_pass = frame.f_code in bodies and frame.f_back.f_code not in bodies
        counts[-1] += event == "call" and is_a_pass

    earlier = sys.getprofile()
    sys.setprofile(count)
    try:
        run = scalcg.iterate(objective, np.full(20, 0.5), jac=True, backend="numpy", **options)
        for _ in run:
            counts.append(0)
    finally:
        sys.setprofile(earlier)
    return counts[1:-1]


def test_an_inferred_iteration_takes_three_passes():
    """One forms the trial, one gathers its products, and one both moves and turns."""
    assert passes(ellipse, maxiter=9) == [3] * 8


def test_a_method_that_restarts_along_g_keeps_no_copy_of_a_d_that_may_be_rejected():
    counts = [passes(ellipse, method="scg", restart=name, maxiter=5) for name in ("angle", "none")]
    assert counts[0] == counts[1]


def test_only_a_line_of_one_trial_after_a_longer_one_takes_a_pass_for_its_products():
    """A trial takes two passes, and a turn one. Those likely to be the last gather the products."""
    trials = [1, 1, 3, 2, 1, 1, 2, 1]
    remaining = iter(trials)

    def search(phi, f0, slope0, alpha):
        for _ in range(next(remaining)):
            phi(1e-4)
        return 1e-4

    counts = passes(rosenbrock, search=search, method="scg", maxiter=len(trials))
    assert [n - 2 * k - 1 for n, k in zip(counts, trials[1:], strict=True)] == [0, 0, 0, 1, 0, 0, 1]
