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
    count, n = len(factors), len(factors[0][0])
    rows = max(-(-n // LANES), 1)
    if rows <= ROWS:  # One sheet each: NumPy's calls cost more than its work, so share one.
        terms = np.zeros((count, rows * LANES))
        for k, (a, b) in enumerate(factors):
            np.multiply(a, b, terms[k, :n])
        columns: Vector = earlier + np.add.reduce(terms.reshape(count, rows, LANES), 1)
        return columns
    sheets = np.empty((-(-rows // ROWS), ROWS, LANES))
    flat = sheets.ravel()
    flat[n:] = 0.0
    terms, by_sheet = flat[:n], np.empty((len(sheets), count, LANES))
    for k, (a, b) in enumerate(factors):
        np.multiply(a, b, terms)
        np.add.reduce(sheets, axis=1, out=by_sheet[:, k])
    by_sheet[0] += earlier
    return np.asarray(np.add.reduce(by_sheet, 0))


def fold(columns: Vector) -> list[float]:
    """Step 3 for several sums, one to a row."""
    flat = columns.T.ravel()  # So that each half is one slice.
    while (half := len(flat) // 2) >= len(columns):
        flat = flat[:half] + flat[half:]
    sums: list[float] = flat.tolist()
    return sums
