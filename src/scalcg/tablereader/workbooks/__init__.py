"""The sheets of a workbook, as the text that their CSV would hold.

Each format has a module that yields a sheet's filled cells one at a time. So a sheet that is not
read is not judged, and a stray cell is refused before the rectangle up to it is allotted.
Calamine alone allots that rectangle, and gives an error as an empty cell, so it is tried last.
"""

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import starmap
from pathlib import Path

from scalcg.inputs.extras import MissingExtraError
from scalcg.tablereader.cells import is_unknown
from scalcg.tablereader.sheet import UNSAVED, Exact, Line, Sheet, is_among, listed, tidy, trimmed
from scalcg.tablereader.workbooks import calamine, ods, xls, xlsb, xlsx
from scalcg.tablereader.workbooks.package import Package
from scalcg.tablereader.workbooks.tabs import RefusedError, Tab, address, check_span

_ZIP = b"PK\x03\x04"
SIGNATURES = (_ZIP, b"\xd0\xcf\x11\xe0")
_UNSAVED = "formulas with no saved value in"
# What a program that cannot calculate saves for a formula, and a spreadsheet may then keep.
_STAND_INS = {
    "0": "formulas saved as 0 in",
    "": "empty text, perhaps of a formula with no saved value, in",
}


def read_workbook(file: Path, content: bytes, chosen: Sequence[str]) -> list[Sheet]:
    """The `chosen` sheets, or else the only visible one that holds anything."""
    for read_tabs in (_tabs, calamine.read_tabs):
        try:
            return _sheets(file, read_tabs(content), chosen)
        except RefusedError as error:
            raise ValueError(f"{file} {error}") from None
        except MissingExtraError as error:
            raise MissingExtraError(f"{file} is .xls or damaged, and {error}") from None
        except (MemoryError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # Damage shows as any error, or as a panic of Calamine's.
            damage = error
    raise ValueError(
        f"{file} is a workbook that cannot be read ({damage}); "
        "save it again as .xlsx, .xls or .ods, with no password"
    ) from damage


def _tabs(content: bytes) -> list[Tab]:
    if not content.startswith(_ZIP):
        return xls.read_tabs(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if ods.CONTENT in archive.namelist():
        tabs = ods.read_tabs(archive)
    else:
        package = Package(archive)
        tabs = (xlsb if package.main.endswith(".bin") else xlsx).Book(package).tabs
    if not tabs:
        raise LookupError("no sheet is where its format should have one")
    return tabs


def _sheets(file: Path, tabs: Sequence[Tab], chosen: Sequence[str]) -> list[Sheet]:
    for name in chosen:
        if not is_among(tidy(name), [tab.name for tab in tabs]):
            raise RefusedError(f"has no sheet {name!r}; it has {_names(tabs)}")
    if chosen:
        return [_sheet(file, t, tidy(t.name)) for t in tabs if is_among(tidy(t.name), chosen)]
    filled = [tab for tab in tabs if not tab.is_hidden and any(c.text for c in tab.cells())]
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


def _names(tabs: Iterable[Tab]) -> str:
    return ", ".join(repr(tab.name) + " (hidden)" * tab.is_hidden for tab in tabs)


def _never_calculated(formulas: dict[tuple[int, int], str]) -> list[tuple[int, int]]:
    """Whole columns of stand-ins, if most formulas are such. TODAY() always has a value."""
    calculated = [column for (_, column), text in formulas.items() if text not in _STAND_INS]
    spared = set(calculated)
    return [at for at in formulas if at[1] not in spared and 2 * len(calculated) < len(formulas)]


def _sheet(file: Path, tab: Tab, name: str) -> Sheet:
    rows: defaultdict[int, list[str]] = defaultdict(list)
    # For each remark, its places as (row, column), with 0 for a whole column or row.
    noted: defaultdict[str, set[tuple[int, int]]] = defaultdict(set)
    height = width = 0
    formulas: dict[tuple[int, int], str] = {}
    for row, column, text, in_hidden_row, in_hidden_column, is_formula in tab.cells():
        if is_formula and text != "False":
            formulas[row, column] = text
        elif not text:
            continue
        height, width = max(height, row), max(width, column)
        check_span(tab.name, height, width)
        rows[row] += [""] * (column - len(rows[row]))
        rows[row][column - 1] = text
        if in_hidden_row:
            noted["hidden rows read like the rest"].add((row, 0))
        if in_hidden_column:
            noted["hidden columns read like the rest"].add((0, column))
        if not isinstance(text, Exact) and is_unknown(text):
            noted[_UNSAVED if text == UNSAVED else "errors in"].add((row, column))
        elif is_formula and text in _STAND_INS:
            noted[_STAND_INS[text]].add((row, column))
    for row, column in _never_calculated(formulas):
        rows[row][column - 1] = UNSAVED
    lines = [Line(n, cells) for n in sorted(rows) if (cells := trimmed(rows.pop(n)))]
    remarks = [tab.remark] if tab.remark else []
    for about in sorted(noted, reverse=True):
        remarks.append(f"{about}: {listed(starmap(address, sorted(noted[about])))}")
    return Sheet(f"{file}, sheet {tab.name!r}", name, lines, remarks=remarks)
