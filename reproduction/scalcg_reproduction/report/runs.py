"""Behind the totals: the functions, how the runs ended, and where they were made."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scalcg.benchmark.comparing.tables import Cell
from scalcg_reproduction.claims import OVER_SCG
from scalcg_reproduction.outcomes import (
    ABSOLUTE_GAP,
    CAPPED,
    RELATIVE_GAP,
    SMALL_CHANGE,
    Outcomes,
    same_value,
)
from scalcg_reproduction.published import ROBUSTNESS
from scalcg_reproduction.report import drawing
from scalcg_reproduction.report.material import Material, hardest
from scalcg_reproduction.text import document, listing, markdown_table, paragraph, plain, span


def functions(material: Material) -> str:
    outcomes, pair, hard = material.outcomes, OVER_SCG.pair, hardest(material.outcomes)
    blocks = [
        f"""A total says little about most functions. SCALCG spends {hard.share:.0%} of its
        evaluations on {listing(map(plain, hard.functions))}."""
    ]
    if material.whole:
        both = pair.both_solve(outcomes)
        blocks[0] += f""" Its total is {pair.total(outcomes):.2f} of SCG's, where the paper's Table
            5 has {1 / OVER_SCG.lead(OVER_SCG.published()):.2f}. On those three functions the ratio
            is {pair.total(outcomes, ~hard.others):.2f}. On the other problems that both solve, it
            is {pair.total(outcomes, hard.others & both):.2f}."""
    if material.study:
        blocks.append(
            f"""We picked the three after seeing the results, and long runs are part of what a user
            pays for. But a few long runs also make a total unsteady. In [repeats that differ only
            in rounding](#what-the-totals-depend-on), the full ratio ranges from
            {span([pair.total(each) for each in material.repeats])}."""
        )
    blocks.append(
        """In the map a shade is a geometric mean over the sizes, failed runs included. A number
        counts the sizes that were not solved."""
    )
    picture = f"![Evaluations by function and configuration]({drawing.MAP})"
    return document("## The hard functions", *map(paragraph, blocks), picture)


def endings(outcomes: Outcomes) -> str:
    table: list[dict[str, Cell]] = []
    for solver in outcomes.solvers:
        unsolved = ~outcomes.solved(solver)
        ends = {
            "Solved": ~unsolved,
            "Second test": unsolved & outcomes.ended(solver, SMALL_CHANGE),
            "At a cap": unsolved & outcomes.ended(solver, *CAPPED),
            "Other": unsolved & ~outcomes.ended(solver, SMALL_CHANGE, *CAPPED),
        }
        table.append(
            {"Configuration": solver} | {end: int(runs.sum()) for end, runs in ends.items()}
        )
    return document(
        "## How the runs ended",
        paragraph(
            f"""A run is *solved* if the gradient, recomputed at its answer, passes the first test
            of (38): no component exceeds 1e-6. The paper uses the word more widely, for runs that
            the second test of (38) ended too. That test fires when a step promises a negligible
            change in f, which may happen very near a minimum or far from one. By the paper's
            account of Figure 8, robustness falls in the order {listing(ROBUSTNESS)}."""
        ),
        markdown_table(table),
        _at_the_cap(outcomes),
        _minima(outcomes),
    )


def _at_the_cap(outcomes: Outcomes) -> str:
    capped = np.sum([outcomes.ended(solver, *CAPPED) for solver in outcomes.solvers], axis=0)
    if not capped.any():
        return ""
    return paragraph(f"The runs at a cap are of {by_function(outcomes, capped)}.")


def by_function(outcomes: Outcomes, counts: NDArray[Any]) -> str:
    each = zip(outcomes.functions, counts.sum(axis=1), strict=True)
    return listing(f"{plain(function)} ({count})" for function, count in each if count)


def _minima(outcomes: Outcomes) -> str:
    values = [
        np.where(outcomes.solved(s), outcomes.column(s, "f"), np.nan) for s in outcomes.solvers
    ]
    lowest, highest = np.fmin.reduce(values), np.fmax.reduce(values)
    split = np.isfinite(lowest) & ~same_value(lowest, highest)
    if not split.any():
        return ""
    return paragraph(
        f"""On {split.sum()} problems two configurations that solved it differ in f, by over
        {ABSOLUTE_GAP:g} and by over {RELATIVE_GAP:g} of its size: they reached different minima, or
        different heights in a very flat valley. These runs count like any others. They are of
        {by_function(outcomes, split)}."""
    )


def provenance(material: Material) -> str:
    run = material.run
    code, machine = run.metadata["code"], run.metadata["environment"]
    packages = ("python", "scalcg", "numpy", "numba")
    versions = listing(f"{name} {code[name]}" for name in packages if code.get(name))
    cpus = listing(run.metadata.get("worker_cpus") or [machine["cpu"]])
    seconds = np.nansum([row.seconds for row in run.rows])
    timings = run.metadata["settings"].get("repeats") or 1
    timing = (
        f"""Each run was solved {timings} times, with a problem's configurations taking
        turns, and its least time kept. """
        if timings > 1
        else ""
    )
    return document(
        "## This run",
        paragraph(
            f"""{timing}The {len(run.rows):,} runs take {seconds:,.0f} CPU-seconds on {plain(cpus)}
            ({plain(machine["system"])}), with {plain(versions)}. The code's fingerprint is
            {plain(code["fingerprint"])}. The rows are in [runs.csv](runs.csv) and their settings in
            [runs.json](runs.json); `scalcg-reproduce --redraw --out DIR` draws this report from
            them again."""
        ),
    )
