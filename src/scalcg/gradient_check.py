"""Test a gradient against finite differences, component by component."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf, isfinite, nan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scalcg.arithmetic.sums import Vector
from scalcg.inputs.arrays import as_point
from scalcg.inputs.differences import Axis
from scalcg.inputs.measuring import DEEPEST, SAFETY, Estimate, glance, ladder, search
from scalcg.inputs.numbers import count, non_negative
from scalcg.inputs.objective import Jac, wrap
from scalcg.inputs.units import Units

DECISIVE = 0.1  # Agreement counts only if it is to within this share of the largest component.
SHARP = 0.01  # An agreement to within this share of the component needs no other spacing.
LISTED = 10


@dataclass(frozen=True, eq=False, repr=False)
class GradientCheck:
    """The outcome of `check_gradient`, which is true if every component tested agrees.

    Attributes:
        components: The indices that were tested, into the flattened x.
        given, differenced: The two derivatives at each of those.
        allowed: The disagreement that `rtol` and the error of the differences can explain.
        wrong: The indices at which it is exceeded.
        undecided: The others at which the differences are too inaccurate to tell.
    """

    components: list[int]
    given: Vector
    differenced: Vector
    allowed: Vector
    wrong: list[int]
    undecided: list[int] = field(default_factory=list)

    def __bool__(self) -> bool:
        return not (self.wrong or self.undecided)

    def __repr__(self) -> str:
        if self:
            return (
                f"The gradient agrees with differences in all {len(self.components)} components "
                f"tested, to within {self.allowed.max():.1e}; the largest is "
                f"{np.abs(self.given).max():.1e}."
            )
        if not self.wrong:
            return (
                f"Cannot tell in {len(self.undecided)} of {len(self.components)} tested: "
                f"the differences are uncertain by up to {self.allowed.max():.1e}, and the largest "
                f"component is {np.abs(self.given).max():.1e}. Check further from a stationary "
                "point or a kink, and compute f in float64."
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
    x_scale: ArrayLike | None = None,
) -> GradientCheck:
    """Say which components of a gradient disagree with central differences of f at x.

    Choose an x away from the solution and from special values, where a wrong term can vanish.

    Args:
        fun, args, jac, x_scale: As for `minimize`, but the gradient must be given.
        rtol: The relative disagreement allowed, on top of the estimated error of the differences.
        max_components: Each costs four evaluations if it agrees at once, and otherwise some tens.
            If x has more, a fixed sample is tested, which includes both ends.
    """
    if not jac:
        raise ValueError("jac must be True or a callable: there is no gradient to check")
    rtol = non_negative("rtol", rtol)
    point = as_point(x, "x")
    units = Units(1.0 if x_scale is None else x_scale, point.shape)
    objective = units.objective(wrap(fun, jac, args, point.shape))
    point = units.z_at(point.ravel())
    components = _sample(point.size, count("max_components", max_components, least=2))
    f, g = objective.evaluate(point.copy())
    given = g[components]
    if not isfinite(f):
        raise ValueError(f"f is {f} at x; check the gradient at a point where f is finite")

    @np.errstate(all="ignore")
    def evaluate(moved: Vector) -> tuple[float, Vector]:
        try:
            return objective.evaluate(moved)
        except (ArithmeticError, ValueError):  # A step has left the domain of f.
            return nan, g

    # Near a solution g is mostly rounding error, which shows when the last digits of x change.
    nudges = np.random.default_rng(0).uniform(1 - 1e-13, 1, (2, point.size))
    with np.errstate(all="ignore"):
        changes = np.abs([evaluate(point * nudge)[1] - g for nudge in nudges])
    rounding = np.nan_to_num(changes, posinf=0).max(axis=0)

    rows = []
    wrong: list[int] = []
    for i in components:
        axis = Axis(lambda moved: evaluate(moved)[0], point, f, i, None)
        found = _judged(axis, float(g[i]), rtol, is_thorough=len(wrong) < LISTED)
        found = found._replace(error=found.error + rounding[i] / SAFETY)
        rung = axis.rung(max(found.rung, 0))
        rows.append((found.slope, SAFETY * found.error, rung.change() / rung.h))
        if not isfinite(g[i]) or (found.error < inf and not found.admits(float(g[i]), rtol)):
            wrong.append(i)
    slopes, errors, nearby = np.array(rows).T
    # A zero gradient has no size of its own, so it is judged beside the slopes around it.
    size = np.abs(given[np.isfinite(given)]).max(initial=0.0) or nearby.max()
    unclear = np.compress(~(errors <= DECISIVE * size), components).tolist()
    in_z = np.array([given, slopes, rtol * np.abs(slopes) + errors])
    given, slopes, allowed = in_z / units.scale[components]
    return GradientCheck(components, given, slopes, allowed, wrong, sorted({*unclear} - {*wrong}))


def _judged(axis: Axis, given: float, rtol: float, is_thorough: bool) -> Estimate:
    """The estimate by which to judge the given derivative."""
    best = glance(axis, 0, 1, witnesses=1)
    size = abs(given) or axis.rung(0).change() / axis.rung(0).h
    if best.admits(given, rtol) and SAFETY * best.error <= SHARP * size:
        return best
    best = search(axis, rtol * size / SAFETY)
    if best.admits(given, rtol) or not (is_thorough and given):
        return best
    # f can have one slope at short range and another at long range, and either may be meant.
    # That is no excuse for a 0, which is the slope of any well from far enough away.
    every = ladder(axis, axis.usable(DEEPEST))
    near = (e for e in every if 2 * abs(e.slope - given) < abs(best.slope - given))
    rival = min((e for e in near if not e.admits(best.slope)), key=lambda e: e.error, default=best)
    if not rival.admits(given, rtol):
        return best
    is_decisive = SAFETY * rival.error <= DECISIVE * abs(given)
    return rival if is_decisive else rival._replace(error=abs(rival.slope - best.slope) / SAFETY)


def _sample(n: int, most: float) -> list[int]:
    if n <= most:
        return list(range(n))
    # Not evenly spaced, which could miss every other component of a periodic problem.
    inner = 1 + np.random.default_rng(0).choice(n - 2, int(most) - 2, replace=False)
    return [0, *sorted(inner.tolist()), n - 1]
