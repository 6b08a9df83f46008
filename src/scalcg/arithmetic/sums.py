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
    return fold(add_products([(terms, 1.0)], 0.0))[0]


def add_products(factors: Sequence[tuple[Vector, Any]], earlier: Any) -> Vector:
    """Steps 1 and 2 for the sum of a * b, for each a and b, going on from earlier column sums.

    NumPy adds in the order written along any axis but the last, as `numpy.sum` documents.
    """
    n = len(factors[0][0])
    rows = max(-(-n // LANES), 1)
    sheets = np.empty((-(-rows // ROWS), min(rows, ROWS), LANES))
    flat = sheets.ravel()
    flat[n:] = 0.0
    terms, columns = flat[:n], np.empty((len(factors), len(sheets), LANES))
    for (a, b), of_each_sheet in zip(factors, columns, strict=True):
        np.multiply(a, b, terms)
        np.add.reduce(sheets, axis=1, out=of_each_sheet)
    columns[:, 0] += earlier
    return np.asarray(np.add.reduce(columns, 1))


def fold(columns: Vector) -> list[float]:
    """Step 3 for several sums, one to a row."""
    columns = columns.T.copy()  # So that each half is contiguous.
    while (half := len(columns) // 2) > 0:
        columns = columns[:half] + columns[half:]
    sums: list[float] = columns[0].tolist()
    return sums
