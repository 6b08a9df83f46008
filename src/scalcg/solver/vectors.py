"""The vectors of a run: its points, the direction d and the restart pair."""

from math import sqrt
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
        kernels: The back end. It may be changed at any time, since that changes no result.
        gathers_early: Whether `products` may be taken at a trial that the run might not move to.
        may_lag: Whether a move to an inferred point may wait for the pass that forms the next d.
        lags: Whether one is waiting. The iterate's x and g are then still those before the step.
        alpha, t: Of the latest move to an inferred point.
    """

    kernels: Kernels
    n: int
    points: Points
    d: Vector
    s_r: Vector
    y_r: Vector
    has_pair: bool
    gathers_early: bool
    may_lag: bool
    lags: bool
    alpha: float
    t: float

    def __init__(self, x0: Vector, keeps_pair: bool, may_adopt: bool = False) -> None:
        """With `may_adopt` each g has its own memory, which can give way to the objective's."""
        self.n = n = x0.size
        block = list(rows(4 + 2 * keeps_pair + 3 * (not may_adopt), n))
        self.d = block.pop()
        self.s_r, self.y_r = (block.pop(), block.pop()) if keeps_pair else (self.d, self.d)
        here, trial, spare = (
            Point(block.pop(), np.empty(n) if may_adopt else block.pop()) for _ in range(3)
        )
        here.x[:], here.g[:], self.d[:] = x0, 0.0, 0.0
        self.points = Points(here, trial, spare)
        self.has_pair = self.may_lag = self.lags = False
        self.alpha = self.t = 0.0
        self.kernels, self.gathers_early = NUMPY, True

    def place(self, alpha: float) -> Point:
        """A new trial at x + alpha d."""
        trial = self.points.new_trial()
        self.kernels.point(self.points.here.x, self.d, alpha, trial.x)
        return trial

    def place_twice(self, alpha: float, lent: Vector) -> Point:
        """The same, with a copy of its x in `lent`."""
        trial = self.points.new_trial()
        self.kernels.point_twice(self.points.here.x, self.d, alpha, trial.x, lent)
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

    def would_solve(self, t: float, gg: float, gtol: float) -> bool:
        """Whether max|g| <= gtol at the inferred point, t times as far as the trial."""
        return sqrt(abs(gg) / self.n) <= 1.001 * gtol and self._inferred_gnorm(t) <= gtol

    def _inferred_gnorm(self, t: float) -> float:
        points = self.points
        gnorm: float = self.kernels.inferred_magnitude(points.here.g, points.trial.g, t)[0]
        return gnorm

    def move(self) -> None:
        """Move to the trial, at which the products were last gathered."""
        self.points.move()

    def move_to_inferred(self, alpha: float, t: float) -> None:
        """Move to x + alpha d, t times as far as the trial, and interpolate the gradient."""
        points = self.points
        self.alpha, self.t = alpha, t
        self.lags = self.may_lag and points.here is not points.best
        if not self.lags:
            g_trial = points.trial.g
            self.kernels.inferred_gradient(points.here.g, g_trial, t, self.place(alpha).g)
            points.move()

    def descend(self, scale: float) -> tuple[float, float]:
        """Set d = -scale g, whatever d held, and forget the pair. Returns g'd and d'd."""
        if self.lags:
            here, self.lags = self.points.here, False
            self.kernels.point(here.x, self.d, self.alpha, here.x)
            self.kernels.inferred_gradient(here.g, self.points.trial.g, self.t, here.g)
        self.has_pair = False
        return self.combine(Direction(-scale), 0.0, False)

    def combine(self, c: Direction, alpha: float, store: bool) -> tuple[float, float]:
        """Replace d, and if `store` replace the restart pair by s, y. Returns g'd and d'd."""
        self.has_pair |= store
        here, other = self.points.here, self.points.trial
        if not self.lags:
            return self._combine(here.g, other.g, self.d, self.s_r, self.y_r, c, alpha, store)
        self.lags = False
        operands = (here.x, here.g, other.g, self.t, self.d, self.s_r, self.y_r, alpha)
        if store:
            gd, dd = self.kernels.moving_and_storing(*operands, c.g, c.s, c.y)
        else:
            gd, dd = self.kernels.moving_and_using(*operands, c.g, c.s, c.y, c.sr, c.yr)
        return gd, dd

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

    def euclidean_norm(self, dd: float) -> float:
        """That of d, given d'd in the run's own inner product."""
        return sqrt(dd)

    def save_d(self) -> None:
        self.kernels.copy(self.d, self.points.idle_vector())

    def restore_d(self) -> None:
        self.kernels.copy(self.points.idle_vector(), self.d)
