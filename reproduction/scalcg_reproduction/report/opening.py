"""What a reader must know before any verdict."""

from scalcg.benchmark.running.rows import ERROR
from scalcg_reproduction import published, recorded
from scalcg_reproduction.experiment import EVALUATION_CAP, TIMINGS
from scalcg_reproduction.report import drawing
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.text import document, listing, paragraph

TITLE = "Does Andrei's SCALCG experiment reproduce?"


def section(material: Material) -> str:
    outcomes = material.outcomes
    return document(
        f"# {TITLE}",
        paragraph(
            f"""N. Andrei, "A scaled nonlinear conjugate gradient algorithm for unconstrained
            optimization", Optimization 57(4), 2008. We ran {len(outcomes.solvers)} configurations
            on {outcomes.problems} problems, and computed every verdict from those runs."""
        ),
        f"![Each of our totals over the paper's]({drawing.TOTALS})" if material.whole else "",
        paragraph(
            f"""**The experiment is a reconstruction, so a gap may be ours and an agreement may be
            luck.** The paper names neither its {published.FUNCTIONS} functions, nor its line
            search, nor any cap on a run. A language model drew up our list of functions, mostly
            from memory; most formulas rest on other people's transcriptions of the author's later
            collection. The search is a reconstruction of Shanno and Phua's. The cap, of
            {EVALUATION_CAP:,} evaluations, was chosen with the published totals in view, so
            agreement in their order of magnitude is no evidence. Our copy of the paper is text
            extracted by machine, and has no figures."""
        ),
        *cautions(material),
    )


def cautions(material: Material) -> list[str]:
    """What this run cannot show."""
    outcomes, notes = material.outcomes, []
    if errors := [row for row in outcomes.rows if row.status == ERROR]:
        notes.append(f"The totals are too low: {recorded.describe_errors(errors)}.")
    if not material.whole:
        notes.append(
            f"""This is not the paper's grid: it has {len(outcomes.functions)} of the functions, at
            n = {listing(outcomes.sizes)}. The published figures are for all {published.PROBLEMS}
            problems, so none is compared with ours, and a verdict holds for this grid alone."""
        )
    elif not material.study:
        cause = (
            "The recorded sensitivity study is of runs with other counts than these"
            if material.has_foreign_study
            else "No recorded sensitivity study was found (a clone of scalcg has one)"
        )
        notes.append(f"{cause}, so nothing here says what rounding or another reading changes.")
    if not material.is_timed:
        notes.append(
            f"""A verdict on CPU time needs each run timed {TIMINGS} times, in turns, so there is
            none here. `--repeats {TIMINGS}` does that; use an idle machine."""
        )
    return [paragraph(note) for note in notes]
