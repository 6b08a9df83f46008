"""The answer to the report's question, which the README and the terminal give too."""

from collections.abc import Callable
from typing import NamedTuple

from scalcg.benchmark.running.rows import ERROR
from scalcg_reproduction import claims, recorded
from scalcg_reproduction.claims import FACTOR, OVER_CONMIN, OVER_SIMPLER
from scalcg_reproduction.comparison import MATCH, TOTALS, matches
from scalcg_reproduction.experiment import BUDGET, CONMIN_CAP, ITERATION_CAP
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.report.material import Material, hangs
from scalcg_reproduction.sensitivity.variants import SAME_BUDGETS
from scalcg_reproduction.text import listing, span

TITLE = "Does Andrei's SCALCG experiment reproduce?"
CHOICES = f"""three choices that we made with the published totals in view: a cap of
    {ITERATION_CAP:,} iterations, a cap of {CONMIN_CAP:,} evaluations for CONMIN, and the formula
    of one test function"""
_FORMER_CHOICE = f"a cap of {BUDGET:,} evaluations that we chose with the published totals in view"


class Sentence(NamedTuple):
    """Its figures come from the rows. If the rows do not bear out its words, it is left unsaid."""

    text: str
    is_supported: bool


def lead(outcomes: Outcomes) -> float:
    """CONMIN's total of evaluations over SCALCG's."""
    return 1 / OVER_CONMIN.in_total(outcomes)[0]


def sentences(material: Material) -> list[Sentence]:
    outcomes, study, cutest = material.outcomes, material.study, material.cutest
    if not material.whole:
        return []
    count = matches(outcomes)
    found = [
        Sentence(
            f"""The paper's experiment {"largely" if count > 2 / 3 * len(TOTALS) else "only partly"}
            reproduces: {count} of its {len(TOTALS)} totals of iterations and evaluations match ours
            within {MATCH:.0%}, given {_FORMER_CHOICE if material.is_former else CHOICES}.""",
            True,
        )
    ]
    if not (study and cutest):
        return found
    sets = (outcomes, cutest)
    savings = [100 * (1 - r.value) for each in sets for r in OVER_SIMPLER.typical(each)]
    on_cutest = zip(("SCG", "sPRP", "sFR"), OVER_SIMPLER.holds_typically(cutest), strict=True)
    unclear = [rival for rival, is_clear in on_cutest if not is_clear]
    doubt = f" (on CUTEst the gap to {listing(unclear)} could be chance)" * bool(unclear)
    against = ", though it has no lead in our totals, which a few long runs dominate"
    against *= min(OVER_SIMPLER.in_total(outcomes)) >= 1
    hung, fair = hangs(study), [lead(study[variant]) for variant in SAME_BUDGETS.values()]
    is_explained = (
        OVER_CONMIN.verdict(outcomes, [cutest]) == claims.UNSUPPORTED
        and hung.evaluations > 0
        # We have over half of the paper's lead, and the limit removes over half of ours.
        and lead(outcomes) - 1 > max((FACTOR - 1) / 2, 2 * (max(fair) - 1))
    )
    return [
        *found,
        Sentence(
            f"""Its main conclusion holds on a typical problem, both among our {outcomes.problems}
            and among {cutest.problems} from CUTEst: SCALCG needs {span(savings, 0)}% fewer
            evaluations than its three simpler rivals, SCG, sPRP and sFR{doubt}{against}.""",
            all(OVER_SIMPLER.holds_typically(outcomes)) and min(savings) > 0 and len(unclear) < 2,
        ),
        Sentence(
            f"""SCALCG's {FACTOR:g}-fold lead over CONMIN does not hold: we measure
            {lead(outcomes):.1f}, but CONMIN spends {hung.share:.0%} of its evaluations in
            {hung.runs.sum()} line searches that never end, and with a limit on that search and
            equal budgets the lead is {span(fair, 1)}. Those searches suffice to explain the figure
            on our problems; we have not seen the author's runs.""",
            is_explained,
        ),
    ]


def said(found: list[Sentence]) -> str:
    return " ".join(sentence.text for sentence in found if sentence.is_supported)


def cautions(material: Material, quote: Callable[[str], str] = str) -> list[str]:
    """What this run cannot show. `quote` is applied to the user's own words."""
    outcomes, notes = material.outcomes, []
    if errors := [row for row in outcomes.rows if row.status == ERROR]:
        notes.append(f"The totals are too low: {quote(recorded.describe_errors(errors))}.")
    if material.is_former:
        notes.append(
            """These rows are from an earlier release, whose experiment used preset="paper" and one
            budget for all. Today's follows the paper's programs; run it without --redraw."""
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
