"""Our totals beside the paper's 18."""

from collections.abc import Iterable
from typing import NamedTuple

from scalcg_reproduction import published
from scalcg_reproduction.experiment import METHODS
from scalcg_reproduction.outcomes import Outcomes

COUNTED = ("iterations", "evaluations")
MATCH = 0.10  # A total matches if it is within this share of the paper's.
DOMINANT = 0.05  # A total is flagged if one run supplies more than this share of it.


class Total(NamedTuple):
    solver: str
    measure: str

    @property
    def paper(self) -> int:
        return int(getattr(published.TOTALS[self.solver], self.measure))

    def ratio(self, outcomes: Outcomes) -> float:
        """Ours over the paper's."""
        return outcomes.total(*self) / self.paper

    def matches(self, outcomes: Outcomes) -> bool:
        return abs(outcomes.total(*self) - self.paper) <= MATCH * self.paper

    def is_within_rounding(self, repeats: Iterable[Outcomes]) -> bool:
        """Whether the repeats reach the paper's figure itself."""
        ratios = [self.ratio(outcomes) for outcomes in repeats]
        return min(ratios) <= 1 <= max(ratios)

    def largest_run(self, outcomes: Outcomes) -> tuple[float, str, int]:
        """Its share of this total, its function and its size."""
        costs = outcomes.cost(*self)
        function, size = divmod(int(costs.argmax()), len(outcomes.sizes))
        share = float(costs.max() / (costs.sum() or 1))
        return share, outcomes.functions[function], outcomes.sizes[size]

    def is_dominated(self, outcomes: Outcomes) -> bool:
        return self.largest_run(outcomes)[0] > DOMINANT


TOTALS = tuple(Total(solver, measure) for solver in METHODS for measure in COUNTED)


def matches(outcomes: Outcomes) -> int:
    return sum(total.matches(outcomes) for total in TOTALS)
