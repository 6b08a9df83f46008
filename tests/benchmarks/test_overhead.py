"""Time per iteration outside the objective, beside the peers."""

from statistics import median

import pytest

from tests.benchmarks.quadratic import SOLVERS, Quadratic


@pytest.mark.parametrize(
    ("n", "iterations", "rounds"),
    [(100, 300, 60), (1000, 300, 60), (10_000, 200, 60), (1_000_000, 60, 5)],
)
def test_overhead(benchmark, report, n, iterations, rounds):
    """The solvers take turns, so that a machine whose speed drifts slows them all alike."""
    quadratic, turns = Quadratic(n), []

    def take_turns():
        turns.append({name: quadratic.overhead(run, iterations) for name, run in SOLVERS.items()})

    benchmark.group = "all solvers in turn"
    benchmark.pedantic(take_turns, rounds=rounds)
    for name in SOLVERS:
        microseconds = 1e6 * median(turn[name] for turn in turns)
        report("Microseconds per iteration outside the objective", name, f"{n:,}", microseconds)
        ratio = median(turn["scalcg"] / turn[name] for turn in turns)
        report("The time of scalcg over that of each solver", name, f"{n:,}", ratio)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("n", [1000, 10_000])
def test_a_hundred_iterations(benchmark, solver, n):
    """One entry a solver, objective included, for pytest-benchmark's comparisons across commits."""
    quadratic = Quadratic(n)
    benchmark.group = f"100 iterations at n = {n:,}"
    assert benchmark(SOLVERS[solver], quadratic, quadratic.x0, 1e-30, 100).iterations >= 100
