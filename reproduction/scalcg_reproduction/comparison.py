"""Each published figure, once, with the way to compute ours."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from math import nan

import numpy as np

from scalcg_reproduction import published
from scalcg_reproduction.claims import SCALCG
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.published import Contest, Wins

COUNTED = ("iterations", "evaluations")


@dataclass(frozen=True)
class Quantity:
    name: str
    paper: float
    ours: Callable[[Outcomes], float]


def total(solver: str, measure: str, outcomes: Outcomes) -> float:
    return float(outcomes.cost(solver, measure).sum())


def relative(solver: str, measure: str, outcomes: Outcomes) -> float:
    """A total over SCALCG's. Seconds on two machines compare in no other way."""
    return total(solver, measure, outcomes) / (total(SCALCG, measure, outcomes) or nan)


def published_relative(solver: str, measure: str) -> float:
    totals = published.TOTALS
    return float(getattr(totals[solver], measure) / getattr(totals[SCALCG], measure))


def wins(contest: Contest, measure: str, outcomes: Outcomes) -> Wins:
    """Counted over all problems, however the runs ended, as the paper counts them."""
    a, b = outcomes.cost(contest.first, measure), outcomes.cost(contest.second, measure)
    return Wins(int((a <= b).sum()), int((b <= a).sum()), int((a == b).sum()))


def _won(contest: Contest, measure: str, side: int, outcomes: Outcomes) -> float:
    return wins(contest, measure, outcomes)[side]


def _problems_with(solver: str, column: str, outcomes: Outcomes) -> float:
    return int(np.count_nonzero(outcomes.column(solver, column)))


def _contests() -> Iterator[Quantity]:
    for number, contest in published.CONTEST_TABLES.items():
        for measure in COUNTED:
            names = (f"{contest.first} best", f"{contest.second} best", "tied")
            for side, paper in enumerate(getattr(contest, measure)):
                name = f"Table {number}: {names[side]} in {measure}"
                yield Quantity(name, paper, partial(_won, contest, measure, side))


def _in_text() -> Iterator[Quantity]:
    for solver, paper in published.GRADIENT_STOPS.items():
        yield Quantity(f"{solver}: solved", paper, partial(_problems_with, solver, "solved"))
    for solver, paper in published.NEGATIVE_GAMMA.items():
        ours = partial(_problems_with, solver, "negative_gammas")
        yield Quantity(f"{solver}: met a negative gamma", paper, ours)


TOTALS = {
    (solver, measure): Quantity(
        f"{solver}: {measure}", getattr(totals, measure), partial(total, solver, measure)
    )
    for solver, totals in published.TOTALS.items()
    for measure in COUNTED
}
IN_TEXT = tuple(_in_text())
COUNTS = (*TOTALS.values(), *_contests(), *IN_TEXT)
"""Every published figure that does not depend on a clock."""
