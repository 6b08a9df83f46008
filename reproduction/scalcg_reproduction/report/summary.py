"""The opening lines: what reproduces, what does not, and what cannot be known."""

from collections import Counter
from collections.abc import Iterator, Sequence

from scalcg.benchmark.running.rows import ERROR
from scalcg_reproduction import comparison, published, recorded
from scalcg_reproduction.claims import (
    NOT_REPRODUCED,
    PARTLY,
    REPRODUCED,
    REVERSED,
    UNCLEAR,
    Evidence,
    Judgement,
)
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.ratios import BANDS, CLOSE, DIFFERS, MATCHES
from scalcg_reproduction.sensitivity.effects import Study
from scalcg_reproduction.sensitivity.variants import NOISE
from scalcg_reproduction.text import MEASURES, bullets, document, listing, paragraph, span


def section(
    outcomes: Outcomes, judgements: Sequence[Judgement], study: Study | None, whole: bool
) -> str:
    errors = [row for row in outcomes.rows if row.status == ERROR]
    return document(
        "# Does Andrei's SCALCG experiment reproduce?",
        paragraph(
            f"""N. Andrei, "A scaled nonlinear conjugate gradient algorithm for unconstrained
            optimization", Optimization 57(4), 2008. This report is computed from
            {len(outcomes.rows):,} runs: {len(outcomes.solvers)} configurations on
            {outcomes.problems} problems. A ratio is a geometric mean of the claimed winner's cost
            over its rival's, so the paper expects it to be under 1."""
        ),
        "" if whole else partial(outcomes),
        paragraph(f"**The totals are too low:** {recorded.describe_errors(errors)}.")
        if errors
        else "",
        *_by_verdict(judgements, whole),
        _figures(outcomes) if whole else "",
        _unknown(study),
    )


def partial(outcomes: Outcomes) -> str:
    return paragraph(
        f"""This is not the paper's grid: it has {len(outcomes.functions)} of the functions, at
        n = {listing(outcomes.sizes)}. The published figures are for all {published.PROBLEMS}
        problems, so none is compared with ours, and a verdict holds for this grid alone."""
    )


def _by_verdict(judgements: Sequence[Judgement], whole: bool) -> Iterator[str]:
    for verdict in (REPRODUCED, PARTLY, NOT_REPRODUCED):
        lines = [_line(j, whole) for j in judgements if j.verdict == verdict]
        if lines:
            yield f"**{verdict.capitalize()}**"
            yield bullets(lines)
        elif verdict != PARTLY:
            yield f"**{verdict.capitalize()}:** none of the claims."


def _line(judgement: Judgement, whole: bool) -> str:
    parts = []
    for measure, name in MEASURES.items():
        if evidence := [e for e in judgement.evidence if e.comparison.measure == measure]:
            parts.append(f"{name} {span([e.mean.value for e in evidence], 2)}{_doubts(evidence)}")
    first = judgement.evidence[0]
    if first.comparison.factor:
        totals = f"Our totals give a factor of {1 / first.totals.value:.2f}"
    else:
        totals = f"Our totals give {span([e.totals.value for e in judgement.evidence], 2)}"
        if whole:
            ratios = [e.comparison.published_ratio for e in judgement.evidence]
            totals += f", and the paper's {span(ratios, 2)}"
    return f"*{judgement.claim.statement}.* Ratios: {', '.join(parts)}. {totals}."


def _doubts(evidence: Sequence[Evidence]) -> str:
    findings = Counter(e.finding for e in evidence if e.finding in (UNCLEAR, REVERSED))
    doubts = [
        finding if count == len(evidence) else f"{finding} in {count} of {len(evidence)}"
        for finding, count in findings.items()
    ]
    return f" ({', '.join(doubts)})" if doubts else ""


def _figures(outcomes: Outcomes) -> str:
    tables = comparison.tables(outcomes)
    # A set, because Tables 5 and 7 repeat figures.
    totals = {entry for number in published.TOTALS_TABLES for entry in tables[number]}
    others = [entry for number in published.CONTEST_TABLES for entry in tables[number]]
    others += comparison.counts_in_text(outcomes)
    sentences = []
    for name, entries in (("totals and time ratios", totals), ("other figures", others)):
        bands = Counter(entry.band for entry in entries if entry.rated)
        sentences.append(
            f"Of {bands.total()} {name}, {bands[MATCHES]} match within {BANDS[MATCHES]:.0%}, "
            f"{bands[CLOSE]} are close and {bands[DIFFERS]} differ by over {BANDS[CLOSE]:.0%}."
        )
    return paragraph(f"**The published numbers.** {' '.join(sentences)}")


def _unknown(study: Study | None) -> str:
    text = """**What cannot be known.** The paper names neither its 70 functions nor its line search
        nor any cap on a run, so all three are reconstructed. The evaluation cap alone was chosen
        with the published totals in view. A gap may come from the reconstruction rather than the
        paper, and an agreement may be luck."""
    if study:
        moves = {
            name: max(effect.totals("evaluations"), key=lambda ratio: max(ratio, 1 / ratio))
            for name, effect in study.effects.items()
        }
        noise = [abs(moves.pop(variant.name) - 1) for variant in NOISE if variant.name in moves]
        if noise and moves:
            largest = max(moves, key=moves.__getitem__)
            text += f""" On the smaller grid of the [sensitivity study](#sensitivity), a few ulps
                in x0 move a total of evaluations by up to {max(noise):.0%}, and another reading
                (`{largest}`) multiplies one by {moves[largest]:.1f}."""
    return paragraph(text)
