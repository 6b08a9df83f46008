"""Read a CSV file however a spreadsheet saved it: any encoding, separator and decimal mark."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

_MARKS = (  # UTF-32's marks begin like UTF-16's, so they come first.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SEPARATORS = ",;\t|"
_END = "\x1a"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b" + _END))


@dataclass(frozen=True)
class Record:
    where: str  # "FILE, line N"
    cells: dict[str, str]  # By column name, in lower case.


@dataclass(frozen=True)
class Sheet:
    header: str  # Where it is.
    columns: list[str]
    records: list[Record]
    separator: str


def read_sheet(
    file: Path, required: Collection[str], encoding: str | None, say: Callable[[str], None]
) -> Sheet:
    """The records under the first line that names the `required` columns."""
    text = _decode(file, encoding, say).translate(_INVISIBLE)
    lines = io.StringIO(text, newline=None).readlines()
    start, separator, columns = _find_header(file, lines, required)
    # The extra line is swallowed by a quote left open, which would otherwise hide rows silently.
    reader = csv.reader([*lines[start:], "\n", _END], delimiter=separator, skipinitialspace=True)
    records, number = [], start + 1
    try:
        for row in reader:
            where, number = f"{file}, line {number}", start + reader.line_num + 1
            if row == [_END]:
                break
            if row and row[-1].endswith(_END):
                raise ValueError(f"{where}: a quote is never closed")
            cells = [_tidy(cell) for cell in row]
            if not any(cells) or column_names(cells) == columns:  # Joined files repeat the header.
                continue
            if any(cells[len(columns) :]):
                raise ValueError(
                    f"{where}: more cells than the header's {len(columns)}; "
                    f"put quotes around a value that contains {separator!r}"
                )
            cells += [""] * (len(columns) - len(cells))
            records.append(Record(where, dict(zip(columns, cells, strict=False))))
    except csv.Error as error:
        raise ValueError(f"{file}, line {number}: {error}") from None
    return Sheet(f"{file}, line {start + 1}", columns, records, separator)


def column_names(cells: Sequence[str]) -> list[str]:
    names = [_tidy(cell).casefold() for cell in cells]
    while names and not names[-1]:
        names.pop()
    return names


def read_numbers(
    records: Sequence[Record], column: str, separator: str, decimal: str | None
) -> list[float]:
    """A column's numbers, under the one decimal mark that suits them all."""
    readings: dict[str, list[float]] = {mark: [] for mark in decimal or ".,"}
    for record in records:
        text = record.cells[column]
        values = {mark: v for mark in readings if (v := _number(text, mark)) is not None}
        if not values:
            detail = ""
            if any(_number(text, mark) is not None for mark in ".,"):
                detail = f" with the file's decimal mark {next(iter(readings))!r}"
            raise ValueError(f"{record.where}: {column} {text!r} is not a number{detail}")
        readings = {mark: readings[mark] for mark in values}
        for mark, value in values.items():
            readings[mark].append(value)
    if len(readings) == 2:
        for record, point, comma in zip(records, readings["."], readings[","], strict=True):
            # Where commas separate the cells, 1.234 has its usual meaning.
            if point != comma and (separator != "," or "," in record.cells[column]):
                raise ValueError(
                    f"{record.where}: {column} {record.cells[column]!r} could be {point:g} or "
                    f"{comma:g}; say which with --decimal . or --decimal ,"
                )
    return next(iter(readings.values()))


def _number(text: str, mark: str) -> float | None:
    """`text` as a number with this decimal mark, its thousands perhaps set off, or None."""
    grouping = "[ '\u2019{}]".format("," if mark == "." else ".")
    whole = rf"\d*|[1-9]\d{{0,2}}(?:{grouping}\d{{3}})+"
    pattern = rf"([-+]?)({whole})(?:[{mark}](\d*))?(?:[eEdD]([-+]?\d+))?"
    match = re.fullmatch(pattern, text.replace("\u2212", "-"))
    if not match or not (match[2] or match[3]):
        return None
    return float(f"{match[1]}{re.sub(grouping, '', match[2])}.{match[3] or 0}e{match[4] or 0}")


def _tidy(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFC", cell).split())


def _find_header(
    file: Path, lines: Sequence[str], required: Collection[str]
) -> tuple[int, str, list[str]]:
    for index, line in enumerate(lines):
        if not all(name in line.casefold() for name in required):
            continue
        for separator in _SEPARATORS:
            cells = next(csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True))
            if set(required) <= set(columns := column_names(cells)):
                return index, separator, columns
    first = next((i for i, line in enumerate(lines) if line.strip()), None)
    if first is None:
        raise ValueError(f"{file} is empty")
    raise ValueError(
        f"{file}, line {first + 1}: expected a header with the columns {' and '.join(required)}, "
        f"here or further down, but found {lines[first].strip()[:60]!r}"
    )


def _decode(file: Path, encoding: str | None, say: Callable[[str], None]) -> str:
    content = file.read_bytes()
    if content.startswith(_WORKBOOKS):
        raise ValueError(f"{file} is a workbook; save it as CSV")
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if not marked and content.count(0) > len(content) // 8:
        marked = "utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"
    try:
        return content.decode(marked or encoding or "utf-8")
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}; try one such as cp1250") from None
    except UnicodeDecodeError as error:
        number = len((content[: error.start] + b".").splitlines())
        problem = f"{file}, line {number}: not {marked or encoding or 'UTF-8'} text"
    if marked or encoding:
        raise ValueError(problem)
    # Nothing in a file names its code page. A wrong one misspells names, but changes no number.
    text = content.decode("cp1252", errors="replace")
    partly_utf8 = not content.decode(errors="ignore").isascii()
    if partly_utf8 or "\ufffd" in text:
        raise ValueError(f"{problem}; save it as UTF-8, or name its code page with --encoding")
    say(f"{problem}, so read as Windows-1252; if names look wrong, use --encoding")
    return text
