"""The checks that a mutant faces, cheapest and likeliest first."""

import re
from contextlib import redirect_stdout
from dataclasses import dataclass
from importlib import import_module
from io import StringIO
from pathlib import Path

import hypothesis
import pytest
from hypothesis import Phase

from tests.mutation.uncompiled import keep_the_loop_in_python

CHEAP_EVALUATIONS = 50
CATCHERS = Path("..", "catchers.txt")  # Beside the copies, each of which is a working folder.


class BrokenCheckError(Exception):
    """A check could not give a verdict, so nothing may be counted as caught."""


@dataclass(frozen=True)
class Tests:
    """Calling it runs pytest until a test fails, and returns that test's name, or else None."""

    paths: tuple[str, ...]
    left_out: tuple[str, ...] = ()

    def __str__(self):
        return " ".join(self.paths)

    def __call__(self):
        try:
            import_module("scalcg")
        except Exception as error:  # pytest would report it as a fault in its configuration.
            return f"the import of scalcg: {error!r}"
        keep_the_loop_in_python()
        first = _FirstFailure()
        options = [
            "-x",
            "-k",
            "not numba",  # Each has a twin on NumPy.
            "-q",
            "--tb=no",
            "-p",
            "no:cacheprovider",
            "-p",
            "_hypothesis_pytestplugin",
        ]
        ignored = [f"--ignore={path}" for path in self.left_out]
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

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items):
        """Neighbouring mutants tend to fail the same test, so the latest to catch one go first."""
        names = CATCHERS.read_text(encoding="utf-8").splitlines() if CATCHERS.exists() else []
        latest = {name: place for place, name in enumerate(names, start=1)}
        items.sort(key=lambda item: -latest.get(item.nodeid, 0))

    def pytest_runtest_logreport(self, report):
        if report.failed and self.name is None:
            self.name = report.nodeid
            with CATCHERS.open("a", encoding="utf-8") as file:
                print(self.name, file=file)

    def pytest_collectreport(self, report):
        if report.failed and self.name is None:
            self.name = f"the import of {report.nodeid}"


@dataclass(frozen=True)
class Gate:
    """Calling it runs the gate, compiled, and returns its first complaint, or else None."""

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


@dataclass(frozen=True)
class CheapEndOfTheGate:
    """The gate's shortest runs at its smallest size. Whatever they catch, the gate does."""

    def __str__(self):
        return "the gate's cheapest runs"

    def __call__(self):
        keep_the_loop_in_python()
        from scalcg.benchmark.running.scoring import score
        from scalcg.benchmark.running.timelimit import TimeLimit
        from scalcg_reproduction.gate.checking import Gate
        from scalcg_reproduction.gate.trials import Trial

        record, grid = Gate(None, "").record, Trial().grid()
        tasks = [task for task in grid.tasks if task.n == min(grid.sizes)]
        for task in sorted(tasks, key=lambda task: record[task.key].evaluations):
            known = record[task.key]
            if known.evaluations > CHEAP_EVALUATIONS:
                break
            if score(task, TimeLimit()).digest != known.digest:
                return f"the gate: {known.solver} on {known.problem} at n = {known.n}"
        return None


def _solver(*names):
    return Tests(tuple(f"tests/solver/test_{name}.py" for name in names))


_PRECISION = "paper_checks/test_precision.py"
_GOING_ON = (
    "a_run_that_met_a_loose_gtol_goes_on_to_a_tighter",
    "so_does_one_that_met_a_loose_ftol",
)
LIKELIEST = {
    "formulas/directions.py": Tests(("tests/solver/test_edges.py", _PRECISION)),
    "formulas/scaling.py": Tests(
        (
            "tests/solver/test_edges.py",
            f"{_PRECISION}::test_33_and_36_against_exact_arithmetic",
            f"{_PRECISION}::test_34_to_36_against_exact_arithmetic",
        )
    ),
    "formulas/restarts.py": _solver("criteria"),
    "formulas/methods.py": _solver("methods", "parts"),
    "formulas/wolfe.py": _solver("search_parts"),
    "formulas/stopping.py": _solver("criteria"),
    "solver/presets.py": _solver("loop", "original", "inference", "budgets"),
    "solver/options.py": _solver("loop"),
    "solver/state.py": _solver(
        "loop",
        "direction",
        "workspace",
        "inference_doubts",
        "going_back",
        "preconditioner",
        "iterate",
    ),
    "solver/direction.py": _solver("direction", "original", "workspace"),
    "solver/stagnation.py": _solver("stagnation"),
    "solver/safeguards.py": _solver(
        "going_back", "inferred_iterates", "original", "stagnation", "evidence"
    ),
    "solver/loop.py": Tests(
        _solver("loop", "original", "watching", "inferred_iterates", "going_back").paths
        + tuple(f"tests/solver/test_checkpoints.py::test_{name}" for name in _GOING_ON)
    ),
    "solver/workspace.py": _solver(
        "workspace", "inference", "inferred_iterates", "stagnation", "best_point"
    ),
    "solver/inference.py": _solver("inference_doubts", "inferred_iterates", "inference"),
    "solver/preconditioned.py": _solver("preconditioner", "inference"),
    "solver/linesearch/__init__.py": _solver("search_parts", "bracketing", "search_functions"),
    "solver/linesearch/bracketing.py": _solver("bracketing"),
    "solver/linesearch/first_trial.py": _solver("search_parts"),
    "solver/linesearch/functions.py": _solver("search_functions", "parts"),
    "solver/linesearch/interpolation.py": _solver("search_parts", "edges"),
    "solver/linesearch/programs.py": _solver("original"),
    "solver/linesearch/shanno_phua.py": _solver("shanno_phua", "edges"),
    "driver/conclusion.py": _solver("evidence", "best_point", "causes"),
    "driver/refinement.py": _solver("refinement", "best_point", "differences"),
    "driver/observers.py": _solver("watching"),
}
UNITS = _solver("edges", "criteria", "direction", "methods", "loop", "original")
WHOLE_RUNS = _solver(
    "best_point", "max_step", "hard_objectives", "budgets", "differences", "watching"
)
_COMPILING = _solver("compiled_loop", "installation")
_BY_THE_TEXT = ("paper_checks/coq",)  # It fails on any edit to a formula, even an equivalent one.
THE_REST = Tests(
    ("tests/solver", "paper_checks", "property_tests"),
    UNITS.paths + WHOLE_RUNS.paths + _COMPILING.paths + _BY_THE_TEXT,
)
CHEAP_GATE, GATE = CheapEndOfTheGate(), Gate()
SLOW = [WHOLE_RUNS, THE_REST]


def for_mutant(mutant, slow):
    if mutant.named:  # What matters of these is that the gate catches them.
        return [GATE]
    likeliest = [LIKELIEST[mutant.file]] if mutant.file in LIKELIEST else []
    return [*likeliest, CHEAP_GATE, UNITS, *(SLOW if slow else [])]
