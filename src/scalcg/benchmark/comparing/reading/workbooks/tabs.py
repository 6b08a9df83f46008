"""What the formats share: a sheet as a stream of cells, and the text of a number."""

import datetime
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import IO, NamedTuple

from scalcg.benchmark.comparing.reading.sheet import MOST_BYTES, Exact, too_large

_DAY = 86_400  # Seconds.


class Cell(NamedTuple):
    row: int  # From 1, as is the column.
    column: int
    text: str  # Never empty.
    in_hidden_row: bool
    in_hidden_column: bool


class Tab(NamedTuple):
    name: str
    is_hidden: bool
    cells: Callable[[], Iterator[Cell]]
    # The names of cells that may or may not be empty, where the format cannot tell.
    doubtful: Callable[[], Iterable[str]] = tuple


class RefusedError(Exception):
    """Why a sound workbook is not read, in words that follow the file's name."""


def unpacked(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    if archive.getinfo(name).file_size > MOST_BYTES:
        raise RefusedError(too_large("unpacks to"))
    return archive.open(name)


def column_name(column: int) -> str:
    before, letter = divmod(column - 1, 26)
    return (column_name(before) if before else "") + chr(ord("A") + letter)


def number_text(value: float) -> str:
    return Exact(repr(value).removesuffix(".0"))


def seconds_text(seconds: float) -> str:
    """Rounded, since a fraction of a day is inexact, and equal times must tie."""
    return number_text(float(f"{seconds:.12g}"))


def excel_text(value: float, number_format: str, from_1904: bool) -> str:
    """Excel keeps dates and durations as numbers of days, which only their format tells apart."""
    units = _units(number_format)
    if not units:
        return number_text(value)
    # A time of day may be shown without its date. No run takes a year.
    if units & {"h", "s", "["} and not units & {"y", "d"} and abs(value) < 366:
        return seconds_text(value * _DAY)
    epoch = datetime.date(1904, 1, 1) if from_1904 else datetime.date(1899, 12, 30)
    try:
        return str(epoch + datetime.timedelta(value))
    except OverflowError:  # Excel can show no such date either.
        return number_text(value)


@lru_cache(maxsize=256)
def _units(number_format: str) -> frozenset[str]:
    """The letters of date and time in a format, with [ for an elapsed time such as [mm]."""
    literal = r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]|general'
    return frozenset(re.sub(literal, "", number_format.lower())) & frozenset("ymdhs[")
