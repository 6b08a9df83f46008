"""What the gate tells the maintainer, in Markdown that reads as well in a terminal."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import expm1

from scalcg.benchmark import Grid, Row
from scalcg.benchmark.comparing.tables import Cell, as_markdown
from scalcg.benchmark.running.naming import replay_command
from scalcg.benchmark.running.rows import ERROR
from scalcg_reproduction.gate.noise import Shift
from scalcg_reproduction.identity import Change
from scalcg_reproduction.text import bullets, document, listing, paragraph

_NAMED = 12


def publish(page: str) -> None:
    print(page, end="")
    if file := os.environ.get("GITHUB_STEP_SUMMARY"):
        with open(file, "a", encoding="utf-8") as summary:
            summary.write(f"## The gate\n\n{page}\n")


def where(changes: Sequence[Change], rows: Sequence[Row]) -> str:
    """The configurations, functions and sizes that changed, of those in `rows`."""
    lines = []
    for label, axis in (("Configurations", 0), ("Functions", 1), ("Sizes", 2)):
        counts = Counter(change.now.key[axis] for change in changes)
        every = {row.key[axis] for row in rows}
        names = sorted(counts) if label == "Sizes" else [name for name, _ in counts.most_common()]
        if len(names) == len(every) > _NAMED:
            lines.append(f"{label}: all {len(every)}.")
        else:
            lines.append(f"{label} ({len(names)} of {len(every)}): {listing(names)}.")
    return bullets(lines)


def smallest(changes: Sequence[Change], grid: Grid) -> str:
    before, now = min(
        changes, key=lambda c: (c.now.n, max(c.before.evaluations, c.now.evaluations))
    )
    fields = ("status", "iterations", "evaluations", "f", "digest")
    table: list[dict[str, Cell]] = [
        {"": label, **{name: str(getattr(row, name)) for name in fields}}
        for label, row in (("recorded", before), ("now", now))
    ]
    command = replay_command(next(task for task in grid.tasks if task.key == now.key))
    return document(
        f"The smallest run that changed is {now.solver} on {now.problem} at n = {now.n}:",
        as_markdown(table),
        f"To replay it:\n\n    {command}" if command else "",
    )


def effects(shifts: Mapping[str, Shift], changes: Iterable[Change]) -> str:
    changed = defaultdict(list)
    for _, row in changes:
        changed[row.solver].append(row)
    table: list[dict[str, Cell]] = []
    for solver, shift in shifts.items():
        raised = sum(row.status == ERROR for row in changed[solver])
        evaluations, solved = f"{expm1(shift.log_evaluations):+.2%}", f"{shift.solved:+}"
        if shift.limits:
            evaluations += f" (noise {expm1(shift.limits[0]):.2%})"
            solved += f" (noise {shift.limits[1]})"
        verdict = shift.verdict() if changed[solver] else "identical"
        table.append(
            {
                "configuration": solver,
                "runs changed": len(changed[solver]),
                "evaluations": None if raised else evaluations,
                "solved": solved,
                "verdict": f"worse: {raised} raised an error" if raised else verdict,
            }
        )
    return document(
        as_markdown(table),
        paragraph("Evaluations are a geometric mean. The noise is how far rounding may move each."),
    )
