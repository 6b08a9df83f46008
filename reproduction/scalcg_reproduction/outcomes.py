"""A grid's rows as arrays, with a line for each function and a column for each size."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scalcg.benchmark import Row
from scalcg_reproduction.published import Wins

Values = NDArray[np.float64]
Mask = NDArray[np.bool_]

# The statuses of the rows that matter here.
SMALL_CHANGE, CAPPED = "small_change", ("max_evaluations", "max_iterations")

# Two final values of f that differ by more than both of these belong to different minima.
ABSOLUTE_GAP, RELATIVE_GAP = 1e-3, 1e-6


def same_value(f: Values, other: Values) -> Mask:
    """Whether two runs ended equally low. NaN and inf agree with nothing."""
    with np.errstate(invalid="ignore"):
        scale = np.minimum(abs(f), abs(other))
        return abs(f - other) <= np.maximum(ABSOLUTE_GAP, RELATIVE_GAP * scale)


class Outcomes:
    """The rows of a grid that has no gaps. Of two rows for one run, the later counts."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self._rows = {row.key: row for row in rows}
        self._columns: dict[tuple[str, str], NDArray[Any]] = {}
        if not self._rows:
            raise ValueError("there are no rows")
        self.solvers = tuple(dict.fromkeys(row.solver for row in self.rows))
        self.functions = tuple(dict.fromkeys(row.problem for row in self.rows))
        self.sizes = tuple(sorted({row.n for row in self.rows}))
        self.problems = len(self.functions) * len(self.sizes)
        for solver, function, n in product(self.solvers, self.functions, self.sizes):
            if (solver, function, n) not in self._rows:
                raise ValueError(f"{solver} has no row for {function} at n = {n}")

    @property
    def rows(self) -> list[Row]:
        return list(self._rows.values())

    def column(self, solver: str, name: str) -> NDArray[Any]:
        """One field of a solver's rows. A count that a failed run lacks is 0."""
        if (solver, name) not in self._columns:
            runs = product([solver], self.functions, self.sizes)
            cells = (getattr(self._rows[run], name) for run in runs)
            values = np.array([0 if cell is None else cell for cell in cells])
            self._columns[solver, name] = values.reshape(len(self.functions), len(self.sizes))
        return self._columns[solver, name].copy()

    def cost(self, solver: str, measure: str) -> Values:
        """A count or a time. A run that raised has none, and costs 0."""
        return np.asarray(np.nan_to_num(self.column(solver, measure)), dtype=float)

    def total(self, solver: str, measure: str) -> float:
        return float(self.cost(solver, measure).sum())

    def wins(self, first: str, second: str, measure: str) -> Wins:
        """Counted over all problems, however the runs ended, as the paper counts them."""
        a, b = self.cost(first, measure), self.cost(second, measure)
        return Wins(int((a <= b).sum()), int((b <= a).sum()), int((a == b).sum()))

    def ended(self, solver: str, *statuses: str) -> Mask:
        return np.isin(self.column(solver, "status"), statuses)

    def solved(self, solver: str) -> Mask:
        """The runs whose recomputed gradient passes the first test of (38)."""
        return self.column(solver, "solved")
