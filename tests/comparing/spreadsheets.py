"""Write the same sheets in each format of workbook, with libraries that share no code with ours.

`hide` lists the `sheets` by name, and the `rows` and `columns` of every sheet by number from 1.
"""

from typing import NamedTuple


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


WRITERS = {".xlsx": write_xlsx, ".xls": write_xls, ".ods": write_ods}
