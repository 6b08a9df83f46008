"""Time per iteration outside the objective, beside the peers."""

import sys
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
        for ours in ("scalcg", "scalcg, NumPy back end"):
            ratio = median(turn[ours] / turn[name] for turn in turns)
            report(f"The time of {ours} over that of each solver", name, f"{n:,}", ratio)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("n", [1000, 10_000])
def test_a_hundred_iterations(benchmark, solver, n):
    """One entry a solver, objective included, for pytest-benchmark's comparisons across commits."""
    quadratic = Quadratic(n)
    benchmark.group = f"100 iterations at n = {n:,}"
    assert benchmark(SOLVERS[solver], quadratic, quadratic.x0, 1e-30, 100).iterations >= 100


@pytest.mark.parametrize("n", [100, 1000, 10_000])
def test_overhead_in_python_calls(benchmark, report, n):
    """The calls that an iteration of the NumPy back end makes outside the objective."""
    quadratic, solve = Quadratic(n), SOLVERS["scalcg, NumPy back end"]

    def calls_in(iterations):
        called = []
        sys.setprofile(lambda frame, event, _: event == "call" and called.append(frame.f_code))
        try:
            assert solve(quadratic, quadratic.x0, 1e-30, iterations).iterations == iterations
        finally:
            sys.setprofile(None)
        return sum(code is not Quadratic.__call__.__code__ for code in called)

    benchmark.pedantic(calls_in, [1], rounds=1)  # The first call compiles the objective.
    per_iteration = (calls_in(300) - calls_in(100)) / 200
    report("Python calls per iteration", "scalcg, NumPy back end", f"{n:,}", per_iteration)
