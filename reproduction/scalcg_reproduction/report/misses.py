"""A diagnosis of each published figure that ours does not match."""

from collections import Counter

from scalcg.benchmark.comparing.tables import Cell, as_markdown
from scalcg_reproduction import comparison, diagnosis, published
from scalcg_reproduction.claims import CONMIN
from scalcg_reproduction.comparison import COUNTS
from scalcg_reproduction.diagnosis import (
    EXPLAINED,
    MOSTLY,
    ONE_MORE,
    ROUNDING,
    UNEXPLAINED,
    Diagnosis,
)
from scalcg_reproduction.experiment import EVALUATION_CAP
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.ratios import BANDS, MATCHES, band
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.sensitivity.study import Study
from scalcg_reproduction.text import document, listing, paragraph, span


def section(material: Material, study: Study) -> str:
    changed = diagnosis.changes(study)
    found = list(diagnosis.diagnoses(study, changed))
    kinds = Counter(each.kind for each in found)
    return document(
        "## Why figures differ",
        paragraph(
            f"""**All of this is after the fact**, and none of it has moved the nine
            configurations. Of the {len(found)} counts that do not match, {kinds[ROUNDING]} are
            *{ROUNDING}*: the range of the repeats comes within {BANDS[MATCHES]:.0%} of the paper's.
            Another {kinds[EXPLAINED]} are *{EXPLAINED}*: a named change brings them that near. For
            {kinds[MOSTLY]} one closes over half the gap that rounding leaves (*{MOSTLY}*), and
            {kinds[UNEXPLAINED]} are *{UNEXPLAINED}*. Brackets hold ours over the paper's under the
            change. We tried every [reading at full
            size](#other-readings), and `{ONE_MORE}`: the program of SCG, sPRP and sFR counts one
            more iteration than SCALCG's for the same path."""
        ),
        as_markdown([_line(each) for each in found]) if found else "",
        _side_effects(study, found, changed),
        _conmin(study, changed),
        _scg(material),
        _times(material.outcomes) if material.is_timed else "",
    )


def _line(found: Diagnosis) -> dict[str, Cell]:
    def given(names: list[str]) -> str:
        return listing(f"{name} ({found.tried[name] / paper:.2f})" for name in names)

    paper = found.quantity.paper
    helps = found.least_gap < found.gap(found.rounded[0])
    reasons = {
        ROUNDING: "",
        EXPLAINED: f" by {given(found.causes)}",
        MOSTLY: f" by {given(found.nearest[:1])}",
        UNEXPLAINED: f"; the nearest is {given(found.nearest[:1])}" if helps else "",
    }
    return {
        "Figure": found.quantity.name,
        "Ours over the paper's": f"{found.rounded[0] / paper:.2f}",
        "Rounding": span([value / paper for value in found.rounded]),
        "Diagnosis": found.kind + reasons[found.kind],
    }


def _side_effects(study: Study, found: list[Diagnosis], changed: dict[str, Outcomes]) -> str:
    explained = [each for each in found if each.kind in (EXPLAINED, MOSTLY)]
    causes = dict.fromkeys(name for each in explained for name in each.causes or each.nearest[:1])
    if not causes:
        return ""
    runs = (study.baseline, *(repeat.after for repeat in study.repeats))
    usual = span([len(diagnosis.matching(outcomes)) for outcomes in runs], 0)
    each = listing(f"{len(diagnosis.matching(changed[name]))} under `{name}`" for name in causes)
    return paragraph(
        f"""Among {len(changed)} changes one may match by chance, and a change that mends one
        figure may spoil others. So "{EXPLAINED}" shows that a cause would suffice, and not that
        it was the author's. Of all {len(COUNTS)} counts, {usual} match in our run and its repeats,
        {each}."""
    )


def _conmin(study: Study, changed: dict[str, Outcomes]) -> str:
    def per_iteration(outcomes: Outcomes) -> float:
        iterations, evaluations = (
            comparison.total(CONMIN, m, outcomes) for m in comparison.COUNTED
        )
        return evaluations / iterations

    paper = published.TOTALS[CONMIN]
    tried = [*changed.values(), *(effect.after for effect in study.effects.values())]
    most = max(per_iteration(each) for each in tried if each.sizes == study.baseline.sizes)
    k, iterations, evaluations = diagnosis.stalled_conmin(study.baseline)
    return paragraph(
        f"""**CONMIN** takes {paper.evaluations / paper.iterations:.2f} evaluations an iteration
        in the paper, {per_iteration(study.baseline):.2f} here, and at most {most:.2f} in anything
        that we ran at full size. One conjecture is that a few long runs spent their evaluations in
        failing searches, at {diagnosis.FAILED_SEARCH} an iteration. That befell
        {diagnosis.failing_conmin(study.baseline)} of our runs of it, up to the cap. Had it befallen
        the {k} longest too, its iterations would be {iterations / paper.iterations:.2f} of the
        paper's and its evaluations {evaluations / paper.evaluations:.2f}. That is arithmetic and
        not a run, and the {k} is fitted to the iterations."""
    )


def _scg(material: Material) -> str:
    spectral, anticipative = (comparison.TOTALS[scg, "evaluations"] for scg in published.TABLE_3)
    runs = (material.outcomes, *material.repeats)
    gaps = [spectral.ours(outcomes) - anticipative.ours(outcomes) for outcomes in runs]
    return paragraph(
        f"""**SCG** takes {spectral.paper - anticipative.paper:,} more evaluations in the paper with
        the spectral scaling than with the anticipative, for nearly the same iterations. In our run
        and its repeats the difference is {span(gaps, 0)}. Each run that stalls up to our cap adds
        {EVALUATION_CAP:,}."""
    )


def _times(outcomes: Outcomes) -> str:
    """A time that does not match, had the method taken the paper's share of evaluations."""
    table: list[dict[str, Cell]] = []
    for solver in outcomes.solvers:
        time, count = (comparison.relative(solver, m, outcomes) for m in ("seconds", "evaluations"))
        paper = comparison.published_relative(solver, "seconds")
        if band(time, paper) != MATCHES:
            mended = time / count * comparison.published_relative(solver, "evaluations")
            table.append(
                {
                    "Time": solver,
                    "Ours over the paper's": f"{time / paper:.2f}",
                    "With its evaluations": f"{mended / paper:.2f}",
                    "Diagnosis": EXPLAINED if band(mended, paper) == MATCHES else UNEXPLAINED,
                }
            )
    if not table:
        return ""
    return document(
        paragraph(
            """**Times.** The variants are not timed, so only one change was tried on a time that
            does not match: the paper's number of evaluations, at our time for each. None was tried
            on the problems won in time, which turn on the cost of an iteration in each program."""
        ),
        as_markdown(table),
    )
