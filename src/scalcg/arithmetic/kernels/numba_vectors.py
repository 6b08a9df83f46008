"""The Numba back end: each operation is one vectorised pass over memory.

The vector y is not stored: each loop forms it from g and the previous gradient.
"""

import numpy as np

from scalcg.arithmetic.kernels.interface import Products, Vector
from scalcg.arithmetic.kernels.storage import Lender, rows
from scalcg.compiler.compiling import add_product, kernel
from scalcg.formulas.step import Direction

MAGNITUDE = 2**63 - 1  # All the bits of a float64 but its sign.


@kernel
def _point(x: Vector, d: Vector, alpha: float, trial: Vector) -> None:
    for i in range(x.size):
        trial[i] = x[i] + alpha * d[i]


@kernel
def _slope(gradient: Vector, d: Vector, copy: Vector) -> float:
    gd = 0.0
    for i in range(d.size):
        copy[i] = g_i = gradient[i]
        gd = add_product(gd, g_i, d[i])
    return gd


@kernel
def _commit(
    x: Vector, g: Vector, g_old: Vector, d: Vector, s_r: Vector, y_r: Vector, alpha: float
) -> Products:
    gg = gy = yd = yy = g_sr = g_yr = y_sr = y_yr = 0.0
    # Magnitudes order as their bit patterns do, with NaN above inf. So an integer maximum gives
    # max|g|, keeps NaN, and vectorises, which a floating-point one does only by dropping NaN.
    largest = np.int64(0)
    for i in range(x.size):
        g_i, y_i, d_i = g[i], g[i] - g_old[i], d[i]
        x[i] += alpha * d_i
        largest = max(largest, np.float64(g_i).view(np.int64) & MAGNITUDE)
        gg = add_product(gg, g_i, g_i)
        gy = add_product(gy, g_i, y_i)
        yd = add_product(yd, y_i, d_i)
        yy = add_product(yy, y_i, y_i)
        if s_r.size:
            g_sr = add_product(g_sr, g_i, s_r[i])
            g_yr = add_product(g_yr, g_i, y_r[i])
            y_sr = add_product(y_sr, y_i, s_r[i])
            y_yr = add_product(y_yr, y_i, y_r[i])
    return np.int64(largest).view(np.float64), gg, gy, yd, yy, g_sr, g_yr, y_sr, y_yr


@kernel
def _descend(g: Vector, d: Vector, scale: float) -> tuple[float, float]:
    gd = dd = 0.0
    for i in range(d.size):
        d[i] = d_i = -scale * g[i]
        gd = add_product(gd, g[i], d_i)
        dd = add_product(dd, d_i, d_i)
    return gd, dd


@kernel
def _combine(
    g: Vector,
    g_old: Vector,
    d: Vector,
    s_r: Vector,
    y_r: Vector,
    on_g: float,
    on_s: float,
    on_y: float,
    on_sr: float,
    on_yr: float,
    alpha: float,
    store: bool,
) -> tuple[float, float]:
    gd = dd = 0.0
    for i in range(d.size):
        g_i, s_i, y_i = g[i], alpha * d[i], g[i] - g_old[i]
        d_i = on_g * g_i + on_s * s_i + on_y * y_i
        if store:
            s_r[i], y_r[i] = s_i, y_i
        elif s_r.size:
            d_i += on_sr * s_r[i] + on_yr * y_r[i]
        d[i] = d_i
        gd = add_product(gd, g_i, d_i)
        dd = add_product(dd, d_i, d_i)
    return gd, dd


class NumbaVectors:
    """Implements `Vectors`. After `commit`, `g_trial` holds the previous gradient."""

    def __init__(self, x0: Vector, keeps_pair: bool) -> None:
        block = rows(7 if keeps_pair else 5, x0.size)
        self.x, self.g, self.g_trial, self.g_spare, self.d = block[:5]
        self.s_r, self.y_r = block[5:] if keeps_pair else block[:2, :0]  # Empty if unused.
        self.x[:] = x0
        self.trials = Lender(x0.size)

    def point(self, alpha: float) -> Vector:
        trial = self.trials.lend()
        _point(self.x, self.d, alpha, trial)
        return trial

    def slope(self, gradient: Vector) -> float:
        return _slope(gradient, self.d, self.g_trial)

    def commit(self, alpha: float) -> Products:
        self.g, self.g_trial = self.g_trial, self.g
        return _commit(self.x, self.g, self.g_trial, self.d, self.s_r, self.y_r, alpha)

    def descend(self, scale: float) -> tuple[float, float]:
        return _descend(self.g, self.d, scale)

    def combine(self, direction: Direction, alpha: float, store: bool) -> tuple[float, float]:
        c = direction
        return _combine(
            self.g,
            self.g_trial,
            self.d,
            self.s_r,
            self.y_r,
            c.g,
            c.s,
            c.y,
            c.sr,
            c.yr,
            alpha,
            store,
        )
