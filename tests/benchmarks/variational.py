"""Discretised variational problems on the unit square, with u = 0 on the boundary.

Each takes a number of variables, which must be a square, and a seed. The energy is divided by the
area of a cell, so that its gradient is the residual of the Euler-Lagrange equation.
"""

import numpy as np

from scalcg.problems import Problem


def _energy(key, n, seed, of_slope, of_value):
    """The sum of of_slope(|grad u|^2) + of_value(u, load). Each also returns its derivative."""
    side = int(np.sqrt(n))
    h = 1 / (side + 1)
    grid = h * np.arange(1, side + 1)
    a, b = np.random.default_rng(seed).uniform(1, 4, 2)
    load = 1 + np.outer(np.sin(a * grid), np.cos(b * grid))

    def fg(x):
        u = x.reshape(side, side)
        framed = np.pad(u, 1)
        down, across = np.diff(framed[:, :-1], axis=0) / h, np.diff(framed[:-1], axis=1) / h
        with np.errstate(all="ignore"):
            stored, stiffness = of_slope(down * down + across * across)
            potential, force = of_value(u, load)
            flux = np.diff(stiffness * down, axis=0)[:, 1:] + np.diff(stiffness * across)[1:]
            return stored.sum() + potential.sum(), (force - 2 * flux / h).ravel()

    return Problem(key, np.zeros(side * side), fg)


def _dirichlet(q):
    return q / 2, 0.5


def _loaded(u, load):
    return -load * u, -load


def bratu(n, seed=0):
    return _energy("bratu", n, seed, _dirichlet, lambda u, load: (-3 * load * np.exp(u),) * 2)


def poisson_boltzmann(n, seed=0):
    def ions(u, load):
        return 10 * np.cosh(u) - 50 * load * u, 10 * np.sinh(u) - 50 * load

    return _energy("poisson_boltzmann", n, seed, _dirichlet, ions)


def allen_cahn(n, seed=0):
    def wells(u, load):
        return 25 * (u * u - 1) ** 2 - load * u, 100 * u * (u * u - 1) - load

    return _energy("allen_cahn", n, seed, _dirichlet, wells)


def capillary_surface(n, seed=0):
    def area(q):
        return np.sqrt(1 + q), 0.5 / np.sqrt(1 + q)

    return _energy("capillary_surface", n, seed, area, _loaded)


def p_laplacian(n, seed=0):
    def power(q):
        return (0.01 + q) ** 1.5 / 3, np.sqrt(0.01 + q) / 2

    return _energy("p_laplacian", n, seed, power, _loaded)


VARIATIONAL = [bratu, poisson_boltzmann, allen_cahn, capillary_surface, p_laplacian]
