"""The checks that a mutant faces, cheapest and likeliest first."""

import re
from contextlib import redirect_stdout
from dataclasses import dataclass
from importlib import import_module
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
        try:
            import_module("scalcg")
        except Exception as error:  # pytest would report it as a fault in its configuration.
            return f"the import of scalcg: {error!r}"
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


def _solver(*names):
    return Tests(tuple(f"tests/solver/test_{name}.py" for name in names))


_PRECISION = "paper_checks/test_precision.py"
LIKELIEST = {
    "formulas/directions.py": Tests((_PRECISION,)),
    "formulas/scaling.py": Tests(
        (
            f"{_PRECISION}::test_33_and_36_against_exact_arithmetic",
            f"{_PRECISION}::test_34_to_36_against_exact_arithmetic",
        )
    ),
    "formulas/restarts.py": _solver("criteria"),
    "formulas/methods.py": _solver("methods"),
    "solver/presets.py": _solver("driver"),
    "solver/steering.py": _solver("steering"),
    "solver/stopping.py": _solver("criteria"),
    "solver/driver.py": _solver("driver", "methods"),
    "solver/line.py": _solver("best_point"),
    "solver/conclusion.py": _solver("best_point"),
    "solver/linesearch/bracketing.py": _solver("bracketing"),
    "solver/linesearch/first_trial.py": _solver("search_parts"),
    "solver/linesearch/interpolation.py": _solver("search_parts"),
    "solver/linesearch/shanno_phua.py": _solver("shanno_phua"),
    "formulas/wolfe.py": _solver("search_parts"),
}
UNITS = _solver("criteria", "steering", "methods", "driver", "best_point")
WHOLE_RUNS = _solver("hard_objectives", "budgets", "differences", "watching")
THE_REST = Tests(("paper_checks", "property_tests", "tests/solver"), UNITS.paths + WHOLE_RUNS.paths)
GATE = Gate()


def for_file(file, exhaustive):
    """The tests likeliest to catch a fault in the file, and if `exhaustive` all other checks."""
    likeliest = [LIKELIEST[file]] if file in LIKELIEST else []
    return likeliest + ([UNITS, WHOLE_RUNS, THE_REST, GATE] if exhaustive else [])
