"""Memory for the vectors of a run."""

from sys import getrefcount

import numpy as np

from scalcg.arithmetic.kernels.interface import Vector

# Both in float64s.
CACHE_LINE = 8
MARGIN = 64


def rows(count: int, n: int) -> Vector:
    """Rows of n zeros that start on cache lines, with a margin around each.

    A compiled loop falls back on scalar code, which sums in another order, if two of its arrays
    lie close together. The margin keeps results from depending on where memory is allocated.
    """
    stride = n + -n % CACHE_LINE + MARGIN
    memory = np.zeros(count * stride + MARGIN + CACHE_LINE)
    start = MARGIN + -(memory.ctypes.data // memory.itemsize) % CACHE_LINE
    return memory[start : start + count * stride].reshape(count, stride)[:, :n]


class Lender:
    """Lends a vector that the borrower may keep, and reuses it once nothing refers to it.

    Fresh memory for every trial point would cost a page fault for each 512 variables.
    """

    def __init__(self, n: int) -> None:
        self._allocate(n)

    def lend(self) -> Vector:
        if getrefcount(self.vector.base) != self.when_free:  # Every view refers to the base.
            self._allocate(len(self.vector))
        return self.vector[:]  # A view, so that changes to its shape or flags are not ours.

    def _allocate(self, n: int) -> None:
        self.vector: Vector = rows(1, n)[0]
        self.when_free = getrefcount(self.vector.base)
