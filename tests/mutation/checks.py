"""The checks that a mutant faces, cheapest and likeliest first."""

import re
from contextlib import redirect_stdout
from dataclasses import dataclass
from io import StringIO

import hypothesis
import pytest
from hypothesis import Phase


class BrokenCheckError(Exception):
    """A check could not give a verdict, so nothing may be counted as caught."""


@dataclass(frozen=True)
class Tests:
    """Calling it runs pytest until a test fails, and returns that test's name, or else None."""

    paths: tuple[str, ...]
    already_run: tuple[str, ...] = ()

    def __str__(self):
        return " ".join(self.paths)

    def __call__(self):
        first = _FirstFailure()
        options = [
            "-x",
            "-q",
            "--tb=no",
            "-p",
            "no:cacheprovider",
            "-p",
            "_hypothesis_pytestplugin",
        ]
        ignored = [f"--ignore={path}" for path in self.already_run]
        code = pytest.main([*options, *ignored, *self.paths], plugins=[first])
        if code != pytest.ExitCode.OK and first.name is None:
            raise BrokenCheckError(f"pytest ended with {code!r}, though no test failed")
        return first.name


class _FirstFailure:
    name = None

    @pytest.hookimpl(trylast=True)
    def pytest_configure(self):
        """Try the usual examples, but spend no time on simplifying one that fails."""
        phases = [Phase.explicit, Phase.generate, Phase.target]
        quick = hypothesis.settings(phases=phases, report_multiple_bugs=False)
        hypothesis.settings.register_profile("mutation", quick)
        hypothesis.settings.load_profile("mutation")

    def pytest_runtest_logreport(self, report):
        if report.failed and self.name is None:
            self.name = report.nodeid

    def pytest_collectreport(self, report):
        if report.failed and self.name is None:
            self.name = f"the import of {report.nodeid}"


@dataclass(frozen=True)
class Gate:
    """Calling it runs the gate, and returns its first complaint, or else None."""

    def __str__(self):
        return "the gate"

    def __call__(self):
        from scalcg_reproduction.gate.__main__ import main  # Only now is the copy on the path.

        with redirect_stdout(StringIO()) as output:
            code = main(["--fail-fast", "--quiet", "--workers", "0"])
        complaint = re.search(r"^FAILED +(.+)", output.getvalue(), re.MULTILINE)
        if code and not complaint:
            raise BrokenCheckError(f"the gate ended with {code}, and named no failure")
        return complaint and f"the gate: {complaint[1]}"


def _unit(*names):
    return Tests(tuple(f"tests/solver/test_{name}.py" for name in names))


_PRECISION = "paper_checks/test_precision.py"
_RUNS = _unit("driver", "methods")
LIKELIEST = {
    "directions.py": Tests((_PRECISION,)),
    "scaling.py": Tests(
        tuple(
            f"{_PRECISION}::test_{name}_36_against_exact_arithmetic" for name in ("33_and", "34_to")
        )
    ),
    "restarts.py": _unit("criteria"),
    "methods.py": _RUNS,
    "presets.py": _RUNS,
    "steering.py": _unit("steering"),
    "stopping.py": _unit("criteria"),
    "driver.py": _RUNS,
    "line.py": _unit("best_point"),
    "conclusion.py": _unit("best_point"),
    "linesearch/bracketing.py": _unit("bracketing"),
    "linesearch/first_trial.py": _unit("search_parts"),
    "linesearch/interpolation.py": _unit("search_parts"),
    "linesearch/shanno_phua.py": _unit("shanno_phua"),
    "linesearch/wolfe.py": _unit("search_parts"),
}
WHOLE_RUNS = Tests(
    (
        "tests/solver/test_hard_objectives.py",
        "tests/solver/test_budgets.py",
        "tests/solver/test_differences.py",
        "tests/solver/test_watching.py",
        "paper_checks/test_trajectories.py",
    )
)
THE_REST = Tests(("tests/solver", "property_tests", "paper_checks"), already_run=WHOLE_RUNS.paths)
GATE = Gate()


def for_file(file, exhaustive):
    """The file's own unit tests, and if `exhaustive` every other check after them."""
    likeliest = [LIKELIEST[file]] if file in LIKELIEST else []
    return likeliest + ([WHOLE_RUNS, THE_REST, GATE] if exhaustive else [])
