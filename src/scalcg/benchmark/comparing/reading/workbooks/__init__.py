"""The sheets of an .xlsx, .xls or .ods workbook, as the text that their CSV would hold.

Each format has a module that yields a sheet's filled cells one at a time. So a sheet that is not
read is not judged, and a stray cell is refused before the rectangle up to it is allotted.
"""

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from scalcg.benchmark.comparing.reading.cells import is_unknown
from scalcg.benchmark.comparing.reading.sheet import (
    MOST_CELLS,
    UNSAVED,
    Exact,
    Line,
    Sheet,
    is_among,
    listed,
    tidy,
)
from scalcg.benchmark.comparing.reading.workbooks import ods, xls, xlsx
from scalcg.benchmark.comparing.reading.workbooks.tabs import RefusedError, Tab, column_name
from scalcg.inputs.extras import MissingExtraError

_ZIP = b"PK\x03\x04"
SIGNATURES = (_ZIP, b"\xd0\xcf\x11\xe0")


def read_workbook(file: Path, content: bytes, chosen: Sequence[str]) -> list[Sheet]:
    """The `chosen` sheets, or else the only visible one that holds anything."""
    with _damage_reported(file):
        tabs = _tabs(content)
        if chosen:
            return [_sheet(file, tab, tidy(tab.name)) for tab in _chosen(tabs, chosen)]
        filled = [tab for tab in tabs if not tab.is_hidden and any(tab.cells())]
        hidden = listed(repr(tab.name) for tab in tabs if tab.is_hidden)
        if len(filled) > 1:
            raise RefusedError(f"has the sheets {_names(tabs)}; choose with --sheet")
        if not filled:
            but = f" but for what is hidden: {hidden}; choose with --sheet" if hidden else ""
            raise RefusedError(f"is empty{but}")
        sheet = _sheet(file, filled[0], file.stem)
        if hidden:
            sheet.remarks.append(f"hidden sheets not read (see --sheet): {hidden}")
        return [sheet]


def _tabs(content: bytes) -> list[Tab]:
    if not content.startswith(_ZIP):
        return xls.read_tabs(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    return ods.read_tabs(archive) if ods.CONTENT in archive.namelist() else xlsx.read_tabs(archive)


def _chosen(tabs: Sequence[Tab], names: Sequence[str]) -> list[Tab]:
    for name in names:
        if not is_among(tidy(name), [tab.name for tab in tabs]):
            raise RefusedError(f"has no sheet {name!r}; it has {_names(tabs)}")
    return [tab for tab in tabs if is_among(tidy(tab.name), names)]


def _names(tabs: Iterable[Tab]) -> str:
    return ", ".join(repr(tab.name) + " (hidden)" * tab.is_hidden for tab in tabs)


@contextmanager
def _damage_reported(file: Path) -> Iterator[None]:
    try:
        yield
    except RefusedError as error:
        raise ValueError(f"{file} {error}") from None
    except (MissingExtraError, MemoryError):
        raise
    except Exception as error:  # Damage can show as an error of almost any kind.
        raise ValueError(
            f"{file} is a workbook that cannot be read ({error}); "
            "save it again as .xlsx, .xls or .ods, with no password"
        ) from error


def _sheet(file: Path, tab: Tab, name: str) -> Sheet:
    rows: defaultdict[int, list[str]] = defaultdict(list)
    hidden_rows, hidden_columns = set(), set()
    height = width = 0
    for cell in tab.cells():
        height, width = max(height, cell.row), max(width, cell.column)
        if height * width > MOST_CELLS:
            raise RefusedError(
                f"spreads over more than the limit of {MOST_CELLS:,} cells in sheet {tab.name!r}, "
                f"as far as {column_name(width)}{height}; look for a stray cell far from the table"
            )
        row = rows[cell.row]
        row += [""] * (cell.column - len(row))
        row[cell.column - 1] = cell.text
        if cell.in_hidden_row:
            hidden_rows.add(cell.row)
        if cell.in_hidden_column:
            hidden_columns.add(cell.column)
    lines = [Line(number, tuple(rows.pop(number))) for number in sorted(rows)]
    sheet = Sheet(f"{file}, sheet {tab.name!r}", name, lines)
    unknown = [
        (f"{column_name(column)}{line.number}", text)
        for line in lines
        for column, text in enumerate(line.cells, 1)
        if not isinstance(text, Exact) and is_unknown(text)
    ]
    for about, places in (
        ("hidden rows read like the rest", map(str, sorted(hidden_rows))),
        ("hidden columns read like the rest", map(column_name, sorted(hidden_columns))),
        ("errors in", (at for at, text in unknown if text != UNSAVED)),
        ("formulas with no saved value in", (at for at, text in unknown if text == UNSAVED)),
        ("empty text, perhaps of a formula with no saved value, in", tab.doubtful()),
    ):
        if listing := listed(places):
            sheet.remarks.append(f"{about}: {listing}")
    return sheet
