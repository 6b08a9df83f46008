"""The one order in which every sum is added, so that every machine rounds it alike.

The terms fill sheets of `ROWS` rows by `LANES` columns, row after row; zeros fill the last sheet.

1. Each column of a sheet is added from the top down.
2. The sheets' column sums are added, column by column, from the first sheet to the last.
3. The second half of the columns is added to the first half, until one number is left.

The columns are independent, so vector instructions of any width can follow this order. No term
passes through more than 21 + n / 1024 roundings.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy import add, multiply
from numpy.typing import NDArray

from scalcg.arithmetic import storage

ROWS, LANES = 16, 64
SHEET = ROWS * LANES
FEW_ROWS = 4

Vector = NDArray[np.float64]
Factors = Sequence[tuple[Vector, Any]]
_ROW = np.dtype((np.void, 8 * LANES))  # A row of a sheet, as one item.


def total(terms: Vector) -> float:
    """The sum of a vector."""
    return room_for_sums(1, len(terms)).of([(terms, 1.0)])[0]


def room_for_sums(count: int, n: int) -> "Sums":
    """For `count` sums of n products each."""
    return Sums(count, n) if n < SHEET else LongSums(count, n)


class Sums:
    """Adds up several sums of under a sheet each.

    On short vectors NumPy's calls cost more than its work. So every view and call is prepared
    once, here, and the sums share each call that they can. NumPy adds in the order written along
    any axis but the last, as `numpy.sum` documents.
    """

    def __init__(self, count: int, n: int) -> None:
        self.columns = np.empty((count, LANES))
        flat = np.empty(LANES * count)  # Column by column, so that each half is one slice.
        self.calls: list[Callable[[], Any]]
        if n < FEW_ROWS * LANES:  # The sums lie side by side, and their rows are added in turn.
            top, *below = sheet = np.zeros((max(n // LANES + 1, 2), LANES * count))
            self.terms = list(sheet.reshape(-1, count).T[:, :n])
            self.calls = [partial(add, flat if k else top, r, flat) for k, r in enumerate(below)]
        else:
            self.calls = [
                partial(add.reduce, self._stack(count, n), 1, None, self.columns),
                partial(flat.reshape(LANES, count).T.__setitem__, ..., self.columns),
            ]
        while (half := len(flat) // 2) >= count:  # Step 3.
            flat, second = flat[:half], flat[half:]
            self.calls.append(partial(add, flat, second, flat))
        self.totals = flat

    def _stack(self, count: int, n: int) -> Vector:
        """Room for the rows of each sum, with a zero to spare so that no sum is -0."""
        stack = np.zeros((count, n // LANES + 1, LANES))
        self.terms = list(stack.reshape(count, -1)[:, :n])
        return stack

    def of(self, factors: Factors, goes_on: bool = False) -> list[float]:
        """The sum of a * b for each a and b."""
        for k, (a, b) in enumerate(factors):
            multiply(a, b, self.terms[k])
        for call in self.calls:
            call()
        sums: list[float] = self.totals.tolist()
        return sums


class LongSums(Sums):
    """The sums take turns on the same sheets, which then stay in the cache."""

    def _stack(self, count: int, n: int) -> Vector:
        """Room for step 2: the column sums so far, and then each sheet's."""
        sheets = -(-n // SHEET)
        stack = np.zeros((count, 1 + sheets, LANES))
        self.earlier, self.terms = stack[:, 0], list(stack[:, 1:].reshape(count, -1))
        self.line, by_row = storage.rows(2, sheets * SHEET)
        self.by_row = by_row.reshape(ROWS, -1)
        self.transpose = partial(
            self.by_row.view(_ROW).__setitem__, ..., self.line.view(_ROW).reshape(-1, ROWS).T
        )
        return stack

    def of(self, factors: Factors, goes_on: bool = False) -> list[float]:
        """If the last call's terms filled whole sheets, these, which may be fewer, can go on."""
        self.earlier[...] = self.columns if goes_on else 0.0
        n = len(factors[0][0])
        products, self.line[n:] = self.line[:n], 0.0
        for (a, b), by_sheet in zip(factors, self.terms, strict=True):
            multiply(a, b, products)
            self.transpose()  # NumPy adds a few long rows far sooner than many short ones.
            add.reduce(self.by_row, 0, None, by_sheet, initial=None)  # Step 1.
        return super().of(())
