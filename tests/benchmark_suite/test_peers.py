from types import SimpleNamespace

import numpy as np
import pytest

from scalcg import problems
from scalcg.benchmark import PEERS, Family, Solver
from scalcg.benchmark.running import scoring
from tests.benchmark_suite.support import INSTALLED_PEERS, run_here, small_grid

pytestmark = pytest.mark.parametrize("name", INSTALLED_PEERS)
TRIDIA = problems.get("tridia", n=30)


def row_of(name, **settings):
    return run_here(small_grid([Solver(name, peer=name)], ["tridia"], [30], **settings))[0]


def visits(name, *limits):
    """The answer of a direct call, and the distinct points that it visited."""
    points = set()

    def fun_and_grad(x):
        points.add(tuple(x))
        return TRIDIA.fun_and_grad(x)

    x0 = TRIDIA.x0.copy()
    answer = PEERS[name].solve(fun_and_grad, x0, *limits)
    assert (x0 == TRIDIA.x0).all()
    return answer, len(points)


def test_an_evaluation_is_a_distinct_point(name):
    answer, points = visits(name, 1e-6)
    row = row_of(name)
    assert (row.status, row.solved, row.restarts) == ("converged", True, None)
    assert (row.iterations, row.evaluations) == (answer.iterations, points)


def test_no_point_is_evaluated_twice_running(name):
    problem, points = problems.get("ext_rosenbrock", n=4), []
    counted = lambda x: points.append(tuple(x)) or problem.fun_and_grad(x)  # noqa: E731
    PEERS[name].solve(counted, problem.x0.copy(), 1e-6)
    assert len(points) == len(set(points))


def test_it_stops_at_the_first_iterate_whose_max_norm_is_within_gtol(name):
    def gnorm(answer):
        return np.abs(TRIDIA.fun_and_grad(answer.x)[1]).max()

    answer, _ = visits(name, 1e-2)
    earlier = [visits(name, 0.0, k)[0] for k in range(1, answer.iterations)]
    assert gnorm(answer) <= 1e-2 < min(map(gnorm, earlier))


@pytest.mark.parametrize("maxfev", [1, 2, 7, 20])
def test_a_capped_run_ends_at_the_last_iterate_within_the_cap(name, maxfev):
    row = row_of(name, maxfev=maxfev)
    assert (row.status, row.solved) == ("max_evaluations", False)
    assert row.evaluations <= maxfev < visits(name, 1e-6, row.iterations + 1)[1]
    x = visits(name, 1e-6, row.iterations)[0].x if row.iterations else TRIDIA.x0
    assert row.f == TRIDIA.fun_and_grad(x)[0]


def test_convergence_on_the_last_evaluation_counts(name):
    needed = row_of(name).evaluations
    assert row_of(name, maxfev=needed).solved
    assert not row_of(name, maxfev=needed - 1).solved


def reusing_g():
    buffer = np.empty(TRIDIA.n)

    def fun_and_grad(x):
        f, buffer[:] = TRIDIA.fun_and_grad(x)
        return f, buffer

    return fun_and_grad


def overwriting_x():
    def fun_and_grad(x):
        f, x[:] = TRIDIA.fun_and_grad(x)
        return f, x

    return fun_and_grad


def returning_others():
    def fun_and_grad(x):
        f, g = TRIDIA.fun_and_grad(x)
        return np.array([f]), g[:, None].tolist()

    return fun_and_grad


@pytest.mark.parametrize("maxfev", [20, 1000])
@pytest.mark.parametrize("objective", [reusing_g, overwriting_x, returning_others])
def test_a_peer_gets_what_scalcg_gets(name, objective, maxfev):
    family = Family("tridia", (objective(), TRIDIA.x0))
    [row] = run_here(small_grid([Solver(name, peer=name)], [family], maxfev=maxfev))
    assert (row.message, row.digest) == ("", row_of(name, maxfev=maxfev).digest)


@pytest.mark.parametrize("behaves", [True, False])
def test_the_shield_is_timed_only_where_it_is_needed(name, behaves, monkeypatch):
    calls, shielded = [], scoring.shielded

    def counting(fun_and_grad):
        return shielded(lambda x: calls.append(None) or fun_and_grad(x))

    monkeypatch.setattr(scoring, "shielded", counting)
    monkeypatch.setattr(scoring, "clock", calls.__len__)

    def in_need(x):  # Only the shield reads a tensor that is part of a graph.
        f, g = TRIDIA.fun_and_grad(x)
        return f, SimpleNamespace(detach=lambda: g)

    family = Family("p", (TRIDIA.fun_and_grad if behaves else in_need, TRIDIA.x0))
    [row] = run_here(small_grid([Solver(name, peer=name)], [family]))
    assert row.solved
    assert row.seconds == 0 if behaves else row.seconds >= row.evaluations


def test_an_error_in_the_objective_propagates(name):
    def fun_and_grad(x):
        if (x != TRIDIA.x0).any():
            raise ZeroDivisionError
        return TRIDIA.fun_and_grad(x)

    with pytest.raises(ZeroDivisionError):
        PEERS[name].solve(fun_and_grad, TRIDIA.x0, 1e-6)
