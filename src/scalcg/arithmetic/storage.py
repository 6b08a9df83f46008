"""Memory for the vectors of a run."""

from sys import getrefcount

import numpy as np
from numpy.typing import NDArray

# In float64s.
CACHE_LINE = 8
PAGE = 512


def rows(count: int, n: int) -> NDArray[np.float64]:
    """Room for some vectors, placed for speed alone.

    Long ones start on cache lines, each at another place in its page, so that a pass over all of
    them does not crowd one set of the cache.
    """
    if n < PAGE:
        return np.empty((count, n))
    stride = n + -n % PAGE + 5 * CACHE_LINE
    memory = np.empty(count * stride + CACHE_LINE)
    start = -(memory.__array_interface__["data"][0] // memory.itemsize) % CACHE_LINE
    return memory[start : start + count * stride].reshape(count, stride)[:, :n]


class Lender:
    """Lends a vector that the borrower may keep, and reuses it once nothing refers to it.

    Fresh memory for every trial point would cost a page fault for each 512 variables. What is
    lent is a view, `vector[...]`, so that changes to its shape or flags are not ours.
    """

    __slots__ = ("n", "vector", "when_free")

    def __init__(self, n: int) -> None:
        self.n = n
        self.release()

    def release(self) -> None:
        self.vector: NDArray[np.float64] = np.empty(0)
        self.when_free = 0

    def free_vector(self) -> NDArray[np.float64]:
        if getrefcount(self.vector) != self.when_free:  # Every view refers to it.
            self.vector = np.empty(self.n)
            self.when_free = getrefcount(self.vector)
        return self.vector
