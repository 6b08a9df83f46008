"""The vectors of a run: its points, the direction d and the restart pair."""

from typing import NamedTuple

import numpy as np

from scalcg.arithmetic.kernels import NUMPY, Kernels
from scalcg.arithmetic.storage import rows
from scalcg.arithmetic.sums import Vector
from scalcg.formulas.step import Direction
from scalcg.solver.points import Point, Points


class Products(NamedTuple):
    """max|g| and the inner products at the latest trial, with y taken from the iterate."""

    gnorm: float
    gd: float
    gg: float
    gy: float
    yd: float
    yy: float
    g_sr: float
    g_yr: float
    y_sr: float
    y_yr: float


NO_PAIR = (0.0, 0.0, 0.0, 0.0)


class Vectors:
    """Chooses the kernel for each operation. It starts at a copy of x0, with g = d = 0.

    Attributes:
        has_pair: Whether s_r and y_r hold a restart pair.
        gathers_early: Whether `products` costs so little more than `slope` that a guess can pay.
    """

    kernels: Kernels
    n: int
    points: Points
    d: Vector
    s_r: Vector
    y_r: Vector
    has_pair: bool
    gathers_early: bool

    def __init__(self, x0: Vector, keeps_pair: bool) -> None:
        self.n = n = x0.size
        here, trial, spare, self.d, *pair = rows(6 if keeps_pair else 4, n)
        self.s_r, self.y_r = pair or (self.d, self.d)  # Without a pair they are never touched.
        here[:], self.d[:] = x0, 0.0
        # Each g has memory of its own, which can give way to the array that an objective returns.
        self.points = Points(
            Point(here, np.zeros(n)), Point(trial, np.empty(n)), Point(spare, np.empty(n))
        )
        self.has_pair = False
        self.use(NUMPY)

    def use(self, kernels: Kernels) -> None:
        """Change the back end, which changes no result."""
        self.kernels, self.gathers_early = kernels, kernels is not NUMPY

    def place(self, alpha: float) -> Point:
        """A new trial at x + alpha d."""
        trial = self.points.new_trial()
        self.kernels.point(self.points.here.x, self.d, alpha, trial.x)
        return trial

    def slope(self) -> tuple[float, float]:
        """max|g| and g'd at the trial. The slope is finite only if all of g is."""
        gnorm, gd = self.kernels.slope(self.points.trial.g, self.d)
        return gnorm, gd

    def products(self) -> Products:
        g, g_old = self.points.trial.g, self.points.here.g
        if self.has_pair:
            return Products(*self.kernels.products_with_pair(g, g_old, self.d, self.s_r, self.y_r))
        return Products(*self.kernels.products(g, g_old, self.d) + NO_PAIR)

    def infer(self, g_trial: Vector, t: float) -> Products:
        """Give the trial the gradient g + t (g_trial - g), and gather the products there."""
        kernels, g, g_old = self.kernels, self.points.trial.g, self.points.here.g
        if self.has_pair:
            s_r, y_r = self.s_r, self.y_r
            return Products(*kernels.infer_with_pair(g_trial, t, g, g_old, self.d, s_r, y_r))
        return Products(*kernels.infer(g_trial, t, g, g_old, self.d) + NO_PAIR)

    def move(self) -> None:
        """Move to the trial at which the products were last gathered."""
        self.points.move()

    def descend(self, scale: float) -> tuple[float, float]:
        """Set d = -scale g, whatever d held, and forget the pair. Returns g'd and d'd."""
        self.has_pair = False
        return self.combine(Direction(-scale), 0.0, False)

    def combine(self, c: Direction, alpha: float, store: bool) -> tuple[float, float]:
        """Replace d, and if `store` replace the restart pair by s, y. Returns g'd and d'd."""
        self.has_pair |= store
        g, g_old = self.points.here.g, self.points.trial.g
        return self._combine(g, g_old, self.d, self.s_r, self.y_r, c, alpha, store)

    def _combine(
        self, g: Vector, g_old: Vector, d: Vector, s_r: Vector, y_r: Vector,
        c: Direction, alpha: float, store: bool,
    ) -> tuple[float, float]:  # fmt: skip
        """A vector whose coefficient is 0 is, where possible, not even read."""
        kernels = self.kernels
        if store:
            gd, dd = kernels.storing_pair(g, g_old, d, s_r, y_r, alpha, c.g, c.s, c.y)
        elif c.sr != 0 or c.yr != 0:
            gd, dd = kernels.using_pair(g, g_old, d, s_r, y_r, alpha, c.g, c.s, c.y, c.sr, c.yr)
        elif c.y != 0:
            gd, dd = kernels.along_g_s_y(g, g_old, d, alpha, c.g, c.s, c.y)
        elif c.s != 0:
            gd, dd = kernels.along_g_s(g, d, alpha, c.g, c.s)
        else:
            gd, dd = kernels.along_g(g, d, c.g)
        return gd, dd

    def largest_move(self) -> float:
        """max|d|."""
        largest: float = self.kernels.magnitude(self.d)[0]
        return largest

    def save_d(self) -> None:
        self.kernels.copy(self.d, self.points.idle_vector())

    def restore_d(self) -> None:
        self.kernels.copy(self.points.idle_vector(), self.d)
