"""The summary and the seeding, tried on a small project of their own."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
STATEMENTS = ["sound", "fails", "teardown", "skips", "deselected", "broken-file", "absent"]
CHECKS = """
import pytest
from hypothesis import given, strategies

statement = pytest.mark.statement

@pytest.fixture
def bad_teardown():
    yield
    raise RuntimeError

@statement("sound", "fails", "teardown", "skips", "deselected", "broken-file", "unlisted")
def test_passes(): pass

@statement("fails")
def test_fails(): assert False

@statement("teardown")
def test_teardown(bad_teardown): pass

@statement("skips")
def test_skips(): pytest.skip()

@statement("deselected")
@pytest.mark.parametrize("case", ["wanted", "omitted"])
def test_cases(case): pass

@statement("sound")
@pytest.mark.thorough
@pytest.mark.parametrize("answers", [["unsat"], ["unsat", "unknown"]])
def test_rechecks(answers, record_property): record_property("cvc5", answers)

@given(strategies.integers())
def test_search(n):
    with open("examples", "a", encoding="utf-8") as file:
        print(n, file=file)
"""


@pytest.fixture
def run(pytester, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.makeconftest((ROOT / "conftest.py").read_text(encoding="utf-8"))
    pytester.makepyfile(test_a=CHECKS, test_b="raise ImportError")
    files = dict.fromkeys(STATEMENTS, "a") | {"broken-file": "b", "absent": "c"}
    page = "".join(
        f'<a id="{name}"></a>*Holds*: [proved](../test_{file}.py).\n'
        for name, file in files.items()
    )
    (pytester.mkdir("docs") / "statements.md").write_text(page, encoding="utf-8")
    plugins = ["-p", "xdist", "-p", "hypothesispytest"]
    return lambda *options: pytester.runpytest_subprocess("-q", *plugins, *options).stdout


@pytest.mark.parametrize("workers", ["-n0", "-n1"])
def test_only_a_fully_checked_statement_gets_its_verdict(run, workers):
    output = run(workers, "-k", "not omitted and not search", "--continue-on-collection-errors")
    output.re_match_lines(
        [
            "=+ the paper, statement by statement",
            r"sound +1 passed +holds \(proved\)",
            "fails +1 failed, 1 passed +FAILED",
            "teardown +1 failed, 1 passed +FAILED",
            "skips +1 passed, 1 skipped +INCOMPLETE",
            "deselected +1 not run, 2 passed +INCOMPLETE",
            "broken-file +1 not run, 1 passed +INCOMPLETE",
            "unlisted +1 passed +NOT ON THE PAGE",
            "NOT RUN: absent",
        ],
        consecutive=True,
    )


def test_thorough_adds_the_second_opinion_and_counts_it(run):
    output = run("-n1", "--thorough", "test_a.py", "-k", "passes or rechecks")
    output.re_match_lines(
        [
            r"sound +3 passed +holds \(proved\)",
            "cvc5 confirms 2 of 3 steps .* leaves 1 undecided; .* every step of 1 of 2 theorems",
        ]
    )


def test_printed_seed_repeats_a_thorough_search(run, pytester):
    def search(*options):
        output = run("test_a.py::test_search", *options).str()
        assert "statement by statement" not in output  # No marked test ran.
        examples = (pytester.path / "examples").read_text(encoding="utf-8").split()
        (pytester.path / "examples").unlink()
        return output, examples

    # Shorter searches than the real ones, to save time.
    shorten = "\nfrom paper_checks.plugins import searches\nsearches.EXAMPLES = 2\n"
    conftest = pytester.path / "conftest.py"
    conftest.write_text(conftest.read_text(encoding="utf-8") + shorten, encoding="utf-8")
    output, examples = search("--thorough", "-n1")
    assert len(examples) == 60
    options = re.search("To repeat: (.*)", output)[1].split()
    assert search(*options)[1] == examples
