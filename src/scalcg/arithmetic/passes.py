"""One pass over some vectors, written once for NumPy and for the compiler.

A pass is a function of vectors and scalars that works entry by entry. It writes a vector as
`v[:] = ...`, `v += ...` or `v *= ...`, and returns what it gathers: any one (a,), which asks for
max|a|, and then each (a, b), which asks for a'b. NumPy runs it here on a stretch of the vectors at
a time, and `scalcg.compiler.kernels` traces it into one loop.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from scalcg.arithmetic.sums import SHEET, Sums, Vector

STRETCH = 12 * SHEET  # So short that NumPy's temporaries stay in the cache.

Gathered = tuple[tuple[Vector, ...], ...]


class Pass:
    """Calling it gives the numbers asked for. NaN and inf pass through without a warning."""

    def __init__(self, body: Callable[..., Gathered]) -> None:
        self.body = body
        self.rooms: dict[int, Sums] = {}  # By length. One in use is taken out, for threads' sake.

    @np.errstate(all="ignore")
    def __call__(self, *arguments: Any) -> tuple[Any, ...]:
        n = len(arguments[0])
        peak: tuple[float, ...] = ()
        sums: list[float] = []
        rooms: dict[int, Sums] = {}
        earlier: Any = 0.0
        for start in range(0, n, STRETCH):
            asked: Any = self.body(*(arguments if n <= STRETCH else _stretch(arguments, start)))
            if asked and len(asked[0]) == 1:
                (a,), *asked = asked
                largest = max(abs(a.item(a.argmax())), abs(a.item(a.argmin())))  # Both find a NaN.
                peak = (float(np.maximum(largest, peak[0])) if peak else largest,)
            if asked:
                length = min(n - start, STRETCH)
                if length not in rooms:
                    room = self.rooms.pop(length, None)
                    rooms[length] = room or Sums(len(asked), length)
                sums, earlier = rooms[length].of(asked, earlier), rooms[length].columns
        self.rooms = rooms
        return (*peak, *sums)


def _stretch(arguments: tuple[Any, ...], start: int) -> list[Any]:
    part = slice(start, start + STRETCH)
    return [a[part] if isinstance(a, np.ndarray) else a for a in arguments]
