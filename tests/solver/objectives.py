"""Small objectives that return (f, g), and a recorder of their calls."""

import numpy as np

ROSENBROCK_X0 = (-1.0, 2.0, 0.5, -0.5)
METHODS = ["scalcg", "scg", "sprp", "sfr", "conmin"]


def bowl(x):
    return float(np.sum((x - 1.5) ** 2)), 2 * (x - 1.5)


def rosenbrock(x):
    a, b = x[:-1], x[1:]
    g = np.zeros_like(x)
    g[:-1] = -400 * a * (b - a * a) - 2 * (1 - a)
    g[1:] += 200 * (b - a * a)
    return float(np.sum(100 * (b - a * a) ** 2 + (1 - a) ** 2)), g


def ellipse(x):
    weights = np.arange(1, x.size + 1)
    return float(weights @ (x * x) / 2), weights * x


def value(objective):
    return lambda x: objective(x)[0]


def gradient(objective):
    return lambda x: objective(x)[1]


class Recorded:
    """An objective that keeps every (x, f, g)."""

    def __init__(self, objective):
        self.objective = objective
        self.calls = []

    def __call__(self, x):
        with np.errstate(all="ignore"):
            f, g = self.objective(x)
        self.calls.append((x.copy(), f, np.array(g)))
        return f, g

    @property
    def points(self):
        return np.array([x for x, _, _ in self.calls])

    @property
    def lowest(self):
        return min(f for _, f, g in self.calls if np.isfinite(f) and np.isfinite(g).all())


def assert_describes_its_point(result, objective):
    with np.errstate(all="ignore"):
        f, g = objective(result.x.copy())
    np.testing.assert_array_equal(result.fun, f)
    np.testing.assert_array_equal(result.jac, g)


def graded(n, condition, minimum=1.0):
    """A diagonal quadratic whose weights run geometrically from 1 to `condition`."""
    weights = np.geomspace(1, condition, n)
    return lambda x: (float(weights @ (x - minimum) ** 2 / 2), weights * (x - minimum))
