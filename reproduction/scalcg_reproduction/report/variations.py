"""What the sensitivity study says: on CONMIN's searches, and on what the totals depend on."""

from collections.abc import Mapping

import numpy as np

from scalcg.benchmark.comparing.tables import Cell, Table
from scalcg.solver.linesearch.shanno_phua import MAX_INTERPOLATIONS
from scalcg_reproduction.claims import FEWER_ITERATIONS, OVER_CONMIN, OVER_SCG, WINS, fewer
from scalcg_reproduction.comparison import COUNTED, MATCH, TOTALS, matches
from scalcg_reproduction.experiment import BUDGET, CONMIN, CONMIN_CAP, ITERATION_CAP, SCALCG
from scalcg_reproduction.outcomes import CAPPED, Outcomes
from scalcg_reproduction.pairs import Pair, distinct
from scalcg_reproduction.report import drawing, totals
from scalcg_reproduction.report.answer import calibration
from scalcg_reproduction.report.material import Material, hangs
from scalcg_reproduction.report.runs import by_function
from scalcg_reproduction.sensitivity import variants
from scalcg_reproduction.sensitivity.study import KNOWN, Study
from scalcg_reproduction.text import bullets, document, markdown_table, paragraph, span

_LEAD = Pair(CONMIN, SCALCG)  # SCALCG's lead is CONMIN's evaluations over its own.


def conmin(material: Material, study: Study) -> str:
    usual, hung, footing = study.baseline, hangs(study), study[variants.EQUAL_FOOTING]
    iterations = FEWER_ITERATIONS.pair
    paragraphs = [
        f"""We too measure a large lead. CONMIN needs {_LEAD.total(usual):.1f} times SCALCG's
        evaluations, where the paper has {OVER_CONMIN.in_words(OVER_CONMIN.published())}.
        With rounding alone ours ranges from
        {span([_LEAD.total(each) for each in material.repeats], 1)}. It also [grows with CONMIN's
        cap](#what-the-totals-depend-on), which we chose with the paper's totals in view.""",
        f"""On our problems we trace that lead to CONMIN's line search. It has no limit on its
        trials, whereas SCALCG's stops after {MAX_INTERPOLATIONS} interpolations. Once f is flat to
        its last digit, or the interpolation cycles, it can go on indefinitely. We say that a
        search *never ends* if the run is still in it after {max(variants.CONMIN_CAPS):,}
        evaluations. That is so of {hung.runs.sum()} runs. Under our cap of {CONMIN_CAP:,}, those
        searches take {hung.share:.0%} of CONMIN's total.""",
        f"""These problems are hard for SCALCG too. It solves only {hung.solved_by_scalcg} of the
        {hung.runs.sum()}. But it spends {hung.spent_by_scalcg:,.0f} evaluations on them all,
        against {hung.evaluations:,.0f} in CONMIN's endless searches. The problems are of
        {by_function(usual, hung.runs)}.""",
        f"""The table is of our {distinct(usual).sum() * len(usual.sizes)} distinct problems. A
        *lead* is CONMIN's evaluations over SCALCG's, and none counts a problem that both fail.
        "Limited" gives CONMIN's search the same limit as SCALCG's. That alone favours CONMIN,
        whose cap then cuts off long runs that SCALCG must finish. So the last three lines, with one
        budget for both, are the fair ones.""",
    ]
    return document(
        "## The lead over CONMIN",
        *map(paragraph, paragraphs),
        markdown_table(_leads(study)),
        paragraph(
            f"""The cap and the endless searches also cut CONMIN's iterations short. On an equal
            footing, and on the problems that both solve, it takes
            {fewer(iterations.total(footing, iterations.both_solve(footing)))} than SCALCG. By the
            paper's measure we found {fewer(iterations.total(usual))}."""
        ),
        paragraph(
            """So on our problems, these searches are enough to produce a figure like the paper's.
            We have not seen the author's runs, and his copy of CONMIN may have differed from the
            published one."""
        ),
    )


def _leads(study: Study) -> Table:
    cases = {
        "Our experiment": study.baseline,
        "Limited": study[variants.LIMITED_SEARCH],
        **{f"Limited, {b:,} for both": study[v] for b, v in variants.SAME_BUDGETS.items()},
        "Equal footing": study[variants.EQUAL_FOOTING],
    }
    return [
        {
            "Runs": name,
            "SCALCG solves": int((each.solved(SCALCG) & distinct(each)).sum()),
            "CONMIN solves": int((each.solved(CONMIN) & distinct(each)).sum()),
            "Lead where either solves": f"{_LEAD.total(each, _LEAD.either_solves(each)):.2f}",
            "Lead where both solve": f"{_LEAD.total(each, _LEAD.both_solve(each)):.2f}",
            "Typical lead": f"{_LEAD.typical(each).value:.2f}",
            "95% interval": _LEAD.typical(each).interval(),
        }
        for name, each in cases.items()
    ]


def section(material: Material, study: Study) -> str:
    columns = {
        "First formula": study[variants.OTHER_53],
        "Equal footing": study[variants.EQUAL_FOOTING],
        "Left to right": study[variants.LEFT_TO_RIGHT],
    }
    repeats = material.repeats
    moves = [np.ptp([total.ratio(each) for each in repeats]) * 100 for total in TOTALS]
    longest = max(row.evaluations for each in repeats for row in each.rows)
    return document(
        "## What the totals depend on",
        paragraph(
            f"""This section makes the paper's tables again under other assumptions, so every run
            counts, as it does there. We made three choices with the published totals in view. So
            {calibration(study)}"""
        ),
        bullets(
            [
                f"We stop the author's four methods at {ITERATION_CAP:,} iterations.",
                f"We stop CONMIN at {CONMIN_CAP:,} evaluations. No source gives either cap.",
                """Problem 53 is Staircase 1, in place of our *first formula*, which a language
                model recalled. The totals cannot identify that function. They suggest only that
                our list needed about one more hard quadratic.""",
            ]
        ),
        paragraph(
            f"""Each line below changes one choice. A total *matches* if it is within {MATCH:.0%} of
            the paper's. The other columns are by evaluations: the problems won in Table 6, which
            hardly move, and two ratios of totals, which move a great deal."""
        ),
        markdown_table(_choices(study)),
        f"![The totals against each cap]({drawing.CAPS})",
        paragraph(
            f"""**Rounding.** We repeated the experiment {len(repeats) - 1} times with each x0
            multiplied by a factor within 4 ulps of 1, to stand for another compiler's rounding. The
            steadiest total then ranges over {min(moves):.0f}% of the paper's figure, and the least
            steady over {max(moves):.0f}%. The range reaches the paper's figure for
            {sum(total.is_within_rounding(repeats) for total in TOTALS)} of the {len(TOTALS)}."""
        ),
        f"![Each of our totals over the paper's]({drawing.TOTALS})",
        paragraph(
            f"""Nothing caps the evaluations of the author's programs as we model them, and the
            longest run in these repeats takes {longest:,.0f}. In the paper, scg-spectral and
            scg-anticipative-angle each take about 320,000 more evaluations than with the other
            scaling, in much the same iterations. One such run would do that, but this is a
            conjecture."""
        ),
        paragraph(
            f"""**Each total under each variant**, over the paper's. *Equal footing* gives every
            method `preset="paper"` and {BUDGET:,} evaluations. *Left to right* adds the terms of
            each function one by one, as Fortran would, which makes f noisier. CONMIN then reaches
            its cap in {columns["Left to right"].ended(CONMIN, *CAPPED).sum()} runs, in place of
            {study.baseline.ended(CONMIN, *CAPPED).sum()}."""
        ),
        markdown_table(_ratios(material, columns)),
        paragraph(totals.dominant_runs([*repeats, *columns.values()])),
    )


def _choices(study: Study) -> Table:
    cases = {
        "None (our calibration)": study.baseline,
        "First formula": study[variants.OTHER_53],
        **{f"Cap of {cap:,} iterations": study[v] for cap, v in variants.ITERATION_CAPS.items()},
        **{f"CONMIN's cap {cap:,}": study[v] for cap, v in variants.CONMIN_CAPS.items()},
    }
    return [
        {
            "Change": name,
            "Totals that match": matches(each),
            "SCALCG best": int(WINS.measured(each)[0]),
            "SCG best": int(WINS.measured(each)[1]),
            **{str(pair): f"{pair.total(each):.2f}" for pair in (OVER_SCG.pair, _LEAD)},
        }
        for name, each in cases.items()
    ]


def _ratios(material: Material, columns: Mapping[str, Outcomes]) -> Table:
    lines: list[dict[str, Cell]] = []
    for total in TOTALS:
        mark = "^" * any(map(total.is_dominated, material.repeats))
        lines.append(
            {
                "Total": f"{total.solver}, {total.measure}",
                "Ours": totals.flagged(total, material.outcomes),
                "With rounding": mark + span([total.ratio(each) for each in material.repeats]),
                **{name: totals.flagged(total, each) for name, each in columns.items()},
            }
        )
    counts = [[material.outcomes], material.repeats, *([each] for each in columns.values())]
    cells = [
        "Totals that match (a calibration)",
        *(span(list(map(matches, each)), 0) for each in counts),
    ]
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
        for heading, each in (("Solved without", before), ("Solved with", after)):
            line[heading] = sum(int(each.solved(solver).sum()) for solver in solvers)
        lines.append(line | {"Change": KNOWN[name].description})
    legend = """Each ratio is one of the paper's totals under the variant, over the same without it.
        As in the paper, every run counts. A range covers the configurations that the variant
        changes."""
    return document("# The sensitivity study", paragraph(legend), markdown_table(lines))
