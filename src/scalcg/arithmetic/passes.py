"""One pass over some vectors, written once for NumPy and for the compiler.

A pass is a function of vectors and scalars that works entry by entry. It writes a vector as
`v[:] = ...`, `v += ...` or `v *= ...`, and returns what it gathers: any one `largest`, then each
`dot`. NumPy runs it here on a stretch of the vectors at a time, and `scalcg.compiler.kernels`
traces it into one loop.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from scalcg.arithmetic.sums import SHEET, Vector, add_products, fold

STRETCH = 12 * SHEET  # So short that NumPy's temporaries stay in the cache.

Gathered = tuple[tuple[Vector, ...], ...]


def dot(a: Vector, b: Vector) -> tuple[Vector, ...]:
    """Asks for a'b."""
    return a, b


def largest(a: Vector) -> tuple[Vector, ...]:
    """Asks for max|a|, which is NaN if any entry is."""
    return (a,)


class Pass:
    """Calling it gives the numbers asked for. NaN and inf pass through without a warning."""

    def __init__(self, body: Callable[..., Gathered]) -> None:
        self.body = body

    @np.errstate(all="ignore")
    def __call__(self, *arguments: Any) -> tuple[Any, ...]:
        n = len(arguments[0])
        peaks: list[float] = []
        columns: Any = 0.0
        for start in range(0, n, STRETCH):
            factors: list[Any] = []
            for asked in self.body(*(arguments if n <= STRETCH else _stretch(arguments, start))):
                if len(asked) == 2:
                    factors.append(asked)
                else:
                    peaks.append(_magnitude(asked[0]))
            if factors:
                columns = add_products(factors, columns)
        if len(peaks) > 1:
            peaks = [_magnitude(np.array(peaks))]
        return (*peaks, *fold(columns)) if factors else tuple(peaks)


def _stretch(arguments: tuple[Any, ...], start: int) -> list[Any]:
    part = slice(start, start + STRETCH)
    return [a[part] if isinstance(a, np.ndarray) else a for a in arguments]


def _magnitude(a: Vector) -> float:
    return max(abs(a.item(a.argmax())), abs(a.item(a.argmin())))  # Both find a NaN.
