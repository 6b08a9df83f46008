"""The paper's claims, and the rules that turn rows into a verdict on each."""

from dataclasses import dataclass

from scalcg_reproduction import published
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.ratios import (
    CLOSE,
    DIFFERS,
    MATCHES,
    Estimate,
    band,
    geometric_mean,
    ratio_of_totals,
)

REPRODUCED, PARTLY, NOT_REPRODUCED = "reproduced", "partly reproduced", "not reproduced"
# What the rows say of one comparison.
HOLDS, UNCLEAR, REVERSED = "holds", "no clear gap", "reversed"
CLOSE_FACTOR, OTHER_FACTOR = "close factor", "other factor"

ANTICIPATIVE = "scalcg-anticipative"
_SIMPLER = ("scg-anticipative", "sprp", "sfr")
_EVALUATIONS_FACTOR = published.CONMIN_EVALUATIONS_FACTOR[ANTICIPATIVE]
_SECONDS_FACTOR = published.CONMIN_SECONDS_FACTOR[ANTICIPATIVE]


@dataclass(frozen=True)
class Comparison:
    """The paper says that `winner` costs less than `loser`, perhaps by a stated `factor`."""

    winner: str
    loser: str
    measure: str
    factor: float | None = None

    @property
    def published_ratio(self) -> float:
        """The winner's published total over the loser's."""
        winner, loser = published.TOTALS[self.winner], published.TOTALS[self.loser]
        return float(getattr(winner, self.measure) / getattr(loser, self.measure))


@dataclass(frozen=True)
class Claim:
    label: str
    statement: str
    comparisons: tuple[Comparison, ...]


CLAIMS = (
    Claim(
        "scaling",
        "The anticipative scaling beats the spectral one",
        tuple(Comparison(ANTICIPATIVE, "scalcg-spectral", m) for m in ("evaluations", "seconds")),
    ),
    Claim(
        "SCALCG",
        "SCALCG beats SCG, sPRP and sFR",
        (
            *(Comparison(ANTICIPATIVE, r, m) for m in ("evaluations", "seconds") for r in _SIMPLER),
            Comparison(ANTICIPATIVE, "scg-anticipative", "iterations"),  # Figure 3
        ),
    ),
    Claim(
        "CONMIN evaluations",
        f"SCALCG needs {_EVALUATIONS_FACTOR:g} times fewer evaluations than CONMIN",
        (Comparison(ANTICIPATIVE, "conmin", "evaluations", _EVALUATIONS_FACTOR),),
    ),
    Claim(
        "CONMIN time",
        "SCALCG needs half of CONMIN's time",
        (Comparison(ANTICIPATIVE, "conmin", "seconds", _SECONDS_FACTOR),),
    ),
    Claim(
        "CONMIN iterations",
        "CONMIN needs the fewest iterations",
        tuple(Comparison("conmin", rival, "iterations") for rival in (ANTICIPATIVE, *_SIMPLER)),
    ),
    Claim(
        "restart",
        "Powell's restart beats the angle restart",
        tuple(
            Comparison(solver, f"{solver}-angle", measure)
            for measure in ("evaluations", "iterations", "seconds")
            for solver in ("scg-anticipative", "scg-spectral")
        ),
    ),
)


@dataclass(frozen=True)
class Evidence:
    """The winner's cost over the loser's.

    Attributes:
        mean: The geometric mean over the `problems` that both solved at the same minimum.
        mean_of_all: The same over all problems, with each run's cost where it stopped.
        totals: The ratio of the totals over all problems.
    """

    comparison: Comparison
    problems: int
    mean: Estimate
    mean_of_all: Estimate
    totals: Estimate

    @property
    def finding(self) -> str:
        if not self.mean.high < 1:
            return REVERSED if self.mean.low > 1 else UNCLEAR
        if self.comparison.factor is None:
            return HOLDS
        # The paper's factors are ratios of totals, so ours is too.
        nearness = band(1 / self.totals.value, self.comparison.factor)
        return {MATCHES: HOLDS, CLOSE: CLOSE_FACTOR, DIFFERS: OTHER_FACTOR}[nearness]


@dataclass(frozen=True)
class Judgement:
    claim: Claim
    evidence: tuple[Evidence, ...]

    @property
    def verdict(self) -> str:
        findings = {evidence.finding for evidence in self.evidence}
        if findings == {HOLDS}:
            return REPRODUCED
        return PARTLY if findings & {HOLDS, CLOSE_FACTOR} else NOT_REPRODUCED


def weigh(comparison: Comparison, outcomes: Outcomes) -> Evidence:
    winner, loser, measure = comparison.winner, comparison.loser, comparison.measure
    costs = outcomes.cost(winner, measure), outcomes.cost(loser, measure)
    comparable = outcomes.comparable(winner, loser)
    return Evidence(
        comparison,
        int(comparable.sum()),
        geometric_mean(*costs, where=comparable),
        geometric_mean(*costs),
        ratio_of_totals(*costs),
    )


def judge(claim: Claim, outcomes: Outcomes) -> Judgement:
    return Judgement(claim, tuple(weigh(comparison, outcomes) for comparison in claim.comparisons))
