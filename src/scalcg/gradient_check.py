"""Test a gradient against finite differences, component by component."""

from collections.abc import Callable
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scalcg.arithmetic.sums import Vector
from scalcg.inputs import differences
from scalcg.inputs.arrays import as_point
from scalcg.inputs.objective import Jac, wrap
from scalcg.solver.settings import count, non_negative

SAFETY = 10  # The error of the differences is only an estimate.
LISTED = 10


@dataclass(frozen=True, eq=False, repr=False)
class GradientCheck:
    """The outcome of `check_gradient`, which is true if no component looks wrong.

    Attributes:
        components: The indices that were tested, into the flattened x.
        given, differenced: The two derivatives at each of those.
        allowed: The disagreement that `rtol` and the error of the differences can explain.
        wrong: The indices at which it is exceeded.
    """

    components: list[int]
    given: Vector
    differenced: Vector
    allowed: Vector
    wrong: list[int]

    def __bool__(self) -> bool:
        return not self.wrong

    def __repr__(self) -> str:
        if self:
            return (
                f"The gradient agrees with differences in all {len(self.components)} components "
                f"tested, to within {self.allowed.max():.1e}; the largest is "
                f"{np.abs(self.given).max():.1e}."
            )
        lines = [f"The gradient looks wrong in {len(self.wrong)} of {len(self.components)} tested:"]
        for i in self.wrong[:LISTED]:
            k = self.components.index(i)
            lines.append(
                f"  g[{i}] is {self.given[k]:.8g}; differences give {self.differenced[k]:.8g}"
            )
        if len(self.wrong) > LISTED:
            lines.append(f"  and {len(self.wrong) - LISTED} more, listed in .wrong")
        return "\n".join(lines)


def check_gradient(
    fun: Callable[..., Any],
    x: ArrayLike,
    args: Any = (),
    jac: Jac = True,
    *,
    rtol: float = 1e-6,
    max_components: float = 1000,
) -> GradientCheck:
    """Say which components of a gradient disagree with central differences of f at x.

    Choose an x away from the solution and from special values, where a wrong term can vanish.

    Args:
        fun, args, jac: As for `minimize`, but the gradient must be given.
        rtol: The relative disagreement allowed, on top of the estimated error of the differences.
        max_components: Each costs four evaluations. If x has more, a fixed sample is tested,
            which includes both ends.
    """
    if not jac:
        raise ValueError("jac must be True or a callable: there is no gradient to check")
    rtol = non_negative("rtol", rtol)
    point = as_point(x, "x")
    objective = wrap(fun, jac, args, point.shape)
    point = point.ravel()
    components = _sample(point.size, count("max_components", max_components, least=2))
    f, g = objective.evaluate(point.copy())
    given = g[components]
    if not isfinite(f):
        raise ValueError(f"f is {f} at x; check the gradient at a point where f is finite")

    resolution = differences.Resolution()
    resolution.note(f)

    def value(moved: Vector) -> float:
        return resolution.note(objective.evaluate(moved)[0])

    steps = differences.spacing(point[components])
    fine = differences.derivatives(value, point, f, components, steps)
    coarse = differences.derivatives(value, point, f, components, 2 * steps)
    error = differences.error_estimate(resolution.at(value, point, f), steps, fine, coarse)
    allowed = rtol * np.abs(fine) + SAFETY * error
    wrong = np.compress(~(np.abs(given - fine) <= allowed), components)
    return GradientCheck(components, given, fine, allowed, wrong.tolist())


def _sample(n: int, most: float) -> list[int]:
    if n <= most:
        return list(range(n))
    # Not evenly spaced, which could miss every other component of a periodic problem.
    inner = 1 + np.random.default_rng(0).choice(n - 2, int(most) - 2, replace=False)
    return [0, *sorted(inner.tolist()), n - 1]
