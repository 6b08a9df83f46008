"""The default solver on textbook functions from the round starts that people really type."""

from importlib.util import find_spec

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

import scalcg
from scalcg import problems
from scalcg.benchmark import PEERS
from tests.solver.objectives import Recorded

GTOL, BUDGET = 1e-6, 20_000
RIVALS = [PEERS[name] for name in ("scipy-lbfgsb", "cg-descent") if find_spec(PEERS[name].package)]


def scipy_rosenbrock(x):
    return rosen(x), rosen_der(x)


def is_solved_by(peer, fun, x0):
    with np.errstate(all="ignore"):
        f, g = fun(peer.solve(fun, x0.copy(), GTOL, BUDGET // 4).x)
    return np.isfinite(f) and np.abs(g).max() <= GTOL


def missed(cases):
    """The peers are slow, so they are asked only where we fail."""
    return [
        (name, x0.size, x0[0])
        for name, fun, x0 in cases
        if not scalcg.minimize(fun, x0, jac=True, maxfev=BUDGET, backend="numba").success
        and all(is_solved_by(peer, fun, x0) for peer in RIVALS)
    ]


@pytest.mark.parametrize("start", [0.0, 1.0, -1.0, 0.5])
def test_from_round_starts_it_solves_whatever_both_peers_solve(start):
    rng = np.random.default_rng(0)
    cases = [
        (key, problems.get(key, n, "numba").fun_and_grad, np.full(n, start))
        for key in problems.ANDREI70
        for n in (6, 10, 12, 17, 50, 65, 100, 257, 300, *map(int, rng.integers(6, 400, 3)))
    ]
    sizes = (2, 5, 17, 65, 101, 120, 257, 300, 500)
    cases += [("rosen", scipy_rosenbrock, np.full(n, start)) for n in sizes]
    assert missed(cases) == []


def test_a_rejected_trial_that_stays_the_lowest_point_does_not_end_the_run(solve):
    """In these units the first trial is (1, ..., 1, 0). Its f is round, and long unbeaten."""
    objective = Recorded(lambda z: (rosen(16 * z), 16 * rosen_der(16 * z)))
    result = solve(objective, np.zeros(257), history=True)
    assert objective.calls[1][1] == 100 < result.history.f[200]
    assert result.success
    assert (np.diff(result.history.f) <= 0).all()


@pytest.mark.parametrize("distance", [0.5, 0.55])
def test_the_first_trial_does_not_tear_two_atoms_apart(solve, distance):
    def morse(x):
        r = x[1] - x[0]
        e = np.exp(-4 * (r - 0.74)) * (r <= 2.4)
        return e * e - 2 * e, 8 * (e - e * e) * np.array([-1, 1])

    result = solve(morse, [0, distance])
    assert result.success
    assert result.x[1] - result.x[0] == pytest.approx(0.74)
