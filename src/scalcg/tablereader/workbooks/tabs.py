"""What the formats share: a sheet as a stream of cells, and the text of a number."""

import datetime
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import IO, NamedTuple

from scalcg.tablereader.sheet import MOST_BYTES, MOST_CELLS, Exact, too_large

_SECONDS = {"D": 86_400, "H": 3600, "M": 60, "S": 1}
_LAST_COLUMN = 16_384
# Of the formats that a file of Excel's need not spell out, those for dates and times.
BUILT_IN_FORMATS = {
    **dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([*range(18, 22), *range(32, 36), 45, 47], "h:mm:ss"),
    46: "[h]:mm:ss",
}


class Cell(NamedTuple):
    row: int  # From 1, as is the column.
    column: int
    text: str  # Empty only for what may be a formula with no saved value.
    in_hidden_row: bool = False
    in_hidden_column: bool = False
    is_formula: bool = False


class Tab(NamedTuple):
    name: str
    is_hidden: bool
    cells: Callable[[], Iterator[Cell]]
    remark: str = ""


class RefusedError(Exception):
    """Why a sound workbook is not read, in words that follow the file's name."""


def address(row: int, column: int) -> str:
    """As in B7. Row 0 names a whole column, and column 0 a whole row."""
    before, letter = divmod(column - 1, 26)
    return (address(0, before) + chr(ord("A") + letter) if column else "") + str(row or "")


def column_range(first: int, last: int) -> range:
    """Within the widest sheet, whatever a damaged file says."""
    return range(first, min(last, _LAST_COLUMN) + 1)


def check_span(name: str, height: int, width: int) -> None:
    if height * width > MOST_CELLS:
        raise RefusedError(
            f"spreads over more than the limit of {MOST_CELLS:,} cells in sheet {name!r}, "
            f"as far as {address(height, width)}; look for a stray cell far from the table"
        )


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise RefusedError(too_large("unpacks to"))


def unpacked(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    check_size(archive.getinfo(name).file_size)
    return archive.open(name)


def number_text(value: float) -> str:
    return Exact(repr(value).removesuffix(".0"))


def _seconds_text(seconds: float) -> str:
    """Rounded, since a fraction of a day is inexact, and equal times must tie."""
    return number_text(float(f"{seconds:.12g}"))


def iso_text(text: str) -> str:
    """A date, a time of day or a duration of ISO 8601. Years and months have no fixed length."""
    text = re.sub(r"^T?(\d\d):(\d\d):([\d.]+)Z?$", r"PT\1H\2M\3S", text)
    if not re.fullmatch(r"-?P(\d+D)?(T([\d.]+[HMS])+)?", text):
        return re.sub(r"(?<=\d)T", " ", text).removesuffix(" 00:00:00")
    seconds = sum(float(n) * _SECONDS[unit] for n, unit in re.findall(r"([\d.]+)([DHMS])", text))
    return _seconds_text(-seconds if text.startswith("-") else seconds)


def excel_text(value: float, number_format: str, from_1904: bool) -> str:
    """Excel keeps dates and durations as numbers of days, which only their format tells apart."""
    units = _units(number_format)
    if not units:
        return number_text(value)
    # No date is below 1. One may be shown as just its time of day, but no run takes a year.
    longest = 366 if units & {"h", "s"} and "y" not in units else 1
    if "[" in units or abs(value) < longest:
        return _seconds_text(value * _SECONDS["D"])
    epoch = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
    try:
        return iso_text(str(epoch + datetime.timedelta(seconds=round(value * _SECONDS["D"], 3))))
    except OverflowError:  # Excel can show no such date either.
        return number_text(value)


@lru_cache(maxsize=256)
def _units(number_format: str) -> frozenset[str]:
    """The letters of date and time in a format's first part, with [ for one such as [mm]."""
    literal = r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]|general|;.*'
    return frozenset(re.sub(literal, "", number_format.lower())) & frozenset("ymdhs[")
