"""The table of claims, and the ratios behind it."""

from collections.abc import Sequence
from typing import NamedTuple

from scalcg.benchmark.comparing.tables import Cell, as_markdown
from scalcg_reproduction import claims, comparison, memory, published
from scalcg_reproduction.claims import SOLVED, TOTALS, TYPICAL, WINS, Comparison, Judgement
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.ratios import (
    BANDS,
    CLOSE,
    CONFIDENCE,
    MATCHES,
    RESAMPLES,
    Estimate,
    geometric_mean,
)
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.sensitivity import exchange
from scalcg_reproduction.sensitivity.study import Study
from scalcg_reproduction.sensitivity.variants import READINGS
from scalcg_reproduction.text import MEASURES, document, paragraph, span, wrapped_table

NO_VERDICT = "none: too few timings"
KEY = """A ratio is the claimed winner's cost over its rival's, so the paper expects it under 1.
    "Paper" and "Ours" are the paper's own statistic, a ratio of totals unless the cell says
    otherwise. "Typical" is our geometric mean over the problems."""


class Line(NamedTuple):
    claim: str
    source: str
    paper: str
    ours: str
    typical: str
    verdict: str
    changes: str = ""
    minor: bool = False


# Each column's heading, and its width in a terminal.
_COLUMNS = {
    "claim": ("The paper's claim", 28),
    "paper": ("Paper", 12),
    "ours": ("Ours", 12),
    "typical": ("Typical", 12),
    "verdict": ("Verdict", 23),
    "changes": ("Changes with", 15),
}


def lines(material: Material) -> list[Line]:
    found = [_line(judgement, material) for judgement in material.judgements]
    return [*found, *(_explanation(material.study) if material.study else ()), _memory()]


def table(chosen: Sequence[Line], material: Material) -> list[dict[str, str]]:
    absent = {"paper": not material.whole, "changes": not material.study}
    shown = {name: heading for name, (heading, _) in _COLUMNS.items() if not absent.get(name)}
    return [{heading: getattr(line, name) for name, heading in shown.items()} for line in chosen]


def for_terminal(material: Material) -> str:
    cells, widths = table(lines(material), material), dict(_COLUMNS.values())
    return document(paragraph(KEY), wrapped_table(cells, [widths[name] for name in cells[0]]))


def section(material: Material) -> str:
    cited = [line._replace(claim=f"{line.claim} ({line.source})") for line in lines(material)]
    return document(
        "## The claims",
        paragraph(f"{KEY} A range covers the several comparisons of one claim."),
        as_markdown(table(cited, material)),
        paragraph(
            f"""A comparison *holds* if the {CONFIDENCE:.0%} interval of [its
            ratio](#every-comparison) lies under 1, is *reversed* if it lies over, and otherwise
            shows *no clear gap*. A claimed factor must also be met within {BANDS[MATCHES]:.0%};
            within {BANDS[CLOSE]:.0%} it holds in part. A claim is *reproduced* if all its
            comparisons hold by both statistics. Times and memory describe programs as much as
            methods, and ours is not the paper's Fortran."""
        ),
        paragraph(
            """The last column names each of [our readings](#other-readings) on which a verdict
            depends, and says in how many repeats [rounding alone](#the-published-figures) changed
            it. Neither was tried on the times, the explanation or the memory."""
        )
        if material.study
        else "",
    )


def _line(judgement: Judgement, material: Material) -> Line:
    claim = judgement.claim
    paper, ours = _own_statistic(judgement, material.outcomes)
    typical = _values(judgement.ratios[TYPICAL]) if TYPICAL in judgement.ratios else ""
    verdict = NO_VERDICT if claim.is_of_time and not material.is_timed else judgement.verdict
    changes = _changes(judgement, material.study) if material.study else ""
    return Line(claim.statement, claim.source, paper, ours, typical, verdict, changes, claim.minor)


def _own_statistic(judgement: Judgement, outcomes: Outcomes) -> tuple[str, str]:
    """The paper's value, and ours."""
    claim = judgement.claim
    if claim.statistic == SOLVED:
        solved = (str(outcomes.solved(solver).sum()) for solver in published.ROBUSTNESS)
        return "no counts given", f"solved {', '.join(solved)}"
    if claim.statistic == WINS:
        contest, measure = published.TABLE_6, claim.comparisons[0].measure
        paper, ours = getattr(contest, measure), comparison.wins(contest, measure, outcomes)
        return (
            f"best on {paper.first} against {paper.second}",
            f"{ours.first} against {ours.second}",
        )
    return span([c.published_ratio for c in claim.comparisons]), _values(judgement.ratios[TOTALS])


def _values(ratios: Sequence[Estimate]) -> str:
    return span([ratio.value for ratio in ratios])


def _changes(judgement: Judgement, study: Study) -> str:
    claim = judgement.claim
    if claim.is_of_time:
        return ""
    topics = [
        effect.variant.topic
        for effect in study.of(READINGS)
        if any(upset.claim == claim for upset in study.upsets(effect))
    ]
    if flips := sum(r.judgements[claim].verdict != judgement.verdict for r in study.repeats):
        topics.append(f"rounding ({flips} of {len(study.repeats)})")
    return "; ".join(dict.fromkeys(topics)) or "nothing we tried"


def _explanation(study: Study) -> list[Line]:
    scaling = [each for each in exchange.exchanges(study) if each.part == "scaling"]
    if not scaling:
        return []
    totals, typical = (_values([e.ratio(name) for e in scaling]) for name in (TOTALS, TYPICAL))
    verdict = claims.verdict({name: exchange.finding(scaling, name) for name in (TOTALS, TYPICAL)})
    statement = "SCALCG's scaling seems to explain its lead over CONMIN"
    return [Line(statement, "end of Section 5", "not tested", totals, typical, verdict)]


def _memory() -> Line:
    return Line(
        "SCALCG, SCG and CONMIN hold so many vectors",
        "Section 5",
        ", ".join(map(str, published.VECTORS.values())),
        ", ".join(str(memory.vectors_held(solver)) for solver in published.VECTORS),
        "",
        "none: it describes the author's programs",
        minor=True,
    )


def evidence(material: Material) -> str:
    rows = [
        _evidence(judgement, index, material)
        for judgement in material.judgements
        for index in range(len(judgement.claim.comparisons))
    ]
    distinct = {(row["Comparison"], row["Measure"]): row for row in rows}
    return document(
        "## Every comparison",
        paragraph(
            f"""Brackets hold a {CONFIDENCE:.0%} percentile interval from {RESAMPLES:,} bootstrap
            resamples of whole functions, since the sizes of one function are not independent. It
            covers the choice of functions, and neither the reconstruction nor a clock's noise. As
            in the paper every run counts, at what it had cost when it ended; the last column keeps
            only the problems that both solved. Problems won or solved are the rival's over the
            claimed winner's, so that these too are expected under 1."""
        ),
        as_markdown(list(distinct.values())),
    )


def _evidence(judgement: Judgement, index: int, material: Material) -> dict[str, Cell]:
    claim, pair = judgement.claim, judgement.claim.comparisons[index]
    measure = MEASURES.get(pair.measure, "problems solved")
    own = judgement.ratios[claim.statistic][index]
    line: dict[str, Cell] = {
        "Comparison": f"{pair.winner} / {pair.loser}",
        "Measure": f"problems won in {measure}" if claim.statistic == WINS else measure,
    }
    if material.whole:
        line["Paper"] = f"{pair.published_ratio:.2f}" if claim.statistic == TOTALS else ""
    line["Ours"] = str(own)
    if material.repeats:
        line["Rounding"] = "" if claim.is_of_time else _rounded(judgement, index, material)
    has_typical = TYPICAL in judgement.ratios
    line["Typical"] = str(judgement.ratios[TYPICAL][index]) if has_typical else ""
    line["Both solved"] = _where_both_solved(pair, material.outcomes) if has_typical else ""
    return line


def _rounded(judgement: Judgement, index: int, material: Material) -> str:
    claim, repeats = judgement.claim, material.study.repeats if material.study else []
    judgements = [judgement, *(repeat.judgements[claim] for repeat in repeats)]
    return _values([each.ratios[claim.statistic][index] for each in judgements])


def _where_both_solved(pair: Comparison, outcomes: Outcomes) -> str:
    solvers = pair.winner, pair.loser
    winner, loser = (outcomes.cost(solver, pair.measure) for solver in solvers)
    both = outcomes.solved(pair.winner) & outcomes.solved(pair.loser)
    return _values([geometric_mean(winner, loser, where=both)]) if both.any() else ""
