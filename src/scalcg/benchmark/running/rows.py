"""One run's outcome, and its line in runs.csv."""

import csv
import io
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from typing import Any

Key = tuple[str, str, int]

ERROR = "error"  # The status of a run that raised, timed out or killed its worker.
UNREPEATABLE = "Its repeats disagreed"  # The message of a run that is no function of its inputs.


@dataclass(frozen=True)
class Row:
    """`f`, `gnorm` (the max-norm) and `solved` are recomputed at the answer, not reported by it.

    `digest` is a hash of the answer, the status and the counts. It is empty for an error, and in
    format 1.
    """

    solver: str
    problem: str
    n: int
    status: str
    iterations: int = 0
    evaluations: int = 0
    f: float = math.nan
    gnorm: float = math.nan
    seconds: float = math.nan
    solved: bool = False
    restarts: int | None = None
    negative_gammas: int | None = None
    message: str = ""
    digest: str = ""

    @property
    def key(self) -> Key:
        return self.solver, self.problem, self.n


COLUMNS = tuple(field.name for field in fields(Row))
_OF_FORMAT_1 = COLUMNS[: COLUMNS.index("digest")]
HEADER = ",".join(COLUMNS) + "\n"

_PARSERS: dict[Any, Callable[[str], Any]] = {
    str: str,
    int: int,
    float: float,
    bool: lambda text: bool(("false", "true").index(text.lower())),
    int | None: lambda text: int(text) if text else None,
}


def is_header(line: bytes) -> bool:
    return tuple(line.decode("utf-8-sig", "replace").strip().split(",")) in (COLUMNS, _OF_FORMAT_1)


def describe_run(key: Key) -> str:
    return "{} on {}, n = {}".format(*key)


def to_lines(rows: Iterable[Row]) -> str:
    """A line for each row. A float is written in its shortest form that reads back exactly."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        values = (getattr(row, column) for column in COLUMNS)
        writer.writerow(str(v).lower() if isinstance(v, bool) else v for v in values)
    return text.getvalue()


def from_bytes(content: bytes) -> list[Row]:
    """The rows of a whole file. A last line without its line end was torn, and is left out."""
    lines = content[: content.rfind(b"\n") + 1].decode("utf-8-sig").splitlines()
    reader = csv.DictReader(lines, restval="")
    if missing := [c for c in _OF_FORMAT_1 if c not in (reader.fieldnames or ())]:
        raise ValueError(f"line 1 lacks the column {missing[0]!r}")
    rows: dict[Key, Row] = {}
    try:
        for cells in reader:
            row = Row(**{f.name: _PARSERS[f.type](cells.get(f.name, "")) for f in fields(Row)})
            if rows.setdefault(row.key, row) is not row:
                raise ValueError("it repeats an earlier run")
    except (ValueError, csv.Error) as error:
        raise ValueError(f"line {reader.line_num} is damaged: {error}") from None
    return list(rows.values())
