"""Each published figure beside ours."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import nan

import numpy as np

from scalcg.benchmark.comparing.tables import Cell, Table
from scalcg_reproduction import published
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.published import Contest, Totals, Wins
from scalcg_reproduction.ratios import band
from scalcg_reproduction.text import MEASURES, Count

# Seconds on two machines do not compare, so each total time is divided by this solver's.
TIME_REFERENCE = "scalcg-anticipative"


@dataclass(frozen=True)
class Entry:
    """One figure. It is not `rated` if its two values measure different things."""

    solver: str
    quantity: str
    ours: float
    paper: float
    rated: bool = True

    @property
    def band(self) -> str | None:
        return band(self.ours, self.paper) if self.rated else None


def tables(outcomes: Outcomes) -> dict[int, list[Entry]]:
    """Tables 1 to 7, by number."""
    entries = {
        **{n: list(_totals(outcomes, table)) for n, table in published.TOTALS_TABLES.items()},
        **{n: list(_contest(outcomes, table)) for n, table in published.CONTEST_TABLES.items()},
    }
    return dict(sorted(entries.items()))


def counts_in_text(outcomes: Outcomes) -> list[Entry]:
    stops = [
        Entry(solver, "gradient stops", Count(outcomes.gradient_stops(solver).sum()), paper)
        for solver, paper in published.GRADIENT_STOPS.items()
    ]
    gammas = [
        Entry(
            solver,
            "problems with a negative gamma",
            Count(np.count_nonzero(outcomes.column(solver, "negative_gammas"))),
            paper,
        )
        for solver, paper in published.NEGATIVE_GAMMA.items()
    ]
    return stops + gammas


def as_table(entries: list[Entry], whole: bool) -> Table:
    """The published figures are of the `whole` grid, so they are not shown beside a part of it."""
    table = []
    for entry in entries:
        line: dict[str, Cell] = {
            "solver": entry.solver,
            "quantity": entry.quantity,
            "ours": entry.ours,
        }
        if whole:
            line["paper"] = Count(entry.paper) if isinstance(entry.paper, int) else entry.paper
            line["ours/paper"] = entry.ours / entry.paper if entry.rated else None
            line["band"] = entry.band or ""
        table.append(line)
    return table


def wins(outcomes: Outcomes, first: str, second: str, measure: str) -> Wins:
    """Counted over all problems, however the runs ended, as the paper counts them."""
    a, b = outcomes.cost(first, measure), outcomes.cost(second, measure)
    return Wins(int((a <= b).sum()), int((b <= a).sum()), int((a == b).sum()))


class _Seconds(float):
    def __format__(self, _: str) -> str:
        return f"{float(self):,.2f}"


def _totals(outcomes: Outcomes, table: dict[str, Totals]) -> Iterator[Entry]:
    our_unit = float(outcomes.cost(TIME_REFERENCE, "seconds").sum()) or nan
    their_unit = published.TOTALS[TIME_REFERENCE].seconds
    for solver, paper in table.items():
        iterations, evaluations, seconds = (outcomes.cost(solver, m).sum() for m in Totals._fields)
        yield Entry(solver, "iterations", Count(iterations), paper.iterations)
        yield Entry(solver, "evaluations", Count(evaluations), paper.evaluations)
        yield Entry(solver, "CPU seconds", _Seconds(seconds), _Seconds(paper.seconds), rated=False)
        if solver != TIME_REFERENCE:
            yield Entry(solver, "relative CPU time", seconds / our_unit, paper.seconds / their_unit)


def _contest(outcomes: Outcomes, contest: Contest) -> Iterator[Entry]:
    first, second = contest.first, contest.second
    for measure, name in MEASURES.items():
        ours, paper = wins(outcomes, first, second, measure), getattr(contest, measure)
        # The paper's clock was coarse enough to give ties, and ours is not.
        rated = measure != "seconds"
        yield Entry(first, f"best in {name}", ours.first, paper.first, rated)
        yield Entry(second, f"best in {name}", ours.second, paper.second, rated)
        yield Entry("both", f"tied in {name}", ours.ties, paper.ties, rated)
        if not rated:
            yield Entry(first, f"share of untied {name} wins", _share(ours), _share(paper))


def _share(counts: Wins) -> float:
    untied = counts.first + counts.second - 2 * counts.ties
    return (counts.first - counts.ties) / untied if untied else nan
