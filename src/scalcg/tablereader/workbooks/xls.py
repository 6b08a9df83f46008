"""Excel's older, binary .xls."""

import io
from collections.abc import Iterator
from functools import partial
from struct import unpack_from
from typing import Any

from scalcg.inputs.extras import require
from scalcg.tablereader.sheet import tidy
from scalcg.tablereader.workbooks.tabs import Cell, Tab, excel_text


def read_tabs(content: bytes) -> list[Tab]:
    xlrd = require("xlrd", "tables")
    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,  # For the formats of numbers, and for what is hidden.
        ragged_rows=True,
        logfile=io.StringIO(),
        on_demand=True,
    )
    formulas: set[tuple[int, ...]] = set()
    next_record = book.get_record_parts

    def noting_formulas() -> Any:
        """xlrd itself does not say which values came from formulas."""
        kind, size, body = next_record()
        if kind in xlrd.biffh.XL_FORMULA_OPCODES:
            formulas.add(unpack_from("<HH", body))
        return kind, size, body

    book.get_record_parts, tabs = noting_formulas, []
    for index in range(book.nsheets):
        formulas = set()
        tab = book.sheet_by_index(index)
        tabs.append(Tab(tab.name, bool(tab.visibility), partial(_cells, xlrd, tab, formulas)))
    return tabs


def _cells(xlrd: Any, tab: Any, formulas: set[tuple[int, ...]]) -> Iterator[Cell]:
    rows = {index for index, row in tab.rowinfo_map.items() if row.hidden}
    columns = {index for index, column in tab.colinfo_map.items() if column.hidden}
    for i, row in enumerate(tab.get_rows()):
        for j, cell in enumerate(row):
            # This format saves a formula that was never calculated as one that gave empty text.
            if (text := _text(xlrd, tab.book, cell)) or (i, j) in formulas:
                yield Cell(i + 1, j + 1, text, i in rows, j in columns, (i, j) in formulas)


def _text(xlrd: Any, book: Any, cell: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return tidy(cell.value)
    # xlrd spells out every format but the built-in ones of East Asia.
    known = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
    number_format = known or ("yyyy-mm-dd" if cell.ctype == xlrd.XL_CELL_DATE else "")
    return excel_text(float(cell.value), number_format, bool(book.datemode))
