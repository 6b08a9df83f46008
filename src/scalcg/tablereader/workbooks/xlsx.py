"""Excel's .xlsx (ECMA-376).

The XML is read here because the libraries lose what a table of costs needs: they round durations
to milliseconds, and give an error or a formula with no saved value as an empty cell.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from xml.etree.ElementTree import Element, iterparse

from scalcg.tablereader.sheet import UNSAVED, tidy
from scalcg.tablereader.workbooks.package import Package
from scalcg.tablereader.workbooks.tabs import (
    BUILT_IN_FORMATS,
    Cell,
    Tab,
    column_range,
    excel_text,
    iso_text,
)

_TRUE = ("1", "true")


class Book:
    def __init__(self, package: Package) -> None:
        self._package = package
        book, parts = package.tree(package.main), package.parts
        self._from_1904 = _is_set(book, "workbookPr", "date1904")
        self._is_uncalculated = _is_set(book, "calcPr", "fullCalcOnLoad")
        self._formats = self._number_formats(parts["styles"]) if "styles" in parts else {}
        items = self._elements(parts["sharedStrings"], "si") if "sharedStrings" in parts else ()
        self._strings = [_string(item) for item in items]
        self.tabs = []
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            kind, part = package.links.get(_link_of(sheet), ("", ""))
            if kind == "worksheet":
                is_hidden = sheet.get("state", "visible") != "visible"
                self.tabs.append(Tab(sheet.attrib["name"], is_hidden, partial(self._cells, part)))

    def _cells(self, part: str) -> Iterator[Cell]:
        hidden_columns: set[int] = set()
        row = 0
        for element in self._elements(part, "col", "row"):
            is_hidden = element.get("hidden") in _TRUE
            if _name(element.tag) == "col":
                if is_hidden:
                    first, last = (int(element.attrib[end]) for end in ("min", "max"))
                    hidden_columns.update(column_range(first, last))
                continue
            row, column = int(element.get("r", row + 1)), 0
            for cell in element:  # One with no address follows the last.
                address = cell.get("r", "")
                letters = address.rstrip("0123456789")
                row, column = int(address[len(letters) :] or row), _column(letters) or column + 1
                if len(cell) and (text := self._text(cell)):
                    is_formula = _name(cell[0].tag) == "f"
                    yield Cell(row, column, text, is_hidden, column in hidden_columns, is_formula)

    def _text(self, cell: Element) -> str:
        inner = {_name(child.tag): child for child in cell}
        kind, value = cell.get("t", "n"), inner["v"].text if "v" in inner else None
        if "is" in inner:
            return _string(inner["is"])
        if "f" in inner:
            # A program that cannot calculate saves nothing or 0, and asks for a calculation.
            is_placeholder = self._is_uncalculated and kind != "b" and value in (None, "0")
            if is_placeholder or (value is None and not (kind == "str" and "v" in inner)):
                return UNSAVED
        if value is None:
            return ""
        if kind == "n":
            number_format = self._formats.get(cell.get("s", "0"), "")
            with suppress(ValueError):  # Some programs leave text unmarked.
                return excel_text(float(value), number_format, self._from_1904)
        if kind == "d":
            return iso_text(value)
        if kind == "s":
            return self._strings[int(value)]
        return str(value in _TRUE) if kind == "b" else _unescaped(value)

    def _number_formats(self, part: str) -> dict[str, str]:
        """By the number of a cell's style."""
        styles = self._package.tree(part)
        codes = BUILT_IN_FORMATS | {
            int(item.attrib["numFmtId"]): item.get("formatCode", "")
            for item in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        return {
            str(index): codes.get(int(style.get("numFmtId", 0)), "")
            for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }

    def _elements(self, part: str, *tags: str) -> Iterator[Element]:
        """One at a time: a whole sheet's tree would take ten times the file's size."""
        with self._package.open(part) as stream:
            for _, element in iterparse(stream):
                if _name(element.tag) in tags:
                    yield element
                    element.clear()


def _is_set(book: Element, tag: str, option: str) -> bool:
    return any(element.get(option) in _TRUE for element in book.iterfind("{*}" + tag))


def _link_of(sheet: Element) -> str:
    return next((value for name, value in sheet.items() if name.endswith("}id")), "")


def _string(item: Element) -> str:
    """Plain, or in runs of several fonts."""
    runs = (item, *(child for child in item if _name(child.tag) == "r"))
    return _unescaped("".join(t.text or "" for run in runs for t in run if _name(t.tag) == "t"))


def _unescaped(text: str) -> str:
    """A character may be spelt by its code in UTF-16, as in _x000D_."""
    text = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text)
    return tidy(text.encode("utf-16", "surrogatepass").decode("utf-16", "replace"))


@cache
def _name(tag: str) -> str:
    """Without its namespace, which differs between the format's two dialects."""
    return tag.rpartition("}")[2]


@cache
def _column(letters: str) -> int:
    return 26 * _column(letters[:-1]) + int(letters[-1], 36) - 9 if letters else 0
