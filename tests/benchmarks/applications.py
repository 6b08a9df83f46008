"""Problems from applications, to judge the default preset away from the paper's 70 functions.

Each takes a size and a seed, and returns a problem of that many variables. The size must be a
square and a multiple of 6.
"""

import numpy as np
from scipy.special import expit, logsumexp, softmax

from scalcg.problems import Problem


def _design(rng, rows, columns, spread):
    """A data matrix whose columns vary in scale by the factor `spread`."""
    return rng.standard_normal((rows, columns)) * np.geomspace(1, 1 / spread, columns)


def _grid_differences(u):
    return np.diff(u, axis=0), np.diff(u, axis=1)


def _grid_adjoint(down, across):
    return -np.diff(down, axis=0, prepend=0, append=0) - np.diff(across, prepend=0, append=0)


def logistic_regression(n, seed=0):
    rng = np.random.default_rng([seed, n])
    a = _design(rng, 2 * n, n, 30)
    a *= np.sign(a @ rng.standard_normal(n) + rng.standard_normal(2 * n))[:, None]

    def fg(x):
        z = a @ x
        return np.logaddexp(0, -z).sum() + 0.05 * x @ x, 0.1 * x - a.T @ expit(-z)

    return Problem("logistic_regression", np.zeros(n), fg)


def poisson_regression(n, seed=0):
    rng = np.random.default_rng([seed, n])
    a = _design(rng, 3 * n, n, 10) * 3 / np.sqrt(n)
    counts = rng.poisson(np.exp(a @ rng.standard_normal(n)))

    def fg(x):
        z = a @ x
        with np.errstate(all="ignore"):
            mean = np.exp(z)
            return mean.sum() - counts @ z + 0.05 * x @ x, a.T @ (mean - counts) + 0.1 * x

    return Problem("poisson_regression", np.zeros(n), fg)


def robust_regression(n, seed=0):
    rng = np.random.default_rng([seed, n])
    a = _design(rng, 3 * n, n, 10)
    b = a @ rng.standard_normal(n) + rng.standard_cauchy(3 * n)

    def fg(x):
        r = a @ x - b
        return np.log1p(r * r).sum(), a.T @ (2 * r / (1 + r * r))

    return Problem("robust_regression", np.zeros(n), fg)


def least_squares(n, seed=0):
    rng = np.random.default_rng([seed, n])
    a, b = _design(rng, 2 * n, n, 50), rng.standard_normal(2 * n)

    def fg(x):
        r = a @ x - b
        return r @ r / 2, a.T @ r

    return Problem("least_squares", np.zeros(n), fg)


def soft_maximum(n, seed=0):
    rng = np.random.default_rng([seed, n])
    a, b = _design(rng, 4 * n, n, 3), rng.standard_normal(4 * n)

    def fg(x):
        z = a @ x + b
        return logsumexp(z), a.T @ softmax(z)

    return Problem("soft_maximum", rng.standard_normal(n), fg)


def phase_retrieval(n, seed=0):
    rng = np.random.default_rng([seed, n])
    a = _design(rng, 5 * n, n, 1) / np.sqrt(n)
    intensity = (a @ rng.standard_normal(n)) ** 2

    def fg(x):
        z = a @ x
        r = z * z - intensity
        return r @ r / 4, a.T @ (r * z)

    return Problem("phase_retrieval", rng.standard_normal(n), fg)


def matrix_completion(n, seed=0):
    rng = np.random.default_rng([seed, n])
    side, rank = n // 6, 3
    target = rng.standard_normal((side, rank)) @ rng.standard_normal((rank, side))
    seen = rng.random((side, side)) < 0.4

    def fg(x):
        u, v = x.reshape(2, side, rank)
        r = (u @ v.T - target) * seen
        return (r * r).sum() / 2 + 0.05 * x @ x, np.ravel([r @ v, r.T @ u]) + 0.1 * x

    return Problem("matrix_completion", 0.1 * rng.standard_normal(2 * side * rank), fg)


def neural_network(n, seed=0):
    rng = np.random.default_rng([seed, n])
    inputs, hidden = 5, n // 6
    a = rng.standard_normal((150, inputs))
    b = np.sin(a[:, 0]) + a[:, 1] * a[:, 2]

    def fg(x):
        w, v = x[hidden:].reshape(inputs, hidden), x[:hidden]
        h = np.tanh(a @ w)
        r = h @ v - b
        back = a.T @ (np.outer(r, v) * (1 - h * h))
        return (r @ r + x @ x) / 2, np.concatenate([h.T @ r, back.ravel()]) + x

    return Problem("neural_network", 0.3 * rng.standard_normal(6 * hidden), fg)


def denoising(n, seed=0):
    rng = np.random.default_rng([seed, n])
    side = int(np.sqrt(n))
    noisy = np.tri(side) + 0.2 * rng.standard_normal((side, side))

    def fg(x):
        u = x.reshape(side, side)
        jumps = _grid_differences(u)
        sizes = [np.sqrt(jump * jump + 1e-4) for jump in jumps]
        f = ((u - noisy) ** 2).sum() / 2 + 0.2 * sum(size.sum() for size in sizes)
        g = u - noisy + 0.2 * _grid_adjoint(jumps[0] / sizes[0], jumps[1] / sizes[1])
        return f, g.ravel()

    return Problem("denoising", noisy.ravel(), fg)


def phase_separation(n, seed=0):
    rng = np.random.default_rng([seed, n])
    side = int(np.sqrt(n))

    def fg(x):
        u = x.reshape(side, side)
        down, across = _grid_differences(u)
        f = ((u * u - 1) ** 2).sum() / 4 + ((down * down).sum() + (across * across).sum()) / 4
        return f, (u * (u * u - 1) + _grid_adjoint(down, across) / 2).ravel()

    return Problem("phase_separation", 0.1 * rng.standard_normal(side * side), fg)


def lennard_jones(n, seed=0):
    rng = np.random.default_rng([seed, n])
    atoms = n // 3
    lattice = np.argwhere(np.ones((int(np.cbrt(atoms)) + 1,) * 3))[:atoms]

    def fg(x):
        gaps = x.reshape(atoms, 1, 3) - x.reshape(1, atoms, 3)
        squared = (gaps * gaps).sum(axis=2) + np.diag(np.full(atoms, np.inf))
        sixth = 1 / (squared * squared * squared)
        pull = 12 * sixth * (1 - sixth) / squared
        return (sixth * (sixth - 2)).sum() / 2, np.einsum("ij,ijk->ik", pull, gaps).ravel()

    return Problem("lennard_jones", (lattice + rng.normal(0, 0.08, (atoms, 3))).ravel(), fg)


def log_barrier(n, seed=0):
    rng = np.random.default_rng([seed, n])
    a, cost = _design(rng, 3 * n, n, 3), rng.standard_normal(n)

    def fg(x):
        slack = 1 - a @ x
        if slack.min() <= 0:
            return np.inf, np.full(n, np.nan)
        return cost @ x - np.log(slack).sum(), cost + a.T @ (1 / slack)

    return Problem("log_barrier", np.zeros(n), fg)


APPLICATIONS = [
    logistic_regression,
    poisson_regression,
    robust_regression,
    least_squares,
    soft_maximum,
    phase_retrieval,
    matrix_completion,
    neural_network,
    denoising,
    phase_separation,
    lennard_jones,
    log_barrier,
]
