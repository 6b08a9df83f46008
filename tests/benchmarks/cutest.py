"""Small unconstrained problems of CUTEst, from the translation S2MPJ that OptiProfiler ships.

Many are badly scaled. The set has not been used to choose a constant of the solver, but some of its
functions are among our 70, which have.
"""

import csv
import runpy
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from scalcg.problems import Problem
from scalcg_reproduction.duplicates import duplicates

HOME = Path(find_spec("optiprofiler").origin).parent / "problem_libs" / "s2mpj"
VARIABLES = range(10, 21)  # The largest of the small problems. Most of the rest have 2 to 5.
MOST_GROUPS = 40  # S2MPJ loops over the groups in Python.


class _Dense(np.ndarray):
    """Stands in for a small sparse matrix, whose slicing would take most of the time."""

    def toarray(self):
        return np.asarray(self).reshape(-1, 1)


@cache
def _load(name):
    if (source := str(HOME / "src")) not in sys.path:
        sys.path.append(source)
    loaded = runpy.run_path(HOME / "src" / "python_problems" / f"{name}.py")[name]()
    if hasattr(loaded, "A"):
        loaded.A = loaded.A.toarray().view(_Dense)
    return loaded


def _problem(name):
    loaded = _load(name)

    def fg(x):
        with np.errstate(all="ignore"):
            f, g = loaded.fgx(x.reshape(-1, 1))
        return float(np.asarray(f).item()), np.asarray(g).flatten()

    return Problem(name, loaded.x0.ravel(), fg)


def select():
    """Each unconstrained problem whose default size is in VARIABLES, if it has few groups, once."""
    with (HOME / "probinfo_python.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["ptype"] == "u"]
    small = sorted(row["problem_name"] for row in rows if int(row["dim"]) in VARIABLES)
    chosen = [_problem(k) for k in small if len(getattr(_load(k), "objgrps", ())) <= MOST_GROUPS]
    repeated = duplicates(chosen)
    return [problem for problem in chosen if problem.key not in repeated]
