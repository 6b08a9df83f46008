"""The same algorithm in the inner product that a preconditioner P defines.

With P = C C' and x = C z, the gradient in z is C'g and a step in z is C^-1 s. So in z two
gradients have the product g'P y, a gradient and a step g's, and two steps s'P^-1 s. The formulas
read nothing else, so they need no change. C is never formed, and nor is the inverse: each
direction is d = P u, where u is the same combination of the gradients themselves.
"""

from collections.abc import Callable
from math import inf, sqrt

import numpy as np

from scalcg.arithmetic.sums import Vector
from scalcg.formulas.step import Direction
from scalcg.solver.steering import SQUARABLE
from scalcg.solver.vectors import NO_PAIR, Products, Vectors

ROUNDING = 1e-4  # The share of g'Pg by which y'Py may come out negative, if P is in float32.
SINGULAR = 1e-12  # A ratio of two Rayleigh quotients of P that rounding could have made.


class PreconditionedVectors(Vectors):
    """Keeps a twin of each vector: P g beside g, P y_r beside y_r, and P^-1 times d and s_r."""

    def __init__(
        self, x0: Vector, keeps_pair: bool, may_adopt: bool, apply: Callable[[Vector], Vector]
    ) -> None:
        super().__init__(x0, keeps_pair, may_adopt)
        self.apply = apply
        self.pg, self.pg_trial, self.u, *pair = np.zeros((5 if keeps_pair else 3, self.n))
        self.u_r, self.py_r = pair or (self.u, self.u)
        self.saved_u: Vector | None = None
        self.gg = self.gg_trial = 0.0
        self.gathers_early = False  # That would apply P.

    def products(self) -> Products:
        g, g_old = self.points.trial.g, self.points.here.g
        if self.points.trial.is_finite():
            self.pg_trial[:] = self.apply(g)
        pair = (self.s_r, self.py_r) if self.has_pair else (self.d, self.d)
        gathered = self.kernels.preconditioned_products(
            g, g_old, self.pg_trial, self.pg, self.d, *pair
        )
        products = Products(*(gathered if self.has_pair else gathered[:6] + NO_PAIR))
        self.gg_trial = products.gg
        if self.points.trial.is_finite() and SQUARABLE[0] < products.gnorm < SQUARABLE[1]:
            self._check(products)
        return products

    def _check(self, products: Products) -> None:
        if not np.isfinite(products.gg) and not np.isfinite(self.pg_trial).all():
            raise ValueError("the preconditioner turned a finite gradient into inf or NaN")
        if not 0 < products.gg <= inf:
            evidence = f"g'Pg = {products.gg:.3g} for a gradient g"
        elif products.yy < -ROUNDING * (products.gg + self.gg):
            evidence = f"y'Py = {products.yy:.3g} for a difference y of two gradients"
        else:
            return
        raise ValueError(f"the preconditioner is singular, or not positive definite: {evidence}")

    def would_solve(self, t: float, gg: float, gtol: float) -> bool:
        return self._inferred_gnorm(t) <= gtol  # g'Pg says nothing of it.

    def move(self) -> None:
        super().move()
        self.pg, self.pg_trial, self.gg = self.pg_trial, self.pg, self.gg_trial

    def move_to_inferred(self, alpha: float, t: float) -> None:
        self.may_lag = False
        super().move_to_inferred(alpha, t)
        self.kernels.inferred_gradient(self.pg, self.pg_trial, t, self.pg_trial)  # P is linear.
        self.pg, self.pg_trial, self.gg = self.pg_trial, self.pg, self.gg_trial

    def combine(self, c: Direction, alpha: float, store: bool) -> tuple[float, float]:
        self.has_pair |= store
        g, g_old, d, u = self.points.here.g, self.points.trial.g, self.d, self.u
        self._combine(g, g_old, u, self.u_r, self.y_r, c, alpha, store)
        self._combine(self.pg, self.pg_trial, d, self.s_r, self.py_r, c, alpha, store)
        return self.kernels.slope(g, d)[1], self.kernels.slope(u, d)[1]

    def euclidean_norm(self, dd: float) -> float:
        largest = self.largest_move()
        scaled = self.d / largest  # Whatever the scale of P, the squares are then in range.
        return largest * sqrt(self.kernels.slope(scaled, scaled)[1])

    def is_singular_along(self, g: Vector) -> bool:
        """Whether P all but annihilates g, beside what it does to a vector with no pattern."""
        patternless = np.random.default_rng(0).random(self.n) - 0.5
        with np.errstate(all="ignore"):
            along_g, typical = (
                v @ self.apply(v) / (v @ v) for v in (g / np.abs(g).max(), patternless)
            )
        return bool(along_g <= SINGULAR * typical)

    def save_d(self) -> None:
        super().save_d()
        self.saved_u = self.u.copy()

    def restore_d(self) -> None:
        super().restore_d()
        self.u[:] = self.saved_u
