"""A diagonal quadratic that times itself, and every solver in one calling form."""

from functools import partial
from importlib.util import find_spec
from time import perf_counter

import numba
import numpy as np

import scalcg
from scalcg.benchmark.running.peers import PEERS, Answer


@numba.njit(fastmath=True)
def _evaluate(x, weights, g):
    f = 0.0
    for i in range(x.size):
        g[i] = g_i = weights[i] * x[i]
        f += g_i * x[i]
    return f / 2


class Quadratic:
    """Its condition number of 1e6 keeps every solver busy for as long as a benchmark lasts."""

    def __init__(self, n):
        self.weights, self.x0 = np.geomspace(1, 1e6, n), np.ones(n)
        self.seconds = 0.0

    def __call__(self, x):
        start = perf_counter()
        g = np.empty(len(x))
        f = _evaluate(x, self.weights, g)
        self.seconds += perf_counter() - start
        return f, g

    def overhead(self, solve, iterations):
        """The seconds per iteration that `solve` spends outside this objective."""
        self.seconds, start = 0.0, perf_counter()
        done = solve(self, self.x0, 1e-30, iterations).iterations
        elapsed = perf_counter() - start
        assert done >= iterations
        return (elapsed - self.seconds) / done


def _ours(fun_and_grad, x0, gtol, maxiter, **options):
    result = scalcg.minimize(fun_and_grad, x0, jac=True, gtol=gtol, maxiter=maxiter, **options)
    return Answer(result.x, result.nit, result.status.name)


INSTALLED_PEERS = {name: peer for name, peer in PEERS.items() if find_spec(peer.package)}
SOLVERS = {
    "scalcg": partial(_ours, backend="numba"),
    "scalcg, infer=False": partial(_ours, backend="numba", infer=False),
    "scalcg, NumPy back end": partial(_ours, backend="numpy"),
    **{name: peer.solve for name, peer in INSTALLED_PEERS.items()},
}
