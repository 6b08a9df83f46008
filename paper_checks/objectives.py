"""Small functions that steer a run into each branch. They work on any number type."""

from math import inf

import numpy as np


def rosenbrock(x):
    bend, offset = x[1:] - x[:-1] ** 2, x[:-1] - 1
    g = x * 0
    g[1:] += bend * 200
    g[:-1] += offset * 2 - x[:-1] * bend * 400
    return 100 * (bend @ bend) + offset @ offset, g


def wells(x):
    """Coupled double wells: not convex, with humps to jump."""
    weights = np.arange(1, len(x) + 1).astype(object) ** 2
    depth, total = x * x - 1, x.sum()
    return weights @ depth**2 + total**2 / 2, weights * depth * x * 4 + total


def craters(x):
    """Concave far from its minimum, so that (33) is negative."""
    weights = np.arange(1, len(x) + 1).astype(object) ** 2
    rim = 1 + weights @ x**2
    return x @ x / 200 - 1 / rim, x / 100 + weights * x * (2 / rim**2)


def ravine(x):
    """Curvatures from 1 to 1e8, which let even a positive definite matrix fail (25)."""
    weights = np.array([1, 10**4, 10**8], dtype=object)
    return weights @ (x**2 / 2 + x**4 / 4), weights * (x + x**3)


def quartic(x):
    """Strongly convex and coupled, with long stretches of standard steps."""
    weights = np.arange(1, len(x) + 1).astype(object) ** 2
    total = x.sum()
    return weights @ x**2 / 2 + total**4 / 4, weights * x + total**3


def barrier(x):
    """Infinite outside x > 0."""
    if min(x) <= 0:
        return inf, x * 0
    return (x * 400 + 1 / x).sum(), 400 - 1 / x**2


def saddle(x):
    """Convex in x1, and concave in x2 up to a distant wall, which one search cannot reach."""
    u, v = x
    f = u**2 / 2 + u**4 / 4 - v**2 / 2 - v**4 / 4 + v**6 / 6e14
    return f, np.array([u + u**3, -v - v**3 + v**5 / 1e14], dtype=object)


def wrong_gradient(x):
    """Every step along -g climbs."""
    return x @ x + x.sum(), -(x * 2 + 1)


def bowl(x):
    return x @ x / 2, x * 1
