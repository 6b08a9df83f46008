"""Find a sheet's header, and the columns that name the solver and the problem."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from scalcg.tablereader import words
from scalcg.tablereader.cells import is_cost, is_failure, is_numeric
from scalcg.tablereader.sheet import Choices, Line, Sheet, is_among

_SAMPLE = 200  # Lines, among which the header must be unless it says solver and problem.
_VOCABULARY = {"solver": words.SOLVER, "problem": words.PROBLEM, "size": words.SIZE}
_PLAIN = {"solver": "solver", "problem": "problem", "size": "n"}


@dataclass
class Header:
    sheet: Sheet
    rows: list[Line]
    titles: list[Line]
    body: list[Line]

    @cached_property
    def width(self) -> int:
        return max(len(row.cells) for row in self.rows)

    def label(self, column: int) -> str:
        labels = dict.fromkeys(row.at(column) for row in self.rows)
        return " ".join(filter(None, labels)) or f"column {column + 1}"

    def is_called(self, column: int, vocabulary: frozenset[str]) -> bool:
        """By its lowest label: one above that may span other columns too."""
        lowest = next((label for row in reversed(self.rows) if (label := row.at(column))), "")
        return words.key(lowest) in vocabulary or words.key(self.label(column)) in vocabulary

    def is_among(self, column: int, names: Sequence[str]) -> bool:
        labels = (self.label(column), *(row.at(column) for row in self.rows))
        return any(label and is_among(label, names) for label in labels)

    def values(self, column: int) -> list[str]:
        return [cell for line in self.body if (cell := line.at(column))]

    def is_text(self, column: int) -> bool:
        values = self.values(column)
        return 2 * sum(map(is_cost, values)) < len(values)

    def counts_rows(self, column: int) -> bool:
        """Whether it runs 1, 2, 3 or 0, 1, 2, perhaps with repeats."""
        digits = [int(v.rstrip(".")) for v in self.values(column) if re.fullmatch(r"\d{1,9}\.?", v)]
        steps = {second - first for first, second in pairwise(digits)}
        return bool(digits) and digits[0] <= 1 and steps <= {0, 1} and steps != {0}

    def error(self, message: str) -> ValueError:
        return self.sheet.error(self.rows[-1], message)


def find_header(sheet: Sheet, choices: Choices) -> Header:
    lines = sheet.lines
    if not lines:
        raise ValueError(f"{sheet.source} is empty")
    first = last = _anchor(sheet, choices)
    naming = [i for i, cell in enumerate(lines[first].cells) if _names_a_role(cell, choices)]
    if last + 1 < len(lines) and _is_dashes(lines[last + 1], naming):  # A row of no units.
        lines = lines[: last + 1] + lines[last + 2 :]
    while last + 1 < len(lines) and _continues(lines[last + 1], lines[first], naming[:1] or [0]):
        last += 1
    # Labels that repeat, as ITR and CPU do, are told apart by a row above.
    while first and last - first < 2 and _repeats(lines[first : last + 1]):
        if len(lines[first - 1].cells) < 2:
            break
        first -= 1
    rows = lines[first : last + 1]
    again = {_folded(row) for row in rows}  # Joined files and long tables repeat the header.
    body = [line for line in lines[last + 1 :] if _folded(line) not in again]
    header = Header(sheet, rows, lines[:first], body)
    if not body:
        raise header.error("no rows follow the header")
    return header


def find_role(header: Header, role: str, choices: Choices, free: Iterable[int]) -> list[int]:
    """The columns that the user gave this role, or else the one whose name suggests it."""
    if role in choices.columns and (given := given_columns(header, choices.columns[role])):
        return given
    found = [column for column in free if header.is_called(column, _VOCABULARY[role])]
    if len(found) > 1:
        plain = [column for column in found if header.is_among(column, [_PLAIN[role]])]
        found = [c for c in plain if header.label(c) == _PLAIN[role] == "n"] or plain or found
    if len(found) > 1:
        one, other = map(header.label, found[:2])
        if one.casefold() == other.casefold():
            raise header.error(f"the column {one.casefold()!r} appears twice")
        raise header.error(
            f"{one!r} or {other!r} could be the {role}; say which with --columns {role}=NAME"
        )
    return found


def given_columns(header: Header, names: Sequence[str]) -> list[int]:
    """By name, or by number from 1. Of several files, only some may have the name."""
    found = []
    for name in names:
        matches = [column for column in range(header.width) if header.is_among(column, [name])]
        if not matches and name.isdecimal() and 1 <= int(name) <= header.width:
            matches = [int(name) - 1]
        found += matches
    return found


def _anchor(sheet: Sheet, choices: Choices) -> int:
    """The index of a line that is surely part of the header."""
    for index, line in enumerate(sheet.lines):
        if {"solver", "problem"} <= set(_folded(line)):
            return index
    sample = sheet.lines[:_SAMPLE]
    named = [
        len(line.cells) > 1 and any(_names_a_role(cell, choices) for cell in line.cells)
        for line in sample
    ]
    data = [i for i, line in enumerate(sample) if not named[i] and _has_costs(line)]
    # Lines such as "tolerance, 1e-6" above the table are narrower than it.
    widths = Counter(len(sample[index].cells) for index in data)
    usual = max(widths, key=lambda width: widths[width] * width, default=0)
    after = named.index(True) if any(named) else -1
    start = next((i for i in data if i > after and len(sample[i].cells) >= usual), len(sample))
    if candidates := [index for index in range(start) if named[index]]:
        return max(reversed(candidates), key=lambda index: len(sample[index].cells))
    if data and start and len(sample[start - 1].cells) >= usual:
        return start - 1
    raise sheet.error(
        sample[0],
        "expected a header, such as solver,problem,cost or problem,FR,PRP, here or further down, "
        f"but found {(sheet.separator or ' ').join(sample[0].cells)[:60]!r}",
    )


def _names_a_role(cell: str, choices: Choices) -> bool:
    given = [name for names in choices.columns.values() for name in names if not name.isdecimal()]
    return words.key(cell) in words.PROBLEM | words.SOLVER or is_among(cell, given)


def _has_costs(line: Line) -> bool:
    rest = [cell for cell in line.cells[1:] if cell]
    return bool(rest) and (any(map(is_numeric, line.cells)) or all(map(is_failure, rest)))


def _is_dashes(line: Line, naming: Sequence[int]) -> bool:
    return not any(map(line.at, naming)) and set(line.cells) == {"", "-"}


def _continues(line: Line, anchor: Line, naming: Sequence[int]) -> bool:
    unnamed = all(line.at(column) in ("", anchor.at(column)) for column in naming)
    return unnamed and not _has_costs(line) and _folded(line) != _folded(anchor)


def _repeats(rows: Sequence[Line]) -> bool:
    if len(rows) > 1 and len(set(filter(None, rows[0].cells))) == sum(map(bool, rows[0].cells)):
        return False
    columns = [tuple(row.at(i) for row in rows) for i in range(len(rows[0].cells))]
    labelled = [column for column in columns if column[0]]
    return len(set(labelled)) < len(labelled)


def _folded(line: Line) -> tuple[str, ...]:
    return tuple(cell.casefold() for cell in line.cells)
