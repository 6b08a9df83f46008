"""All that a report is made from."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scalcg.benchmark import Row, Run
from scalcg_reproduction import experiment, recorded
from scalcg_reproduction.experiment import CONMIN, SCALCG
from scalcg_reproduction.outcomes import CAPPED, Mask, Outcomes
from scalcg_reproduction.replication import record
from scalcg_reproduction.replication.record import Replication
from scalcg_reproduction.sensitivity import study as studies
from scalcg_reproduction.sensitivity.study import Study
from scalcg_reproduction.sensitivity.variants import BEFORE_THE_LAST_SEARCH, CONMIN_CAPS, REPEATS


class Material:
    """A run, with the recorded study and replication if they bear on just these runs.

    Attributes:
        is_former: Whether an earlier release made the run, with preset="paper" and one budget.
        counted_alike: The outcomes, with every search of every method counted as an iteration.
        whole: Whether the grid is the paper's, so that its figures compare with ours.
        repeats: The run itself, and the same from starts a few ulps away.
        cutest: The replication's rows, each problem as one function of one size.
    """

    def __init__(self, run: Run, study: Study | None, replication: Replication | None) -> None:
        self.run, self.outcomes = run, Outcomes(run.rows)
        self.is_former = run.metadata["solvers"].get(CONMIN, {}).get("preset") == "paper"
        self.counted_alike = Outcomes(run.rows if self.is_former else map(_every_search, run.rows))
        problem_53 = experiment.FORMER_PROBLEM_53 if self.is_former else experiment.PROBLEM_53
        self.whole = experiment.is_whole(self.outcomes.sizes, self.outcomes.functions, problem_53)
        self.study = study if study and self.whole and study.is_of(self.outcomes) else None
        self.repeats = [self.outcomes, *(self.study[r] for r in REPEATS if self.study)]
        self.replication = replication if self.study else None
        self.cutest = self.replication.outcomes if self.replication else None


def _every_search(row: Row) -> Row:
    """SCALCG's program does not count its first search. A run of one evaluation has made none."""
    if row.solver.startswith("scalcg") and row.evaluations > 1:
        return replace(row, iterations=row.iterations + 1)
    return row


def with_the_record(run: Run, results: Path | None) -> Material:
    if results is None:
        return Material(run, None, None)
    study = studies.read(results / recorded.STUDY)
    return Material(run, study, record.read(results / record.FOLDER))


class Hangs(NamedTuple):
    """CONMIN's runs that are still in the same search when its cap is raised to the largest."""

    runs: Mask
    evaluations: float  # Those spent in that search, under the experiment's cap.
    share: float  # Of CONMIN's total.
    solved_by_scalcg: int  # Of the same problems.
    spent_by_scalcg: float


def hangs(study: Study) -> Hangs:
    usual, longest = study.baseline, study[CONMIN_CAPS[max(CONMIN_CAPS)]]
    is_same_search = usual.cost(CONMIN, "iterations") == longest.cost(CONMIN, "iterations")
    runs = longest.ended(CONMIN, *CAPPED) & is_same_search
    before = study[BEFORE_THE_LAST_SEARCH].cost(CONMIN, "evaluations")
    spent = float((usual.cost(CONMIN, "evaluations") - before)[runs].sum())
    solved, cost = usual.solved(SCALCG)[runs].sum(), usual.cost(SCALCG, "evaluations")[runs].sum()
    return Hangs(runs, spent, spent / usual.total(CONMIN, "evaluations"), int(solved), float(cost))


class Hardest(NamedTuple):
    """The three functions on which SCALCG spends the most evaluations."""

    functions: list[str]
    share: float  # Of its total.
    others: Mask  # A column that is true for every other function.


def hardest(outcomes: Outcomes) -> Hardest:
    costs = outcomes.cost(SCALCG, "evaluations").sum(axis=1)
    leaders = np.argsort(-costs, kind="stable")[:3]
    names = [outcomes.functions[index] for index in leaders]
    others = np.array([[function not in names] for function in outcomes.functions])
    return Hardest(names, float(costs[leaders].sum() / (costs.sum() or 1)), others)
