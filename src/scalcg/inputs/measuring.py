"""A partial derivative with an estimate of its error, at a spacing that suits f.

Noise, and a feature narrower than the spacing, both make f look rough. A feature turns smooth at a
shorter spacing, and noise never does. So the search goes down until f is smooth, and then up for as
long as the error falls. Roughness seen at one spacing counts as noise at every longer one.
"""

from collections.abc import Iterator
from math import inf, nan
from typing import NamedTuple

from scalcg.inputs.differences import EPSILON, Axis

SAFETY = 10  # An estimate of an error can be this much too small.
SMOOTH = 0.01  # The share of the change in f that a formula may leave unexplained.
HOPELESS = 1000  # When the error has grown this much, no longer spacing will do better.
WIDEST = 3  # The formula of order 6.
WITNESSES = 3  # The rungs that must vouch for the noise, since any one can look smooth by chance.
DEEPEST = -64  # The lowest rung, if x is so near 0 that it can resolve it.
STRIDE = 4  # The rungs to skip where f is flat.
LONGEST, FARTHEST = 0.25, 1e4  # Spacings, times max(1, |x|). The second is for an f that is flat.


class Estimate(NamedTuple):
    """A derivative, its likely error, and the formula that gave it."""

    slope: float
    error: float
    rung: int = 0
    width: int = 1

    def admits(self, slope: float, rtol: float = 0.0) -> bool:
        return abs(slope - self.slope) <= SAFETY * self.error + rtol * abs(self.slope)


def glance(axis: Axis, k: int, width: int, witnesses: int) -> Estimate:
    """From one formula. Its error is infinite unless f is smooth at its spacing."""
    lowest = axis.usable(k - witnesses + 1)
    k = max(k, lowest)
    noise = max(axis.noise(j, width) for j in range(lowest, k + 1))
    return _estimate(axis, k, width, noise if _is_smooth(axis, k, width) else inf)


def search(axis: Axis, enough: float, reach: float = inf) -> Estimate:
    """The first estimate whose error is small enough, or else the best."""
    start = _past_the_flat(axis, axis.usable(_longest_smooth(axis) - 2 * WITNESSES), reach)
    best = Estimate(nan, inf)
    for new in ladder(axis, start, reach):
        # A spacing that is far too long can look precise, but then it disagrees.
        if new.error < best.error and (best.error == inf or best.admits(new.slope)):
            best = new
        if best.error <= enough:
            return best
        if new.rung > 0 and new.width == WIDEST and new.error > HOPELESS * best.error:
            break
    level = _level_error(axis, start, enough, reach)
    return Estimate(0.0, level) if level < best.error else best


def ladder(axis: Axis, start: int, reach: float = inf) -> Iterator[Estimate]:
    """Every estimate from this rung up, in the order of the longest spacing that each needs."""
    top = start = _past_the_flat(axis, start, reach)
    longest = max(min(LONGEST * axis.size, reach), axis.spacing(WIDEST))
    noise = dict.fromkeys(range(1, WIDEST + 1), 0.0)
    while axis.spacing(top := top + 1) <= longest:
        for width in noise:
            if (k := top - width) >= start:
                noise[width] = max(noise[width], axis.noise(k, width))
                if k >= start + WITNESSES - 1 and not _is_flat(axis, k):
                    yield _estimate(axis, k, width, noise[width])


def _estimate(axis: Axis, k: int, width: int, noise: float) -> Estimate:
    rung = axis.rung(k)
    rounding = EPSILON * (abs(axis.f) + rung.change()) / 2
    return Estimate(axis.slope(k, width), (noise + rounding) / rung.h, k, width)


def _is_flat(axis: Axis, k: int) -> bool:
    return axis.rung(k).change() == 0


def _is_smooth(axis: Axis, k: int, width: int) -> bool:
    """A spacing at which f does not change shows nothing."""
    allowed = SMOOTH * axis.rung(k).change() + 100 * EPSILON * abs(axis.f)
    return not _is_flat(axis, k) and axis.noise(k, width) <= allowed


def _longest_smooth(axis: Axis) -> int:
    """The highest rung up to 0 at which f is smooth, or else the lowest at which it changed."""
    k = last = axis.usable(0)
    bottom = axis.usable(DEEPEST)
    while k >= bottom:
        if _is_smooth(axis, k, 1):
            return k
        k, last = (k - 2 * STRIDE, last) if _is_flat(axis, k) else (k - 1, k)
    return last


def _past_the_flat(axis: Axis, k: int, reach: float) -> int:
    """The last rung, from k up, before f changes."""
    for stride in (STRIDE, 1):
        while axis.spacing(k + stride) <= min(FARTHEST * axis.size, reach):
            if not (_is_flat(axis, k) and _is_flat(axis, k + stride)):
                break
            k += stride
    return k


def _level_error(axis: Axis, start: int, enough: float, reach: float) -> float:
    """The error in a slope of 0 where f is the same on both sides: on a plateau, or by symmetry."""
    k, h, change = start, 0.0, 0.0
    while k == start or axis.spacing(k) <= min(LONGEST * axis.size, reach):
        rung = axis.rung(k)
        is_level = abs(rung.slope()) * rung.h <= 2 * EPSILON * (abs(axis.f) + rung.change())
        if not (is_level and rung.change() >= 2 * change):  # Beyond a well's rim, all is level.
            break
        k, h, change = k + 1, rung.h, rung.change()
    if k == start:
        return inf
    return (_least_change(axis, enough * h / 2) + EPSILON * (abs(axis.f) + change)) / h


def _least_change(axis: Axis, enough: float) -> float:
    """By bisection. A rounded f is level though it has a slope, but it then moves in steps."""
    edge = min((rung for rung in axis.rungs.values() if rung.change() > 0), default=None)
    if edge is None:
        return 0.0
    least, flat, moved = edge.change(), 0.0, edge.h if abs(edge.right) > 0 else -edge.h
    for _ in range(50):
        if least <= enough:
            break
        if rise := abs(axis.rise(middle := (flat + moved) / 2)):
            least, moved = min(least, rise), middle
        else:
            flat = middle
    return least
