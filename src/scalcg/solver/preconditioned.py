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
from scalcg.inputs.objective import Objective
from scalcg.solver.direction import SQUARABLE
from scalcg.solver.state import State, Twins
from scalcg.solver.workspace import NO_PAIR, Products, Workspace

ROUNDING = 1e-4  # The share of g'Pg by which y'Py may come out negative, if P is in float32.


class PreconditionedWorkspace(Workspace):
    """Keeps a twin of each vector: P g beside g, P y_r beside y_r, and P^-1 times d and s_r."""

    def __init__(
        self, state: State, objective: Objective, apply: Callable[[Vector], Vector]
    ) -> None:
        super().__init__(state, objective)
        self.apply = apply
        pg, pg_trial, u, *pair = np.zeros((3 if state.s_r is state.d else 5, state.n))
        self.twins = state.twins = Twins(pg, pg_trial, u, *(pair or (u, u)))
        self.saved_u: Vector | None = None
        self.gathers_early = False  # That would apply P.

    def gather(self) -> Products:
        if self.gathered:
            return self.products
        state, twins, trial = self.state, self.twins, self.state.trial
        if trial.is_finite():
            twins.pg_trial[:] = self.apply(trial.g)
        pair = (state.s_r, twins.py_r) if state.has_pair else (state.d, state.d)
        gathered = self.kernels.preconditioned_products(
            trial.g, state.current.g, twins.pg_trial, twins.pg, state.d, *pair
        )
        self.products = Products(*(gathered if state.has_pair else gathered[:6] + NO_PAIR))
        self.gathered = True
        if trial.is_finite() and SQUARABLE[0] < self.products.gnorm < SQUARABLE[1]:
            self._check(self.products)
        return self.products

    def _check(self, products: Products) -> None:
        if not np.isfinite(products.gg) and not np.isfinite(self.twins.pg_trial).all():
            raise ValueError("the preconditioner turned a finite gradient into inf or NaN")
        if not 0 < products.gg <= inf:
            evidence = f"g'Pg = {products.gg:.3g} for a gradient g"
        elif products.yy < -ROUNDING * (products.gg + self.state.gg):
            evidence = f"y'Py = {products.yy:.3g} for a difference y of two gradients"
        else:
            return
        raise ValueError(f"the preconditioner is singular, or not positive definite: {evidence}")

    def meets_gtol(self, t: float, gg: float, gtol: float) -> bool:
        return self._inferred_gnorm(t) <= gtol  # g'Pg says nothing of it.

    def move_to_inferred(self, t: float, f: float, gg: float) -> None:
        twins = self.twins
        self.kernels.inferred_gradient(twins.pg, twins.pg_trial, t, twins.pg_trial)  # P is linear.
        super().move_to_inferred(t, f, gg)
        self.finish_move()

    def _swap(self) -> None:
        super()._swap()
        twins = self.twins
        twins.pg, twins.pg_trial = twins.pg_trial, twins.pg

    def combine(self, c: Direction, alpha: float, store: bool) -> tuple[float, float]:
        state, twins = self.state, self.twins
        g, g_old, d, u = state.current.g, state.trial.g, state.d, twins.u
        self._combine(g, g_old, u, twins.u_r, state.y_r, c, alpha, store)
        self._combine(twins.pg, twins.pg_trial, d, state.s_r, twins.py_r, c, alpha, store)
        return self.kernels.slope(g, d)[1], self.kernels.slope(u, d)[1]

    def euclidean_norm(self) -> float:
        largest: float = self.kernels.magnitude(self.state.d)[0]
        scaled = self.state.d / largest  # Whatever the scale of P, the squares are then in range.
        return largest * sqrt(self.kernels.slope(scaled, scaled)[1])

    def save_d(self) -> None:
        super().save_d()
        self.saved_u = self.twins.u.copy()

    def restore_d(self) -> None:
        super().restore_d()
        self.twins.u[:] = self.saved_u
