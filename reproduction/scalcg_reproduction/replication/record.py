"""The replication's solvers and results. Reading them needs no JAX."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from scalcg.benchmark import Row, Solver, read_run
from scalcg.benchmark.comparing.tables import Table
from scalcg_reproduction import claims, experiment, pairs
from scalcg_reproduction.experiment import SCALCG
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.pairs import NAMES, Pair
from scalcg_reproduction.text import document, listing, paragraph

FOLDER, PROBLEMS = "replication", "problems.json"  # Within the results, and within that folder.

GTOL, BUDGET = 1e-6, 5000
DEFAULT, LBFGSB, CG_DESCENT = "default", "scipy-lbfgsb", "cg-descent"
METHODS = tuple(  # The paper's claims need only these.
    Solver(name, experiment.on_equal_footing(name))
    for name in experiment.METHODS
    if not name.startswith("scg-spectral")
)
WITH_PEERS = (Solver(DEFAULT), *(Solver(peer, peer=peer) for peer in (LBFGSB, CG_DESCENT)))
PAIRS = (
    *claims.PAIRS,
    *(Pair(ours, peer) for ours in (SCALCG, DEFAULT) for peer in (LBFGSB, CG_DESCENT)),
)


@dataclass(frozen=True)
class Replication:
    rows: list[Row]
    left_out: dict[str, str]  # The reason, by the problem's name.
    shared: list[str]  # The problems that have the values or the name of one of our 70 functions.
    versions: dict[str, str]

    @cached_property
    def outcomes(self) -> Outcomes:
        """Each problem as one function of one size."""
        return Outcomes(replace(row, n=0) for row in self.rows)

    @cached_property
    def new(self) -> Outcomes | None:
        """The same for the problems that are new to us, if there are any."""
        rows = [row for row in self.outcomes.rows if row.problem not in self.shared]
        return Outcomes(rows) if rows else None

    def summary(self, show: Callable[[Table], str], quote: Callable[[str], str] = str) -> str:
        """The results, with each table written by `show` and each problem's name by `quote`."""
        outcomes, new = self.outcomes, self.new
        solved: Table = [
            {"Solver": NAMES[solver], "Solved": int(outcomes.solved(solver).sum())}
            for solver in outcomes.solvers
        ]
        left_out = listing(f"{quote(name)} ({quote(why)})" for name, why in self.left_out.items())
        return document(
            paragraph(
                f"""Each solver has {BUDGET:,} evaluations for each of the {outcomes.problems}
                problems. It solves one if no component of g then exceeds {GTOL:g}. "SCALCG" is the
                paper's method. Our default adds its own line search and inferred steps."""
            ),
            show(solved),
            paragraph(pairs.LEGEND),
            show(pairs.table(PAIRS, outcomes)),
            paragraph(
                f"""A problem is new to us if none of our 70 functions has its values or its name.
                The {new.problems if new else 0} new ones are compared below. The others are
                {quote(listing(self.shared))}."""
            ),
            show(pairs.table(PAIRS, new)) if new else "",
            paragraph(f"These are not among the {outcomes.problems}: {left_out}."),
        )


def read(folder: Path) -> Replication | None:
    """The replication in `folder`, or None if there is none."""
    if not (file := folder / PROBLEMS).is_file():
        return None
    rows = read_run(folder).rows
    try:
        return Replication(rows, **json.loads(file.read_bytes()))
    except (ValueError, TypeError):
        raise ValueError(f"{file} is damaged") from None
