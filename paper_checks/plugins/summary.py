"""The markers `statement` and `control`, and the closing summary by statement.

A statement's verdict is printed only if all of its checks ran and passed: every test that carries
its mark, and at least one in each file that docs/statements.md links it to.
"""

from collections import Counter

import pytest

from paper_checks.page import PAGE, read_statements


def pytest_configure(config):
    config.addinivalue_line("markers", "statement(*ids): checks these in docs/statements.md")
    config.addinivalue_line("markers", "control: shows that a broken formula or hypothesis fails")
    config.pluginmanager.register(Summary(config))


class Summary:
    def __init__(self, config):
        self.config = config
        self.statements = {}  # By test, for every marked test that was found, selected or not.
        self.outcomes = {}
        self.cvc5 = []  # For each theorem, its answer to each step of the proof.

    @pytest.hookimpl(wrapper=True)
    def pytest_make_collect_report(self):
        report = yield
        for node in report.result:
            if isinstance(node, pytest.Item):
                marked = {name for mark in node.iter_markers("statement") for name in mark.args}
                if marked:
                    self.statements[node.nodeid] = sorted(marked)
        return report

    def pytest_sessionfinish(self):
        """Under xdist only the workers collect, so they send back what they found."""
        if hasattr(self.config, "workeroutput"):
            self.config.workeroutput["statements"] = self.statements

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node):
        self.statements |= getattr(node, "workeroutput", {}).get("statements", {})

    def pytest_runtest_logreport(self, report):
        says_something = report.when == "call" or not report.passed
        if says_something and self.outcomes.get(report.nodeid) != "failed":
            self.outcomes[report.nodeid] = report.outcome
        if report.when == "call":
            self.cvc5 += [answers for name, answers in report.user_properties if name == "cvc5"]

    def tally(self, statement, files):
        tests = [test for test, marked in self.statements.items() if statement in marked]
        counts = Counter(self.outcomes.get(test, "not run") for test in tests)
        counts["not run"] += len(set(files) - {test.partition("::")[0] for test in tests})
        return +counts

    def pytest_terminal_summary(self, terminalreporter):
        if not self.statements.keys() & self.outcomes.keys():
            return
        root = self.config.rootpath
        listed = read_statements(root) if (root / PAGE).exists() else {}
        unlisted = sorted(set().union(*self.statements.values()) - listed.keys())
        width = max(map(len, [*listed, *unlisted]))
        terminalreporter.section("the paper, statement by statement")
        not_run = []
        for statement in [*listed, *unlisted]:
            entry = listed.get(statement)
            counts = self.tally(statement, entry.evidence if entry else [])
            if counts.keys() <= {"not run"}:
                not_run.append(statement)
                continue
            if counts["failed"]:
                conclusion, colour = "FAILED", "red"
            elif counts.keys() != {"passed"}:
                conclusion, colour = "INCOMPLETE", "yellow"
            elif entry is None:
                conclusion, colour = "NOT ON THE PAGE", "yellow"
            else:
                evidence = ", ".join(dict.fromkeys(entry.evidence.values()))
                conclusion, colour = f"{entry.verdict} ({evidence})", "green"
            tally = ", ".join(f"{n} {outcome}" for outcome, n in sorted(counts.items()))
            line = f"{statement:<{width}}  {tally:>21}  {conclusion}"
            terminalreporter.write_line(line, **{colour: True})
        if not_run:
            terminalreporter.write_line(f"NOT RUN: {', '.join(not_run)}", yellow=True)
        if self.cvc5:
            terminalreporter.write_line(second_opinion(self.cvc5))


def second_opinion(theorems):
    """A theorem that cvc5 contradicts has failed, and is not among these."""
    steps = Counter(answer for answers in theorems for answer in answers)
    whole = sum("unknown" not in answers for answers in theorems)
    return (
        f"cvc5 confirms {steps['unsat']} of {steps.total()} steps of the proofs, and leaves "
        f"{steps['unknown']} undecided; "
        f"it confirms every step of {whole} of {len(theorems)} theorems"
    )
