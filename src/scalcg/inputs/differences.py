"""Gradients by central differences, and estimates of their error."""

import sys
from collections.abc import Callable, Iterable
from math import inf, isfinite, isnan, nan
from typing import TypeVar

import numpy as np

from scalcg.arithmetic.sums import Vector

EPSILON = sys.float_info.epsilon
RELATIVE_STEP = EPSILON ** (1 / 3)  # Balances truncation, h^2, against rounding, epsilon / h.

Function = Callable[[Vector], float]
Number = TypeVar("Number", float, Vector)


def spacing(x: Vector) -> Vector:
    """The step h for each variable."""
    return np.asarray(RELATIVE_STEP * np.maximum(1.0, np.abs(x)))


def partial_derivative(fun: Function, x: Vector, f: float, i: int, h: float) -> float:
    """df/dx_i from two calls. Beside the edge of the domain of f the difference is one-sided."""
    centre = float(x[i])
    ends = []
    for x_i in (centre - h, centre + h):
        moved = x.copy()
        moved[i] = x_i
        value = fun(moved)
        ends.append((x_i, value) if isfinite(value) else (centre, f))
    (left, f_left), (right, f_right) = ends
    return (f_right - f_left) / (right - left) if right > left else nan


def derivatives(
    fun: Function, x: Vector, f: float, components: Iterable[int], steps: Vector
) -> Vector:
    """Some components of the gradient at x, where fun is f, each with its own step."""
    pairs = zip(components, steps.tolist(), strict=True)
    return np.array([partial_derivative(fun, x, f, i, h) for i, h in pairs])


def error_estimate(resolution: float, steps: Number, fine: Number, coarse: Number) -> Number:
    """The error in the differences `fine`, from those at twice the steps and the rounding of f."""
    return abs(fine - coarse) + resolution / (2 * steps)


class Resolution:
    """The least change that f can show, judged by the last bits that its values use.

    An f computed in float32, or by cancellation, moves in coarse steps. Its differences can then
    all be exactly 0, which must not pass for a zero gradient.
    """

    def __init__(self) -> None:
        self.first = nan  # Not evidence: it may be a round number by design.
        self.absolute = self.relative = inf

    def note(self, value: float) -> float:
        """Take a value of f into account, and hand it back."""
        if isnan(self.first):
            self.first = value
        if value != self.first and value != 0 and isfinite(value):
            numerator, denominator = value.as_integer_ratio()
            last_bit = (numerator & -numerator) / denominator
            self.absolute = min(self.absolute, last_bit)
            self.relative = min(self.relative, last_bit / abs(value))
        return value

    def at(self, fun: Function, x: Vector, f: float) -> float:
        """The resolution where fun, which notes its values here, is f."""
        if self.absolute == inf:  # f has not moved yet: look once, further off.
            fun(x + 1e4 * spacing(x))
        seen = max(self.absolute, self.relative * abs(f)) if self.absolute < inf else 0.0
        return max(seen, EPSILON * abs(f))
