"""`x_scale`: the solver works in z = x / x_scale, and all that the user sees is in x."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from scalcg.arithmetic.sums import Vector
from scalcg.inputs.arrays import per_variable
from scalcg.inputs.objective import DifferencedObjective, Objective

# As in the solver's own arithmetic, an overflow shows in the result and raises no warning.
_times = np.errstate(all="ignore")(operator.mul)
_over = np.errstate(all="ignore")(operator.truediv)


class Units:
    """The change of variables x = scale z, under which the gradient in z is scale g."""

    def __init__(self, x_scale: Any, shape: tuple[int, ...]) -> None:
        self.scale = per_variable("x_scale", x_scale, shape)

    def z_at(self, x: Vector) -> Vector:
        z: Vector = _over(x, self.scale)
        if not np.isfinite(z).all():
            raise ValueError("x_scale is too small: x / x_scale overflows")
        return z

    def in_x(self, z: Vector, gradient_in_z: Vector) -> tuple[Vector, Vector]:
        return _times(z, self.scale), _over(gradient_in_z, self.scale)

    def objective(self, of_x: Objective) -> Objective:
        fun, scale = of_x.fun, self.scale
        if isinstance(of_x, DifferencedObjective):
            return DifferencedObjective(lambda z: fun(_times(z, scale)), of_x.shape)
        as_pair = of_x.as_pair

        def of_z(z: Vector) -> tuple[float, Vector]:
            f, g = as_pair(fun(_times(z, scale)))
            return f, _times(g, scale)

        return Objective(of_z, of_x.shape)

    def preconditioner(self, apply: Callable[[Vector], Vector]) -> Callable[[Vector], Vector]:
        """With S = diag(scale), the inverse Hessian in z is S^-1 P S^-1."""
        return lambda g: _over(apply(_over(g, self.scale)), self.scale)

    def watch(self, watch: Callable[..., None]) -> Callable[..., None]:
        return lambda k, z, g, *scalars: watch(k, *self.in_x(z, g), *scalars)
