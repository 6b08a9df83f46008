"""Behind the totals: how the runs ended, which functions dominate, and what we assumed."""

from itertools import combinations

import numpy as np

from scalcg.benchmark import Run
from scalcg.benchmark.comparing.tables import Cell, as_markdown
from scalcg_reproduction.claims import ANTICIPATIVE
from scalcg_reproduction.experiment import EVALUATION_CAP
from scalcg_reproduction.outcomes import (
    ABSOLUTE_GAP,
    CAPPED,
    RELATIVE_GAP,
    SMALL_CHANGE,
    Outcomes,
    Values,
)
from scalcg_reproduction.sensitivity.variants import ITERATION_CAPS
from scalcg_reproduction.text import MEASURES, Count, bullets, document, listing, paragraph

_LEADERS = 3


def endings(outcomes: Outcomes) -> str:
    table: list[dict[str, Cell]] = []
    for solver in outcomes.solvers:
        solved, stops = outcomes.solved(solver), outcomes.gradient_stops(solver)
        table.append(
            {
                "solver": solver,
                "solved": int(solved.sum()),
                "gradient stop": int(stops.sum()),
                "flat at a minimum": int((solved & ~stops).sum()),
                "stuck": int((~solved & outcomes.ended(solver, SMALL_CHANGE)).sum()),
                "at the cap": int((~solved & outcomes.ended(solver, *CAPPED)).sum()),
                "other": int((~solved & ~outcomes.ended(solver, SMALL_CHANGE, *CAPPED)).sum()),
            }
        )
    split = np.any(
        [
            outcomes.solved(a) & outcomes.solved(b) & ~outcomes.comparable(a, b)
            for a, b in combinations(outcomes.solvers, 2)
        ],
        axis=0,
    )
    functions = [
        f"`{function}` ({sizes})"
        for function, sizes in zip(outcomes.functions, split.sum(axis=1), strict=True)
        if sizes
    ]
    return document(
        "## How the runs ended",
        paragraph(
            f"""f and the gradient are recomputed at every answer. A run is *solved* if that
            gradient passes the first test of (38). A run that the second test ended, on a
            negligible change in f, is solved only if it is *flat at a minimum*: its f agrees with
            the lowest that any configuration found, or with f at one's gradient stop. Otherwise it
            is *stuck*. Two values agree if they differ by at most {ABSOLUTE_GAP:g}, or by
            {RELATIVE_GAP:g} of their size."""
        ),
        as_markdown(table),
        paragraph(
            f"""**Different local minima.** On {split.sum()} of the {outcomes.problems} problems,
            two configurations solved the problem with values of f that disagree: they reached
            different minima, or different heights in a very flat valley. Such runs stay in
            the tables and the profiles, because a local method promises only a stationary point.
            They are left out of a claim's ratio, because the two did different work. The functions,
            with the number of sizes: {listing(functions)}."""
        ),
    )


def dominant_functions(outcomes: Outcomes) -> str:
    table = [
        {"solver": solver}
        | {name: _leaders(outcomes, outcomes.cost(solver, m)) for m, name in MEASURES.items()}
        for solver in outcomes.solvers
    ]
    return document(
        "## Which functions dominate the totals",
        paragraph(
            """The largest shares of each total. A total says little about the other functions,
            which is why the verdicts rest on geometric means."""
        ),
        as_markdown(table),
    )


def _leaders(outcomes: Outcomes, costs: Values) -> str:
    shares = costs.sum(axis=1) / (costs.sum() or 1)
    order = np.argsort(-shares, kind="stable")[:_LEADERS]
    return ", ".join(f"{outcomes.functions[i]} {shares[i]:.0%}" for i in order)


def reconstruction(outcomes: Outcomes) -> str:
    iterations = outcomes.cost(ANTICIPATIVE, "iterations")
    capped = listing(
        f"to {Count(np.minimum(iterations, cap).sum())} with a cap of {cap:,}"
        for cap in ITERATION_CAPS
    )
    return document(
        "## What is reconstructed",
        bullets(
            [
                """**The problem list.** The paper does not name its 70 functions. Ours are
                reconstructed from the author's later collection and in part from memory, and are
                not a list that he published for this paper.""",
                """**The line search.** The paper gives the Wolfe conditions and no procedure. Ours
                is a reconstruction of Shanno and Phua's, to which the paper calls its own very
                close. It uses the strong form of (22), and accepts a first trial only if the slope
                has fallen by half.""",
                f"""**The cap.** The paper states none. Ours is {EVALUATION_CAP:,} evaluations a
                run, with no limit on iterations. This reading alone was chosen with the published
                totals in view: they need runs of tens of thousands of iterations. So agreement in
                their order of magnitude is no evidence. A limit on iterations would cut the total
                of {ANTICIPATIVE} from {Count(iterations.sum())} {capped}.""",
                """**Smaller gaps.** The delta of (34), CONMIN's first trial, and the direction that
                (25) tests. The study below tries other readings of each.""",
            ]
        ),
    )


def provenance(run: Run) -> str:
    code, machine = run.metadata["code"], run.metadata["environment"]
    packages = ("python", "scalcg", "numpy", "numba")
    versions = listing(f"{name} {code[name]}" for name in packages if code.get(name))
    cpus = listing(run.metadata.get("worker_cpus") or [machine["cpu"]])
    seconds = np.nansum([row.seconds for row in run.rows])
    return document(
        "## This run",
        paragraph(
            f"""The solves took {seconds:,.0f} CPU-seconds on {cpus} ({machine["system"]}), with
            {versions}. The code's fingerprint is `{code["fingerprint"]}`. The rows are in
            [runs.csv](runs.csv) and their settings in [runs.json](runs.json);
            `scalcg-reproduce --redraw --out DIR` draws this report from them again."""
        ),
    )
