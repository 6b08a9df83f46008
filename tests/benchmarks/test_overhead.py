"""Time per iteration outside the objective, beside the peers."""

import pytest

from tests.benchmarks.quadratic import SOLVERS, Quadratic

TITLE = "Microseconds per iteration outside the objective (best round)"


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("n", "iterations", "rounds"), [(1000, 300, 60), (10_000, 200, 30), (1_000_000, 60, 3)]
)
def test_overhead(benchmark, report, solver, n, iterations, rounds):
    quadratic, seconds = Quadratic(n), []
    benchmark.group = f"{iterations} iterations at n = {n:,}"
    benchmark.pedantic(
        lambda: seconds.append(quadratic.overhead(SOLVERS[solver], iterations)), rounds=rounds
    )
    report(TITLE, f"{n:,}", solver, 1e6 * min(seconds))
