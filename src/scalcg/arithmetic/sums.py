"""The one order in which every sum is added, so that every machine rounds it alike.

The terms fill sheets of `ROWS` rows by `LANES` columns, row after row; zeros fill the last sheet.

1. Each column of a sheet is added from the top down.
2. The sheets' column sums are added, column by column, from the first sheet to the last.
3. The second half of the columns is added to the first half, until one number is left.

The columns are independent, so vector instructions of any width can follow this order. No term
passes through more than 21 + n / 1024 roundings.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

ROWS, LANES = 16, 64
SHEET = ROWS * LANES

Vector = NDArray[np.float64]


def total(terms: Vector) -> float:
    """The sum of a vector."""
    sheets = np.zeros((1, padded(len(terms))))
    sheets[0, : len(terms)] = terms
    return fold(add_sheets(sheets, 0.0))[0]


def padded(n: int) -> int:
    """The room that n terms take: whole sheets, or whole rows if they fit on one sheet."""
    return n + -n % SHEET if n > SHEET else max(n + -n % LANES, LANES)


def add_sheets(terms: Vector, earlier: Any) -> Vector:
    """Steps 1 and 2 for several sums, one to a padded row, going on from earlier column sums.

    NumPy adds in the order written along any axis but the last, as `numpy.sum` documents.
    """
    count, length = terms.shape
    if length <= SHEET:
        columns: Vector = earlier + np.add.reduce(terms.reshape(count, -1, LANES), axis=1)
        return columns
    sheets = np.add.reduce(terms.reshape(count, -1, ROWS, LANES), axis=2)
    sheets[:, 0] += earlier
    return np.asarray(np.add.reduce(sheets, axis=1))


def fold(columns: Vector) -> list[float]:
    """Step 3 for several sums, one to a row."""
    columns = columns.T.copy()  # So that each half is contiguous.
    while (half := len(columns) // 2) > 0:
        columns = columns[:half] + columns[half:]
    sums: list[float] = columns[0].tolist()
    return sums
