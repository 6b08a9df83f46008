"""From vectors to the `Step` that a rule reads, and from its `Direction` back to a vector.

The entries may be of any number type: `Fraction`, `mpmath.mpf`, `float`. Plain `int` entries
turn into floats at a rule's first division, so exact work needs `Fraction`.
"""

from collections.abc import Callable, Sequence
from operator import matmul
from typing import Any

import numpy as np

from scalcg.formulas.step import Direction, Step

Number = Any
Array = Any  # Of dtype object. NumPy's annotations cannot say that u @ v is then a Number.
Entries = Sequence[Number] | Array


def array(entries: Entries) -> Array:
    """A NumPy array whose arithmetic, `@` included, is that of the entries' own type."""
    return np.array(entries, dtype=object)


def make_step(
    g: Entries,
    s: Entries,
    y: Entries,
    *,
    pair: tuple[Entries, Entries] | None = None,
    alpha: Number = 1,
    theta_old: Number = 1,
    f_old: Number = 0,
    f: Number | None = None,
    dot: Callable[[Array, Array], Number] = matmul,
) -> Step:
    """The step s = alpha d that changed the gradient by y, to g. `pair` is s_r, y_r.

    Unless it is given, f is the value that a quadratic with these gradients would take. `dot` is
    the inner product, for vectors given in a basis that is not orthonormal.
    """
    g, s, y = array(g), array(s), array(y)
    g_old = g - y
    step = Step(
        gg=dot(g, g),
        gs=dot(g, s),
        gy=dot(g, y),
        ss=dot(s, s),
        ys=dot(y, s),
        yy=dot(y, y),
        alpha=alpha,
        dd=dot(s, s) / (alpha * alpha),
        f=f_old + dot(g_old + g, s) / 2 if f is None else f,
        f_old=f_old,
        gg_old=dot(g_old, g_old),
        gd_old=dot(g_old, s) / alpha,
        theta_old=theta_old,
    )
    if pair is not None:
        s_r, y_r = map(array, pair)
        step.g_sr, step.y_sr, step.yr_sr = dot(g, s_r), dot(y, s_r), dot(y_r, s_r)
        step.g_yr, step.y_yr, step.yr_yr = dot(g, y_r), dot(y, y_r), dot(y_r, y_r)
    return step


def as_vector(
    direction: Direction,
    g: Entries,
    s: Entries,
    y: Entries,
    *,
    pair: tuple[Entries, Entries] | None = None,
) -> Array:
    """The vector that `direction` stands for."""
    d = array(g) * direction.g + array(s) * direction.s + array(y) * direction.y
    if pair is not None:
        return d + array(pair[0]) * direction.sr + array(pair[1]) * direction.yr
    if direction.sr or direction.yr:
        raise ValueError("the direction uses s_r or y_r, but there is no restart pair")
    return d
