"""Turn any layout into one entry for each run, and say how it was understood."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from scalcg.benchmark.comparing.reading import cells
from scalcg.benchmark.comparing.reading.layouts import Layout, Series
from scalcg.benchmark.comparing.reading.outcomes import Witness, find_witnesses
from scalcg.benchmark.comparing.reading.records import Records, find_records
from scalcg.benchmark.comparing.reading.sheet import SPACES, Choices, Line, Sheet, is_among

_LONGEST_LIST = 12


@dataclass(slots=True)
class Entry:
    solver: str
    problem: str
    cost: float  # Infinite for a failure.
    sheet: Sheet
    line: int

    @property
    def where(self) -> str:
        return self.sheet.where(self.line)


def read_layout(layout: Layout, choices: Choices) -> tuple[list[Entry], str]:
    """The runs, and one line on how they were found."""
    sheet, records = layout.header.sheet, find_records(layout, choices)
    entries: list[Entry] = []
    texts: list[str] = []  # Their costs; empty for a failure.
    failures: Counter[str] = Counter()
    for series in layout.series:
        witnesses = find_witnesses(layout, series, records, choices)
        if not layout.is_wide:
            used = [series.cost.column, *(w.field.column for w in witnesses)]
            layout.left_out += [f.column for f in series.others if f.column not in used]
        rows = zip(records.lines, records.solvers, records.problems, strict=True)
        for line, solver, problem in rows:
            if not layout.problem:  # Then `problem` holds no more than the size.
                problem = cells.sized(series.name, "") + problem
            text, failure = _cost(sheet, series, line, witnesses, choices)
            entries.append(Entry(solver or series.name, problem, math.inf, sheet, line.number))
            texts.append(text)
            if failure:
                failures[failure] += 1
    _fill_costs(layout, entries, texts, choices)
    return entries, _account(layout, records, entries, failures)


def _cost(
    sheet: Sheet, series: Series, line: Line, witnesses: Sequence[Witness], choices: Choices
) -> tuple[str, str]:
    """The text of a run's cost, or else what marks it as a failure."""
    text, name = series.cost.text(line), _name(series)
    if text and (cells.is_failure(text) or is_among(text, choices.failure)):
        return "", repr(text)
    for witness in witnesses:
        if (value := witness.field.text(line)) in witness.failures:
            return "", f"{witness.field.measure} {value!r}"
    if not text:
        if choices.missing_failed:
            return "", "an empty cell"
        formula = "" if sheet.separator else ", or a formula with an error or no saved value"
        raise sheet.error(
            line,
            f"{name} is empty{formula}; write inf for a failure, or use --missing-failed; "
            "--ignore leaves out a row or a column",
        )
    number, mark = cells.footnote(text)
    if mark and is_among(mark, choices.failure):
        return "", f"the mark {mark!r}"
    if mark and not is_among(mark, choices.success):
        raise sheet.error(
            line, f"{name} {text!r} has a mark; use --failure {mark!r} or --success {mark!r}"
        )
    if number.startswith(("<", "≤")):
        if (remark := f"{number!r} counts as its bound") not in sheet.remarks:
            sheet.remarks.append(remark)
        number = number[1:].strip() or number
    return number, ""


def _name(series: Series) -> str:
    return f"{series.cost.owner} {series.cost.measure.casefold()}".strip()


def _fill_costs(
    layout: Layout, entries: Sequence[Entry], texts: Sequence[str], choices: Choices
) -> None:
    def about(text: str) -> str:
        index = texts.index(text)
        series = layout.series[index * len(layout.series) // len(entries)]
        return f"{entries[index].where}: {_name(series)}"

    # Where commas or spaces separate the cells, 1.234 has its usual meaning.
    point_is_usual = layout.header.sheet.separator in (",", "&", SPACES)
    mark = cells.decimal_mark(
        [text for text in texts if text], choices.decimal or ".,", point_is_usual, about
    )
    for entry, text in zip(entries, texts, strict=True):
        if text and (cost := cells.number(text, mark)) is not None:
            if cost < 0:
                raise ValueError(
                    f"{about(text)} {cost:g} is negative; for a failure, use --failure={text}"
                )
            entry.cost = cost


def _account(
    layout: Layout, records: Records, entries: Sequence[Entry], failures: Counter[str]
) -> str:
    header = layout.header
    solvers = dict.fromkeys(entry.solver for entry in entries)
    problems = {entry.problem for entry in entries}
    naming = " and ".join(map(header.label, (*layout.problem, *layout.size)))
    clauses = [
        str(layout),
        f"{_count(len(solvers), 'solver')} ({_listed(solvers)})",
        _count(len(problems), "problem") + (f" by {naming}" if layout.problem else ""),
        f"cost from {layout.series[0].cost.measure or 'the cells'}",
        _count(failures.total(), "failure")
        + (f", marked by {_listed(failures)}" if failures else ""),
    ]
    if layout.left_out:
        advice = " (see --keep)" if layout.is_wide else ""
        clauses.append(
            f"columns not used{advice}: {_listed(map(header.label, sorted(layout.left_out)))}"
        )
    if records.left_out:
        rows = _listed(repr(label[:30]) for label in records.left_out)
        clauses.append(f"rows left out (see --keep): {rows}")
    clauses += [*header.sheet.remarks, *_suspicious_costs(entries)]
    return f"{header.sheet.source}: {'; '.join(clauses)}"


def _suspicious_costs(entries: Sequence[Entry]) -> list[str]:
    """Some authors write a failure as 0, or as the limit that the run reached."""
    costs = [entry.cost for entry in entries if entry.cost < math.inf]
    largest = max(costs, default=0.0)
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


def _listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:_LONGEST_LIST]) + (", ..." if distinct[_LONGEST_LIST:] else "")
