"""The answer to the report's question, which the README and the terminal give too."""

import textwrap
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from scalcg.benchmark.comparing.tables import Cell, Table
from scalcg.benchmark.running.rows import ERROR
from scalcg_reproduction import claims, published, recorded
from scalcg_reproduction.claims import MAIN, OVER_CONMIN, OVER_SCG, REPRODUCED, WINS, Claim, fewer
from scalcg_reproduction.comparison import MATCH, TOTALS, matches
from scalcg_reproduction.experiment import BUDGET, CONMIN, SCALCG
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.pairs import NAMES
from scalcg_reproduction.report.material import Material, hangs, hardest
from scalcg_reproduction.sensitivity.study import Study
from scalcg_reproduction.sensitivity.variants import (
    CONMIN_CAPS,
    ITERATION_CAPS,
    OTHER_53,
    SAME_BUDGETS,
)
from scalcg_reproduction.text import document, listing, markdown_table, paragraph, text_table

TITLE = "Does Andrei's SCALCG experiment reproduce?"
_CLAIM, _CLAIM_WIDTH = "The paper finds", 35  # A heading, and its column's width in the terminal.


class Finding(NamedTuple):
    """A paragraph whose figures come from the rows. If they do not bear it out, it is unsaid."""

    head: str
    text: str
    is_supported: bool = True
    has_picture: bool = False

    def written(self, bold: str) -> str:
        return paragraph(f"{bold}{self.head}{bold} {self.text}") if self.is_supported else ""


def markdown(material: Material, picture: str) -> str:
    """`picture` is the place of the figure of CONMIN's searches."""
    if not material.whole:
        return ""
    blocks = [opening(material).written("**"), markdown_table(table(MAIN, material))]
    for finding in findings(material):
        blocks.append(finding.written("**"))
        if finding.has_picture and finding.is_supported:
            blocks.append(f"![The evaluations of SCALCG and CONMIN]({picture})")
    return document(*blocks)


def for_the_terminal(material: Material) -> str:
    if not material.whole:
        return ""
    lines: list[dict[str, Cell]] = []
    for line in table(MAIN, material):
        first, *more = textwrap.wrap(str(line[_CLAIM]), _CLAIM_WIDTH, subsequent_indent=" ")
        lines += [{**line, _CLAIM: first}, *(dict.fromkeys(line) | {_CLAIM: part} for part in more)]
    paragraphs = (finding.written("") for finding in findings(material))
    return document(TITLE, opening(material).written(""), text_table(lines), *paragraphs)


def table(chosen: Iterable[Claim], material: Material) -> Table:
    return [
        {
            _CLAIM: claim.statement,
            "Paper": claim.in_words(claim.published()),
            "We find": claim.in_words(claim.measured(material.outcomes)),
            "Verdict": claim.qualified_verdict(material.outcomes, material.repeats),
        }
        for claim in chosen
    ]


def opening(material: Material) -> Finding:
    count = sum(claim.verdict(material.outcomes) == REPRODUCED for claim in MAIN)
    some = "Largely, yes." if count > len(MAIN) / 2 else "Only in part."
    return Finding(
        {0: "No.", len(MAIN): "Yes."}.get(count, some),
        f"""The paper compares SCALCG with three simpler conjugate gradient methods (SCG, sPRP and
        sFR), and with Shanno and Phua's program CONMIN, on {published.PROBLEMS} problems:
        {published.FUNCTIONS} functions at {len(published.SIZES)} sizes. We judge its counts of
        iterations and of function evaluations, but not its times. The first line below
        counts the problems on which each method is best, with a tie counted for both. The other
        lines compare totals.""",
    )


def findings(material: Material) -> list[Finding]:
    outcomes, study, cutest = material.outcomes, material.study, material.cutest
    found = [_over_the_simpler_methods(outcomes, cutest)] if cutest else []
    if study:
        return [*found, _totals(material), _over_conmin(study), _trust(material, study)]
    pair = OVER_CONMIN.pair
    failures = Finding(
        "Our lead over CONMIN rests on runs that fail.",
        f"""On the problems that both solve, SCALCG needs
        {fewer(pair.total(outcomes, pair.both_solve(outcomes)))} evaluations in total.""",
        OVER_CONMIN.rests_on_failures(outcomes) and bool(pair.both_solve(outcomes).any()),
    )
    return [failures, _trust(material, None)]


def _over_the_simpler_methods(outcomes: Outcomes, cutest: Outcomes) -> Finding:
    pairs = [claim.pair for claim in (OVER_SCG, claims.OVER_SPRP, claims.OVER_SFR)]
    ratios = [pair.typical(each).value for pair in pairs for each in (outcomes, cutest)]
    unclear = [NAMES[pair.second] for pair in pairs if not pair.typical(cutest).high < 1]
    doubt = f"On CUTEst the lead over {listing(unclear)} could be chance." * bool(unclear)
    return Finding(
        "SCALCG does beat the simpler methods.",
        f"""On a typical problem it needs {fewer(ratios[0])} evaluations than SCG, where "typical"
        is the geometric mean over the problems that both solve. It needs {fewer(ratios[1])} on
        CUTEst, a standard test set that we did not write. Its leads over sPRP and sFR are similar.
        {doubt}""",
        all(pair.typical(outcomes).high < 1 for pair in pairs)
        and unclear in ([], ["sPRP"], ["sFR"])
        and max(ratios) < min(1, min(ratios) + MATCH),
    )


def _totals(material: Material) -> Finding:
    outcomes, hard = material.outcomes, hardest(material.outcomes)
    without = OVER_SCG.pair.total(outcomes, hard.others & OVER_SCG.pair.both_solve(outcomes))
    ours, papers = map(OVER_SCG.in_words, (OVER_SCG.measured(outcomes), OVER_SCG.published()))
    return Finding(
        "Our totals hide that lead.",
        f"""Three hard functions make {hard.share:.0%} of SCALCG's total. On the other problems
        that both solve, it needs {fewer(without)} evaluations than SCG in total. Our "{ours}" does
        not refute the paper's "{papers}", because rounding alone moves our figure by more than that
        gap.""",
        OVER_SCG.verdict(outcomes) != REPRODUCED
        and hard.share > 1 / 2
        and without < 1
        and OVER_SCG.is_within_rounding(material.repeats),
    )


def _over_conmin(study: Study) -> Finding:
    pair, hung = OVER_CONMIN.pair, hangs(study)
    fair = [study[variant] for variant in SAME_BUDGETS.values()]
    is_level = all(abs(1 / pair.total(each, pair.either_solves(each)) - 1) < MATCH for each in fair)
    solves_more = all(each.solved(SCALCG).sum() > each.solved(CONMIN).sum() for each in fair)
    robustness = ", and SCALCG solves a few more problems" * solves_more
    return Finding(
        "We too measure a large lead over CONMIN.",
        f"""On our problems it comes from CONMIN's line search, which has no limit on its trials
        and in {hung.runs.sum()} runs never ends. SCALCG itself solves only {hung.solved_by_scalcg}
        of those problems, but it spends far less on them. With a limit on that search and one
        budget for both, the two are level in evaluations{robustness}. We have not seen the author's
        runs, so his lead may have another cause.""",
        OVER_CONMIN.verdict(study.baseline) == REPRODUCED
        and is_level
        and hung.spent_by_scalcg < hung.evaluations / 2,
        has_picture=True,
    )


def _trust(material: Material, study: Study | None) -> Finding:
    head, former = "How far to trust this.", f"a cap of {BUDGET:,} evaluations"
    text = f"""The paper names neither its {published.FUNCTIONS} functions nor its caps on the
        length of a run. A language model drew up our list of functions, and we chose
        {former if material.is_former else "two caps and one function's formula"} with the
        published totals in view."""
    if study is None:
        return Finding(head, f"{text} So our totals are a calibration.")
    text += f" So {calibration(study)}"
    others = [study[v] for v in (OTHER_53, *ITERATION_CAPS.values(), *CONMIN_CAPS.values())]
    wins = [WINS.measured(each) for each in others]
    if np.allclose(wins, WINS.measured(study.baseline), rtol=MATCH):
        text += " The first line of the table hardly depends on those choices."
    ratios = [OVER_CONMIN.pair.total(each) for each in others]
    if max(ratios) > 2 * min(ratios):
        text += " The size of the lead over CONMIN depends on them heavily."
    return Finding(head, text)


def calibration(study: Study) -> str:
    """The count of matches never stands without these words."""
    return f"""although {matches(study.baseline)} of the paper's {len(TOTALS)} totals match ours
        within {MATCH:.0%}, that is a calibration: with our first formula,
        {matches(study[OTHER_53])} match."""


def cautions(material: Material, quote: Callable[[str], str] = str) -> list[str]:
    """What this run cannot show. `quote` is applied to the user's own words."""
    outcomes, notes = material.outcomes, []
    if errors := [row for row in outcomes.rows if row.status == ERROR]:
        notes.append(f"The totals are too low: {quote(recorded.describe_errors(errors))}.")
    if material.is_former:
        notes.append(
            """These rows are from an earlier release, whose experiment used preset="paper" and one
            budget for all. For today's experiment, run it without --redraw."""
        )
    if not material.whole:
        notes.append(
            f"""This is not the paper's grid: it has {len(outcomes.functions)} of the functions, at
            n = {listing(outcomes.sizes)}. The published figures are for all 700 problems, so none
            is compared with ours."""
        )
    elif not (material.study or material.is_former):
        notes.append(
            """No recorded sensitivity study is of these counts (a clone of scalcg has one), so
            nothing here says what rounding, the caps or CONMIN's line search change."""
        )
    return notes
