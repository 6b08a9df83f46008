"""The figures of docs/choosing.md: where we lose, and how the five methods compare."""

import os
import subprocess
import sys
from itertools import product
from statistics import geometric_mean

import numpy as np
import pytest
import scipy.optimize
from scipy.special import expit
from sklearn.datasets import load_breast_cancer

import scalcg
from scalcg import problems

SEEDS = range(10)
BUDGET = 100_000


def physics_informed(seed, width=10):
    """A network u with two tanh layers, fitted to -u'' = pi^2 sin(pi t) with u(0) = u(1) = 0.

    u'' is a second difference on 32 intervals. The target is a millionth of the first loss.
    """
    t = np.linspace(0, 1, 33)
    load = np.pi**2 * np.sin(np.pi * t[1:-1])
    residuals = np.eye(33)
    residuals[1:-1] = -np.diff(np.eye(33), 2, axis=0) * 32**2 / np.sqrt(31)
    wanted = np.r_[0, load / np.sqrt(31), 0]

    def fg(x):
        (w1, b1, b2, w3), w2 = x[: 4 * width].reshape(4, -1), x[4 * width :].reshape(width, -1)
        first = np.tanh(np.outer(t, w1) + b1)
        second = np.tanh(first @ w2 + b2)
        r = residuals @ (second @ w3) - wanted
        du = 2 * r @ residuals
        d2 = np.outer(du, w3) * (1 - second**2)
        d1 = d2 @ w2.T * (1 - first**2)
        return r @ r, np.concatenate([t @ d1, d1.sum(0), d2.sum(0), du @ second, *(first.T @ d2)])

    x0 = np.random.default_rng(seed).standard_normal(width * (4 + width))
    x0[2 * width :] /= np.sqrt(width)
    return fg, x0, 1e-6 * fg(x0)[0], None


def logistic(rows):
    """A logistic fit with a ridge of 1 to these rows, each multiplied by its label of 1 or -1.

    The target leaves a millionth of the way from the first loss to the least.
    """
    (m, n), x_scale = rows.shape, 1 / np.sqrt(np.mean(rows**2, axis=0))

    def fg(x):
        z = rows @ x
        return (np.logaddexp(0, -z).sum() + x @ x / 2) / m, (x - expit(-z) @ rows) / m

    least = scalcg.minimize(fg, np.zeros(n), jac=True, x_scale=x_scale, gtol=1e-10)
    assert least.success
    return fg, np.zeros(n), least.fun + 1e-6 * (np.log(2) - least.fun), x_scale


def synthetic(seed, n):
    """500 rows whose columns are independent, and vary in scale by 1,000."""
    rng = np.random.default_rng(seed)
    a = rng.standard_normal((500, n))
    labels = np.sign(a @ rng.standard_normal(n) / np.sqrt(n) + rng.logistic(size=500))
    return logistic(labels[:, None] * a * np.geomspace(1, 1000, n))


def breast_cancer(seed):
    """500 of the 569 rows of the Wisconsin data that scikit-learn ships, in their raw units."""
    a, labels = load_breast_cancer(return_X_y=True)
    return logistic(np.random.default_rng(seed).permutation((2 * labels[:, None] - 1) * a)[:500])


LOSSES = {
    "physics-informed network, n = 140": physics_informed,
    "logistic, breast cancer, n = 30": breast_cancer,
    "logistic, synthetic, n = 10": lambda seed: synthetic(seed, 10),
    "logistic, synthetic, n = 30": lambda seed: synthetic(seed, 30),
}


class Reached(Exception):
    """f is at its target."""


def evaluations(solve, fg, x0, target):
    """Those up to the first at which f is at its target. No solver's own test ends a run."""
    calls = 0

    def counted(x):
        nonlocal calls
        calls += 1
        f, g = fg(x)
        if f <= target:
            raise Reached
        return f, g

    with pytest.raises(Reached):
        solve(counted, x0)
    return calls


def ours(**options):
    return lambda fg, x0: scalcg.minimize(fg, x0, jac=True, gtol=0, maxfev=BUDGET, **options)


def scipys(method, **options):
    options |= {"gtol": 0, "maxiter": BUDGET}
    return lambda fg, x0: scipy.optimize.minimize(fg, x0, jac=True, method=method, options=options)


@pytest.mark.parametrize("name", LOSSES)
def test_evaluations_where_we_lose(benchmark, report, name):
    def count(seed):
        *problem, x_scale = LOSSES[name](seed)
        solvers = {
            "scalcg": ours(),
            "L-BFGS-B": scipys("L-BFGS-B", ftol=0, maxfun=BUDGET),
            "BFGS": scipys("BFGS"),
        }
        if x_scale is not None:
            solvers["scalcg with x_scale"] = ours(x_scale=x_scale)
        return {solver: evaluations(solve, *problem) for solver, solve in solvers.items()}

    benchmark.group = "choosing"
    counts = benchmark.pedantic(lambda: [count(seed) for seed in SEEDS])
    title, ratios = "Evaluations to a target", [c["scalcg"] / c["L-BFGS-B"] for c in counts]
    for solver in counts[0]:
        report(title, name, solver, geometric_mean(c[solver] for c in counts))
    for column, summary in (("ratio", geometric_mean), ("least", min), ("greatest", max)):
        report(title, name, f"scalcg / L-BFGS-B: {column}", summary(ratios))


def test_the_methods_under_the_default_preset(benchmark, report):
    def solve_all(method):
        chosen = (problems.get(key, 1000) for key in problems.ANDREI70)
        options = {"jac": True, "method": method, "maxfev": 20_000, "backend": "numba"}
        return [scalcg.minimize(p.fun_and_grad, p.x0, **options) for p in chosen]

    benchmark.group = "choosing"
    results = benchmark.pedantic(lambda: {method: solve_all(method) for method in scalcg.METHODS})
    for method, theirs in results.items():
        pairs = zip(results["scalcg"], theirs, strict=True)
        ratio = geometric_mean(b.nfev / a.nfev for a, b in pairs if a.success and b.success)
        report("The 70 functions at n = 1000", method, "solved", sum(r.success for r in theirs))
        report("The 70 functions at n = 1000", method, "evaluations / SCALCG's", ratio)


SMALL_SOLVES = """
import sys
import numpy as np
import scalcg

backend, solves = sys.argv[1], int(sys.argv[2])
weights = np.geomspace(1, 100, 10)
for centre in np.random.default_rng(0).standard_normal((solves, 10)):
    fg = lambda x: (weights @ np.cosh(x - centre), weights * np.sinh(x - centre))
    assert scalcg.minimize(fg, np.zeros(10), jac=True, backend=backend).success
"""


def cpu_seconds(backend, solves, cache):
    start, command = os.times(), [sys.executable, "-c", SMALL_SOLVES, backend, str(solves)]
    subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": str(cache)}, check=True)
    end = os.times()
    return end.children_user + end.children_system - start.children_user - start.children_system


@pytest.mark.skipif(os.name != "posix", reason="needs the CPU time of a child process")
def test_a_script_of_many_small_solves(benchmark, report, tmp_path_factory):
    title, warm = "CPU seconds of a script of small solves", tmp_path_factory.mktemp("cache")

    def measure():
        for backend in ("auto", "numba"):  # The second fills the cache.
            cache = warm if backend == "numba" else tmp_path_factory.mktemp("cache")
            report(title, "1000, empty cache", backend, cpu_seconds(backend, 1000, cache))
        runs = list(product((1, 100, 1000, 3000), ("auto", "numba", "numpy")))
        rounds = [
            [cpu_seconds(backend, solves, warm) for solves, backend in runs] for _ in range(3)
        ]
        for (solves, backend), seconds in zip(runs, np.median(rounds, axis=0), strict=True):
            report(title, f"{solves}, full cache", backend, seconds)

    benchmark.group = "choosing"
    benchmark.pedantic(measure)
