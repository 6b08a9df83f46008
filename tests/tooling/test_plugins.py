"""The summary and the seeding, tried on a small project of their own."""

import re
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from paper_checks import verdicts
from paper_checks.page import Statement
from paper_checks.plugins.summary import dealt

ROOT = Path(__file__).parents[2]
STATEMENTS = ["proposition-1", "proposition-2", "theorem-1", "proposition-3", "lemma-1"]
CHECKS = """
import pytest
from hypothesis import given, strategies

statement = pytest.mark.statement

@pytest.fixture
def bad_teardown():
    yield
    raise RuntimeError

@statement("proposition-1", "proposition-2", "theorem-1", "proposition-3", "lemma-1", "lemma-2")
@statement("unlisted")
def test_passes(): pass

@statement("proposition-2")
def test_fails(): assert False

@statement("theorem-1")
def test_teardown(bad_teardown): pass

@statement("proposition-3")
def test_skips(): pytest.skip()

@statement("lemma-1")
@pytest.mark.parametrize("case", ["wanted", "omitted"])
def test_cases(case): pass

@statement("proposition-1")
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
    files = dict.fromkeys(STATEMENTS, "a") | {"lemma-2": "b", "lemma-3": "c"}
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
            "=+ verdicts on Andrei",
            "The paper",
            r"  Proposition 1 +y'Q = s' +holds \(proved\)",
            r"  Proposition 2 .* FAILED: proposition-2 \(1 failed, 1 passed\)",
            r"  Theorem 1 .* FAILED: theorem-1 \(1 failed, 1 passed\)",
            r"  Proposition 3 .* INCOMPLETE \(1 passed, 1 skipped\)",
            r"  Lemma 1 .* INCOMPLETE \(1 not run, 2 passed\)",
            r"  Lemma 2 .* INCOMPLETE \(1 not run, 1 passed\)",
            r"NOT IN docs/statements.md: unlisted \(1 passed\)",
            "NOT RUN: lemma-3",
        ],
        consecutive=True,
    )


@pytest.mark.parametrize("workers", ["-n0", "-n1"])
def test_the_verdicts_come_before_the_other_tests_and_each_test_runs_once(run, pytester, workers):
    pytester.makepyfile(test_0="def test_unmarked(): pass")
    selected = ["test_0.py", "test_a.py", "-k", "unmarked or passes or fails"]
    output = run(workers, "-vv", "--verdicts-first", *selected)
    output.re_match_lines(
        [
            "(?=.*FAILED).*test_fails",
            r"  Proposition 1 .* holds \(proved\)",
            "=+ the other tests",
            ".*PASSED",
            "The paper's verdicts are above. Their checks: 1 failed, 1 passed.",
            "=+ 1 failed, 2 passed",
        ]
    )
    assert output.str().count("verdicts on Andrei") == 1


@pytest.mark.parametrize("workers", [1, 2, 3, 64])
@pytest.mark.parametrize("others", [0, 5, 300])
def test_dealing_loses_no_test_and_starts_the_workers_on_the_marked_ones(workers, others):
    first = [SimpleNamespace(path=k // 4, number=k) for k in range(24)]
    rest = [SimpleNamespace(path="other", number=24 + k) for k in range(others)]
    numbers = [test.number for test in dealt(first, rest, workers)]
    assert sorted(numbers) == list(range(24 + others))
    if others == 300 and workers <= 3:
        for share in np.split(np.array(numbers), workers):
            assert share[: 24 // workers].max() < 24


def test_a_line_that_sums_up_names_what_failed_and_counts_what_is_proved():
    page = {
        "a": Statement("holds", {"one": "sampled", "two": "proved"}, ours=True),
        "b": Statement("holds", {"one": "sampled"}, ours=True),
    }

    def last_line(**b):
        *_, (text, colour) = verdicts.table(page, {"a": Counter(passed=2), "b": Counter(b)})
        return text.split("  ")[-1].strip(), colour

    assert last_line(passed=1) == ("hold (1 of them proved)", "green")
    assert last_line(passed=1, failed=1) == ("FAILED: b (1 failed, 1 passed)", "red")
    assert last_line(skipped=1) == ("INCOMPLETE (2 passed, 1 skipped)", "yellow")


def test_thorough_adds_the_second_opinion_and_counts_it(run):
    output = run("-n1", "--thorough", "test_a.py", "-k", "passes or rechecks")
    output.re_match_lines(
        [
            r"  Proposition 1 .* holds \(proved\)",
            "cvc5 confirms 2 of 3 steps .* leaves 1 undecided; .* every step of 1 of 2 theorems",
        ]
    )


def test_printed_seed_repeats_a_thorough_search(run, pytester):
    def search(*options):
        output = run("test_a.py::test_search", *options).str()
        assert "verdicts" not in output  # No marked test ran.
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
