"""The claims, with their figures on both sets of problems, and the replication on CUTEst."""

from collections.abc import Iterable

from scalcg.benchmark.comparing.tables import Cell, Table, as_markdown
from scalcg_reproduction import claims
from scalcg_reproduction.claims import MAIN, MINOR, Claim
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.ratios import RESAMPLES
from scalcg_reproduction.replication.record import Replication
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.sensitivity.variants import EQUAL_FOOTING
from scalcg_reproduction.text import bullets, document, listing, paragraph, plain, span

LEGEND = """A ratio is the claimed winner's total over its rival's. In brackets is the ratio on a
    typical problem: the geometric mean over those that both solve. A range covers several
    rivals."""


def _figure(claim: Claim, outcomes: Outcomes) -> str:
    typical = span([ratio.value for ratio in claim.typical(outcomes)])
    if claim.contest:
        won, lost, _ = outcomes.wins(claim.winner, claim.rivals[0], claim.measure)
        return f"{won} against {lost} ({typical})"
    return f"{span(claim.in_total(outcomes))} ({typical})"


def table(chosen: Iterable[Claim], material: Material, footing: Outcomes | None = None) -> Table:
    lines = []
    for claim in chosen:
        line: dict[str, Cell] = {"The paper's claim": claim.statement}
        if material.whole:
            wins = claim.contest and getattr(claim.contest, claim.measure)
            line["Paper"] = f"{wins[0]} against {wins[1]}" if wins else span(claim.published())
        sets = {"Ours": material.outcomes, "Equal footing": footing, "CUTEst": material.cutest}
        line |= {name: _figure(claim, outcomes) for name, outcomes in sets.items() if outcomes}
        line["Verdict"] = claim.verdict(material.outcomes, filter(None, [material.cutest]))
        lines.append(line)
    return lines


def section(material: Material) -> str:
    footing = material.study[EQUAL_FOOTING] if material.study else None
    where = "on our problems and on CUTEst's" if material.cutest else "on these problems"
    return document(
        "## The claims",
        paragraph(LEGEND),
        as_markdown(table(MAIN + MINOR, material, footing)),
        bullets(
            [
                f"""*{claims.HOLDS}*: {where}, the 95% interval of the typical ratio lies under 1
                and reaches any claimed factor, and the totals or problems won agree.""",
                f"*{claims.TYPICALLY}*: the same, but the totals or problems won do not agree.",
                f"*{claims.PARTLY}*: the intervals show it only for some rivals, or on one set.",
                f"*{claims.UNSUPPORTED}*: none of them shows it.",
            ]
        ),
        paragraph(
            f"""An interval comes from {RESAMPLES:,} bootstrap resamples of whole functions, since
            the sizes of one function behave alike. It covers the choice of functions, and not the
            reconstruction."""
        ),
    )


def replication(found: Replication, outcomes: Outcomes) -> str:
    left_out = " ".join(
        f"We left out {plain(listing(n for n, its in found.left_out.items() if its == why))}, each "
        f"of which {why}."
        for why in dict.fromkeys(found.left_out.values())
    )
    return document(
        "## The replication on CUTEst",
        paragraph(
            f"""A language model drew up our functions, so `nox -s replicate` repeats the comparison
            on problems that we did not write: the {outcomes.problems} unconstrained CUTEst problems
            of 1,000 to 10,000 variables in sif2jax {plain(found.versions["sif2jax"])}. The paper's
            methods use `preset="paper"`, and nothing was tuned on this set. {found.legend()}"""
        ),
        as_markdown(found.table()),
        paragraph(
            f"""{left_out} These share a name with one of our 70, though not always a
            formula: {plain(listing(found.shared))}. The rounding of JAX varies by machine, so
            another run will give slightly different counts."""
        ),
    )
