"""All of the solver's vector work. Each function is one pass over memory: see `passes`.

It returns what it gathers on the way: (a, b) asks for a'b, and (a,) for max|a|.
Neither s = alpha d nor y = g - g_old is stored, since forming them costs less than reading them.
Every index is rounded alike, so a problem made of equal blocks keeps them equal.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

from scalcg.arithmetic.passes import Gathered, Pass
from scalcg.arithmetic.sums import Vector


def copy(source: Vector, target: Vector) -> Gathered:
    target[...] = source
    return ()


def magnitude(d: Vector) -> Gathered:
    return ((d,),)


def point(x: Vector, d: Vector, alpha: float, x_new: Vector) -> Gathered:
    x_new[...] = x + alpha * d
    return ()


def point_twice(x: Vector, d: Vector, alpha: float, x_new: Vector, lent: Vector) -> Gathered:
    """With the objective's own copy, which then costs no pass."""
    point = alpha * d
    point += x
    x_new[...] = lent[...] = point
    return ()


def slope(g: Vector, d: Vector) -> Gathered:
    return (g,), (g, d)


# The inner products at a new point, in the order of `scalcg.solver.workspace.Products`.


def products(g: Vector, g_old: Vector, d: Vector) -> Gathered:
    return _of_step(g, g - g_old, d)


def products_with_pair(g: Vector, g_old: Vector, d: Vector, s_r: Vector, y_r: Vector) -> Gathered:
    y = g - g_old
    return *_of_step(g, y, d), (g, s_r), (g, y_r), (y, s_r), (y, y_r)


def _of_step(g: Vector, y: Vector, d: Vector) -> Gathered:
    return (g,), (g, d), (g, g), (g, y), (y, d), (y, y)


def preconditioned_products(
    g: Vector, g_old: Vector, pg: Vector, pg_old: Vector, d: Vector, s_r: Vector, py_r: Vector
) -> Gathered:
    """Two gradients meet through P. A gradient and a step meet as they are."""
    y = g - g_old
    of_step = (g,), (g, d), (g, pg), (pg, y), (y, d), (y, pg - pg_old)
    return *of_step, (g, s_r), (g, py_r), (y, s_r), (y, py_r)


# An inferred point, t times as far along the line as a trial.


def _between(g_old: Vector, g_trial: Vector, t: float) -> Vector:
    """g_old + t (g_trial - g_old)."""
    g = g_trial - g_old
    g *= t
    g += g_old
    return g


def inferred_gradient(g_old: Vector, g_trial: Vector, t: float, g: Vector) -> Gathered:
    g[...] = _between(g_old, g_trial, t)
    return ()


def inferred_magnitude(g_old: Vector, g_trial: Vector, t: float) -> Gathered:
    return ((_between(g_old, g_trial, t),),)


# A new d, with g'd and d'd. From the coefficients those two would cancel.


def _turn(g: Vector, d: Vector, alpha: float, on_g: float, on_s: float) -> None:
    """d = on_g g + on_s s. NumPy is far quicker in place."""
    d *= alpha
    d *= on_s
    d += on_g * g


def along_g(g: Vector, d: Vector, on_g: float) -> Gathered:
    d[...] = on_g * g
    return (g, d), (d, d)


def along_g_s(g: Vector, d: Vector, alpha: float, on_g: float, on_s: float) -> Gathered:
    _turn(g, d, alpha, on_g, on_s)
    return (g, d), (d, d)


def along_g_s_y(
    g: Vector, g_old: Vector, d: Vector, alpha: float, on_g: float, on_s: float, on_y: float
) -> Gathered:
    _turn(g, d, alpha, on_g, on_s)
    d += on_y * (g - g_old)
    return (g, d), (d, d)


def storing_pair(
    g: Vector, g_old: Vector, d: Vector, s_r: Vector, y_r: Vector,
    alpha: float, on_g: float, on_s: float, on_y: float,
) -> Gathered:  # fmt: skip
    s_r[...], y_r[...] = alpha * d, g - g_old
    d[...] = on_g * g + on_s * s_r + on_y * y_r
    return (g, d), (d, d)


def using_pair(
    g: Vector, g_old: Vector, d: Vector, s_r: Vector, y_r: Vector,
    alpha: float, on_g: float, on_s: float, on_y: float, on_sr: float, on_yr: float,
) -> Gathered:  # fmt: skip
    d *= alpha
    return _from_five(g, g - g_old, d, s_r, y_r, on_g, on_s, on_y, on_sr, on_yr)


def _from_five(
    g: Vector, y: Vector, s: Vector, s_r: Vector, y_r: Vector,
    on_g: float, on_s: float, on_y: float, on_sr: float, on_yr: float,
) -> Gathered:  # fmt: skip
    """d takes the place of s, and y is used up."""
    s *= on_s
    s += on_g * g
    y *= on_y
    s += y
    y = on_sr * s_r
    y += on_yr * y_r
    s += y
    return (g, s), (s, s)


# The last two again, moving x and g to an inferred point on the way.


def moving_and_storing(
    x: Vector, g: Vector, g_trial: Vector, t: float, d: Vector, s_r: Vector, y_r: Vector,
    alpha: float, on_g: float, on_s: float, on_y: float,
) -> Gathered:  # fmt: skip
    x += alpha * d
    g_new = _between(g, g_trial, t)
    gathered = storing_pair(g_new, g, d, s_r, y_r, alpha, on_g, on_s, on_y)
    g[...] = g_new
    return gathered


def moving_and_using(
    x: Vector, g: Vector, g_trial: Vector, t: float, d: Vector, s_r: Vector, y_r: Vector,
    alpha: float, on_g: float, on_s: float, on_y: float, on_sr: float, on_yr: float,
) -> Gathered:  # fmt: skip
    d *= alpha
    x += d
    g_new = _between(g, g_trial, t)
    y, g[...] = g_new - g, g_new
    return _from_five(g, y, d, s_r, y_r, on_g, on_s, on_y, on_sr, on_yr)


Kernel = Callable[..., tuple[Any, ...]]


@dataclass(frozen=True, slots=True)
class Kernels:
    """The passes above, as one back end runs them."""

    copy: Kernel
    magnitude: Kernel
    point: Kernel
    point_twice: Kernel
    slope: Kernel
    products: Kernel
    products_with_pair: Kernel
    preconditioned_products: Kernel
    inferred_gradient: Kernel
    inferred_magnitude: Kernel
    along_g: Kernel
    along_g_s: Kernel
    along_g_s_y: Kernel
    storing_pair: Kernel
    using_pair: Kernel
    moving_and_storing: Kernel
    moving_and_using: Kernel


BODIES: dict[str, Callable[..., Gathered]] = {f.name: globals()[f.name] for f in fields(Kernels)}
NUMPY = Kernels(*(Pass(body).run for body in BODIES.values()))
