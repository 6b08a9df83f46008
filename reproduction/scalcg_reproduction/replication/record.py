"""The replication's results. Reading them needs no JAX."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scalcg.benchmark import Row, read_run
from scalcg_reproduction.ratios import Estimate, geometric_mean

FOLDER, PROBLEMS = "replication", "problems.json"  # Within the results, and within that folder.


@dataclass(frozen=True)
class Replication:
    rows: list[Row]
    left_out: dict[str, str]  # The reason, by the problem's name.
    shared: list[str]  # The problems that have the name of one of our 70 functions.
    versions: dict[str, str]

    def runs(self, solver: str, shared: bool = True) -> list[Row]:
        """A solver's rows, by the problem's name, with the shared problems or without them."""
        rows = (r for r in self.rows if shared or r.problem not in self.shared)
        return sorted((r for r in rows if r.solver == solver), key=lambda r: r.problem)

    def ratio(self, solver: str, rival: str, *, both_solve: bool, shared: bool = True) -> Estimate:
        """The geometric mean of one's evaluations over the other's, resampled by problem."""
        pairs = zip(self.runs(solver, shared), self.runs(rival, shared), strict=True)
        kept = [(a, b) for a, b in pairs if (a.solved and b.solved) or not both_solve]
        costs = np.array([[a.evaluations, b.evaluations] for a, b in kept], dtype=float)
        return geometric_mean(*np.hsplit(costs.reshape(-1, 2), 2))


def read(folder: Path) -> Replication | None:
    """The replication in `folder`, or None if there is none."""
    if not (file := folder / PROBLEMS).is_file():
        return None
    rows = read_run(folder).rows
    try:
        return Replication(rows, **json.loads(file.read_bytes()))
    except (ValueError, TypeError):
        raise ValueError(f"{file} is damaged") from None
