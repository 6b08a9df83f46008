"""Gather the costs in several files into one table."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, compress
from pathlib import Path

import numpy as np

from scalcg.benchmark.comparing.reading import words
from scalcg.benchmark.comparing.reading.entries import Entries, Entry, read_layout
from scalcg.benchmark.comparing.reading.files import read_sheets
from scalcg.benchmark.comparing.reading.headers import given_columns
from scalcg.benchmark.comparing.reading.layouts import find_layout
from scalcg.benchmark.comparing.reading.marks import Told
from scalcg.benchmark.comparing.reading.records import find_records
from scalcg.benchmark.comparing.reading.sheet import MOST_BYTES, Choices, is_among, listed
from scalcg.benchmark.running.store import METADATA, ROWS, read_metadata
from scalcg.inputs.names import lookup


def read_entries(
    paths: Sequence[Path], choices: Choices, say: Callable[[str], None]
) -> tuple[list[Entries], str]:
    """The runs in the files, or in the runs.csv of folders, and the name of their cost."""
    files = [path / ROWS if path.is_dir() else path for path in paths]
    _check_metadata(files, say)
    tables: list[Entries] = []
    measures: dict[str, tuple[str, str]] = {}  # By meaning: the name, and where it is.
    # An option may suit only one of the files, but one that suits none is a mistake.
    columns = {name for names in choices.columns.values() for name in names}
    has_success, has_workbook = not choices.success, not choices.sheets
    matched: set[str] = set()
    for file in files:
        for sheet in read_sheets(file, choices, say):
            layout = find_layout(sheet, choices)
            records = find_records(layout, choices)
            told = Told.about(layout, records.lines, choices)
            entries, account = read_layout(layout, records, told, choices)
            matched |= told.failure.matched
            say(account)
            tables.append(entries)
            measure = layout.measure.casefold()
            measures.setdefault(words.cost_kind(measure) or measure, (measure, sheet.source))
            columns -= {f.measure for series in layout.series for f in series.others}
            columns = {name for name in columns if not given_columns(layout.header, [name])}
            has_workbook = has_workbook or not sheet.separator
            has_success = (
                has_success
                or bool(told.success.matched)
                or any(
                    is_among(cell, choices.success) or cell.endswith(tuple(choices.success))
                    for line in layout.header.body
                    for cell in line.cells
                )
            )
            # The entries keep the sheet only to say where they are.
            sheet.lines = entries.sheet.lines = layout.header.body = records.lines = []
    if columns:
        raise ValueError(f"--columns names {min(columns)!r}, but no file has that column")
    if not has_success:
        raise ValueError(f"--success names {choices.success[0]!r}, but no file has that value")
    if not has_workbook:
        raise ValueError("--sheet chooses among a workbook's sheets, but no file is a workbook")
    for mark in choices.failure:
        if mark not in matched:  # Which is no error: a table may have no failures.
            hint = "; it must equal one, and is no threshold" * mark.startswith(
                (">", "<", "≥", "≤")
            )
            say(f"--failure {mark!r} matches no cost, footnote or status{hint}")
    (measure, source), *others = measures.values()
    if others and not choices.cost:
        raise ValueError(
            f"{source} gives {measure!r} and {others[0][1]} gives {others[0][0]!r}; "
            "if they share a measure, say which with --cost"
        )
    _lend_sizes(tables, say)
    return tables, choices.cost or measure


def tabulate(
    tables: Sequence[Entries],
    say: Callable[[str], None],
    solvers: Sequence[str] | None = None,
    missing_failed: bool = False,
) -> dict[str, list[float]]:
    """The costs of `solvers`, or of all, on the same problems in the same order."""
    all_solvers = _numbered(tables, "solver", (name for t in tables for name in t.solvers))
    all_problems = _numbered(tables, "problem", (name for t in tables for name in t.problems))
    if len(all_solvers) * len(all_problems) > MOST_BYTES:
        raise ValueError(
            f"{len(all_solvers)} solvers by {len(all_problems)} problems is too large a table; "
            "if those are the wrong columns, use --columns"
        )
    costs = np.full((len(all_solvers), len(all_problems)), math.nan)
    for entry in chain(*tables):
        place = all_solvers[entry.solver], all_problems[entry.problem]
        if not math.isnan(costs[place]):
            first, second, *_ = (w for w, e in _located(tables) if e[:2] == entry[:2])
            raise ValueError(
                f"{second}: {entry.solver} on {entry.problem} is already in {first}; "
                "if a column tells them apart, name it with --columns or --cost"
            )
        costs[place] = entry.cost
    rows = {solver: lookup("solver", solver, all_solvers) for solver in solvers or all_solvers}
    problems = dict.fromkeys(entry.problem for entry in chain(*tables) if entry.solver in rows)
    costs = costs[np.ix_(list(rows.values()), [all_problems[name] for name in problems])]
    from_perprof = {table.sheet.name for table in tables if table.sheet.is_perprof}
    for solver, absent in zip(rows, np.isnan(costs), strict=True):
        if missing_failed or not absent.any():
            continue
        lacking = list(compress(problems, absent))
        if solver in from_perprof:
            say(f"{solver} fails where it has no line, as in perprof-py: {listed(lacking)}")
            continue
        where, other = next(
            (w, e) for w, e in _located(tables) if e.problem == lacking[0] and e.solver in rows
        )
        raise ValueError(
            f"{where}: {lacking[0]} has a row for {other.solver} but none for {solver}, "
            f"which lacks {len(lacking)} in all; add them, or use --missing-failed"
        )
    return dict(zip(rows, np.where(np.isnan(costs), math.inf, costs).tolist(), strict=True))


def _located(tables: Sequence[Entries]) -> Iterator[tuple[str, Entry]]:
    return ((table.sheet.where(entry.line), entry) for table in tables for entry in table)


def _numbered(tables: Sequence[Entries], kind: str, names: Iterable[str]) -> dict[str, int]:
    spellings: dict[str, str] = {}
    for name in dict.fromkeys(names):
        if (other := spellings.setdefault(name.casefold(), name)) != name:
            here, there = (
                next(where for where, entry in _located(tables) if getattr(entry, kind) == spelling)
                for spelling in (name, other)
            )
            raise ValueError(
                f"{here}: the {kind} {name!r} differs only in case from {other!r} in {there}; "
                "spell them alike, or further apart"
            )
    return {name: number for number, name in enumerate(spellings.values())}


def _check_metadata(files: Sequence[Path], say: Callable[[str], None]) -> None:
    ours = [file for file in files if file.name == ROWS and file.with_name(METADATA).exists()]
    metadata = [read_metadata(file.parent) for file in ours]
    for file, other in zip(ours, metadata, strict=True):
        for section in ("settings", "environment"):
            if other[section] != metadata[0][section]:
                say(f"{file} and {ours[0]} differ in their {section}, so may not be comparable")


def _lend_sizes(tables: Sequence[Entries], say: Callable[[str], None]) -> None:
    """A file that gives no sizes means the problem that the others have at just one size."""
    names = [set(entries.problems) for entries in tables]
    sized: dict[str, set[str]] = {}
    for name in set().union(*names):
        if " (n = " in name:
            sized.setdefault(name.partition(" (n = ")[0], set()).add(name)
    for entries, own in zip(tables, names, strict=True):
        lent = {name: min(sized[name]) for name in own if len(sized.get(name, ())) == 1}
        if lent and not any(" (n = " in name for name in own):
            say(f"{entries.sheet.source} gives no sizes, so takes those of the other files")
            entries.problems = [lent.get(name, name) for name in entries.problems]
