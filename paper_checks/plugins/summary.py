"""The markers `statement` and `control`, and when to print the verdicts.

A statement's verdict is printed only if all of its checks ran and passed: every test that carries
its mark, and at least one in each file that docs/statements.md links it to.
"""

from collections import Counter
from itertools import groupby

import pytest

from paper_checks import verdicts
from paper_checks.page import PAGE, read_statements

KEY = f"""\
  proved          for every n, in exact arithmetic, on the solver's own formulas
  inductive step  proved here for one iteration; `nox -s prove` does the rest in Coq
  example         one case, worked in rational arithmetic
  arithmetic      worked from the published figures alone
{PAGE.as_posix()} has each statement in full. Erratum 8 is of wording, and has no check."""


def pytest_addoption(parser):
    parser.addoption(
        "--verdicts-first",
        action="store_true",
        help="check the paper's statements and print their verdicts before the other tests",
    )


def pytest_configure(config):
    config.addinivalue_line(
        "markers",
        "statement(*ids, main=False): checks these in docs/statements.md. A main check has "
        "the statement in its docstring",
    )
    config.addinivalue_line("markers", "control: shows that a broken formula or hypothesis fails")
    config.pluginmanager.register(Checks(config))
    if not hasattr(config, "workerinput"):
        config.pluginmanager.register(Summary(config))


class Checks:
    """Finds and orders the marked tests. Under xdist only the workers collect, so it acts there."""

    def __init__(self, config):
        self.config = config
        self.statements = {}  # By test, for every marked test that was found, selected or not.
        self.sent = False

    @pytest.hookimpl(wrapper=True)
    def pytest_make_collect_report(self):
        report = yield
        for node in report.result:
            if isinstance(node, pytest.Item):
                marked = {name for mark in node.iter_markers("statement") for name in mark.args}
                if marked:
                    self.statements[node.nodeid] = sorted(marked)
        return report

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items):
        if self.config.option.verdicts_first:
            marked = [item for item in items if item.nodeid in self.statements]
            others = [item for item in items if item.nodeid not in self.statements]
            workers = getattr(self.config, "workerinput", {}).get("workercount", 1)
            items[:] = dealt(marked, others, workers)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item):
        """The first report carries what was found to `Summary`, which may be in another process."""
        report = yield
        if not self.sent:
            report.statements, self.sent = self.statements, True
            report.awaited = [i.nodeid for i in item.session.items if i.nodeid in self.statements]
        return report


def dealt(first, others, workers):
    """An order in which each worker begins with some files of `first`.

    Under `--dist=worksteal`, xdist starts each worker on an equal run of consecutive tests.
    """
    files = [list(tests) for _, tests in groupby(first, key=lambda item: item.path)]
    order, total, others = [], len(first) + len(others), list(others)
    for k in range(workers):
        order += [test for tests in files[k::workers] for test in tests]
        room = max(0, total * (k + 1) // workers - len(order))
        order, others = order + others[:room], others[room:]
    return order + others


class Summary:
    def __init__(self, config):
        self.config = config
        self.statements = {}
        self.awaited = set()  # The marked tests that were selected, and have not yet ended.
        self.outcomes = {}
        self.cvc5 = []  # For each theorem, its answer to each step of the proof.
        self.printed = False

    @pytest.hookimpl(tryfirst=True)  # Before the terminal shows the next test's progress.
    def pytest_runtest_logreport(self, report):
        if not self.statements and hasattr(report, "statements"):
            self.statements, self.awaited = report.statements, set(report.awaited)
        if report.nodeid not in self.statements:
            if self.config.option.verdicts_first and not (self.awaited or self.printed):
                self.print_verdicts("the other tests")
            return
        says_something = report.when == "call" or not report.passed
        if says_something and self.outcomes.get(report.nodeid) != "failed":
            self.outcomes[report.nodeid] = report.outcome
        if report.when == "call":
            self.cvc5 += [answers for name, answers in report.user_properties if name == "cvc5"]
        elif report.when != "setup":  # Its teardown, or the crash of its worker.
            self.awaited.discard(report.nodeid)

    def pytest_terminal_summary(self, terminalreporter):
        if not self.printed:
            self.print_verdicts()
        else:
            outcomes = verdicts.counted(Counter(self.outcomes.values()))
            terminalreporter.write_line(
                f"The paper's verdicts are above. Their checks: {outcomes}."
            )

    def tally(self, statement, files):
        tests = [test for test, marked in self.statements.items() if statement in marked]
        counts = Counter(self.outcomes.get(test, "not run") for test in tests)
        counts["not run"] += len(set(files) - {test.partition("::")[0] for test in tests})
        return +counts

    def print_verdicts(self, next_section=None):
        terminal = self.config.pluginmanager.get_plugin("terminalreporter")
        if not (self.outcomes and terminal):
            return
        self.printed = True
        root = self.config.rootpath
        page = read_statements(root) if (root / PAGE).exists() else {}
        tallies = {
            name: self.tally(name, page[name].evidence if name in page else [])
            for name in set(page).union(*self.statements.values())
        }
        if next_section:
            terminal.line("")  # End the row of dots.
        terminal.section("verdicts on Andrei (2008)")
        for text, colour in verdicts.table(page, tallies):
            terminal.write_line(text, **{colour or "bold": True})
        terminal.write_line(f"\n{KEY}")
        if self.cvc5:
            terminal.write_line(second_opinion(self.cvc5))
        if next_section:
            terminal.section(next_section)


def second_opinion(theorems):
    """A theorem that cvc5 contradicts has failed, and is not among these."""
    steps = Counter(answer for answers in theorems for answer in answers)
    whole = sum("unknown" not in answers for answers in theorems)
    return (
        f"cvc5 confirms {steps['unsat']} of {steps.total()} steps of the proofs, and leaves "
        f"{steps['unknown']} undecided; "
        f"it confirms every step of {whole} of {len(theorems)} theorems"
    )
