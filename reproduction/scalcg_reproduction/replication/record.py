"""The replication's solvers and results. Reading them needs no JAX."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scalcg.benchmark import Row, Solver, read_run
from scalcg.benchmark.comparing.tables import Cell, Table
from scalcg_reproduction import experiment
from scalcg_reproduction.ratios import Estimate, geometric_mean

FOLDER, PROBLEMS = "replication", "problems.json"  # Within the results, and within that folder.

GTOL, BUDGET = 1e-6, 5000
# In each group the first solver is compared with the others. The paper's claims need only these.
METHODS = tuple(
    Solver(name, experiment.on_equal_footing(name))
    for name in experiment.METHODS
    if not name.startswith("scg-spectral")
)
WITH_PEERS = (Solver("default"), *(Solver(p, peer=p) for p in ("scipy-lbfgsb", "cg-descent")))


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

    def table(self) -> Table:
        lines: list[dict[str, Cell]] = []
        for group in (METHODS, WITH_PEERS):
            for solver in group:
                pair = group[0].name, solver.name
                ratios = {
                    "All problems": self.ratio(*pair, both_solve=False),
                    "Both solve": self.ratio(*pair, both_solve=True),
                    "Both solve, new": self.ratio(*pair, both_solve=True, shared=False),
                }
                cells = {name: "" if solver is group[0] else str(r) for name, r in ratios.items()}
                solved = sum(row.solved for row in self.runs(solver.name))
                lines.append({"Solver": solver.name, "Solved": solved, **cells})
        return lines

    def legend(self) -> str:
        return f"""Of the {len(self.runs("default"))} problems, {len(self.shared)} share a name with
            one of our 70 and the rest are new. Solved means that no component of g exceeds
            {GTOL:g} within {BUDGET:,} evaluations. A ratio is the evaluations of {METHODS[0].name}
            over the line's, or for the two peers those of our default solver over theirs, as a
            geometric mean with its 95% interval. Over all problems, a run that fails counts what it
            spent, which flatters one that fails early."""


def read(folder: Path) -> Replication | None:
    """The replication in `folder`, or None if there is none."""
    if not (file := folder / PROBLEMS).is_file():
        return None
    rows = read_run(folder).rows
    try:
        return Replication(rows, **json.loads(file.read_bytes()))
    except (ValueError, TypeError):
        raise ValueError(f"{file} is damaged") from None
