"""How time and memory grow with n, and how near the time is to what memory traffic allows."""

import timeit
import tracemalloc

import numpy as np
import pytest

import scalcg
from tests.benchmarks.quadratic import SOLVERS, Quadratic

TITLE = "Growth with n, outside the objective"
ITERATIONS = 40

# The vectors read plus those written by the compiled kernels.
PER_EVALUATION = 4 + 5  # point_twice, products_with_pair
PER_ITERATION = 6 + 3  # moving_and_using, which follows an inferred step


@pytest.mark.parametrize("n", [10**5, 10**6, 10**7])
def test_scaling(benchmark, report, n):
    quadratic, seconds = Quadratic(n), []
    benchmark.group = "growth with n"
    benchmark.pedantic(
        lambda: seconds.append(quadratic.overhead(SOLVERS["scalcg"], ITERATIONS)), rounds=3
    )
    tracemalloc.start()
    result = scalcg.minimize(quadratic, quadratic.x0, jac=True, maxiter=ITERATIONS)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()

    copying = timeit.repeat(lambda: np.copyto(result.x, result.jac), number=1, repeat=20)
    bandwidth = 2 * 8 * n / min(copying)
    traffic = 8 * n * (PER_ITERATION + PER_EVALUATION * (result.nfev - 1) / result.nit)
    for column, value in {
        "ns per variable and iteration": 1e9 * min(seconds) / n,
        "peak memory, vectors": peak / (8 * n),
        "copy bandwidth, GB/s": bandwidth / 1e9,
        "time over traffic at that bandwidth": min(seconds) * bandwidth / traffic,
    }.items():
        report(TITLE, f"{n:,}", column, value)
