"""One pass over some vectors, written once for NumPy and for the compiler.

A pass is a function of vectors and scalars that works entry by entry. It writes a vector as
`v[...] = ...`, `v += ...` or `v *= ...`, and returns what it gathers: any one (a,), which asks for
max|a|, and then each (a, b), which asks for a'b. NumPy runs it here on a stretch of the vectors at
a time, and `scalcg.compiler.kernels` traces it into one loop.
"""

from collections.abc import Callable
from contextvars import Context
from typing import Any

import numpy as np

from scalcg.arithmetic.sums import SHEET, Sums, Vector, room_for_sums

STRETCH = 12 * SHEET  # So short that NumPy's temporaries stay in the cache.

Gathered = tuple[tuple[Vector, ...], ...]


# NumPy keeps its treatment of errors in the context. To enter one is quicker than `np.errstate`.
_QUIET = Context()
_QUIET.run(np.seterr, all="ignore")


class Pass:
    """`run` gives the numbers asked for. NaN and inf pass through without a warning."""

    def __init__(self, body: Callable[..., Gathered]) -> None:
        self.body = body
        self.room: dict[int, Sums] = {}  # By length. It is taken out while a thread uses it.

    def run(self, *arguments: Any) -> tuple[Any, ...]:
        n, quietly = len(arguments[0]), _QUIET.copy().run
        length = n if n <= STRETCH else STRETCH
        room = self.room.pop(length, None)
        peak: tuple[float, ...] = ()
        sums: list[float] = []
        start = 0
        while start < n:
            stretch = arguments if n == length else _part(arguments, start)
            asked: Any = quietly(self.body, *stretch)
            if asked and len(asked[0]) == 1:
                (a,), asked = asked[0], asked[1:]
                largest = max(abs(a.item(a.argmax())), abs(a.item(a.argmin())))  # Both find a NaN.
                peak = (float(np.maximum(largest, peak[0])) if start else largest,)
            if asked:
                room = room or room_for_sums(len(asked), length)
                sums = quietly(room.of, asked, start > 0)
            start += STRETCH
        if room and n <= 4 * STRETCH:  # A longer pass gains too little by keeping it.
            self.room = {length: room}
        return (*peak, *sums)


def _part(arguments: tuple[Any, ...], start: int) -> list[Any]:
    part = slice(start, start + STRETCH)
    return [a[part] if isinstance(a, np.ndarray) else a for a in arguments]
