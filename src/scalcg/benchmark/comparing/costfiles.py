"""Gather the costs in several files into one table."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

from scalcg.benchmark.comparing.reading import words
from scalcg.benchmark.comparing.reading.entries import Entry, read_layout
from scalcg.benchmark.comparing.reading.files import read_sheets
from scalcg.benchmark.comparing.reading.headers import given_columns
from scalcg.benchmark.comparing.reading.layouts import find_layout
from scalcg.benchmark.comparing.reading.sheet import Choices, is_among
from scalcg.benchmark.running.store import METADATA, ROWS, read_metadata
from scalcg.inputs.names import lookup


def read_entries(
    paths: Sequence[Path], choices: Choices, say: Callable[[str], None]
) -> tuple[list[Entry], str]:
    """The runs in the files, or in the runs.csv of folders, and the name of their cost."""
    files = [path / ROWS if path.is_dir() else path for path in paths]
    _check_metadata(files, say)
    tables: list[list[Entry]] = []
    measures: dict[str, tuple[str, str]] = {}  # By meaning: the name, and where it is.
    # An option may suit only one of the files, but one that suits none is a mistake.
    columns = {name for names in choices.columns.values() for name in names}
    has_success, has_workbook = not choices.success, not choices.sheets
    for file in files:
        for sheet in read_sheets(file, choices, say):
            layout = find_layout(sheet, choices)
            entries, account = read_layout(layout, choices)
            say(account)
            tables.append(entries)
            measure = layout.measure.casefold()
            measures.setdefault(words.cost_kind(measure) or measure, (measure, sheet.source))
            columns -= {f.measure for series in layout.series for f in series.others}
            columns = {name for name in columns if not given_columns(layout.header, [name])}
            has_workbook = has_workbook or not sheet.separator
            has_success = has_success or any(
                is_among(cell, choices.success) or cell.endswith(tuple(choices.success))
                for line in layout.header.body
                for cell in line.cells
            )
            sheet.lines = []  # The entries keep the sheet only to say where they are.
    if columns:
        raise ValueError(f"--columns names {min(columns)!r}, but no file has that column")
    if not has_success:
        raise ValueError(f"--success names {choices.success[0]!r}, but no file has that value")
    if not has_workbook:
        raise ValueError("--sheet chooses among a workbook's sheets, but no file is a workbook")
    (measure, source), *others = measures.values()
    if others and not choices.cost:
        raise ValueError(
            f"{source} gives {measure!r} and {others[0][1]} gives {others[0][0]!r}; "
            "if they share a measure, say which with --cost"
        )
    _lend_sizes(tables, say)
    return [entry for entries in tables for entry in entries], choices.cost or measure


def tabulate(
    entries: Sequence[Entry], solvers: Sequence[str] | None = None, missing_failed: bool = False
) -> dict[str, list[float]]:
    """The costs of `solvers`, or of all, on the same problems in the same order."""
    _check_spelling(entries)
    table: dict[str, dict[str, Entry]] = {}
    for entry in entries:
        if (
            first := table.setdefault(entry.solver, {}).setdefault(entry.problem, entry)
        ) is not entry:
            raise ValueError(
                f"{entry.where}: {entry.solver} on {entry.problem} is already in {first.where}; "
                "if a column tells them apart, name it with --columns or --cost"
            )
    table = {solver: lookup("solver", solver, table) for solver in solvers or table}
    problems = {entry.problem: entry for entry in entries if entry.solver in table}
    for solver, runs in table.items():
        if (
            absent := [e for name, e in problems.items() if name not in runs]
        ) and not missing_failed:
            raise ValueError(
                f"{absent[0].where}: {absent[0].problem} has a row for {absent[0].solver} but none "
                f"for {solver}, which lacks {len(absent)} in all; add them, or use --missing-failed"
            )
    return {
        solver: [runs[name].cost if name in runs else math.inf for name in problems]
        for solver, runs in table.items()
    }


def _check_metadata(files: Sequence[Path], say: Callable[[str], None]) -> None:
    ours = [file for file in files if file.name == ROWS and file.with_name(METADATA).exists()]
    metadata = [read_metadata(file.parent) for file in ours]
    for file, other in zip(ours, metadata, strict=True):
        for section in ("settings", "environment"):
            if other[section] != metadata[0][section]:
                say(f"{file} and {ours[0]} differ in their {section}, so may not be comparable")


def _lend_sizes(tables: Sequence[Sequence[Entry]], say: Callable[[str], None]) -> None:
    """A file that gives no sizes means the problem that the others have at just one size."""
    names = [{entry.problem for entry in entries} for entries in tables]
    sized: dict[str, set[str]] = {}
    for name in set().union(*names):
        if " (n = " in name:
            sized.setdefault(name.partition(" (n = ")[0], set()).add(name)
    for entries, own in zip(tables, names, strict=True):
        lent = {name: min(sized[name]) for name in own if len(sized.get(name, ())) == 1}
        if lent and not any(" (n = " in name for name in own):
            say(f"{entries[0].sheet.source} gives no sizes, so takes those of the other files")
            for entry in entries:
                entry.problem = lent.get(entry.problem, entry.problem)


def _check_spelling(entries: Sequence[Entry]) -> None:
    seen: dict[tuple[str, str], tuple[str, Entry]] = {}
    for entry in entries:
        for kind, name in (("solver", entry.solver), ("problem", entry.problem)):
            spelling, first = seen.setdefault((kind, name.casefold()), (name, entry))
            if spelling != name:
                raise ValueError(
                    f"{entry.where}: the {kind} {name!r} differs only in case from {spelling!r} "
                    f"in {first.where}; spell them alike, or further apart"
                )
