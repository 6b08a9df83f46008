"""The record that the gate holds the code to, and whether it is of the runs that the code asks for.

The paper's configurations are recorded once, as the experiment. The gate's own folder adds the
other two presets. A folder given as --baseline holds both.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scalcg.benchmark import Grid, Row, Run, read_run
from scalcg.benchmark.running import provenance
from scalcg.benchmark.running.rows import ERROR, Key
from scalcg_reproduction import recorded
from scalcg_reproduction.experiment import CONFIGURATIONS, part
from scalcg_reproduction.text import listing

Record = dict[Key, Row]

_DECISIVE = ("gtol", "maxfev", "perturbation")  # The other settings change only the times.
_NAMED = 5


class UnusableBaselineError(Exception):
    """The record is missing, damaged, or of other runs."""


def places(grid: Grid, chosen: Path | None) -> dict[Path, Grid]:
    """Each folder of the record, with its part of the grid. The added presets are in the last."""
    if chosen and not _is_ours(chosen):
        return {chosen: grid}
    results = recorded.folder()
    return {
        folder: part(grid, [t for t in grid.tasks if (t.solver.name in CONFIGURATIONS) == within])
        for folder, within in ((results, True), (results / recorded.GATE, False))
    }


def _is_ours(folder: Path) -> bool:
    results = recorded.find()
    ours = [results, results / recorded.GATE] if results else []
    return folder.resolve() in map(Path.resolve, ours)


def load(folder: Path, grid: Grid) -> Record:
    """The rows in `folder`, provided that they are exactly the runs of `grid`."""
    try:
        run = read_run(folder)
    except FileNotFoundError as error:
        raise UnusableBaselineError(f"The record is missing: no {error.filename}.") from None
    except ValueError as error:
        raise UnusableBaselineError(f"The record is unusable: {error}.") from None
    if run.metadata["format"] == 1:
        raise UnusableBaselineError(
            f"The record in {folder} is from an earlier release. It has no digests, so no run can "
            "be compared with it bit for bit."
        )
    if faults := list(_mismatches(run, grid)):
        raise UnusableBaselineError(
            f"The record in {folder} is not of the runs that the code asks for: "
            f"{'; '.join(faults)}."
        )
    return {row.key: row for row in run.rows}


def _mismatches(run: Run, grid: Grid) -> Iterator[str]:
    known, wanted = run.metadata, provenance.describe(grid)
    for name in _DECISIVE:
        yield from _differing(name, known["settings"].get(name), wanted["settings"][name])
    for name, options in wanted["solvers"].items():
        yield from _differing(name, known["solvers"].get(name, options), options)

    have, want = [row.key for row in run.rows], [task.key for task in grid.tasks]
    gaps = list(_beyond(want, have, "it lacks")) + list(_beyond(have, want, "it also has"))
    yield from gaps
    if errors := [row for row in run.rows if row.status == ERROR]:
        yield recorded.describe_errors(errors)
    elif blank := [row.key for row in run.rows if not row.digest]:
        yield f"it has no digest for {_runs(blank)}"


def _differing(name: str, known: Any, wanted: Any) -> Iterator[str]:
    if known != wanted:
        yield f"{name} is {known} in the record and {wanted} in the code"


def _beyond(these: list[Key], those: list[Key], verb: str) -> Iterator[str]:
    """What only `these` have: whole configurations, functions or sizes, or else single runs."""
    left = sorted(set(these).difference(those))
    for axis, label in enumerate(["", "", "n = "]):
        if odd := sorted({key[axis] for key in left} - {key[axis] for key in those}):
            names = [*odd[:_NAMED], f"{len(odd) - _NAMED} more"] if len(odd) > _NAMED else odd
            yield f"{verb} {label}{listing(names)}"
            left = [key for key in left if key[axis] not in odd]
    if left:
        yield f"{verb} {_runs(left)}"


def _runs(keys: list[Key]) -> str:
    first = "{} on {} at n = {}".format(*keys[0])
    return first if len(keys) == 1 else f"{len(keys):,} runs, first {first}"
