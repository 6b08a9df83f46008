"""The paper's claims about its counts, and the rule that turns rows into a verdict on each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from scalcg_reproduction import published
from scalcg_reproduction.experiment import CONMIN, SCALCG, SCG
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.published import Contest
from scalcg_reproduction.ratios import Estimate, geometric_mean

HOLDS, TYPICALLY, PARTLY, UNSUPPORTED = "Holds", "Typically", "Partly", "Not supported"

SIMPLER = (SCG, "sprp", "sfr")
FACTOR = published.CONMIN_EVALUATIONS_FACTOR[SCALCG]


@dataclass(frozen=True)
class Claim:
    """The paper says that `winner` costs less than each rival, perhaps by a `factor`.

    It argues from the problems won in a `contest` if there is one, and otherwise from totals.
    """

    statement: str
    winner: str
    rivals: Sequence[str]
    measure: str = "evaluations"
    factor: float = 1.0
    contest: Contest | None = None

    def published(self) -> list[float]:
        totals = {solver: getattr(each, self.measure) for solver, each in published.TOTALS.items()}
        return [totals[self.winner] / totals[rival] for rival in self.rivals]

    def in_total(self, outcomes: Outcomes) -> list[float]:
        """As in the paper, every run counts, at what it had cost when it ended."""
        mine = outcomes.total(self.winner, self.measure)
        return [mine / (outcomes.total(rival, self.measure) or 1) for rival in self.rivals]

    def typical(self, outcomes: Outcomes) -> list[Estimate]:
        return [typical(outcomes, self.winner, rival, self.measure) for rival in self.rivals]

    def holds_typically(self, outcomes: Outcomes) -> list[bool]:
        """For each rival: whether the interval lies under 1, and reaches any claimed factor."""
        return [r.high < 1 and r.low <= 1 / self.factor for r in self.typical(outcomes)]

    def holds_by_its_own_measure(self, outcomes: Outcomes) -> bool:
        if self.contest:
            wins = outcomes.wins(self.winner, self.rivals[0], self.measure)
            return wins.first > wins.second
        return max(self.in_total(outcomes)) < 1

    def verdict(self, experiment: Outcomes, others: Iterable[Outcomes]) -> str:
        sets = (experiment, *others)
        found = [held for each in sets for held in self.holds_typically(each)]
        if not all(found):
            return PARTLY if any(found) else UNSUPPORTED
        return HOLDS if all(map(self.holds_by_its_own_measure, sets)) else TYPICALLY


def typical(outcomes: Outcomes, solver: str, rival: str, measure: str = "evaluations") -> Estimate:
    """The geometric mean of one's cost over the other's, on the problems that both solve."""
    both = outcomes.solved(solver) & outcomes.solved(rival)
    return geometric_mean(outcomes.cost(solver, measure), outcomes.cost(rival, measure), both)


WINS = Claim(
    "SCALCG beats SCG in evaluations on most problems (Table 6)",
    SCALCG,
    [SCG],
    contest=published.TABLE_6,
)
OVER_SIMPLER = Claim("SCALCG needs fewer evaluations than SCG, sPRP and sFR", SCALCG, SIMPLER)
FEWEST_ITERATIONS = Claim(
    "CONMIN needs the fewest iterations", CONMIN, (SCALCG, *SIMPLER), "iterations"
)
OVER_CONMIN = Claim(
    f"SCALCG needs {FACTOR:g} times fewer evaluations than CONMIN", SCALCG, [CONMIN], factor=FACTOR
)
SCALING = Claim(
    "The anticipative scaling needs fewer evaluations than the spectral",
    SCALCG,
    ["scalcg-spectral"],
)
MAIN = (WINS, OVER_SIMPLER, FEWEST_ITERATIONS, OVER_CONMIN, SCALING)
MINOR = (
    Claim(
        "SCALCG beats SCG in iterations on most problems (Table 6)",
        SCALCG,
        [SCG],
        "iterations",
        contest=published.TABLE_6,
    ),
    Claim("SCALCG needs fewer evaluations than CONMIN, by any factor", SCALCG, [CONMIN]),
    Claim("SCG needs fewer evaluations than CONMIN", SCG, [CONMIN]),
    Claim(
        "SCG needs fewer evaluations with Powell's restart than with (25)", SCG, [f"{SCG}-angle"]
    ),
)
