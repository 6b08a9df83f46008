"""The NumPy back end, which is the reference for the compiled one."""

import numpy as np

from scalcg.arithmetic.kernels.interface import Products, Vector
from scalcg.formulas.step import Direction

# BLAS may round the tail of a row differently from its body. Padding with zeros leaves no tail.
WHOLE_BODY = 32

quiet = np.errstate(all="ignore")


class NumpyVectors:
    """Implements `Vectors`, with the vectors as rows of one block so that BLAS covers them."""

    def __init__(self, x0: Vector, keeps_pair: bool) -> None:
        n = x0.size
        self.x = x0.copy()
        self.g_trial, self.g_spare = np.empty((2, n))
        self.block = np.zeros((5 if keeps_pair else 3, n + -n % WHOLE_BODY))
        self.g, self.y, self.d, *self.pair = self.block[:, :n]
        # During a search y is not needed, so its row holds s for the latest point.
        self.s, self.latest_alpha = self.y, 0.0

    @quiet
    def point(self, alpha: float) -> Vector:
        self.latest_alpha = alpha
        trial: Vector = self.x + np.multiply(alpha, self.d, out=self.s)
        return trial

    def slope(self, gradient: Vector) -> float:
        self.g_trial[:] = gradient
        return float(np.vdot(self.g_trial, self.d))  # Unlike dot, it never warns.

    @quiet
    def commit(self, alpha: float) -> Products:
        g, block = self.g, self.block
        self.x += self.s if alpha == self.latest_alpha else np.multiply(alpha, self.d, out=self.s)
        np.subtract(self.g_trial, g, out=self.y)
        g[:] = self.g_trial
        gg, gy, _, *g_pair = block.dot(block[0]).tolist()
        yy, yd, *y_pair = block[1:].dot(block[1]).tolist()
        g_sr, g_yr = g_pair or (0.0, 0.0)
        y_sr, y_yr = y_pair or (0.0, 0.0)
        gnorm = max(abs(g.item(g.argmax())), abs(g.item(g.argmin())))  # Both find a NaN.
        return gnorm, gg, gy, yd, yy, g_sr, g_yr, y_sr, y_yr

    @quiet
    def descend(self, scale: float) -> tuple[float, float]:
        d = np.multiply(-scale, self.g, out=self.d)
        return float(self.g.dot(d)), float(d.dot(d))

    @quiet
    def combine(self, direction: Direction, alpha: float, store: bool) -> tuple[float, float]:
        c, d = direction, self.d
        rows = self.block[:3] if store else self.block
        weights = np.array((c.g, c.y, c.s * alpha, c.sr, c.yr)[: len(rows)], dtype=np.float64)
        if store:
            s_r, y_r = self.pair
            np.multiply(alpha, d, out=s_r)
            y_r[:] = self.y
        d[:] = weights.dot(rows)[: len(d)]
        return float(self.g.dot(d)), float(d.dot(d))
