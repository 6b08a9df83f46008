"""The rule behind the verdicts, the claims where both solve, and the replication on CUTEst."""

import numpy as np

from scalcg_reproduction import claims, duplicates, pairs
from scalcg_reproduction.claims import MAIN, MINOR, PAIRS
from scalcg_reproduction.experiment import BUDGET, SCALCG
from scalcg_reproduction.ratios import RESAMPLES
from scalcg_reproduction.replication.record import Replication
from scalcg_reproduction.report import answer
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.sensitivity.variants import EQUAL_FOOTING
from scalcg_reproduction.text import bullets, document, markdown_table, paragraph, plain


def section(material: Material) -> str:
    if not material.whole:
        return ""
    verdicts = [claim.verdict(material.outcomes) for claim in MAIN + MINOR]
    return document(
        "## The claims",
        paragraph(
            """Each claim is judged by the paper's own measure, in which every run counts, however
            it ended. The *margin* is how far the claimed winner is ahead: it is 80% if that method
            wins 1.8 times as many problems, or if its rival's total is 1.8 times its own. We wrote
            this rule after we had seen the figures."""
        ),
        bullets(
            [
                f"*{claims.REPRODUCED}*: our margin is between half and twice the paper's.",
                f"*{claims.PARTLY}*: the same method is ahead, by a margin outside that range.",
                f"*{claims.NOT_REPRODUCED}*: it is not ahead.",
                f"""*{claims.CAVEAT}*: our lead is gone on [the problems that both
                solve](#where-both-methods-solve). Or else we miss the paper's margin, but repeats
                that differ only in rounding reach it.""",
            ]
        ),
        paragraph(
            f"""The answer is "largely, yes" if most of the five claims above are reproduced, but
            not all. We picked those five as the paper's main claims, and the next table has
            others. Of all {len(verdicts)}, we reproduce {verdicts.count(claims.REPRODUCED)}."""
        ),
        markdown_table(answer.table(MINOR, material)),
        paragraph("The first of these rests on [how iterations are counted](#the-problems-won).")
        * (not material.is_former),
    )


def where_both_solve(material: Material) -> str:
    functions = material.outcomes.functions
    repeats = (
        f"The functions {plain(first)} and {plain(later)} are one problem, so they count once."
        for later, first in duplicates.among_our_own().items()
        if later in functions and first in functions
    )
    blocks = [
        "## Where both methods solve",
        paragraph(
            f"""The paper's tables count a run that fails at whatever it spent. So a method can win
            by giving up early, and two that reach the same cap tie. The tables here and for CUTEst
            count only [solved](#how-the-runs-ended) runs, and count every search as an iteration.
            {" ".join(repeats)}"""
        ),
        paragraph(pairs.LEGEND),
        markdown_table(pairs.table(PAIRS, material.counted_alike)),
        paragraph(
            f"""An interval comes from {RESAMPLES:,} bootstrap resamples of whole functions, since
            the sizes of one function behave alike. It covers the choice of functions, and not any
            error in our reconstruction."""
        ),
    ]
    if material.study:
        blocks += [
            paragraph(
                f"""The next table is on an *equal footing*. Every method has `preset="paper"`,
                which is the paper's equations with a search that always ends, and {BUDGET:,}
                evaluations. Neither of our two caps enters it."""
            ),
            markdown_table(pairs.table(PAIRS, material.study[EQUAL_FOOTING])),
        ]
    return document(*blocks)


def replication(found: Replication) -> str:
    outcomes = found.outcomes
    solved = np.compress(outcomes.solved(SCALCG).ravel(), outcomes.functions)
    relatives = sum(name.startswith("DIXMAAN") for name in solved)
    return document(
        "## The replication on CUTEst",
        paragraph(
            f"""A language model drew up our functions, so `nox -s replicate` repeats the comparison
            on problems that we did not write. They are the unconstrained CUTEst problems of 1,000
            to 10,000 variables in sif2jax {plain(found.versions["sif2jax"])}. The paper's methods
            use `preset="paper"`. The rounding of JAX varies by machine, so another run will give
            slightly different counts."""
        ),
        found.summary(markdown_table, plain),
        paragraph(
            f"""The intervals treat the problems as independent, so they may be too narrow. Of the
            {len(solved)} that SCALCG solves, {relatives} belong to one family, DIXMAAN."""
        )
        * (relatives > 1),
    )
