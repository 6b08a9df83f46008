"""OpenDocument's .ods, in which one element may stand for a block of equal cells."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse

from scalcg.benchmark.comparing.reading.cells import is_unknown
from scalcg.benchmark.comparing.reading.sheet import UNSAVED, tidy
from scalcg.benchmark.comparing.reading.workbooks.tabs import (
    Cell,
    Tab,
    number_text,
    seconds_text,
    unpacked,
)

CONTENT = "content.xml"

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_SPACES = (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
_SECONDS = {"D": 86_400, "H": 3600, "M": 60, "S": 1}


class _Span(NamedTuple):
    """Rows or columns that are all alike."""

    numbers: range
    is_hidden: bool


_Block = tuple[_Span, range, str]  # Rows, columns, and the text in each of their cells.


def read_tabs(archive: zipfile.ZipFile) -> list[Tab]:
    tabs = []
    hidden_styles = set()
    blocks: list[_Block] = []
    columns: list[_Span] = []
    row = column = 1  # The next of each.
    with unpacked(archive, CONTENT) as stream:
        for _, element in iterparse(stream):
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
            elif element.tag == f"{_TABLE}table":
                is_hidden = element.get(f"{_TABLE}style-name") in hidden_styles
                if name := element.get(f"{_TABLE}name"):  # The cache of a link has none.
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
            yield rows, columns, text


def _cells(blocks: Sequence[_Block], columns: Sequence[_Span]) -> Iterator[Cell]:
    hidden = [span.numbers for span in columns if span.is_hidden]
    for rows, across, text in blocks:
        # The far corner comes first, so that too large a block is refused at once.
        for row in reversed(rows.numbers):
            for column in reversed(across):
                is_hidden = any(column in numbers for numbers in hidden)
                yield Cell(row, column, text, rows.is_hidden, is_hidden)


def _text(cell: Element) -> str:
    kind, paragraphs = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    shown = tidy(" ".join(map(_paragraph, paragraphs)))
    if is_unknown(shown):  # Some programs save an error with the value 0.
        return shown
    if kind in ("float", "percentage", "currency"):
        return number_text(float(cell.attrib[f"{_OFFICE}value"]))
    if kind == "time":
        return _duration(cell.attrib[f"{_OFFICE}time-value"])
    if kind == "boolean":
        return cell.attrib[f"{_OFFICE}boolean-value"].capitalize()
    if not kind and not paragraphs and cell.get(f"{_TABLE}formula"):
        return UNSAVED
    return tidy(cell.get(f"{_OFFICE}{kind}-value", "")) or shown


def _paragraph(element: Element) -> str:
    inner = (" " if child.tag in _SPACES else _paragraph(child) for child in element)
    tails = (child.tail or "" for child in element)
    return (element.text or "") + "".join(map(str.__add__, inner, tails))


def _duration(text: str) -> str:
    """ISO 8601, as in PT25H00M00.5S. One in years or months has no length in seconds."""
    if not re.fullmatch(r"-?P(\d+D)?(T([\d.]+[HMS])+)?", text):
        return text
    seconds = sum(float(n) * _SECONDS[unit] for n, unit in re.findall(r"([\d.]+)([DHMS])", text))
    return seconds_text(-seconds if text.startswith("-") else seconds)
