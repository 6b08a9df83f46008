"""A file's cells, and what the user says about them."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

MOST_BYTES = 50_000_000  # Of a file, and of each part of a workbook once unpacked.
MOST_CELLS = 5_000_000  # In the rectangle that a workbook's sheet fills.
ROLES = ("solver", "problem", "size", "status")
SPACES = " "
UNSAVED = "#UNSAVED"  # The text of a formula that has no saved value.

_LONGEST_LIST = 12


@dataclass(frozen=True)
class Choices:
    """The options of `scalcg profile` that decide between two readings."""

    cost: str | None = None
    solvers: Sequence[str] | None = None
    sheets: Sequence[str] = ()
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)  # By role.
    success: Sequence[str] = ()
    failure: Sequence[str] = ()
    ignore: Sequence[str] = ()
    keep: Sequence[str] = ()
    missing_failed: bool = False
    encoding: str | None = None
    decimal: str | None = None


@dataclass(frozen=True)
class Runs:
    """A file that the caller has read. Each row has a solver, problem, n, solved and its costs."""

    source: str
    rows: Sequence[Mapping[str, Any]]


class Exact(str):
    """A workbook's number, whose decimal mark is not in doubt."""

    __slots__ = ()


@dataclass(slots=True)
class Line:
    number: int
    cells: tuple[str, ...]  # Up to the last that is filled.
    written: int = 0  # In text, how many cells it had, with the empty ones at its end.

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Sheet:
    source: str  # For messages.
    name: str  # The solver's, if the cells name none.
    lines: list[Line]  # None is blank.
    separator: str | None = None  # None in a workbook.
    success: Sequence[str] = ()  # The file's own words for it.
    is_perprof: bool = False  # Then every line is a run, and a run with no line has failed.
    is_exact: bool = False  # Then it came as `Runs`, and no name in it is a slip of the pen.
    remarks: list[str] = field(default_factory=list)

    @property
    def point_is_usual(self) -> bool:
        """Where commas or spaces separate the cells, 1.234 has its usual meaning."""
        return self.separator in (",", "&", SPACES)

    def where(self, number: int) -> str:
        return f"{self.source}, {'line' if self.separator else 'row'} {number}"

    def error(self, line: Line, message: str) -> ValueError:
        return ValueError(f"{self.where(line.number)}: {message}")


def tidy(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFC", cell).split())


def trimmed(cells: list[str]) -> tuple[str, ...]:
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


def is_among(name: str, names: Sequence[str]) -> bool:
    return bool(names) and any(name.casefold() == tidy(other).casefold() for other in names)


def listed(names: Iterable[str]) -> str:
    distinct: dict[str, None] = {}
    for name in names:
        if name not in distinct and len(distinct) == _LONGEST_LIST:
            return ", ".join([*distinct, "..."])
        distinct[name] = None
    return ", ".join(distinct)


def too_large(what: str) -> str:
    return f"{what} more than the limit of {MOST_BYTES // 10**6} MB for a table"
