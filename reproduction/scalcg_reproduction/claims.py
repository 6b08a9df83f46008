"""The paper's claims about its runs, and the rules that turn rows into a verdict on each."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from scalcg_reproduction import published
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.ratios import (
    CLOSE,
    MATCHES,
    Estimate,
    band,
    geometric_mean,
    ratio_of_totals,
)

# What the paper argues from: sums over all problems, problems won, or problems solved.
TOTALS, WINS, SOLVED = "in total", "in problems won", "in problems solved"
TYPICAL = "on a typical problem"
# What one statistic says.
HOLDS, IN_PART, UNCLEAR, REVERSED = "holds", "holds in part", "no clear gap", "reversed"
SMALLER, LARGER = "a smaller factor", "a larger factor"

SCALCG, SCG, CONMIN = "scalcg-anticipative", "scg-anticipative", "conmin"
_SIMPLER = (SCG, "sprp", "sfr")
_FEWER, _FASTER = published.CONMIN_EVALUATIONS_FACTOR, published.CONMIN_SECONDS_FACTOR


@dataclass(frozen=True)
class Comparison:
    """The paper says that `winner` does better than `loser`, perhaps by a stated `factor`."""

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
    """`source` is where the paper makes it. Those that are not `minor` go in the README."""

    label: str
    statement: str
    source: str
    comparisons: tuple[Comparison, ...]
    statistic: str = TOTALS
    minor: bool = False

    @property
    def is_of_time(self) -> bool:
        return self.comparisons[0].measure == "seconds"


def _each(winners: Iterable[str], losers: Iterable[str], measure: str) -> tuple[Comparison, ...]:
    return tuple(Comparison(winner, loser, measure) for winner in winners for loser in losers)


CLAIMS = (
    Claim(
        "over SCG",
        "SCALCG needs fewer evaluations than SCG, sPRP and sFR",
        "abstract, Table 7",
        _each([SCALCG], _SIMPLER, "evaluations"),
    ),
    Claim(
        "over CONMIN",
        "SCALCG needs fewer evaluations than CONMIN",
        "abstract, Table 7",
        _each([SCALCG], [CONMIN], "evaluations"),
    ),
    Claim(
        "by 1.8",
        f"It needs {_FEWER[SCALCG]:g} times fewer",
        "Table 7",
        (Comparison(SCALCG, CONMIN, "evaluations", _FEWER[SCALCG]),),
    ),
    Claim(
        "CONMIN last",
        "CONMIN needs more evaluations than SCG, sPRP and sFR",
        "Table 7, Figure 7",
        _each(_SIMPLER, [CONMIN], "evaluations"),
    ),
    Claim(
        "CONMIN's iterations",
        "CONMIN needs the fewest iterations",
        "Table 7, Figure 6",
        _each([CONMIN], (SCALCG, *_SIMPLER), "iterations"),
    ),
    Claim(
        "SCALCG's iterations",
        "SCALCG needs fewer iterations than SCG",
        "Table 6, Figure 3",
        _each([SCALCG], [SCG], "iterations"),
        WINS,
        minor=True,
    ),
    Claim(
        "scaling",
        "The anticipative scaling needs fewer evaluations than the spectral",
        "Table 1, Figure 1",
        _each([SCALCG], ["scalcg-spectral"], "evaluations"),
    ),
    Claim(
        "restart",
        "Powell's restart is slightly better than the angle restart",
        "Tables 3 and 4",
        tuple(
            Comparison(solver, f"{solver}-angle", measure)
            for measure in ("evaluations", "iterations")
            for solver in (SCG, "scg-spectral")
        ),
    ),
    Claim(
        "robustness",
        "Robustness falls in the order SCALCG, sPRP, sFR, SCG, CONMIN",
        "Figure 8",
        tuple(Comparison(*pair, "solved") for pair in pairwise(published.ROBUSTNESS)),
        SOLVED,
        minor=True,
    ),
    Claim(
        "twice as fast",
        "SCALCG is twice as fast as CONMIN",
        "Table 7",
        (Comparison(SCALCG, CONMIN, "seconds", _FASTER[SCALCG]),),
    ),
    Claim(
        "SCG's speed",
        f"SCG is {_FASTER[SCG]:g} times as fast as CONMIN, or {_FASTER[f'{SCG}-angle']:g} with the "
        "angle restart",
        "Tables 4 and 7",
        tuple(Comparison(scg, CONMIN, "seconds", _FASTER[scg]) for scg in (SCG, f"{SCG}-angle")),
        minor=True,
    ),
    Claim(
        "SCALCG's speed",
        "SCALCG is faster than SCG, sPRP and sFR",
        "Table 7, Figure 8",
        _each([SCALCG], _SIMPLER, "seconds"),
        minor=True,
    ),
    Claim(
        "scaling's speed",
        "The anticipative scaling is faster than the spectral",
        "Table 1, Figure 2",
        _each([SCALCG], ["scalcg-spectral"], "seconds"),
        minor=True,
    ),
    Claim(
        "restart's speed",
        "Anticipative SCG is faster with Powell's restart than with the angle restart",
        "Tables 3 and 4",
        _each([SCG], [f"{SCG}-angle"], "seconds"),
        minor=True,
    ),
)


def finding(ratio: Estimate, factor: float | None = None) -> str:
    """What a ratio says of the claim that it is under 1, perhaps by a factor."""
    if not ratio.high < 1:
        return REVERSED if ratio.low > 1 else UNCLEAR
    if factor is None:
        return HOLDS
    otherwise = SMALLER if ratio.value * factor > 1 else LARGER
    return {MATCHES: HOLDS, CLOSE: IN_PART}.get(band(1 / ratio.value, factor), otherwise)


def together(findings: Iterable[str]) -> str:
    """What several comparisons say of the claim that makes them all."""
    found = set(findings)
    if len(found) == 1:
        return found.pop()
    if found & {HOLDS, IN_PART}:
        return IN_PART
    return f"{REVERSED} in part" if REVERSED in found else UNCLEAR


def verdict(findings: dict[str, str]) -> str:
    """From the finding of each statistic. If they disagree it gives both."""
    (statistic, first), *others = findings.items()
    for other, second in others:
        if second != first:
            return f"{first} {statistic}; {second} {other}"
    return {HOLDS: "reproduced", IN_PART: "partly reproduced"}.get(
        first, f"not reproduced: {first}"
    )


@dataclass(frozen=True)
class Judgement:
    """For each statistic, a ratio for each comparison. The paper expects all to be under 1."""

    claim: Claim
    ratios: dict[str, list[Estimate]]

    @property
    def verdict(self) -> str:
        factors = [comparison.factor for comparison in self.claim.comparisons]
        return verdict(
            {name: together(map(finding, each, factors)) for name, each in self.ratios.items()}
        )


def weigh(comparison: Comparison, statistic: str, outcomes: Outcomes) -> Estimate:
    """As in the paper, every run counts, at what it had cost when it ended."""
    winner = outcomes.cost(comparison.winner, comparison.measure)
    loser = outcomes.cost(comparison.loser, comparison.measure)
    if statistic == WINS:
        return ratio_of_totals((loser < winner).astype(float), (winner < loser).astype(float))
    if statistic == SOLVED:
        return ratio_of_totals(loser, winner)
    return (geometric_mean if statistic == TYPICAL else ratio_of_totals)(winner, loser)


def judge(claim: Claim, outcomes: Outcomes) -> Judgement:
    statistics = [SOLVED] if claim.statistic == SOLVED else [claim.statistic, TYPICAL]
    return Judgement(
        claim, {name: [weigh(c, name, outcomes) for c in claim.comparisons] for name in statistics}
    )
