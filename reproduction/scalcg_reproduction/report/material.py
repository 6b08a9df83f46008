"""All that a report is made from."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from scalcg.benchmark import Run
from scalcg_reproduction import experiment, recorded
from scalcg_reproduction.experiment import CONMIN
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
        whole: Whether the grid is the paper's, so that its figures compare with ours.
        repeats: The run itself, and the same from starts a few ulps away.
        cutest: The replication's rows, each problem as one function of one size.
    """

    def __init__(self, run: Run, study: Study | None, replication: Replication | None) -> None:
        self.run, self.outcomes = run, Outcomes(run.rows)
        self.is_former = run.metadata["solvers"].get(CONMIN, {}).get("preset") == "paper"
        problem_53 = experiment.FORMER_PROBLEM_53 if self.is_former else experiment.PROBLEM_53
        self.whole = experiment.is_whole(self.outcomes.sizes, self.outcomes.functions, problem_53)
        self.study = study if study and self.whole and study.is_of(self.outcomes) else None
        self.repeats = [self.outcomes, *(self.study[r] for r in REPEATS if self.study)]
        self.replication = replication if self.study else None
        rows = self.replication.rows if self.replication else []
        self.cutest = Outcomes(replace(row, n=0) for row in rows) if rows else None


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


def hangs(study: Study) -> Hangs:
    usual, longest = study.baseline, study[CONMIN_CAPS[max(CONMIN_CAPS)]]
    is_same_search = usual.cost(CONMIN, "iterations") == longest.cost(CONMIN, "iterations")
    runs = longest.ended(CONMIN, *CAPPED) & is_same_search
    before = study[BEFORE_THE_LAST_SEARCH].cost(CONMIN, "evaluations")
    spent = float((usual.cost(CONMIN, "evaluations") - before)[runs].sum())
    return Hangs(runs, spent, spent / usual.total(CONMIN, "evaluations"))
