"""Write the same sheets in each format of workbook, with writers that share no code with ours.

`hide` lists the `sheets` by name, and the `rows` and `columns` of every sheet by number from 1.
"""

import struct
import zipfile
from itertools import groupby
from typing import NamedTuple

SCHEMAS = "http://schemas.openxmlformats.org"


class Error:
    """#VALUE!"""


class Formula:
    """One that was never calculated."""


class Days(NamedTuple):
    value: float
    shown: str


class Far(NamedTuple):
    """A 1 at this place. It stands alone in the last row."""

    row: int
    column: int


def placed(rows):
    for i, row in enumerate(rows, 1):
        for j, value in enumerate(row, 1):
            if value is not None:
                yield (*value, 1) if isinstance(value, Far) else (i, j, value)


def write_xlsx(file, sheets, hide):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hide["sheets"] else "visible"
        for i, j, value in placed(rows):
            if isinstance(value, Days):
                sheet.cell(i, j, value.value).number_format = value.shown
            else:
                sheet.cell(i, j, {Error: "#VALUE!", Formula: "=1+1"}.get(type(value), value))
        for i in hide["rows"]:
            sheet.row_dimensions[i].hidden = True
        for j in hide["columns"]:
            sheet.column_dimensions[openpyxl.utils.get_column_letter(j)].hidden = True
    book.save(file)


def write_xls(file, sheets, hide):
    import xlwt

    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        sheet.visibility = int(title in hide["sheets"])
        for i, j, value in placed(rows):
            row = sheet.row(i - 1)
            if isinstance(value, Days):
                row.write(j - 1, value.value, xlwt.easyxf(num_format_str=value.shown))
            elif isinstance(value, Error):
                row.set_cell_error(j - 1, 0x0F)  # By its name, xlwt writes another error.
            else:
                row.write(j - 1, xlwt.Formula("1+1") if isinstance(value, Formula) else value)
        for i in hide["rows"]:
            sheet.row(i - 1).hidden = True
        for j in hide["columns"]:
            sheet.col(j - 1).hidden = True
    book.save(file)


def write_ods(file, sheets, hide):
    from odf import opendocument, style, table

    def visibility(kind, number):
        return "collapse" if number in hide[kind] else "visible"

    book = opendocument.OpenDocumentSpreadsheet()
    book.automaticstyles.addElement(hidden := style.Style(name="hidden", family="table"))
    hidden.addElement(style.TableProperties(display="false"))
    for title, rows in sheets.items():
        styled = {"stylename": hidden} if title in hide["sheets"] else {}
        book.spreadsheet.addElement(sheet := table.Table(name=title, **styled))
        for j in range(1, max(hide["columns"], default=0) + 1):
            sheet.addElement(table.TableColumn(visibility=visibility("columns", j)))
        for i, row in enumerate(rows, 1):
            line = table.TableRow(visibility=visibility("rows", i))
            for value in row or [None]:
                if isinstance(value, Far):
                    sheet.addElement(table.TableRow(numberrowsrepeated=value.row - i))
                    line.addElement(table.TableCell(numbercolumnsrepeated=value.column - 1))
                line.addElement(ods_cell(1.0 if isinstance(value, Far) else value))
            sheet.addElement(line)
        # As LibreOffice pads a sheet.
        sheet.addElement(line := table.TableRow(numberrowsrepeated=1_000_000))
        line.addElement(table.TableCell(numbercolumnsrepeated=1024))
    book.save(str(file))


def ods_cell(value):
    from odf import table, text

    if isinstance(value, float):
        return table.TableCell(valuetype="float", value=value)
    if isinstance(value, Days):
        hours, seconds = divmod(round(value.value * 86_400, 6), 3600)
        return table.TableCell(valuetype="time", timevalue=f"PT{hours:02.0f}H00M{seconds:f}S")
    if isinstance(value, Formula):
        return table.TableCell(formula="of:=1+1")
    if isinstance(value, Error):
        cell, value = table.TableCell(formula='of:=1+"a"', valuetype="float", value=0), "#VALUE!"
    else:
        cell = table.TableCell(valuetype="string") if value else table.TableCell()
    if value:
        cell.addElement(text.P(text=value))
    return cell


def write_xlsb(file, sheets, hide):
    """Record by record, as [MS-XLSB] numbers them, since no usual library writes this format."""
    values = [value for rows in sheets.values() for *_, value in placed(rows)]
    strings = [value for value in values if isinstance(value, str)]
    formats = [value.shown for value in values if isinstance(value, Days)]
    book, links, parts = [record(131), record(153, bytes(12)), record(143)], "", {}
    for k, (title, rows) in enumerate(sheets.items(), 1):
        book.append(record(156, int(title in hide["sheets"]), k, f"rId{k}", title))
        links += link(f"rId{k}", "worksheet", f"worksheets/sheet{k}.bin")
        sheet = [record(129), record(148, 0, 0, 0, 0), record(390)]
        sheet += [record(60, j - 1, j - 1, 2048, 0, b"\1\0") for j in hide["columns"]]
        sheet += [record(391), record(145)]
        for i, cells in groupby(placed(rows), lambda cell: cell[0]):
            flags = struct.pack("<HHB", 300, 0x1000 * (i in hide["rows"]), 0)
            sheet.append(record(0, i - 1, 0, flags, 0))
            sheet += [xlsb_cell(j - 1, value, strings, formats) for _, j, value in cells]
        parts[f"xl/worksheets/sheet{k}.bin"] = [*sheet, record(146), record(130)]
    parts["xl/workbook.bin"] = [*book, record(144), record(157, bytes(26)), record(132)]
    parts["xl/sharedStrings.bin"] = [
        record(159, len(strings), len(strings)),
        *(record(19, b"\0", text) for text in strings),
        record(160),
    ]
    codes = range(164, 164 + len(formats))
    parts["xl/styles.bin"] = [
        record(278),
        record(615, len(formats)),
        *(record(44, struct.pack("<H", code), formats[code - 164]) for code in codes),
        record(616),
        record(626, 1),
        record(47, struct.pack("<HH12x", 0xFFFF, 14)),  # A named style, which no cell counts.
        record(627),
        record(617, 1 + len(formats)),
        *(record(47, struct.pack("<HH12x", 0, code)) for code in (0, *codes)),
        record(618),
        record(279),
    ]
    links += link("s", "styles", "styles.bin") + link("t", "sharedStrings", "sharedStrings.bin")
    main = link("b", "officeDocument", "xl/workbook.bin")
    with zipfile.ZipFile(file, "w") as archive:
        for name, records in parts.items():
            archive.writestr(name, b"".join(records))
        for name, xml in (("_rels/.rels", main), ("xl/_rels/workbook.bin.rels", links)):
            space = f"{SCHEMAS}/package/2006/relationships"
            archive.writestr(name, f'<Relationships xmlns="{space}">{xml}</Relationships>')


def xlsb_cell(column, value, strings, formats):
    if isinstance(value, bytes):  # Records that a test spells out.
        return value
    if isinstance(value, Formula):
        return record(8, column, 0, "", bytes(10))
    if isinstance(value, Days):
        return record(5, column, 1 + formats.index(value.shown), float(value.value))
    if isinstance(value, Error):  # A formula that gave it.
        return record(11, column, 0, b"\x0f", bytes(10))
    if isinstance(value, bool):
        return record(4, column, 0, bytes([value]))
    if isinstance(value, str):
        return record(7, column, 0, strings.index(value))
    return record(5, column, 0, float(value))


def record(kind, *fields):
    def packed(field):
        if isinstance(field, str):
            return packed(len(field)) + field.encode("utf-16-le")
        if isinstance(field, bytes):
            return field
        return struct.pack("<d" if isinstance(field, float) else "<I", field)

    def short(number):
        return bytes([number] if number < 128 else [number % 128 + 128, number // 128])

    body = b"".join(map(packed, fields))
    return short(kind) + short(len(body)) + body


def link(name, kind, target):
    kind = f"{SCHEMAS}/officeDocument/2006/relationships/{kind}"
    return f'<Relationship Id="{name}" Type="{kind}" Target="{target}"/>'


WRITERS = {".xlsx": write_xlsx, ".xlsb": write_xlsb, ".xls": write_xls, ".ods": write_ods}
