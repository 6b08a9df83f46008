"""Central differences along one axis, on a ladder of spacings, with Richardson's extrapolation."""

import sys
from collections.abc import Callable
from math import inf, isfinite, nan, prod, ulp
from typing import NamedTuple

from scalcg.arithmetic.sums import Vector

EPSILON = sys.float_info.epsilon
RELATIVE_STEP = EPSILON ** (1 / 3)  # Balances truncation, h^2, against rounding, epsilon / h.
RATIO = 2.618034  # Of two rungs. With a whole number, a rounded f could look exactly quadratic.

Function = Callable[[Vector], float]


class Rung(NamedTuple):
    """f(x - h) - f(x) and f(x + h) - f(x), which are NaN outside the domain of f."""

    h: float
    left: float
    right: float

    def slope(self) -> float:
        """Beside the edge of the domain the difference is one-sided."""
        h, left, right = self
        if isfinite(left) and isfinite(right):
            return (right - left) / (2 * h)
        return right / h if isfinite(right) else -left / h

    def curvature(self) -> float:
        return (self.left + self.right) / self.h / self.h

    def change(self) -> float:
        return max((abs(rise) for rise in self[1:] if isfinite(rise)), default=nan)


class Axis:
    """f along variable i through x. Rung 0 has the spacing `eps`, or the usual one if that is None.

    A formula of `width` w takes rungs k to k + w - 1, and its error is O(h^2w).
    """

    def __init__(self, fun: Function, x: Vector, f: float, i: int, eps: float | None) -> None:
        self.fun, self.x, self.f, self.i, self.centre = fun, x, f, i, float(x[i])
        self.size = max(1.0, abs(self.centre))
        self.unit = eps or RELATIVE_STEP * self.size
        self.rungs: dict[int, Rung] = {}

    def rise(self, step: float) -> float:
        moved = self.x.copy()
        moved[self.i] = self.centre + step
        rise = self.fun(moved) - self.f
        return rise if isfinite(rise) else nan

    def spacing(self, k: int) -> float:
        """Rounded so that x can move by exactly as much. A power would depend on the platform."""
        h = prod([RATIO if k > 0 else 1 / RATIO] * abs(k), start=self.unit)
        return (abs(self.centre) + h) - abs(self.centre)

    def usable(self, k: int) -> int:
        """The lowest rung from k up that x can resolve."""
        while self.spacing(k) < 4 * ulp(self.centre):
            k += 1
        return k

    def rung(self, k: int) -> Rung:
        if k not in self.rungs:
            h = self.spacing(k)
            self.rungs[k] = Rung(h, self.rise(-h), self.rise(h))
        return self.rungs[k]

    def slope(self, k: int, width: int) -> float:
        return self._extrapolated(Rung.slope, k, width)

    def noise(self, k: int, width: int) -> float:
        """How much of the change in f the formula leaves unexplained, judged by one more rung.

        The even part matters too: a well that lies between x - h and x + h shows only there.
        """
        h = self.rung(k).h
        odd, even = (
            abs(self._extrapolated(part, k, width) - self._extrapolated(part, k + 1, width))
            for part in (Rung.slope, Rung.curvature)
        )
        return h * (odd + (h * even / 2 if isfinite(even) else 0.0)) if isfinite(odd) else inf

    def _extrapolated(self, part: Callable[[Rung], float], k: int, width: int) -> float:
        """To h = 0, by Neville's scheme in h^2."""
        if width == 1:
            return part(self.rung(k))
        short, long = (self._extrapolated(part, j, width - 1) for j in (k, k + 1))
        ratio = self.rung(k + width - 1).h / self.rung(k).h
        return short + (short - long) / (ratio * ratio - 1)
