"""Reads the rows of docs/statements.md."""

import re
from dataclasses import dataclass
from pathlib import Path

PAGE = Path("docs/statements.md")
LINK_OR_NAME = re.compile(r"\]\(\.\./(?P<file>[^)]+)\)|`(?P<name>[^`]+)`")


@dataclass
class Row:
    statement: str
    verdict: str
    evidence: str
    checks: list[str]  # Each is path::function, with the path from the project's root.


def read_rows(root):
    rows = []
    for line in (root / PAGE).read_text(encoding="utf-8").splitlines():
        if line.startswith("| `"):
            statement, _, verdict, evidence, checks = map(str.strip, line.strip("| ").split(" | "))
            rows.append(Row(statement.strip("`"), verdict, evidence, read_checks(checks)))
    return rows


def read_checks(cell):
    """A link to a file is followed by the names of the tests in it."""
    checks, file = [], None
    for match in LINK_OR_NAME.finditer(cell):
        file = match["file"] or file
        if match["name"]:
            checks.append(f"{file}::{match['name']}")
    return checks


def checks_cell(checks):
    """The cell that names these checks."""
    names = {}
    for check in checks:
        file, name = check.split("::", 1)
        names.setdefault(file, []).append(f"`{name}`")
    return "<br>".join(
        f"[{Path(file).stem.removeprefix('test_')}](../{file}): {', '.join(names[file])}"
        for file in names
    )
