import argparse
import csv
import shlex
from pathlib import Path

import pytest

from scalcg.benchmark.comparing.costfiles import read_entries, tabulate
from scalcg.cli import profile


@pytest.fixture
def costs(tmp_path, monkeypatch):
    """The costs that `scalcg profile` finds in these files. Its notes are in `costs.said`."""
    monkeypatch.chdir(tmp_path)
    parser = argparse.ArgumentParser()
    profile.add_arguments(parser)

    def costs(files, options=""):
        files = files if isinstance(files, dict) else {"t.csv": files}
        for name, content in files.items():
            if content is not None:
                Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        args = parser.parse_args([*files, *shlex.split(options)])
        costs.said = []
        entries, _ = read_entries(args.files, profile.choices_of(args), costs.said.append)
        return tabulate(entries, args.solvers, args.missing_failed)

    return costs


@pytest.fixture
def workbook(tmp_path):
    """Write sheets, each given as rows or as CSV, in which numbers become numeric cells."""

    def typed(cell):
        try:
            return float(cell) if cell[:1].isdigit() else cell or None
        except ValueError:
            return cell

    def workbook(name, **sheets):
        for title, rows in sheets.items():
            if isinstance(rows, str):
                sheets[title] = [list(map(typed, row)) for row in csv.reader(rows.splitlines())]
        file = tmp_path / name
        {".xlsx": write_xlsx, ".xls": write_xls, ".ods": write_ods}[file.suffix](file, sheets)
        return {name: None}

    return workbook


def write_xlsx(file, sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)


def write_xls(file, sheets):
    import xlwt

    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    book.save(file)


def write_ods(file, sheets):
    from odf import opendocument, table, text

    book = opendocument.OpenDocumentSpreadsheet()
    for title, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=title))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row or [None]:
                if isinstance(value, float):
                    cell = table.TableCell(valuetype="float", value=value)
                elif value:
                    cell = table.TableCell(valuetype="string")
                    cell.addElement(text.P(text=value))
                else:
                    cell = table.TableCell()
                line.addElement(cell)
        # As LibreOffice pads a sheet.
        sheet.addElement(line := table.TableRow(numberrowsrepeated=1_000_000))
        line.addElement(table.TableCell(numbercolumnsrepeated=1024))
    book.save(str(file))
