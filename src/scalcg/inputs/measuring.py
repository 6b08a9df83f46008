"""Partial derivatives by differences, each with a step that suits the noise in f."""

from collections.abc import Sequence
from math import inf, isfinite
from typing import NamedTuple

import numpy as np

from scalcg.arithmetic.sums import Vector
from scalcg.inputs import differences
from scalcg.inputs.differences import Function

SAFETY = 10  # The error of the differences is only an estimate.
SHARP = 0.01  # A derivative that is known to within this share of itself needs no other step.
FACTORS = (1e1, 1e2, 1e3, 1e4, 1e-1, 1e-2, 1e-3)  # On the usual step: first against noise.


class Slopes(NamedTuple):
    """For each component: its derivative, a generous bound on the error, and the slopes nearby."""

    central: Vector
    uncertainty: Vector
    one_sided: Vector


class _Stencil:
    """f at x and at 1 and 2 steps to either side, along one axis."""

    def __init__(self, fun: Function, x: Vector, f: float, i: int, h: float) -> None:
        rises: list[float] = []

        def noted(moved: Vector) -> float:
            rises.append((value := fun(moved)) - f)
            return value

        self.h = h
        self.fine = differences.partial_derivative(noted, x, f, i, h)
        self.coarse = differences.partial_derivative(noted, x, f, i, 2 * h)
        self.is_flat = not any(rises)
        self.one_sided = max((abs(r) / h for r in rises[:2] if isfinite(r)), default=0.0)
        # The fourth difference of a smooth f is negligible, so what is left of it is noise.
        fourth = rises[2] + rises[3] - 4 * (rises[0] + rises[1])
        self.noise = abs(fourth) / 4 if isfinite(fourth) else 0.0
        third = 4 * h * (self.coarse - self.fine)
        self.roughness = abs(third) / 2 if isfinite(third) else 0.0
        self.noise_elsewhere = 0.0

    def uncertainty(self, resolution: float) -> float:
        noise = max(resolution, self.noise, self.noise_elsewhere)
        error = differences.error_estimate(noise, self.h, self.fine, self.coarse)
        return SAFETY * error if isfinite(error) else inf


def measure(
    fun: Function, x: Vector, f: float, components: Sequence[int], expected: Vector
) -> Slopes:
    """The derivatives at x, where fun is f. `expected` says only how sharp each needs to be."""
    resolution = differences.Resolution()
    resolution.note(f)

    def value(moved: Vector) -> float:
        return resolution.note(fun(moved))

    steps = differences.spacing(x[components]).tolist()
    best = [_Stencil(value, x, f, i, h) for i, h in zip(components, steps, strict=True)]
    # Any one stencil can look smooth by chance. Noise shows in the third difference too.
    typical = float(np.median([max(s.noise, s.roughness) for s in best]))
    for stencil in best:
        stencil.noise_elsewhere = typical
    for factor in FACTORS:
        least = resolution.at(value, x, f)
        for k, (i, old) in enumerate(zip(components, best, strict=True)):
            doubt = old.uncertainty(least)
            size = max(abs(old.fine), abs(expected[k]), 0.0 if expected[k] else old.one_sided)
            if (factor < 1) if old.is_flat else (doubt <= SHARP * size):
                continue
            new = _Stencil(value, x, f, i, factor * steps[k])
            if factor < 1:  # If a shorter step is sharp, what looked like noise was curvature.
                is_better = new.uncertainty(least) < SHARP * abs(new.fine)
            else:  # A step that is far too long can look precise, but then it disagrees.
                new.noise_elsewhere = typical
                is_better = new.uncertainty(least) < doubt and not abs(new.fine - old.fine) > doubt
            if is_better or (old.is_flat and isfinite(new.fine)):
                best[k] = new
    least = resolution.at(value, x, f)
    return Slopes(*np.array([(s.fine, s.uncertainty(least), s.one_sided) for s in best]).T)
