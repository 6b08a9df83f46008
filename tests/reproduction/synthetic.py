"""Made-up rows, whose statistics are known."""

from dataclasses import replace
from itertools import product

from scalcg.benchmark import Row, Run
from scalcg.problems import ANDREI70
from scalcg_reproduction import published
from scalcg_reproduction.experiment import CONFIGURATIONS
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.report.material import Material

FUNCTIONS = tuple(f"f{i}" for i in range(8))
WHOLE = {"functions": ANDREI70, "sizes": published.SIZES}
METADATA = {
    "format": 1,
    "code": {"fingerprint": "0123", "python": "3.11"},
    "environment": {"cpu": "a CPU", "system": "a system"},
    "settings": {},
    "solvers": {},
    "problems": {},
}
PLAIN = {
    "status": "converged",
    "iterations": 100,
    "evaluations": 200,
    "f": 1.0,
    "gnorm": 5e-7,
    "seconds": 0.5,
    "solved": True,
    "restarts": 30,
    "negative_gammas": 0,
}
FLAT = {"status": "small_change", "solved": False, "gnorm": 1e-5}
AT_CAP = {"status": "max_evaluations", "solved": False, "gnorm": 1.0, "evaluations": 100_000}
RAISED = {
    **{name: getattr(Row, name) for name in PLAIN if name != "status"},
    "status": "error",
    "message": "ZeroDivisionError: float division by zero",
}


def rows(change=None, solvers=CONFIGURATIONS, functions=FUNCTIONS, sizes=(10, 20)):
    """Every run alike, but for the fields that `change(solver, function, n)` returns."""
    return [
        Row(*key, **PLAIN | ((change and change(*key)) or {}))
        for key in product(solvers, functions, sizes)
    ]


def outcomes(change=None, **grid):
    return Outcomes(rows(change, **grid))


def run(change=None, **grid):
    return Run(rows(change, **grid), METADATA)


def material(change=None, **grid):
    return Material(run(change, **grid), None, None)


def as_published(solver, function, n):
    iterations, evaluations, _ = published.TOTALS[solver]
    return {"iterations": round(iterations / 700), "evaluations": round(evaluations / 700)}


def scaled(rows, solver, factor):
    """The rows, with one solver's evaluations multiplied."""
    return [
        replace(row, evaluations=round(factor * row.evaluations)) if row.solver == solver else row
        for row in rows
    ]


def one_line(text):
    return " ".join(text.split())
