"""Two solvers side by side. Outside the paper's own tables, nothing rests on a joint failure."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from scalcg.benchmark.comparing.tables import Cell, Table
from scalcg_reproduction import duplicates
from scalcg_reproduction.experiment import CONMIN, SCALCG, SCG
from scalcg_reproduction.outcomes import Mask, Outcomes, Values
from scalcg_reproduction.ratios import Estimate, geometric_mean

NAMES = {
    SCALCG: "SCALCG",
    "scalcg-spectral": "spectral SCALCG",
    SCG: "SCG",
    "scg-anticipative-angle": "SCG with (25)",
    "sprp": "sPRP",
    "sfr": "sFR",
    CONMIN: "CONMIN",
    "default": "our default",
    "scipy-lbfgsb": "L-BFGS-B",
    "cg-descent": "CG_DESCENT",
}
LEGEND = """Each line compares two solvers on the problems that both solve, by evaluations unless it
    says iterations. Wins and losses are the first solver's, and a tie is neither. The total is the
    first solver's sum over the second's. The typical ratio is the geometric mean of their ratios.
    If its interval includes 1, the gap could be chance."""


class Pair(NamedTuple):
    """Every ratio is the first solver's cost over the second's."""

    first: str
    second: str
    measure: str = "evaluations"

    def __str__(self) -> str:
        measure = "" if self.measure == "evaluations" else f", {self.measure}"
        return f"{NAMES[self.first]} / {NAMES[self.second]}{measure}"

    def costs(self, outcomes: Outcomes) -> tuple[Values, Values]:
        return outcomes.cost(self.first, self.measure), outcomes.cost(self.second, self.measure)

    def both_solve(self, outcomes: Outcomes) -> Mask:
        return outcomes.solved(self.first) & outcomes.solved(self.second) & distinct(outcomes)

    def either_solves(self, outcomes: Outcomes) -> Mask:
        return (outcomes.solved(self.first) | outcomes.solved(self.second)) & distinct(outcomes)

    def total(self, outcomes: Outcomes, where: Mask | bool = True) -> float:
        """By default every run counts, as in the paper, at what it had cost when it ended."""
        first, second = (float(np.sum(cost, where=where)) for cost in self.costs(outcomes))
        return first / second if second else np.nan

    def typical(self, outcomes: Outcomes) -> Estimate:
        return geometric_mean(*self.costs(outcomes), self.both_solve(outcomes))

    def score(self, outcomes: Outcomes) -> tuple[int, int, int]:
        """The first solver's wins, losses and ties, on the problems that both solve."""
        first, second = (cost[self.both_solve(outcomes)] for cost in self.costs(outcomes))
        return int((first < second).sum()), int((first > second).sum()), int(sum(first == second))


def distinct(outcomes: Outcomes) -> Mask:
    """A column that is false for each function which repeats another of these."""
    repeated, functions = duplicates.among_our_own(), outcomes.functions
    return np.array([[repeated.get(function) not in functions] for function in functions])


def table(pairs: Iterable[Pair], outcomes: Outcomes) -> Table:
    lines: list[dict[str, Cell]] = []
    for pair in pairs:
        both, typical = pair.both_solve(outcomes), pair.typical(outcomes)
        line: dict[str, Cell] = {"First / second": str(pair), "Problems": int(both.sum())}
        line["Wins"], line["Losses"], line["Ties"] = pair.score(outcomes)
        ratios = f"{pair.total(outcomes, both):.2f}", f"{typical.value:.2f}", typical.interval()
        line["Total"], line["Typical"], line["95% interval"] = ratios if both.any() else [None] * 3
        lines.append(line)
    return lines
