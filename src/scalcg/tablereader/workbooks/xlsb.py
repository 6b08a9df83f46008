"""Excel's binary .xlsb ([MS-XLSB]): the parts of .xlsx, each as a run of numbered records.

The records are read here because the libraries give an error as an empty cell, or ignore the
formats of numbers and what is hidden.
"""

from collections.abc import Iterator
from functools import partial
from itertools import dropwhile
from struct import pack, unpack, unpack_from
from typing import IO

from scalcg.tablereader.sheet import tidy
from scalcg.tablereader.workbooks.package import Package
from scalcg.tablereader.workbooks.tabs import BUILT_IN_FORMATS, Cell, Tab, column_range, excel_text

# The kinds of record: first those of a cell's value, then the rest.
_BLANK, _PACKED, _ERROR, _BOOLEAN, _REAL, _STRING, _SHARED = range(1, 8)
_RICH_STRING = 62
_FORMULAS = {8: _STRING, 9: _REAL, 10: _BOOLEAN, 11: _ERROR}  # Each begins with its saved value.
_SHORT = {kind + 11: kind for kind in range(_BLANK, _SHARED + 1)}  # In the next column.
_ROW, _SHARED_ITEM, _FORMAT, _STYLE, _COLUMNS = 0, 19, 44, 47, 60
_PROPERTIES, _SHEET, _CELL_STYLES = 153, 156, 617

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


class Book:
    def __init__(self, package: Package) -> None:
        self._package = package
        book, parts = list(self._records(package.main)), package.parts
        self._from_1904 = any(kind == _PROPERTIES and body[0] & 1 for kind, body in book)
        self._formats = self._number_formats(parts["styles"]) if "styles" in parts else {}
        items = self._records(parts["sharedStrings"]) if "sharedStrings" in parts else ()
        self._strings = [tidy(_string(body, 1)) for kind, body in items if kind == _SHARED_ITEM]
        self.tabs = []
        for sheet in (body for kind, body in book if kind == _SHEET):
            link = _string(sheet, 8)
            kind, part = package.links.get(link, ("", ""))
            if kind == "worksheet":
                name, is_hidden = _string(sheet, 12 + 2 * len(link)), _integer(sheet) != 0
                self.tabs.append(Tab(name, is_hidden, partial(self._cells, part)))

    def _cells(self, part: str) -> Iterator[Cell]:
        hidden_columns: set[int] = set()
        row, column, is_hidden = 0, 0, False
        for kind, body in self._records(part):
            if kind == _COLUMNS and body[16] & 1:
                hidden_columns.update(column_range(_integer(body) + 1, _integer(body, 4) + 1))
            elif kind == _ROW:
                row, column, is_hidden = _integer(body) + 1, 0, bool(body[11] & 0x10)
            if kind in _SHORT:
                kind, column = _SHORT[kind], column + 1
            elif _BLANK <= kind <= _SHARED or kind in _FORMULAS or kind == _RICH_STRING:
                column, body = _integer(body) + 1, body[4:]
            else:
                continue
            style, value = _integer(body) & 0xFFFFFF, body[4:]
            text = self._text(_FORMULAS.get(kind, kind), value, self._formats.get(style, ""))
            # As in .xls, a formula that was never calculated looks like one that gave empty text.
            if text or kind in _FORMULAS:
                yield Cell(
                    row, column, text, is_hidden, column in hidden_columns, kind in _FORMULAS
                )

    def _text(self, kind: int, value: bytes, number_format: str) -> str:
        if kind in (_REAL, _PACKED):
            number = unpack_from("<d", value)[0] if kind == _REAL else _packed_number(value)
            return excel_text(number, number_format, self._from_1904)
        if kind in (_STRING, _RICH_STRING):
            return tidy(_string(value, int(kind == _RICH_STRING)))
        if kind == _SHARED:
            return self._strings[_integer(value)]
        if kind == _ERROR:
            return _ERRORS.get(value[0], "#N/A")
        return str(bool(value[0])) if kind == _BOOLEAN else ""

    def _number_formats(self, part: str) -> dict[int, str]:
        """By the number of a cell's style."""
        records = list(self._records(part))
        codes = BUILT_IN_FORMATS | {
            unpack_from("<H", body)[0]: _string(body, 2)
            for kind, body in records
            if kind == _FORMAT
        }
        # The named styles come first, and have records of the same kind.
        of_cells = dropwhile(lambda record: record[0] != _CELL_STYLES, records)
        numbers = (unpack_from("<H", body, 2)[0] for kind, body in of_cells if kind == _STYLE)
        return {style: codes.get(number, "") for style, number in enumerate(numbers)}

    def _records(self, part: str) -> Iterator[tuple[int, bytes]]:
        with self._package.open(part) as stream:
            while first := stream.read(1):
                kind, size = _varying(first, stream), _varying(stream.read(1), stream)
                if len(body := stream.read(size)) < size:
                    raise EOFError("a record is cut short")
                yield kind, body


def _varying(first: bytes, stream: IO[bytes]) -> int:
    """An integer with seven bits in each byte. The eighth says that another byte follows."""
    return first[0] if first[0] < 128 else first[0] - 128 + 128 * _varying(stream.read(1), stream)


def _integer(body: bytes, start: int = 0) -> int:
    return int(unpack_from("<I", body, start)[0])


def _string(body: bytes, start: int) -> str:
    return body[start + 4 : start + 4 + 2 * _integer(body, start)].decode("utf-16-le", "replace")


def _packed_number(value: bytes) -> float:
    """Thirty bits that are an integer or the start of a float, perhaps in hundredths."""
    [bits] = unpack_from("<i", value)
    number = bits >> 2 if bits & 2 else unpack("<d", pack("<4xi", bits & ~3))[0]
    return float(number / 100 if bits & 1 else number)
