"""The sheets of an .xlsx, .xls or .ods workbook, as the text that their CSV would hold."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from scalcg.benchmark.comparing.reading.sheet import (
    MOST_BYTES,
    MOST_CELLS,
    Exact,
    Line,
    Sheet,
    is_among,
    tidy,
    too_large,
    trimmed,
)
from scalcg.inputs.extras import require

_ZIP = b"PK\x03\x04"
SIGNATURES = (_ZIP, b"\xd0\xcf\x11\xe0")


def read_workbook(file: Path, content: bytes, chosen: Sequence[str]) -> list[Sheet]:
    """The `chosen` sheets, or else the only visible one that holds anything."""
    calamine = require("python_calamine", "tables")
    with _damage_reported(file, calamine.CalamineError):
        if content.startswith(_ZIP):
            _check_size(file, content)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        tabs = [tab for tab in book.sheets_metadata if tab.typ == calamine.SheetTypeEnum.WorkSheet]
        listing = ", ".join(repr(tab.name) for tab in tabs)
        if chosen:
            names = [tab.name for tab in tabs if is_among(tidy(tab.name), chosen)]
            if absent := [name for name in chosen if not is_among(tidy(name), names)]:
                raise ValueError(f"{file} has no sheet {absent[0]!r}; it has {listing}")
        else:
            visible = (tab.name for tab in tabs if tab.visible == calamine.SheetVisibleEnum.Visible)
            names = [name for name in visible if book.get_sheet_by_name(name).end]
            if len(names) > 1:
                raise ValueError(f"{file} has the sheets {listing}; choose with --sheet")
            if not names:
                raise ValueError(f"{file} is empty")
        return [
            _sheet(file, book.get_sheet_by_name(name), tidy(name) if chosen else file.stem)
            for name in names
        ]


@contextmanager
def _damage_reported(file: Path, error_type: type[Exception]) -> Iterator[None]:
    try:
        yield
    except (error_type, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(f"{file} is a workbook that cannot be read ({error})") from None


def _sheet(file: Path, tab: Any, name: str) -> Sheet:
    sheet = Sheet(f"{file}, sheet {tab.name!r}", name, [])
    if tab.end and (tab.end[0] + 1) * (tab.end[1] + 1) > MOST_CELLS:
        raise _too_many_cells(sheet.source)
    for number, row in enumerate(tab.to_python(skip_empty_area=False), 1):
        if cells := trimmed([_text(value) for value in row]):
            sheet.lines.append(Line(number, cells))
    return sheet


def _text(value: object) -> str:
    """A formula gives its saved value. One with none, or with an error, arrives empty."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(repr(value).removesuffix(".0"))
    return tidy(str(value))


def _too_many_cells(source: str) -> ValueError:
    return ValueError(
        f"{source} spreads over more than the limit of {MOST_CELLS:,} cells; "
        "look for a stray cell far from the table"
    )


def _check_size(file: Path, content: bytes) -> None:
    """Beforehand: Calamine allots a sheet's whole rectangle, and aborts if it cannot."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise too_large(f"{file} unpacks to")
        for name in archive.namelist():
            area = 0
            if name == "content.xml":
                area = sum(map(_ods_area, archive.read(name).split(b"</table:table>")))
            elif re.search(r"worksheets/.*\.xml$", name):
                area = _xlsx_area(archive.read(name))
            if area > MOST_CELLS:
                raise _too_many_cells(str(file))


def _xlsx_area(xml: bytes) -> int:
    height, columns = 0, set()
    for cell in re.finditer(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>', xml):
        height = max(height, int(cell[2]))
        columns.add(cell[1])
    widths = (sum((c - 64) * 26**k for k, c in enumerate(name[::-1])) for name in columns)
    return height * max(widths, default=0)


def _ods_area(xml: bytes) -> int:
    """Blank rows and cells are repeated to the sheet's edge, and count only before a value."""
    row = column = height = width = 0
    for tag in re.finditer(rb"<table:(?:covered-)?table-(row|cell)\b(?!-)([^>]*)>", xml):
        repeated = re.search(rb'-repeated="(\d{1,12})"', tag[2])
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"row":
            row, column = row + count, 0
        else:
            column += count
            if b"value-type" in tag[2]:
                height, width = row, max(width, column)
    return height * width
