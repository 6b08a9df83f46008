"""The one order in which every sum is added, so that every machine rounds it alike.

The terms fill sheets of `ROWS` rows by `LANES` columns, row after row; zeros fill the last sheet.

1. Each column of a sheet is added from the top down.
2. The sheets' column sums are added, column by column, from the first sheet to the last.
3. The second half of the columns is added to the first half, until one number is left.

The columns are independent, so vector instructions of any width can follow this order. No term
passes through more than 21 + n / 1024 roundings.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

ROWS, LANES = 16, 64
SHEET = ROWS * LANES

Vector = NDArray[np.float64]


def total(terms: Vector) -> float:
    """The sum of a vector."""
    return Sums(1, len(terms)).of([(terms, 1.0)], 0.0)[0]


class Sums:
    """Room to add up `count` sums of n products each.

    On short vectors NumPy's calls cost more than its work. So every view is made once, here, and
    the sums share each call that they can.
    """

    def __init__(self, count: int, n: int) -> None:
        rows = max(-(-n // LANES), 1)
        self.columns = np.empty((count, LANES))
        self.is_one_sheet = rows <= ROWS
        if self.is_one_sheet:  # Each sum has its own.
            self.sheets = np.zeros((count, rows, LANES))
            self.terms = list(self.sheets.reshape(count, -1)[:, :n])
        else:  # They take turns, so that the terms stay in the cache.
            self.sheets = np.zeros((-(-rows // ROWS), ROWS, LANES))
            self.terms = [self.sheets.ravel()[:n]]
            self.by_sheet = np.empty((len(self.sheets), count, LANES))
            self.by_sum = list(self.by_sheet.swapaxes(0, 1))
        flat = np.empty(LANES * count)  # Column by column, so that each half is one slice.
        self.by_column, self.halves = flat.reshape(LANES, count).T, []
        while (half := len(flat) // 2) >= count:
            self.halves.append((flat[:half], flat[half:]))
            flat = flat[:half]

    def of(self, factors: Sequence[tuple[Vector, Any]], earlier: Any) -> list[float]:
        """The sum of a * b for each a and b. It goes on from `earlier` column sums.

        NumPy adds in the order written along any axis but the last, as `numpy.sum` documents.
        """
        multiply, add, reduce = np.multiply, np.add, np.add.reduce
        if self.is_one_sheet:  # Step 1.
            for (a, b), terms in zip(factors, self.terms, strict=True):
                multiply(a, b, terms)
            reduce(self.sheets, 1, out=self.columns)
            add(self.columns, earlier, self.columns)
        else:  # Steps 1 and 2.
            for (a, b), by_sheet in zip(factors, self.by_sum, strict=True):
                multiply(a, b, self.terms[0])
                reduce(self.sheets, 1, out=by_sheet)
            self.by_sheet[0] += earlier
            reduce(self.by_sheet, 0, out=self.columns)
        self.by_column[...] = self.columns
        for first, second in self.halves:  # Step 3.
            add(first, second, first)
        sums: list[float] = first.tolist()
        return sums
