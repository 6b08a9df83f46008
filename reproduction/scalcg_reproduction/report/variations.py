"""What the sensitivity study says: on CONMIN's searches, and on what the totals depend on."""

from collections.abc import Mapping

import numpy as np

from scalcg.benchmark.comparing.tables import Cell, Table, as_markdown
from scalcg.solver.linesearch.shanno_phua import MAX_INTERPOLATIONS
from scalcg_reproduction import claims
from scalcg_reproduction.comparison import COUNTED, TOTALS, Total, matches
from scalcg_reproduction.experiment import BUDGET, CONMIN, CONMIN_CAP, ITERATION_CAP, SCALCG
from scalcg_reproduction.outcomes import CAPPED, Outcomes
from scalcg_reproduction.report import drawing, totals
from scalcg_reproduction.report.answer import CHOICES, lead
from scalcg_reproduction.report.material import Material, hangs
from scalcg_reproduction.report.runs import by_function
from scalcg_reproduction.sensitivity import variants
from scalcg_reproduction.sensitivity.study import KNOWN, Study
from scalcg_reproduction.text import Count, document, listing, paragraph, span


def conmin(material: Material, study: Study) -> str:
    usual, hung = study.baseline, hangs(study)
    cases = {
        "As the programs ran": usual,
        "CONMIN's search limited": study[variants.LIMITED_SEARCH],
        **{f"Limited, and {b:,} for both": study[v] for b, v in variants.SAME_BUDGETS.items()},
        "Equal footing": study[variants.EQUAL_FOOTING],
    }
    lines: list[dict[str, Cell]] = []
    for name, each in cases.items():
        line: dict[str, Cell] = {"Evaluations": name}
        for solver, title in ((SCALCG, "SCALCG"), (CONMIN, "CONMIN")):
            total = Total(solver, "evaluations")
            line[title] = f"{Count(each.total(*total))}{'^' * total.is_dominated(each)}"
        line["Lead"] = f"{lead(each):.2f}"
        line["Typical lead"] = str(claims.typical(each, CONMIN, SCALCG))
        line["Solved"] = " and ".join(str(each.solved(s).sum()) for s in (SCALCG, CONMIN))
        lines.append(line)
    by_cap = (f"{lead(study[v]):.1f} at {cap:,}" for cap, v in variants.CONMIN_CAPS.items())
    return document(
        "## CONMIN's searches that never end",
        f"![The evaluations of SCALCG and CONMIN]({drawing.HANGS})",
        paragraph(
            f"""CONMIN's line search has no limit on its trials, where the other programs stop after
            {MAX_INTERPOLATIONS} interpolations. Once f is flat to its last digit, or the
            interpolation cycles, it can go on for ever. {usual.ended(CONMIN, *CAPPED).sum()} of our
            runs of CONMIN reach its cap of {CONMIN_CAP:,} evaluations. We say that a search *never
            ends* if the run is still in it when the cap is {max(variants.CONMIN_CAPS):,}. That is
            so of {hung.runs.sum()} runs, which spend {hung.evaluations:,.0f} evaluations in those
            searches: {hung.share:.0%} of CONMIN's total. They are of
            {by_function(usual, hung.runs)}."""
        ),
        as_markdown(lines),
        paragraph(totals.dominant_runs(cases.values())),
        paragraph(
            f"""The *lead* is CONMIN's total over SCALCG's. The paper's is {claims.FACTOR:g}, and
            rounding alone moves ours from {span([lead(each) for each in material.repeats])}. It
            grows with CONMIN's cap, which we chose with the paper's totals in view: it is
            {listing(by_cap)}. The typical lead is a geometric mean over the problems that both
            solve, with its 95% interval. A limit alone favours CONMIN, whose cap then cuts off long
            runs that SCALCG must finish; the lines with one budget for both are the fair ones. All
            this shows what suffices to produce the paper's figure on our problems. We have not seen
            the author's runs, and his copy of CONMIN may have differed from the published one."""
        ),
    )


def section(material: Material, study: Study) -> str:
    columns = {
        "Other problem 53": study[variants.OTHER_53],
        "Equal footing": study[variants.EQUAL_FOOTING],
        "Left to right": study[variants.LEFT_TO_RIGHT],
    }
    repeats = material.repeats
    moves = [np.ptp([total.ratio(each) for each in repeats]) * 100 for total in TOTALS]
    longest = max(row.evaluations for each in repeats for row in each.rows)
    ends = [f"{Count(cap)}" for cap in (*variants.ITERATION_CAPS, *variants.CONMIN_CAPS)]
    capped = [study[v] for v in (*variants.ITERATION_CAPS.values(), *variants.CONMIN_CAPS.values())]
    at_caps = [f"{matches(each)} at {cap}" for cap, each in zip(ends, capped, strict=True)]
    split = len(variants.ITERATION_CAPS)
    return document(
        "## What the totals depend on",
        paragraph(f"The counts of matches below rest on {CHOICES}."),
        paragraph(
            f"""**Rounding.** We repeated the experiment {len(repeats) - 1} times with each x0
            multiplied by a factor within 4 ulps of 1, which acts as another compiler's rounding
            would. A total then ranges over {span(moves, 0)}% of the paper's figure, and
            {span(list(map(matches, repeats)), 0)} totals match. We call a figure *within rounding*
            only if this range reaches the paper's, as it does for
            {sum(total.is_within_rounding(repeats) for total in TOTALS)} totals. Nothing caps the
            evaluations of the author's programs, and the longest run in these repeats takes
            {longest:,.0f}. The paper's evaluations for scg-spectral and scg-anticipative-angle each
            exceed those with the other scaling by about 320,000, at much the same iterations. One
            such run would do that, but this is a conjecture."""
        ),
        f"![Each of our totals over the paper's]({drawing.TOTALS})",
        paragraph(
            f"""**The two caps.** No source gives either. In place of {ITERATION_CAP:,} iterations,
            the totals that match are {listing(at_caps[:split])}. In place of CONMIN's
            {CONMIN_CAP:,} evaluations they are {listing(at_caps[split:])}."""
        ),
        f"![The totals against each cap]({drawing.CAPS})",
        paragraph(
            f"""**Three other changes**, each as our total over the paper's. *Other problem 53* puts
            the formula that we first recalled in place of Staircase 1. The totals cannot identify
            that function; they show only that the list needs about one more hard quadratic. *Equal
            footing* gives every method `preset="paper"`, which is the paper's equations with a
            search that always ends, and {BUDGET:,} evaluations. *Left to right* adds the terms of
            each function one by one, as Fortran would, which makes f noisier. CONMIN then reaches
            its cap in {columns["Left to right"].ended(CONMIN, *CAPPED).sum()} runs."""
        ),
        as_markdown(_ratios(material, columns)),
        paragraph(totals.dominant_runs([*repeats, *columns.values()])),
    )


def _ratios(material: Material, columns: Mapping[str, Outcomes]) -> Table:
    lines: list[dict[str, Cell]] = []
    for total in TOTALS:
        mark = "^" * any(map(total.is_dominated, material.repeats))
        lines.append(
            {
                "Total": f"{total.solver}, {total.measure}",
                "Ours": totals.flagged(total, material.outcomes),
                "With rounding": span([total.ratio(each) for each in material.repeats]) + mark,
                **{name: totals.flagged(total, each) for name, each in columns.items()},
            }
        )
    counts = [[material.outcomes], material.repeats, *([each] for each in columns.values())]
    cells = ["Totals that match", *(span(list(map(matches, each)), 0) for each in counts)]
    return [*lines, dict(zip(lines[0], cells, strict=True))]


def effects(study: Study) -> str:
    """For any variants at all: what each does to the configurations that it changes."""
    lines: list[dict[str, Cell]] = []
    for name, after in study.after.items():
        before, solvers = study.before[name], KNOWN[name].changes
        line: dict[str, Cell] = {"Variant": name}
        for measure in COUNTED:
            ratios = [after.total(s, measure) / (before.total(s, measure) or 1) for s in solvers]
            line[measure.capitalize()] = span(ratios)
        solved = (sum(int(each.solved(s).sum()) for s in solvers) for each in (before, after))
        lines.append(
            line | {"Solved": "{} to {}".format(*solved), "Change": KNOWN[name].description}
        )
    legend = """Each figure is a total under the variant over that without it. A range covers the
        configurations that it changes."""
    return document("# The sensitivity study", paragraph(legend), as_markdown(lines))
