"""OpenDocument's .ods, in which one element may stand for a block of equal cells."""

import zipfile
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse

from scalcg.tablereader.cells import is_unknown
from scalcg.tablereader.sheet import UNSAVED, tidy
from scalcg.tablereader.workbooks.tabs import Cell, Tab, iso_text, number_text, unpacked

CONTENT = "content.xml"

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_SPACED = {f"{_TEXT}{name}" for name in ("p", "h", "s", "tab", "line-break")}


class _Span(NamedTuple):
    """Rows or columns that are all alike."""

    numbers: range
    is_hidden: bool


_Block = tuple[_Span, range, str, bool]  # Rows, columns, their cells' text, and if of a formula.


def read_tabs(archive: zipfile.ZipFile) -> list[Tab]:
    tabs = []
    hidden_styles = set()
    blocks: list[_Block] = []
    columns: list[_Span] = []
    row = column = 1  # The next of each.
    depth = 0
    with unpacked(archive, CONTENT) as stream:
        for event, element in iterparse(stream, ("start", "end")):
            if element.tag == f"{_TABLE}table":
                depth += 1 if event == "start" else -1
            if event == "start" or depth > 1:  # A drawing in a cell may hold a table of its own.
                continue
            if element.tag == f"{_STYLE}style":
                if any(child.get(f"{_TABLE}display") == "false" for child in element):
                    hidden_styles.add(element.get(f"{_STYLE}name"))
            elif element.tag == f"{_TABLE}table-column":
                columns.append(_span(element, "columns", column))
                column = columns[-1].numbers.stop
            elif element.tag == f"{_TABLE}table-row":
                rows = _span(element, "rows", row)
                blocks += _blocks(element, rows)
                row = rows.numbers.stop
                element.clear()
            elif element.tag == f"{_TABLE}table" and not depth:
                is_hidden = element.get(f"{_TABLE}style-name") in hidden_styles
                if (name := element.get(f"{_TABLE}name")) is not None:  # A link's cache has none.
                    tabs.append(Tab(name, is_hidden, partial(_cells, blocks, columns)))
                blocks, columns, row, column = [], [], 1, 1
    return tabs


def _span(element: Element, kind: str, first: int) -> _Span:
    count = int(element.get(f"{_TABLE}number-{kind}-repeated", 1))
    is_hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
    return _Span(range(first, first + count), is_hidden)


def _blocks(row: Element, rows: _Span) -> Iterator[_Block]:
    column = 1
    for cell in row:
        columns = _span(cell, "columns", column).numbers
        column = columns.stop
        if text := _text(cell):
            yield rows, columns, text, bool(cell.get(f"{_TABLE}formula"))


def _cells(blocks: Sequence[_Block], columns: Sequence[_Span]) -> Iterator[Cell]:
    hidden = [span.numbers for span in columns if span.is_hidden]
    for rows, across, text, is_formula in blocks:
        # The far corner comes first, so that too large a block is refused at once.
        for row in reversed(rows.numbers):
            for column in reversed(across):
                is_hidden = any(column in numbers for numbers in hidden)
                yield Cell(row, column, text, rows.is_hidden, is_hidden, is_formula)


def _text(cell: Element) -> str:
    shown = tidy(_shown(cell))
    if is_unknown(shown):  # Some programs save an error with the value 0.
        return shown
    if number := cell.get(f"{_OFFICE}value"):
        return number_text(float(number))
    if time := cell.get(f"{_OFFICE}time-value") or cell.get(f"{_OFFICE}date-value"):
        return iso_text(time)
    if truth := cell.get(f"{_OFFICE}boolean-value"):
        return truth.capitalize()
    is_saved = cell.get(f"{_OFFICE}value-type") or cell.find(f"{_TEXT}p") is not None
    if cell.get(f"{_TABLE}formula") and not is_saved:
        return UNSAVED
    return tidy(cell.get(f"{_OFFICE}string-value", "")) or shown


def _shown(element: Element) -> str:
    """Its text, without that of comments and drawings."""
    text = " " * (element.tag in _SPACED) + (element.text or "")
    for child in element:
        text += (_shown(child) if child.tag.startswith(_TEXT) else "") + (child.tail or "")
    return text
