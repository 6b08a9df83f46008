"""Seeded problems on which a run fails for one known cause, and a tally of what its message says.

A shape takes a generator, and returns `fun`, `x0` and options. To tally other seeds, run
`python -m tests.solver.failures FIRST COUNT`.
"""

import sys
from collections import Counter, defaultdict

import numpy as np

import scalcg
from tests.solver.objectives import rosenbrock

# The words by which a message names each cause. None names a kink or a wrong gradient.
NAMES = {
    "rounding": "progress: rounding error",
    "float32": "computed in single precision",
    "noise": "is noisy",
    "unbounded": "looks unbounded",
    "singular": "preconditioner is singular",
    "scale-invariant": "with the scale of x",
}
SHAPES = defaultdict(dict)


def named(result):
    return next((cause for cause, words in NAMES.items() if words in result.message), None)


def shape_of(cause):
    def register(make):
        SHAPES[cause][make.__name__] = make
        return make

    return register


def solve(make, seed, **more):
    fun, x0, options = make(np.random.default_rng([seed, *make.__name__.encode()]))
    options = {"jac": True, "backend": "numpy", "maxfev": 4000} | options | more
    with np.errstate(all="ignore"):
        return scalcg.minimize(fun, x0, **options)


def outcome(cause, result):
    if said := named(result):
        return "named" if said == cause else "misnamed"
    return "succeeded" if result.success else "left open"


def size(rng):
    return int(rng.choice([2, 3, 5, 10, 20]))


def data(rng, n, dtype=float):
    return rng.standard_normal((3 * n, n)).astype(dtype), rng.standard_normal(3 * n).astype(dtype)


def squares(a, b):
    return lambda x: ((r := a @ x - b) @ r / 2, a.T @ r)


def quadratic(a, b):
    return lambda x: (x @ a @ x / 2 - b @ x, a @ x - b)


def logistic(a):
    return lambda x: (
        np.logaddexp(0, a @ x).sum() + x @ x / 2,
        (1 + np.tanh(a @ x / 2)) @ a / 2 + x,
    )


def smooth(rng, dtype=float):
    """A sound problem of one of three kinds, and its start."""
    a, b = data(rng, n := size(rng), dtype)
    return [squares(a, b), logistic(a), rosenbrock][rng.integers(3)], rng.uniform(-0.5, 0.5, n)


def laplacian(n):
    return 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)


@shape_of("rounding")
def tridiagonal(rng):
    n = 3 + size(rng)
    return quadratic(laplacian(n), rng.standard_normal(n)), np.zeros(n), {"gtol": 1e-16}


@shape_of("rounding")
def large_units(rng):
    fun, x0 = smooth(rng)
    unit = 10 ** rng.uniform(12, 20)
    return lambda x: tuple(unit * part for part in fun(x)), x0, {}


@shape_of("rounding")
def scaled_columns(rng):
    a, b = data(rng, n := size(rng))
    scales = np.geomspace(1e3, 1e10, n)
    return squares(a * scales, 1e3 * b), np.zeros(n), {"preconditioner": (1e3 / scales) ** 2}


@shape_of("rounding")
def distant_minimum(rng):
    a, b = data(rng, n := size(rng))
    return quadratic(a.T @ a, a.T @ b * 10 ** rng.uniform(12, 30)), np.zeros(n), {}


@shape_of("rounding")
def cancellation(rng):
    """The residuals keep as few digits as float32 has, or fewer."""
    a, b = data(rng, n := size(rng))
    offset = 10 ** rng.uniform(5, 11)
    return (
        lambda x: ((r := (a @ x + offset) - (b + offset)) @ r / 2, a.T @ r),
        np.zeros(n),
        {"gtol": 0},
    )


@shape_of("float32")
def all_in_float32(rng):
    fun, x0 = smooth(rng, np.float32)
    return lambda x: fun(x.astype(np.float32)), x0, {"gtol": 1e-9}


@shape_of("float32")
def summed_in_float64(rng):
    a, b = data(rng, n := size(rng), np.float32)

    def fun(x):
        r = a @ x.astype(np.float32) - b
        return np.sum(r * r, dtype=float) / 2, a.T @ r

    return fun, np.zeros(n), {"gtol": 1e-9}


@shape_of("noise")
def added_noise(rng):
    exact, x0 = smooth(rng)
    in_g = 10 ** rng.uniform(-5, -1)
    in_f = in_g * rng.choice([0, 0.01, 1])

    def fun(x):
        f, g = exact(x)
        return f + in_f * rng.standard_normal(), g + in_g * rng.standard_normal(x.size)

    return fun, x0, {"gtol": 1e-9}


@shape_of("noise")
def minibatches(rng):
    a, b = data(rng, n := 2 + size(rng))

    def fun(x):
        rows = rng.random(b.size) < 0.8
        return squares(a[rows], b[rows])(x)

    return fun, np.zeros(n), {}


@shape_of("noise")
def repeatable_noise(rng):
    """As from an inner solver: it is the same whenever x is."""
    exact, x0 = smooth(rng)
    level = 10 ** rng.uniform(-7, -2)

    def fun(x):
        f, g = exact(x)
        noise = level * np.random.default_rng(x.view(np.uint64)).standard_normal(x.size + 1)
        return f + noise[0], g + noise[1:]

    return fun, x0, {"gtol": 1e-10}


@shape_of("kink")
def absolute_residuals(rng):
    a, b = data(rng, n := size(rng))
    return lambda x: (np.abs(a @ x - b).sum(), np.sign(a @ x - b) @ a), np.zeros(n), {}


@shape_of("kink")
def lasso(rng):
    a, b = data(rng, n := size(rng))
    fit, weight = squares(a, b), rng.uniform(0.4, 1.2) * np.abs(b @ a).max()

    def fun(x):
        f, g = fit(x)
        return f + weight * np.abs(x).sum(), g + weight * np.sign(x)

    return fun, rng.standard_normal(n), {}


@shape_of("kink")
def largest_residual(rng):
    a, b = data(rng, n := size(rng))

    def fun(x):
        r = a @ x - b
        i = np.abs(r).argmax()
        return r[i] ** 2, 2 * r[i] * a[i]

    return fun, np.zeros(n), {}


@shape_of("wrong gradient")
def flipped_component(rng):
    exact, x0 = smooth(rng)
    signs = np.where(np.arange(x0.size) == rng.integers(x0.size), -1, 1)
    return lambda x: (exact(x)[0], signs * exact(x)[1]), x0, {}


@shape_of("wrong gradient")
def forgotten_term(rng):
    exact, x0 = smooth(rng)
    weight = 10 ** rng.uniform(-1, 1)
    return lambda x: (exact(x)[0] + weight * np.sum((x + 1) ** 2), exact(x)[1]), x0, {}


@shape_of("wrong gradient")
def missing_transpose(rng):
    n = size(rng)
    a, b = rng.standard_normal((n, n)) + np.eye(n), rng.standard_normal(n)
    return lambda x: (squares(a, b)(x)[0], a @ (a @ x - b)), np.zeros(n), {}


@shape_of("unbounded")
def unbalanced_load(rng):
    """A chain of springs that nothing holds."""
    n = size(rng)
    stretch = np.diff(np.eye(n), axis=0) * rng.uniform(0.5, 2, (n - 1, 1))
    return quadratic(stretch.T @ stretch, rng.standard_normal(n)), np.zeros(n), {}


@shape_of("unbounded")
def too_few_equations(rng):
    a, b = data(rng, n := size(rng))
    fit, load = squares(a[: n - 1], b[: n - 1]), rng.standard_normal(n)
    return lambda x: (fit(x)[0] - load @ x, fit(x)[1] - load), rng.standard_normal(n), {}


@shape_of("unbounded")
def wrong_sign(rng):
    exact, x0 = smooth(rng)
    return lambda x: tuple(-part for part in exact(x)), x0, {}


@shape_of("singular")
def projection(rng):
    fun, x0 = smooth(rng)
    null = rng.standard_normal(x0.size)
    return fun, x0, {"preconditioner": np.eye(x0.size) - np.outer(null, null) / (null @ null)}


@shape_of("singular")
def mask(rng):
    fun, x0 = smooth(rng)
    kept = np.arange(x0.size) != rng.integers(x0.size)
    return fun, x0, {"preconditioner": lambda g: kept * g}


def rayleigh(weights):
    def fun(x):
        f = weights @ (x * x) / (x @ x)
        return f, 2 * (weights - f) * x / (x @ x)

    return fun


@shape_of("scale-invariant")
def rayleigh_quotient(rng):
    n = rng.integers(1000, 3000)
    return rayleigh(np.arange(1.0, n + 1)), rng.standard_normal(n), {}


@shape_of("scale-invariant")
def short_start(rng):
    """The first trial has length 1, and so dwarfs x0."""
    n = 3 + size(rng)
    return rayleigh(rng.uniform(1, 10, n)), rng.standard_normal(n) * 10 ** rng.uniform(-6, -3), {}


def in_other_units(rng, fun, x0, options):
    s, u = 10 ** rng.uniform(-9, 9, 2)
    gtol = options.get("gtol", 1e-6) * u / s
    return lambda x: (u * (fg := fun(x / s))[0], u / s * fg[1]), s * x0, options | {"gtol": gtol}


def with_other_options(rng, fun, x0, options):
    others = [{"method": "scg"}, {"method": "conmin"}, {"infer": False}, {"search": "armijo"}]
    return fun, x0, options | others[rng.integers(4)]


def badly_scaled(rng, fun, x0, options):
    """The preconditioner is sound, though its weights span 16 orders of magnitude."""
    s = np.geomspace(1, 1e-8, x0.size)
    return lambda x: ((fg := fun(x / s))[0], fg[1] / s), s * x0, options | {"preconditioner": s * s}


def varied(shapes, change):
    def make(rng):
        return change(rng, *shapes[rng.integers(len(shapes))](rng))

    make.__name__ = change.__name__
    return make


for cause, shapes in SHAPES.items():
    changes = [in_other_units, with_other_options]
    changes += [badly_scaled] * (cause in ("noise", "kink", "wrong gradient", "unbounded"))
    shapes |= {change.__name__: varied(list(shapes.values()), change) for change in changes}


def tally(cause, make, seeds):
    counts = Counter()
    for seed in seeds:
        try:
            counts[outcome(cause, solve(make, seed))] += 1
        except ValueError as error:  # The run itself can find g'Pg <= 0.
            if NAMES["singular"] not in str(error):
                raise
            counts["named" if cause == "singular" else "misnamed"] += 1
    return counts


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for cause, shapes in SHAPES.items():
        for name, make in shapes.items():
            print(f"{cause}, {name}: {dict(tally(cause, make, range(first, first + count)))}")
