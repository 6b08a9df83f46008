"""docs/statements.md has every statement, and links it to exactly the files that check it."""

import re
from importlib import import_module
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from paper_checks import verdicts
from paper_checks.coq.proving import claims_in
from paper_checks.page import PAGE, read_statements

ROOT = Path(__file__).parents[2]
NEEDS = {  # A verdict, and the evidence of which it needs some.
    "holds": {"proved", "inductive step", "sampled", "arithmetic", "compared"},
    "false as printed": {"example"},
    "they differ": {"example"},
    "unconfirmed": {"example", "arithmetic"},
}


def evidence_in(file):
    if file.startswith("paper_checks/proofs/"):
        by_induction = Path(file).stem in ("test_convergence", "test_rate")
        return "inductive step" if by_induction else "proved"
    kinds = {
        "paper_checks/test_errata.py": "example",
        "paper_checks/test_tables.py": "arithmetic",
        "paper_checks/coq/test_shipped.py": "compared",
    }
    return kinds.get(file, "sampled")


def marks_on(test, module):
    """Its own marks, its module's and its parameters', each with the function that it describes."""
    shared = getattr(module, "pytestmark", [])
    marks = [*getattr(test, "pytestmark", []), *(shared if isinstance(shared, list) else [shared])]
    cases = [case for mark in marks if mark.name == "parametrize" for case in mark.args[1]]
    return [(mark, test) for mark in marks] + [
        (mark, getattr(case.values[0], "function", test))
        for case in cases
        for mark in getattr(case, "marks", [])
    ]


@pytest.fixture(scope="module")
def checks():
    """(statement, file, function, is main), read from the modules, whatever is selected."""
    checks = set()
    for folder in ("paper_checks", "property_tests"):
        for path in sorted((ROOT / folder).rglob("test_*.py")):
            file = path.relative_to(ROOT).as_posix()
            module = import_module(file.removesuffix(".py").replace("/", "."))
            tests = [test for name, test in vars(module).items() if name.startswith("test_")]
            for mark, function in (pair for test in tests for pair in marks_on(test, module)):
                for name in mark.args if mark.name == "statement" else ():
                    checks.add((name, file, function, mark.kwargs.get("main", False)))
    return checks


@pytest.fixture(scope="module")
def evidence(checks):
    """Each statement's files, and the kind of evidence that each gives."""
    evidence = {}
    for name, file in sorted({check[:2] for check in checks}):
        evidence.setdefault(name, {})[file] = evidence_in(file)
    return evidence


def test_each_statement_has_one_main_check_and_that_has_a_docstring(checks):
    stated = [name for name, _, function, is_main in checks if is_main and function.__doc__]
    assert sorted(stated) == sorted(read_statements(ROOT))


def test_the_printed_verdicts_are_the_pages():
    page = read_statements(ROOT)
    for group, lines in verdicts.grouped(page).items():
        assert [line for line in verdicts.LINES[group] if line not in lines] == []
        for line in lines:
            said = [page[name].verdict for name in line.statements]
            if group != verdicts.ERRATA:
                assert set(said) == {"holds"}, line
            elif line.verdict:
                assert (said[0] == "holds") == (line.verdict == "repaired"), line


def test_the_page_has_each_statement_that_is_checked_and_no_other(evidence):
    assert sorted(read_statements(ROOT)) == sorted(evidence)


def test_each_statement_links_to_its_checks(evidence):
    wrong = [
        f"{name} should link to: " + ", ".join(f"[{k}](../{file})" for file, k in files.items())
        for name, statement in read_statements(ROOT).items()
        if (files := evidence.get(name, {})) != statement.evidence
    ]
    assert not wrong, "\n".join(wrong)


def test_the_page_lists_the_claims_of_coq_and_links_the_statements_that_they_prove():
    page = (ROOT / PAGE).read_text(encoding="utf-8")
    section = page.partition("## The proofs in Coq")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| (.*) \| (`.*`) \|$", section, re.MULTILINE)
    listed = [name for _, names in rows for name in re.findall(r"`(\w+)`", names)]
    claims = claims_in((ROOT / "paper_checks/coq/Statements.v").read_text(encoding="utf-8"))
    assert sorted(listed) == sorted(claims)

    in_the_table = {name for words, _ in rows for name in re.findall(r"\(#([\w-]+)\)", words)}
    said_to_be = {part.partition('"')[0] for part in page.split('<a id="') if "[in Coq]" in part}
    assert in_the_table == said_to_be


def test_verdicts_are_backed():
    for name, statement in read_statements(ROOT).items():
        assert NEEDS[statement.verdict] & set(statement.evidence.values()), name


@pytest.mark.parametrize(
    "page",
    [PAGE, *(Path(f"docs/{name}.md") for name in ("errata", "checking", "own-method"))],
    ids=str,
)
def test_markdown_leaves_the_mathematics_alone(page):
    """GitHub reads Markdown first, so emphasis, an escape or a table's pipe breaks a formula."""
    source = (ROOT / page).read_text(encoding="utf-8")
    prose = re.sub(r"```.*?```|`[^`]*`", "", source, flags=re.DOTALL)
    html = MarkdownIt().enable("table").render(source)
    formulas = re.findall(r"(?<![^\s(])\$[^\s$](?:[^$\n]*[^\s$])?\$(?!\w)", prose)
    assert 2 * len(formulas) == prose.count("$") > 0
    assert [formula for formula in formulas if formula not in html] == []
