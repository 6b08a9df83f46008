"""After the fact: what, of all that we ran, would bring each figure to the published one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from scalcg.solver.linesearch.shanno_phua import MAX_INTERPOLATIONS
from scalcg_reproduction import published
from scalcg_reproduction.claims import CONMIN
from scalcg_reproduction.comparison import COUNTS, Quantity
from scalcg_reproduction.experiment import EVALUATION_CAP
from scalcg_reproduction.outcomes import CAPPED, Outcomes
from scalcg_reproduction.ratios import MATCHES, band
from scalcg_reproduction.sensitivity.study import Study
from scalcg_reproduction.sensitivity.variants import READINGS

ROUNDING, EXPLAINED, UNEXPLAINED = "within rounding", "explained", "unexplained"
MOSTLY = "mostly explained"
ONE_MORE = "one-more-iteration"
FAILED_SEARCH = MAX_INTERPOLATIONS + 1  # Its evaluations.


@dataclass(frozen=True)
class Diagnosis:
    """`rounded` has the figure in the run and its repeats; `tried`, under each change it feels."""

    quantity: Quantity
    rounded: list[float]
    tried: dict[str, float]

    def gap(self, value: float) -> float:
        return abs(value - self.quantity.paper)

    @property
    def least_gap(self) -> float:
        """The gap to the paper's figure under the nearest change."""
        return min(map(self.gap, self.tried.values()), default=inf)

    @property
    def causes(self) -> list[str]:
        """The changes under which it matches, the nearest first."""
        paper = self.quantity.paper
        return [name for name in self.nearest if band(self.tried[name], paper) == MATCHES]

    @property
    def nearest(self) -> list[str]:
        return sorted(self.tried, key=lambda name: self.gap(self.tried[name]))

    @property
    def kind(self) -> str:
        """Rounding is held to the same band as a change, which could otherwise match by luck."""
        paper = self.quantity.paper
        closest = min(max(paper, min(self.rounded)), max(self.rounded))
        if band(closest, paper) == MATCHES:
            return ROUNDING
        if self.causes:
            return EXPLAINED
        return MOSTLY if self.least_gap <= self.gap(closest) / 2 else UNEXPLAINED


def changes(study: Study) -> dict[str, Outcomes]:
    """The experiment under each reading, and under one other way to count."""
    return {effect.variant.name: effect.after for effect in study.of(READINGS)} | {
        ONE_MORE: Outcomes(
            replace(row, iterations=row.iterations + 1) if _is_scgs_program(row.solver) else row
            for row in study.baseline.rows
        )
    }


def _is_scgs_program(solver: str) -> bool:
    """SCG, sPRP and sFR are Birgin and Martinez's code, which may count in its own way."""
    return solver.partition("-")[0] in ("scg", "sprp", "sfr")


def matching(outcomes: Outcomes) -> list[Quantity]:
    return [q for q in COUNTS if band(q.ours(outcomes), q.paper) == MATCHES]


def diagnoses(study: Study, changed: dict[str, Outcomes]) -> Iterator[Diagnosis]:
    """One for each count that does not match."""
    runs = [study.baseline, *(repeat.after for repeat in study.repeats)]
    matched = matching(study.baseline)
    for quantity in COUNTS:
        if quantity not in matched:
            rounded = [quantity.ours(outcomes) for outcomes in runs]
            values = {name: quantity.ours(outcomes) for name, outcomes in changed.items()}
            yield Diagnosis(quantity, rounded, {n: v for n, v in values.items() if v != rounded[0]})


def failing_conmin(outcomes: Outcomes) -> int:
    """How many of CONMIN's runs spent our cap in searches that nearly all failed."""
    failing = outcomes.cost(CONMIN, "iterations") < EVALUATION_CAP / (FAILED_SEARCH - 1)
    return int((failing & outcomes.ended(CONMIN, *CAPPED)).sum())


def stalled_conmin(outcomes: Outcomes) -> tuple[int, int, int]:
    """CONMIN's totals, had its k longest runs spent our cap in failing searches.

    Returns k, the iterations and the evaluations. k is fitted to the published iterations.
    """
    order = np.argsort(-outcomes.cost(CONMIN, "iterations"), axis=None, kind="stable")

    def totals(measure: str, stalled: int) -> list[int]:
        costs = outcomes.cost(CONMIN, measure).ravel()[order]
        return [int(k * stalled + costs[k:].sum()) for k in range(len(costs))]

    iterations = totals("iterations", EVALUATION_CAP // FAILED_SEARCH)
    evaluations = totals("evaluations", EVALUATION_CAP)
    target = published.TOTALS[CONMIN].iterations
    # The total falls while the runs are longer than a stalled one, and then rises again.
    falling = iterations[: int(np.argmin(iterations)) + 1]
    k = min(range(len(falling)), key=lambda k: abs(falling[k] - target))
    return k, iterations[k], evaluations[k]
