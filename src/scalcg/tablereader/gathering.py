"""Gather the costs in several files into one table."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, compress
from pathlib import Path

import numpy as np

from scalcg.inputs.names import lookup
from scalcg.tablereader import words
from scalcg.tablereader.cells import sized
from scalcg.tablereader.entries import Entries, Entry, read_layout
from scalcg.tablereader.files import read_sheets
from scalcg.tablereader.headers import given_columns
from scalcg.tablereader.layouts import Layout, find_layout
from scalcg.tablereader.marks import Told
from scalcg.tablereader.records import find_records
from scalcg.tablereader.sheet import MOST_BYTES, Choices, Runs, Sheet, is_among, listed


def read_costs(
    sources: Sequence[Path | Runs], choices: Choices, say: Callable[[str], None]
) -> tuple[dict[str, list[float]], str, bool]:
    """Each solver's costs, on the same problems in the same order; their name; and if it is time.

    A failure costs infinity. `say` gets a line on how each file was understood.
    """
    tables: list[Entries] = []
    measures: dict[str, tuple[str, str]] = {}  # By meaning: the name, and where it is.
    # An option may suit only one of the files, but one that suits none is a mistake.
    columns = {name for names in choices.columns.values() for name in names}
    has_success, has_workbook = not choices.success, not choices.sheets
    matched: set[str] = set()
    for file in sources:
        if isinstance(file, Runs):
            tables.append(_as_entries(file, measure := _measure_in(file, choices), choices))
            measures.setdefault(words.cost_kind(measure) or measure, (measure, file.source))
            continue
        for sheet in read_sheets(file, choices, say):
            layout = find_layout(sheet, choices)
            records = find_records(layout)
            told = Told.about(layout, records.lines)
            entries, account = read_layout(layout, records, told)
            matched |= told.failure.matched
            say(account)
            tables.append(entries)
            measure = layout.series[0].cost.measure.casefold() or "cost"
            measures.setdefault(words.cost_kind(measure) or measure, (measure, sheet.source))
            columns -= {f.measure for series in layout.series for f in series.others}
            columns = {name for name in columns if not given_columns(layout.header, [name])}
            has_workbook |= not sheet.separator
            has_success |= bool(told.success.matched) or _says(layout, choices.success)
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
            is_bound = mark.startswith((">", "<", "≥", "≤"))
            hint = "; it must equal one, and is no threshold" * is_bound
            say(f"--failure {mark!r} matches no cost, footnote or status{hint}")
    (measure, source), *others = measures.values()
    if others and not choices.cost:
        raise ValueError(
            f"{source} gives {measure!r} and {others[0][1]} gives {others[0][0]!r}; "
            "if they share a measure, say which with --cost"
        )
    _lend_sizes(tables, say)
    measure = choices.cost or measure
    return _tabulate(tables, choices, say), measure, words.cost_kind(measure) == "seconds"


def _says(layout: Layout, marks: Sequence[str]) -> bool:
    cells = (cell for line in layout.header.body for cell in line.cells)
    return bool(marks) and any(is_among(c, marks) or c.endswith(tuple(marks)) for c in cells)


def _measure_in(runs: Runs, choices: Choices) -> str:
    wanted = (choices.cost or "evaluations").casefold()
    numeric = {name: name for name, value in runs.rows[0].items() if not isinstance(value, str)}
    return lookup(f"cost in {runs.source}:", words.cost_kind(wanted) or wanted, numeric)


def _as_entries(runs: Runs, measure: str, choices: Choices) -> Entries:
    entries = Entries(Sheet(runs.source, "", [], ",", is_exact=True))
    for line, row in enumerate(runs.rows, 2):
        if not any(is_among(row[role], choices.ignore) for role in ("solver", "problem")):
            cost = row[measure] if row["solved"] else math.inf
            if cost is None or not cost >= 0:
                raise ValueError(f"{entries.sheet.where(line)}: {measure} is {cost}, so no cost")
            entries.solvers.append(row["solver"])
            entries.problems.append(sized(row["problem"], str(row["n"])))
            entries.costs.append(cost)
            entries.lines.append(line)
    return entries


def _tabulate(
    tables: Sequence[Entries], choices: Choices, say: Callable[[str], None]
) -> dict[str, list[float]]:
    all_solvers = _numbered(tables, "solver")
    all_problems = _numbered(tables, "problem")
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
    rows = {name: lookup("solver", name, all_solvers) for name in choices.solvers or all_solvers}
    problems = dict.fromkeys(entry.problem for entry in chain(*tables) if entry.solver in rows)
    costs = costs[np.ix_(list(rows.values()), [all_problems[name] for name in problems])]
    from_perprof = {table.sheet.name for table in tables if table.sheet.is_perprof}
    for solver, absent in zip(rows, np.isnan(costs), strict=True):
        if choices.missing_failed or not absent.any():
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
            f"which lacks {len(lacking)} in all; if no name is misspelt, add them or use "
            "--missing-failed"
        )
    return dict(zip(rows, np.where(np.isnan(costs), math.inf, costs).tolist(), strict=True))


def _located(tables: Sequence[Entries]) -> Iterator[tuple[str, Entry]]:
    return ((table.sheet.where(entry.line), entry) for table in tables for entry in table)


def _numbered(tables: Sequence[Entries], kind: str) -> dict[str, int]:
    names = dict.fromkeys(name for table in tables for name in getattr(table, kind + "s"))
    exact = {name for t in tables if t.sheet.is_exact for name in getattr(t, kind + "s")}
    spellings: dict[str, str] = {}
    for name in names:
        if (other := spellings.setdefault(name.casefold(), name)) != name and {name, other} - exact:
            here, there = (
                next(where for where, entry in _located(tables) if getattr(entry, kind) == spelling)
                for spelling in (name, other)
            )
            raise ValueError(
                f"{here}: the {kind} {name!r} differs only in case from {other!r} in {there}; "
                "spell them alike, or further apart"
            )
    return {name: number for number, name in enumerate(names)}


def _lend_sizes(tables: Sequence[Entries], say: Callable[[str], None]) -> None:
    """A file that gives no sizes means the problem that the others have at just one size."""
    names = [set(entries.problems) for entries in tables]
    at_sizes: dict[str, set[str]] = {}
    for name in set().union(*names):
        if " (n = " in name:
            at_sizes.setdefault(name.partition(" (n = ")[0], set()).add(name)
    for entries, own in zip(tables, names, strict=True):
        lent = {name: min(at_sizes[name]) for name in own if len(at_sizes.get(name, ())) == 1}
        if lent and not any(" (n = " in name for name in own):
            say(f"{entries.sheet.source} gives no sizes, so takes those of the other files")
            entries.problems = [lent.get(name, name) for name in entries.problems]
