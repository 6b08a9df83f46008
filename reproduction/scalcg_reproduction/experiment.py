"""The paper's experiment: nine configurations on 70 functions at ten sizes."""

from collections.abc import Sequence
from copy import copy
from typing import Any

from scalcg.benchmark import Grid, Solver
from scalcg.benchmark.running.grid import Task
from scalcg.problems import ANDREI70
from scalcg_reproduction.published import SIZES

# No source states either cap. They, and the formula of problem 53, are the three choices that were
# made with the published totals in view. They are fixed: nothing may move to bring a total closer.
ITERATION_CAP = 25_000  # For the author's four programs.
CONMIN_CAP = 15_000  # In evaluations.
PROBLEM_53, FORMER_PROBLEM_53 = "staircase_s1_cumulative", "staircase_s1"

BUDGET = 100_000  # In evaluations, where every solver is to have the same.
TIMINGS = 3  # How often each run is solved, in turns, for the record.

SCALCG, SCG, CONMIN = "scalcg-anticipative", "scg-anticipative", "conmin"


def _method(method: str, scaling: str, restart: str = "powell") -> dict[str, Any]:
    return {"method": method, "scaling": scaling, "restart": restart}


METHODS = {
    SCALCG: _method("scalcg", "anticipative"),
    "scalcg-spectral": _method("scalcg", "spectral"),
    SCG: _method("scg", "anticipative"),
    "scg-spectral": _method("scg", "spectral"),
    "scg-anticipative-angle": _method("scg", "anticipative", "angle"),
    "scg-spectral-angle": _method("scg", "spectral", "angle"),
    "sprp": _method("sprp", "anticipative"),
    "sfr": _method("sfr", "anticipative"),
    CONMIN: {"method": "conmin", "restart": "powell"},
}


def iteration_cap(cap: int) -> dict[str, Any]:
    return {"maxiter": cap, "maxfev": 10**9}  # Nothing caps their evaluations.


def evaluation_cap(cap: int) -> dict[str, Any]:
    return {"maxfev": cap + 1}  # CONMIN stops at the first evaluation beyond its cap.


def _as_modelled(name: str) -> dict[str, Any]:
    cap = evaluation_cap(CONMIN_CAP) if name == CONMIN else iteration_cap(ITERATION_CAP)
    return METHODS[name] | {"preset": "original"} | cap


def on_equal_footing(name: str) -> dict[str, Any]:
    """The paper's equations alone, under whatever budget the grid gives to all."""
    return METHODS[name] | {"preset": "paper"}


CONFIGURATIONS = {name: Solver(name, _as_modelled(name)) for name in METHODS}


def grid(
    sizes: Sequence[int] = SIZES, problems: Sequence[str] = ANDREI70, repeats: int = 1
) -> Grid:
    """The whole experiment, or the part of it at some sizes or on some functions."""
    return Grid(list(CONFIGURATIONS.values()), problems, sizes, maxfev=BUDGET, repeats=repeats)


def part(whole: Grid, tasks: Sequence[Task]) -> Grid:
    """A grid with only these tasks."""
    chosen, names = copy(whole), {task.solver.name for task in tasks}
    chosen.tasks = tuple(tasks)
    chosen.solvers = tuple(solver for solver in whole.solvers if solver.name in names)
    return chosen


def is_whole(sizes: Sequence[int], functions: Sequence[str], problem_53: str = PROBLEM_53) -> bool:
    """Whether these are the paper's 700 problems, so that their totals compare with its own."""
    wanted = (problem_53 if key == PROBLEM_53 else key for key in ANDREI70)
    return sorted(sizes) == list(SIZES) and sorted(functions) == sorted(wanted)
