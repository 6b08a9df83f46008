"""Gather costs from runs.csv files, and from anyone's CSV of solver, problem, cost."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from scalcg.benchmark.comparing.spreadsheet import (
    Record,
    Sheet,
    column_names,
    read_numbers,
    read_sheet,
)
from scalcg.benchmark.running.store import METADATA, ROWS, read_metadata
from scalcg.inputs.names import lookup

_FAILED_COSTS = {"inf", "+inf", "infinity", "∞", "nan", "na", "n/a", "#n/a", "fail", "failed"}
# A spreadsheet rewrites true and false in its own language.
_YES = {"true", "t", "yes", "y", "wahr", "vrai", "verdadero", "vero", "verdadeiro", "waar"}
_NO = {"false", "f", "no", "n", "falsch", "faux", "falso", "onwaar"}
_VERDICTS = {
    **dict.fromkeys([*_YES, "solved", "converged", "success", "ok"], True),
    **dict.fromkeys([*_NO, "unsolved", "failed", "fail", "failure", "error", "timeout"], False),
}


@dataclass(frozen=True)
class Entry:
    solver: str
    problem: str
    cost: float  # Infinite for a failure.
    where: str


def read_entries(
    paths: Sequence[Path],
    measure: str | None,
    say: Callable[[str], None],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> tuple[list[Entry], str]:
    """The runs in the files, or in the runs.csv of folders, and the name of their cost."""
    files = [path / ROWS if path.is_dir() else path for path in paths]
    _check_metadata(files, say)
    entries: list[Entry] = []
    columns: dict[str, str] = {}
    for file in files:
        sheet = read_sheet(file, ("solver", "problem"), encoding, say)
        column = _cost_column(sheet, measure)
        columns[column] = sheet.header
        entries += _entries(sheet, column, decimal)
    if measure is None and len(columns) > 1:
        raise ValueError(
            f"{columns['cost']}: 'cost' could be any of the other files' measures; "
            "say which with --cost"
        )
    return entries, measure or next(iter(columns))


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
                f"{entry.where}: {entry.solver} on {entry.problem} is already in {first.where}"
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


def _cost_column(sheet: Sheet, measure: str | None) -> str:
    wanted = [*column_names([measure]), "cost"] if measure else ["cost", "evaluations"]
    column = next((name for name in wanted if name in sheet.columns), None)
    if column is None:
        try:
            lookup("column", wanted[0], dict.fromkeys(filter(None, sheet.columns)))
        except ValueError as error:
            raise ValueError(f"{sheet.header}: {error} with --cost") from None
    for name in ("solver", "problem", "n", "solved", "success", "status", column):
        if name and sheet.columns.count(name) > 1:
            raise ValueError(f"{sheet.header}: the column {name!r} appears twice")
    return str(column)


def _entries(sheet: Sheet, column: str, decimal: str | None) -> list[Entry]:
    if not sheet.records:
        raise ValueError(f"{sheet.header}: no rows follow the header")
    names = [(_filled(record, "solver"), _problem(record)) for record in sheet.records]
    solved = [record for record in sheet.records if _is_solved(record, column)]
    numbers = read_numbers(solved, column, sheet.separator, decimal)
    costs = {record.where: cost for record, cost in zip(solved, numbers, strict=True)}
    for where, cost in costs.items():
        if cost < 0:
            raise ValueError(f"{where}: {column} {cost:g} is negative; write inf for a failure")
    return [
        Entry(solver, problem, costs.get(record.where, math.inf), record.where)
        for (solver, problem), record in zip(names, sheet.records, strict=True)
    ]


def _is_solved(record: Record, column: str) -> bool:
    flag = next((name for name in ("solved", "success", "status") if name in record.cells), None)
    if flag:
        # A status of 0 is a success in some programs and a failure in others.
        verdicts = _VERDICTS if flag == "status" else _VERDICTS | {"1": True, "0": False}
        verdict = verdicts.get(_filled(record, flag).casefold())
        if verdict is None:
            raise ValueError(
                f"{record.where}: cannot tell whether {flag} {record.cells[flag]!r} is a success; "
                "use a column 'solved' of true and false"
            )
        if not verdict:
            return False
    return _filled(record, column, "; write inf for a failure").casefold() not in _FAILED_COSTS


def _problem(record: Record) -> str:
    """Its name, with its size if there is one, however a spreadsheet formatted that."""
    name, size = _filled(record, "problem"), record.cells.get("n")
    if not size:
        return name
    if re.fullmatch(r"\d{1,3}(\D\d{3})+([.,]00?)?|\d+[.,]0+", size):
        size = re.sub(r"[.,]00?$|\D", "", size)
    elif re.fullmatch(r"\d([.,]\d+)?[eE]\+?\d\d?", size):
        size = f"{float(size.replace(',', '.')):.0f}"
    return f"{name} (n = {size})"


def _filled(record: Record, column: str, advice: str = "") -> str:
    if not record.cells[column]:
        raise ValueError(f"{record.where}: {column} is empty{advice}")
    if re.search(r"[\x00-\x1f\x7f]", record.cells[column]):
        raise ValueError(f"{record.where}: {column} holds a control character")
    return record.cells[column]


def _check_spelling(entries: Sequence[Entry]) -> None:
    seen: dict[tuple[str, str], tuple[str, str]] = {}
    for entry in entries:
        for kind, name in (("solver", entry.solver), ("problem", entry.problem)):
            spelling, where = seen.setdefault((kind, name.casefold()), (name, entry.where))
            if spelling != name:
                raise ValueError(
                    f"{entry.where}: the {kind} {name!r} differs only in case from {spelling!r} "
                    f"in {where}; spell them alike, or further apart"
                )
