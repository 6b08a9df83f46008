"""The verdict on each claim, with its evidence."""

from collections.abc import Sequence

from scalcg.benchmark.comparing.tables import Cell, as_markdown
from scalcg_reproduction.claims import (
    CLOSE_FACTOR,
    HOLDS,
    OTHER_FACTOR,
    REVERSED,
    UNCLEAR,
    Evidence,
    Judgement,
)
from scalcg_reproduction.ratios import BANDS, CLOSE, CONFIDENCE, MATCHES, RESAMPLES
from scalcg_reproduction.text import MEASURES, document, paragraph


def section(judgements: Sequence[Judgement], whole: bool) -> str:
    blocks = [
        "## The claims",
        paragraph(
            f"""Each line divides the claimed winner's cost by its rival's. The *ratio* is a
            geometric mean over the *problems* that both solved at the same minimum; *all runs* is
            that mean with no problem left out. Brackets hold a {CONFIDENCE:.0%} percentile interval
            from {RESAMPLES:,} bootstrap resamples of whole functions, since the sizes of one
            function are not independent."""
        ),
        paragraph(
            f"""The finding is "{HOLDS}" if the ratio's interval lies below 1, "{REVERSED}" if it
            lies above, and otherwise "{UNCLEAR}". Where the paper claims a factor, it is a
            ratio of totals, and ours must also come within {BANDS[MATCHES]:.0%} of it; within
            {BANDS[CLOSE]:.0%} is a "{CLOSE_FACTOR}", and beyond that an "{OTHER_FACTOR}". A claim
            is reproduced if every line holds, and partly if some line holds or has a close
            factor."""
        ),
    ]
    for judgement in judgements:
        blocks.append(f"### {judgement.claim.statement}: {judgement.verdict}")
        blocks.append(as_markdown([_line(evidence, whole) for evidence in judgement.evidence]))
    return document(*blocks)


def _line(evidence: Evidence, whole: bool) -> dict[str, Cell]:
    comparison = evidence.comparison
    return {
        "comparison": f"{comparison.winner} / {comparison.loser}",
        "measure": MEASURES[comparison.measure],
        "ratio": str(evidence.mean),
        "finding": evidence.finding,
        "problems": evidence.problems,
        "all runs": evidence.mean_of_all.value,
        "our totals": str(evidence.totals),
        **({"paper's totals": comparison.published_ratio} if whole else {}),
    }
