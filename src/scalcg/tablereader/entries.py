"""Turn any layout into one entry for each run, and say how it was understood."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from scalcg.tablereader import cells
from scalcg.tablereader.layouts import Layout, Series
from scalcg.tablereader.marks import Told
from scalcg.tablereader.outcomes import Witnesses, find_witnesses
from scalcg.tablereader.records import Records
from scalcg.tablereader.sheet import UNSAVED, Line, Sheet, listed


class Entry(NamedTuple):
    solver: str
    problem: str
    cost: float  # Infinite for a failure.
    line: int


@dataclass
class Entries:
    """A sheet's runs, kept by column: an object for each would take several times the memory."""

    sheet: Sheet
    solvers: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    costs: "array[float]" = field(default_factory=lambda: array("d"))
    lines: list[int] = field(default_factory=list)

    def __iter__(self) -> Iterator[Entry]:
        return map(Entry, self.solvers, self.problems, self.costs, self.lines)


def read_layout(layout: Layout, records: Records, told: Told) -> tuple[Entries, str]:
    """The runs, and one line on how they were found."""
    entries = Entries(layout.sheet)
    texts: list[str] = []  # Their costs; empty for a failure.
    failures: Counter[str] = Counter()
    for series in layout.series:
        witnesses = find_witnesses(layout, series, records, told)
        if not layout.is_wide:
            used = [series.cost.column, *(f.column for f, _ in witnesses)]
            layout.left_out += [f.column for f in series.others if f.column not in used]
        entries.solvers += [solver or series.name for solver in records.solvers]
        if layout.problem:
            entries.problems += records.problems
        else:  # The rows give no more than the size.
            entries.problems += [cells.sized(series.name, "") + size for size in records.problems]
        for line in records.lines:
            text, failure = _cost(layout, series, line, witnesses, told)
            entries.lines.append(line.number)
            texts.append(text)
            if failure:
                failures[failure] += 1
    entries.costs.extend(_numbers(layout, entries.lines, texts))
    return entries, _account(layout, records, entries, failures)


def _cost(
    layout: Layout, series: Series, line: Line, witnesses: Witnesses, told: Told
) -> tuple[str, str]:
    """The text of a run's cost, or else what marks it as a failure."""
    sheet, text = layout.sheet, series.cost.text(line)
    cell = line.at(series.cost.column)
    # A footnote on any part of a packed cell is on the whole run.
    pieces = cells.parts(cell) if series.cost.parts > 1 else [text]
    footnotes = [mark for piece in pieces if (mark := cells.footnote(piece)[1])]
    for mark in footnotes:
        if mark in told.failure:
            return "", f"the mark {mark!r}"
    if told.is_failure(text):
        return "", repr(text)
    if cell != text and cell in told.failure:
        return "", repr(cell)
    for f, failures in witnesses:
        if (value := f.text(line)) in failures:
            return "", f"{f.label} {value!r}"
    if text == UNSAVED:
        raise sheet.error(line, f"{_name(series)} {cells.complaint(text)}")
    if not text:
        # Any of a short line's cells may be the missing one, and the rest may have moved up.
        is_short = line.written < layout.header.rows[-1].written
        if layout.choices.missing_failed:
            return "", f"the early end of line {line.number}" if is_short else "an empty cell"
        if is_short:
            raise sheet.error(line, "fewer cells than the header; write every cell, even if empty")
        raise sheet.error(
            line,
            f"{_name(series)} is empty; write inf for a failure, or use --missing-failed; "
            "--ignore leaves out a row or a column",
        )
    for mark in footnotes:
        if mark not in told.success:
            advice = f"use --failure {mark!r} or --success {mark!r}"
            raise sheet.error(line, f"{_name(series)} {cell!r} has a mark; {advice}")
    number = cells.footnote(text)[0]
    if number.startswith(("<", "≤")):
        sheet.remarks.append("a cost after < counts as that bound")
        number = number[1:].strip() or number
    return number, ""


def _name(series: Series) -> str:
    return f"{series.cost.owner} {series.cost.measure.casefold()}".strip()


def _numbers(layout: Layout, lines: Sequence[int], texts: Sequence[str]) -> Iterator[float]:
    def about(text: str) -> str:
        index = texts.index(text)
        series = layout.series[index * len(layout.series) // len(texts)]
        return f"{layout.sheet.where(lines[index])}: {_name(series)}"

    marks = layout.choices.decimal or ".,"
    mark = cells.decimal_mark(filter(None, texts), marks, layout.sheet.point_is_usual, about)
    for text in texts:
        cost = cells.number(text, mark) if text else None
        if cost is not None and cost < 0:
            advice = f"for a failure, use --failure={text}"
            raise ValueError(f"{about(text)} {cost:g} is negative; {advice}")
        yield math.inf if cost is None else cost


def _account(layout: Layout, records: Records, entries: Entries, failures: Counter[str]) -> str:
    header = layout.header
    solvers = dict.fromkeys(entries.solvers)
    problems = set(entries.problems)
    naming = " and ".join(repr(header.label(c)) for c in (*layout.problem, *layout.size))
    measure = layout.series[0].cost.measure
    clauses = [
        str(layout),
        f"{_count(len(solvers), 'solver')} ({listed(solvers)})",
        _count(len(problems), "problem") + (f" by {naming}" if layout.problem else ""),
        f"cost {measure!r}" if measure else "cost in each cell",
        _count(failures.total(), "failure")
        + (f", marked by {listed(failures)}" if failures else ""),
    ]
    if layout.left_out:
        advice = " (see --keep)" if layout.is_wide else ""
        labels = listed(map(header.label, sorted(layout.left_out)))
        clauses.append(f"columns not used{advice}: {labels}")
    if records.left_out:
        rows = listed(repr(label[:30]) for label in records.left_out)
        clauses.append(f"rows left out (see --keep): {rows}")
    clauses += [*dict.fromkeys(header.sheet.remarks), *_suspicious_costs(entries)]
    return f"{header.sheet.source}: {'; '.join(clauses)}"


def _suspicious_costs(entries: Entries) -> list[str]:
    """Some authors write a failure as 0, or as the limit that the run reached."""
    costs = entries.costs
    largest = max(filter(math.isfinite, costs), default=0.0)
    is_limit = re.fullmatch(r"[1-9]\d?00+1?|999+", f"{largest:.0f}") and largest.is_integer()
    suspects = [0.0] if 0 in costs else []
    if is_limit and (costs.count(largest) > 1 or largest >= 9999):
        suspects.append(largest)
    return [
        f"a cost of {cost:g} counts as solved in {_count(costs.count(cost), 'run')} (see --failure)"
        for cost in suspects
    ]


def _count(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
