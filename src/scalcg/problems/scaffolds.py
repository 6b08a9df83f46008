"""The kinds of sum that the problems are built from, on NumPy arrays.

A *term* is one summand. It returns its value, then its derivative in each variable, and uses only
arithmetic and ufuncs. Here it is called once, on slices; `loops` holds each scaffold's compiled
twin, which calls the same term on scalars. A term's `i` is the index of its first variable,
counted from 1.

A scaffold returns the sum and overwrites g with its gradient, unless its name begins with `add_`.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from scalcg.problems.problem import Vector

Real: TypeAlias = Any  # A float in a compiled loop, and an array of them under NumPy.
Jet: TypeAlias = tuple[Real, ...]  # A value, then its partial derivatives.
Term: TypeAlias = Callable[..., Jet]


def cube(t: Real) -> Real:
    """NumPy hands t**3 to pow, which is slow and rounds unlike the compiled product."""
    return t * t * t


def fourth(t: Real) -> Real:
    return (t * t) * (t * t)


@lru_cache(maxsize=2)
def indices(n: int) -> Vector:
    """1, 2, ..., n."""
    i = np.arange(1.0, n + 1)
    i.flags.writeable = False
    return i


def pairs(term: Term, x: Vector, g: Vector) -> Real:
    """Sum `term(a, b)` over disjoint pairs. A leftover variable does not enter."""
    return _blocks(2, term, x, g)


def quads(term: Term, x: Vector, g: Vector) -> Real:
    """Sum `term(a, b, c, d)` over disjoint blocks of four. Leftover variables do not enter."""
    return _blocks(4, term, x, g)


def _blocks(width: int, term: Term, x: Vector, g: Vector) -> Real:
    end = x.size - x.size % width
    value, *slopes = term(*(x[k:end:width] for k in range(width)))
    for k, slope in enumerate(slopes):
        g[k:end:width] = slope
    g[end:] = 0.0
    return value.sum()


def singles(term: Term, x: Vector, g: Vector, *hubs: float) -> Real:
    """Sum `term(i, a, *hubs)` over every variable a.

    A hub is a number that all terms depend on, such as x[n]. With hubs, this scaffold and the
    chains return the sum followed by its derivative in each hub.
    """
    return _band(1, term, x, g, hubs)


def chain(term: Term, x: Vector, g: Vector, *hubs: float) -> Real:
    """Sum `term(i, a, b, *hubs)` over every two neighbours."""
    return _band(2, term, x, g, hubs)


def chain3(term: Term, x: Vector, g: Vector, *hubs: float) -> Real:
    """Sum `term(i, a, b, c, *hubs)` over every three neighbours."""
    return _band(3, term, x, g, hubs)


def chain4(term: Term, x: Vector, g: Vector, *hubs: float) -> Real:
    """Sum `term(i, a, b, c, d, *hubs)` over every four neighbours."""
    return _band(4, term, x, g, hubs)


def _band(width: int, term: Term, x: Vector, g: Vector, hubs: tuple[float, ...]) -> Real:
    count = x.size - width + 1
    value, *slopes = term(indices(count), *(x[k : k + count] for k in range(width)), *hubs)
    # Last slope first, which is the order in which the compiled loop meets them.
    g[: width - 1] = 0.0
    g[width - 1 :] = slopes[width - 1]
    for k in reversed(range(width - 1)):
        g[k : k + count] += slopes[k]
    return (value.sum(), *(slope.sum() for slope in slopes[width:])) if hubs else value.sum()


def running(term: Term, x: Vector, g: Vector) -> Real:
    """Sum `term(i, a, s)` over every variable a = x[i], where s = x[1] + ... + x[i]."""
    value, da, ds = term(indices(x.size), x, np.cumsum(x))
    g[:] = da + np.cumsum(ds[::-1])[::-1]
    return value.sum()


def total(term: Term, x: Vector) -> Real:
    """Sum `term(i, a)` over every variable a, without the gradient."""
    return term(indices(x.size), x)[0].sum()


def add_gradient(term: Term, x: Vector, g: Vector, factor: float) -> None:
    """Add `factor` times the gradient of `total(term, x)` to g: one step of the chain rule."""
    g += factor * term(indices(x.size), x)[1]


def add_couples(term: Term, x: Vector, g: Vector, count: int, gap: int, *constants: float) -> Real:
    """Sum `term(i, x[i], x[i + gap], *constants)` over i = 1..count, and add its gradient to g."""
    value, da, db = term(indices(x.size)[:count], x[:count], x[gap : gap + count], *constants)
    g[:count] += da
    g[gap : gap + count] += db
    return value.sum()


WIDTHS: dict[Callable[..., Real], int] = {
    pairs: 2,
    quads: 4,
    singles: 1,
    chain: 2,
    chain3: 3,
    chain4: 4,
    running: 1,
}
"""How many variables one term takes."""
