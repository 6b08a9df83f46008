"""Small unconstrained problems of CUTEst, from the translation S2MPJ that OptiProfiler ships.

Many are badly scaled. None has been used to choose a constant of the solver.
"""

import csv
import runpy
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from scalcg.problems import Problem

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


def problem(name):
    loaded = _load(name)

    def fg(x):
        with np.errstate(all="ignore"):
            f, g = loaded.fgx(x.reshape(-1, 1))
        return float(np.asarray(f).item()), np.asarray(g).flatten()

    return Problem(name, loaded.x0.ravel(), fg)


def names():
    """The unconstrained problems whose default size is in VARIABLES, if they have few groups."""
    with (HOME / "probinfo_python.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["ptype"] == "u"]
    small = sorted(row["problem_name"] for row in rows if int(row["dim"]) in VARIABLES)
    return [name for name in small if len(getattr(_load(name), "objgrps", ())) <= MOST_GROUPS]
