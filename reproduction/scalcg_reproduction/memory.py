"""How many vectors a run holds, measured."""

import tracemalloc
from functools import cache

import numpy as np

import scalcg
from scalcg.arithmetic.sums import Vector
from scalcg_reproduction.experiment import CONFIGURATIONS

_N = 200_000  # So large that all else is a small part of one vector.


@cache
def vectors_held(solver: str) -> int:
    """The most that the solver holds when it calls the objective, with the x that it lends."""
    weights, x0, g = np.linspace(1, 100, _N), np.ones(_N), np.empty(_N)
    held: list[int] = []

    def quadratic(x: Vector) -> tuple[float, Vector]:
        held.append(tracemalloc.get_traced_memory()[0])
        return float(np.multiply(weights, x, out=g) @ x / 2), g

    was_tracing = tracemalloc.is_tracing()
    tracemalloc.start()
    try:
        before = tracemalloc.get_traced_memory()[0]
        options = CONFIGURATIONS[solver].options
        scalcg.minimize(quadratic, x0, jac=True, maxiter=4, backend="numpy", **options)
    finally:
        if not was_tracing:
            tracemalloc.stop()
    return round((max(held) - before) / x0.nbytes)
