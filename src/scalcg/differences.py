"""Gradients by central differences, and estimates of their error."""

import sys
from collections.abc import Callable, Iterable
from math import isfinite, nan

import numpy as np

from scalcg.kernels import Vector

EPSILON = sys.float_info.epsilon
RELATIVE_STEP = EPSILON ** (1 / 3)  # Balances truncation, h^2, against rounding, epsilon / h.

Function = Callable[[Vector], float]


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


def error_estimate(f: float, steps: Vector, fine: Vector, coarse: Vector) -> Vector:
    """The error in the differences `fine`, from those at twice the steps and the rounding of f."""
    return np.asarray(np.abs(fine - coarse) + EPSILON * abs(f) / (2 * steps))
