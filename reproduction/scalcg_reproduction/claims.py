"""The paper's claims about its counts, and the rule that turns rows into a verdict on each."""

from collections.abc import Sequence
from dataclasses import dataclass

from scalcg_reproduction import published
from scalcg_reproduction.experiment import CONMIN, SCALCG, SCG
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.pairs import Pair
from scalcg_reproduction.published import Contest

REPRODUCED, PARTLY, NOT_REPRODUCED = "reproduced", "partly reproduced", "not reproduced"
CAVEAT = "but see below"

Figures = tuple[float, float]  # Of the claimed winner, and of its rival.


@dataclass(frozen=True)
class Claim:
    """The paper says that the first solver of `pair` costs less than the second.

    It argues from the problems won in a `contest` if there is one, and otherwise from totals. Every
    run counts in either. `as_factor` words the totals as the rival's over the winner's.
    """

    statement: str
    pair: Pair
    contest: Contest | None = None
    as_factor: bool = False

    def published(self) -> Figures:
        first, second, measure = self.pair
        if self.contest:
            wins = dict(zip(self.contest[:2], getattr(self.contest, measure)[:2], strict=True))
            return wins[first], wins[second]
        return getattr(published.TOTALS[first], measure), getattr(published.TOTALS[second], measure)

    def measured(self, outcomes: Outcomes) -> Figures:
        if self.contest:
            return outcomes.wins(*self.pair)[:2]
        first, second = self.pair.costs(outcomes)
        return first.sum(), second.sum()

    def lead(self, figures: Figures) -> float:
        """The factor by which the claimed winner is ahead. It is behind if that is under 1."""
        winner, rival = (figure or 1 for figure in figures)
        return winner / rival if self.contest else rival / winner

    def in_words(self, figures: Figures) -> str:
        if self.contest:
            return "{} against {}".format(*figures)
        if self.as_factor:
            return f"{self.lead(figures):.1f} times"
        return fewer(1 / self.lead(figures))

    def verdict(self, outcomes: Outcomes) -> str:
        ours, papers = (self.lead(each) - 1 for each in (self.measured(outcomes), self.published()))
        if ours <= 0:
            return NOT_REPRODUCED
        return REPRODUCED if papers / 2 <= ours <= 2 * papers else PARTLY

    def rests_on_failures(self, outcomes: Outcomes) -> bool:
        """Whether we find a lead, and it is gone on the problems that both solve."""
        wins, losses, _ = self.pair.score(outcomes)
        total = self.pair.total(outcomes, self.pair.both_solve(outcomes))
        remains = wins > losses if self.contest else total < 1
        return self.verdict(outcomes) != NOT_REPRODUCED and not remains

    def is_within_rounding(self, repeats: Sequence[Outcomes]) -> bool:
        """Whether the repeats reach the paper's lead itself."""
        leads = [self.lead(self.measured(each)) for each in repeats]
        return min(leads) <= self.lead(self.published()) <= max(leads)

    def qualified_verdict(self, outcomes: Outcomes, repeats: Sequence[Outcomes]) -> str:
        verdict = self.verdict(outcomes)
        may_be_rounding = verdict != REPRODUCED and self.is_within_rounding(repeats)
        if may_be_rounding or self.rests_on_failures(outcomes):
            return f"{verdict}, {CAVEAT}"
        return verdict


def fewer(ratio: float) -> str:
    """As in "10% fewer" for 0.9, and "4% more" for 1.04."""
    return f"{abs(ratio - 1):.0%} {'fewer' if ratio < 1 else 'more'}"


WINS = Claim(
    "SCALCG needs fewer evaluations than SCG on most problems", Pair(SCALCG, SCG), published.TABLE_6
)
FEWER_ITERATIONS = Claim(
    "CONMIN takes fewer iterations than SCALCG", Pair(CONMIN, SCALCG, "iterations")
)
OVER_CONMIN = Claim(
    "CONMIN needs more evaluations than SCALCG", Pair(SCALCG, CONMIN), as_factor=True
)
OVER_SCG, OVER_SPRP, OVER_SFR = (
    Claim(f"SCALCG needs fewer evaluations than {name} in total", Pair(SCALCG, rival))
    for rival, name in ((SCG, "SCG"), ("sprp", "sPRP"), ("sfr", "sFR"))
)
SCALING = Claim(
    "Of SCALCG's two scalings, the anticipative saves evaluations",
    Pair(SCALCG, "scalcg-spectral"),
)
WINS_IN_ITERATIONS = Claim(
    "SCALCG takes fewer iterations than SCG on most problems",
    Pair(SCALCG, SCG, "iterations"),
    published.TABLE_6,
)
MAIN = (WINS, FEWER_ITERATIONS, OVER_CONMIN, OVER_SCG, SCALING)
MINOR = (
    WINS_IN_ITERATIONS,
    Claim(
        "The anticipative scaling needs fewer evaluations on most problems",
        SCALING.pair,
        published.TABLE_2,
    ),
    OVER_SPRP,
    OVER_SFR,
    Claim("CONMIN needs more evaluations than SCG", Pair(SCG, CONMIN), as_factor=True),
    Claim(
        "SCG needs fewer evaluations with Powell's restart than with (25)",
        Pair(SCG, f"{SCG}-angle"),
    ),
)
# Each pair once: those by evaluations first, and each solver's together.
PAIRS = sorted(
    dict.fromkeys(claim.pair for claim in MAIN + MINOR),
    key=lambda pair: (pair.measure, pair.first != SCALCG, pair.second not in (SCG, "sprp", "sfr")),
)
