"""The pages recorded beside the baseline: its limits with their noise, and their validation."""

from collections.abc import Mapping

import numpy as np

from scalcg.benchmark.comparing.tables import Cell, as_markdown
from scalcg_reproduction.gate import verdict
from scalcg_reproduction.gate.baseline import Baseline
from scalcg_reproduction.gate.measures import measures_of
from scalcg_reproduction.gate.trials import CALIBRATION, SOLVERS, Trial
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.text import document, listing, paragraph

LIMITS, VALIDATION = "limits.md", "validation.md"


def limits(baseline: Baseline) -> str:
    outcomes = baseline.outcomes
    blocks = [
        "# The gate's limits",
        paragraph(
            f"""Written by `nox -s gate -- --record`. Each figure is a shift from the baseline, over
            {outcomes.problems} problems (n = {listing(outcomes.sizes)}). The noise is that of
            {len(CALIBRATION)} trials of unchanged code, with other back ends, CPUs and starts."""
        ),
    ]
    for solver in SOLVERS:
        table: list[dict[str, Cell]] = []
        for measure in measures_of(solver):
            noise = baseline.noise[solver][measure.name]
            table.append(
                {
                    "measure": measure.name,
                    "noise": verdict.allowed(measure, min(noise), max(noise)),
                    "its mean": measure.show(float(np.mean(noise))),
                    "deviation used": measure.show(baseline.spread(solver, measure)).lstrip("+"),
                    "allowed": verdict.allowed(measure, *baseline.limits(solver, measure)),
                }
            )
        solved = outcomes.gradient_stops(solver).sum()
        blocks += [f"## {solver} ({solved} solved)", as_markdown(table)]
    return document(*blocks)


def validation(trials: Mapping[Trial, Outcomes], baseline: Baseline) -> tuple[str, int]:
    """The page, and the number of false alarms."""
    table: list[dict[str, Cell]] = []
    alarms = 0
    for trial, now in trials.items():
        fails = any(verdict.failures(now, baseline))
        alarms += fails
        nearest = max(verdict.readings(now, baseline), key=lambda reading: reading.share_of_limit)
        table.append(
            {
                "trial": str(trial),
                "gate": "FAILS" if fails else "passes",
                "nearest to its limit": f"{nearest.solver}: {nearest.measure.name}",
                "share of the limit": nearest.share_of_limit,
            }
        )
    page = document(
        "# Validation of the gate",
        paragraph(
            f"""False alarms: {alarms} in {len(trials)} trials of unchanged code, none of which was
            used to set the limits. To repeat them: `nox -s gate -- --validate`."""
        ),
        as_markdown(table),
    )
    return page, alarms
