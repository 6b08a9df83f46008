"""The kinds of sum that the problems are built from, on NumPy arrays.

A *term* is one summand. It returns its value, then its derivative in each variable, and uses only
arithmetic and `scalcg.arithmetic.elementary`. Here it is called once, on slices; `loops` holds each
scaffold's twin, which traces the same term into vector code that gives the same bits. A term's `i`
is the index of its first variable, counted from 1.

A scaffold returns the sum and overwrites g with its gradient, unless its name begins with `add_`.
"""

from collections.abc import Callable
from contextvars import ContextVar
from functools import lru_cache, wraps
from typing import Any, TypeAlias

import numpy as np

from scalcg.arithmetic import sums
from scalcg.arithmetic.elementary import Real
from scalcg.arithmetic.sums import Vector

Jet: TypeAlias = tuple[Real, ...]  # A value, then its partial derivatives.
Term: TypeAlias = Callable[..., Jet]


TWINS: dict[str, Callable[..., Real]] = {}
"""The traced form of each scaffold by name, which `loops` enters."""


LEFT_TO_RIGHT = ContextVar("left_to_right", default=False)
"""Whether terms are added one by one, as a Fortran loop would, and not in our usual order."""


def _add_up(terms: Vector) -> float:
    if LEFT_TO_RIGHT.get():
        return float(np.cumsum(np.append(0.0, terms))[-1])
    return sums.total(terms)


def _twinned(scaffold: Callable[..., Real]) -> Callable[..., Real]:
    @wraps(scaffold)
    def either(term: Term, x: Vector, *rest: Any) -> Real:
        return (scaffold if isinstance(x, np.ndarray) else TWINS[scaffold.__name__])(term, x, *rest)

    return either


@lru_cache(maxsize=2)
def indices(n: int) -> Vector:
    """1, 2, ..., n."""
    i = np.arange(1.0, n + 1)
    i.flags.writeable = False
    return i


def pairs(term: Term, x: Vector, g: Vector) -> Real:
    """Sum `term(a, b)` over disjoint pairs. A leftover variable does not enter."""
    return blocks(term, x, g, 2)


def quads(term: Term, x: Vector, g: Vector) -> Real:
    """Sum `term(a, b, c, d)` over disjoint blocks of four. Leftover variables do not enter."""
    return blocks(term, x, g, 4)


@_twinned
def blocks(term: Term, x: Vector, g: Vector, width: int) -> Real:
    end = x.size - x.size % width
    value, *slopes = term(*(x[k:end:width] for k in range(width)))
    for k, slope in enumerate(slopes):
        g[k:end:width] = slope
    g[end:] = 0.0
    return _add_up(value)


def singles(term: Term, x: Vector, g: Vector, *hubs: float) -> Real:
    """Sum `term(i, a, *hubs)` over every variable a.

    A hub is a number that all terms depend on, such as x[n]. With hubs, this scaffold and the
    chains return the sum followed by its derivative in each hub.
    """
    return band(term, x, g, 1, hubs)


def chain(term: Term, x: Vector, g: Vector, *hubs: float) -> Real:
    """Sum `term(i, a, b, *hubs)` over every two neighbours."""
    return band(term, x, g, 2, hubs)


def chain3(term: Term, x: Vector, g: Vector, *hubs: float) -> Real:
    """Sum `term(i, a, b, c, *hubs)` over every three neighbours."""
    return band(term, x, g, 3, hubs)


def chain4(term: Term, x: Vector, g: Vector, *hubs: float) -> Real:
    """Sum `term(i, a, b, c, d, *hubs)` over every four neighbours."""
    return band(term, x, g, 4, hubs)


@_twinned
def band(term: Term, x: Vector, g: Vector, width: int, hubs: tuple[float, ...]) -> Real:
    count = x.size - width + 1
    value, *slopes = term(indices(count), *(x[k : k + count] for k in range(width)), *hubs)
    # Last slope first, which is the order in which the compiled loop meets them.
    g[: width - 1] = 0.0
    g[width - 1 :] = slopes[width - 1]
    for k in reversed(range(width - 1)):
        g[k : k + count] += slopes[k]
    return tuple(map(_add_up, (value, *slopes[width:]))) if hubs else _add_up(value)


@_twinned
def running(term: Term, x: Vector, g: Vector) -> Real:
    """Sum `term(i, a, s)` over every variable a = x[i], where s = x[1] + ... + x[i]."""
    value, da, ds = term(indices(x.size), x, np.cumsum(x))
    g[:] = da + np.cumsum(ds[::-1])[::-1]
    return _add_up(value)


@_twinned
def total(term: Term, x: Vector) -> Real:
    """Sum `term(i, a)` over every variable a, without the gradient."""
    return _add_up(term(indices(x.size), x)[0])


@_twinned
def add_gradient(term: Term, x: Vector, g: Vector, factor: float) -> None:
    """Add `factor` times the gradient of `total(term, x)` to g: one step of the chain rule."""
    g += factor * term(indices(x.size), x)[1]


@_twinned
def add_thirds(term: Term, x: Vector, g: Vector) -> Real:
    """Sum `term(i, x[i], x[i + m], x[i + 2m])` over i = 1..m = n // 3; add its gradient to g."""
    m = x.size // 3
    value, *slopes = term(indices(x.size)[:m], *x[: 3 * m].reshape(3, m))
    for k, slope in enumerate(slopes):
        g[k * m : (k + 1) * m] += slope
    return _add_up(value)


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
