"""docs/statements.md lists every statement, with exactly the checks that carry its mark."""

import re
from importlib import import_module
from pathlib import Path

import pytest

from paper_checks.page import checks_cell, read_checks, read_rows

ROOT = Path(__file__).parent.parent
VERDICTS = {"holds", "holds with a correction", "false as printed", "unconfirmed"}
EVIDENCE = {"proved", "sampled", "counterexample", "arithmetic"}


def marks_on(test, module):
    """Its own marks, its module's, and those of its parameters."""
    shared = getattr(module, "pytestmark", [])
    marks = [*getattr(test, "pytestmark", []), *(shared if isinstance(shared, list) else [shared])]
    cases = [case for mark in marks if mark.name == "parametrize" for case in mark.args[1]]
    return marks + [mark for case in cases for mark in getattr(case, "marks", [])]


@pytest.fixture(scope="module")
def checks():
    """Each statement's checks. They are read from the modules, whatever is selected."""
    checks = {}
    for folder in ("paper_checks", "property_tests"):
        for path in sorted((ROOT / folder).glob("test_*.py")):
            module = import_module(f"{folder}.{path.stem}")
            for name, test in vars(module).items():
                if not name.startswith("test_"):
                    continue
                check, marks = f"{folder}/{path.name}::{name}", marks_on(test, module)
                for statement in {i for m in marks if m.name == "statement" for i in m.args}:
                    checks.setdefault(statement, []).append(check)
    return checks


def test_each_statement_has_one_row(checks):
    assert sorted(row.statement for row in read_rows(ROOT)) == sorted(checks)


def test_each_row_names_its_checks(checks):
    wrong = [
        f"The checks of {row.statement} should read: {checks_cell(actual) or 'it has none'}"
        for row in read_rows(ROOT)
        if sorted(actual := checks.get(row.statement, [])) != sorted(row.checks) or not actual
    ]
    assert not wrong, "\n".join(wrong)


def test_a_cell_reads_back():
    checks = ["a/test_b.py::test_c", "a/test_b.py::test_d", "e/test_f.py::test_c"]
    assert read_checks(checks_cell(checks)) == checks


def test_verdicts_are_backed():
    for row in read_rows(ROOT):
        evidence = set(row.evidence.split(", "))
        assert row.verdict in VERDICTS, row.statement
        assert evidence <= EVIDENCE, row.statement
        if "proved" in evidence:
            assert any(re.search("test_(proofs|errata)", check) for check in row.checks), row
