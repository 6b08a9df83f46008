"""A workbook that is too faulty for the other readers."""

import datetime
import io
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from scalcg.inputs.extras import require
from scalcg.tablereader.sheet import tidy
from scalcg.tablereader.workbooks.tabs import (
    Cell,
    Tab,
    check_size,
    check_span,
    iso_text,
    number_text,
)

_REMARK = (
    "the file is faulty, so an error cell looks empty, hidden rows and columns go "
    "unnoticed, and durations are rounded to 1 ms (in a spreadsheet, force a recalculation "
    "and save it as .xlsx)"
)


def read_tabs(content: bytes) -> list[Tab]:
    if zipfile.is_zipfile(stream := io.BytesIO(content)):
        check_size(sum(part.file_size for part in zipfile.ZipFile(stream).infolist()))
    calamine = require("python_calamine", "tables")
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    visible = calamine.SheetVisibleEnum.Visible
    return [
        Tab(tab.name, tab.visible != visible, partial(_cells, book, tab.name), _REMARK)
        for tab in book.sheets_metadata
        if tab.typ == calamine.SheetTypeEnum.WorkSheet
    ]


def _cells(book: Any, name: str) -> Iterator[Cell]:
    tab = book.get_sheet_by_name(name)
    if not tab.end:
        return
    check_span(name, tab.end[0] + 1, tab.end[1] + 1)
    # The rows begin with the sheet's first, but the columns with the first that is filled.
    for row, values in enumerate(tab.iter_rows(), 1):
        for column, value in enumerate(values, tab.start[1] + 1):
            if value != "" and (text := _text(value)):
                yield Cell(row, column, text)


def _text(value: object) -> str:
    if isinstance(value, datetime.time):
        return iso_text(str(value))
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number_text(value)
    return tidy(str(value))
