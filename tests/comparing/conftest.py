import argparse
import csv
import shlex
from pathlib import Path

import pytest

from scalcg.cli import profile
from tests.comparing.spreadsheets import WRITERS


@pytest.fixture
def costs(tmp_path, monkeypatch, capsys):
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
        capsys.readouterr()
        try:
            return profile.read(args.files, args)[0]
        finally:
            costs.said = capsys.readouterr().err.splitlines()

    return costs


@pytest.fixture
def workbook(tmp_path):
    """Write sheets, each given as rows or as CSV, in which numbers become numeric cells."""

    def typed(cell):
        try:
            return float(cell) if cell[:1].isdigit() else cell or None
        except ValueError:
            return cell

    def workbook(name, hide=None, **sheets):
        for title, rows in sheets.items():
            if isinstance(rows, str):
                sheets[title] = [list(map(typed, row)) for row in csv.reader(rows.splitlines())]
        file = tmp_path / name
        WRITERS[file.suffix](file, sheets, {"sheets": [], "rows": [], "columns": []} | (hide or {}))
        return {name: None}

    return workbook
