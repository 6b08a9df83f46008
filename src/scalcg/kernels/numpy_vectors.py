"""The NumPy back end, which is the reference for the compiled one."""

import numpy as np

from scalcg.kernels.interface import Products, Vector
from scalcg.step import Direction

quiet = np.errstate(all="ignore")


class NumpyVectors:
    """Implements `Vectors`, with the vectors as rows of one block so that few calls cover them."""

    def __init__(self, x0: Vector, keeps_pair: bool) -> None:
        self.x = x0.copy()
        self.g_trial = np.empty_like(x0)
        self.block = np.zeros((5 if keeps_pair else 3, x0.size))
        self.g, self.y, self.d, *self.pair = self.block

    @quiet
    def point(self, alpha: float) -> Vector:
        trial = alpha * self.d
        trial += self.x
        return trial

    @quiet
    def slope(self, gradient: Vector) -> float:
        self.g_trial[:] = gradient
        return float(self.g_trial.dot(self.d))

    @quiet
    def commit(self, alpha: float) -> Products:
        g, y = self.g, self.y
        np.subtract(self.g_trial, g, out=y)
        g[:] = self.g_trial
        scratch = self.g_trial
        self.x += np.multiply(alpha, self.d, out=scratch)
        gg, gy, _, *g_pair = self.block.dot(g).tolist()
        yy, yd, *y_pair = self.block[1:].dot(y).tolist()
        g_sr, g_yr = g_pair or (0.0, 0.0)
        y_sr, y_yr = y_pair or (0.0, 0.0)
        gnorm = float(np.abs(g, out=scratch).max())
        return gnorm, gg, gy, yd, yy, g_sr, g_yr, y_sr, y_yr

    @quiet
    def descend(self, scale: float) -> tuple[float, float]:
        d = np.multiply(-scale, self.g, out=self.d)
        return float(self.g.dot(d)), float(d.dot(d))

    @quiet
    def combine(self, direction: Direction, alpha: float, store: bool) -> tuple[float, float]:
        c = direction
        rows = 3 if store else len(self.block)
        weights = np.array((c.g, c.y, c.s * alpha, c.sr, c.yr)[:rows], dtype=np.float64)
        # Not a BLAS product, whose tail loop may round differently from its body.
        new = np.einsum("i,ij->j", weights, self.block[:rows], out=self.g_trial)
        if store:
            s_r, y_r = self.pair
            np.multiply(alpha, self.d, out=s_r)
            y_r[:] = self.y
        self.d[:] = new
        return float(self.g.dot(new)), float(new.dot(new))
