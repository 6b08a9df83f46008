"""Small grids, users' files and child processes for the benchmark's tests."""

import subprocess
import sys
import time
from dataclasses import replace

from scalcg.benchmark import Grid, Solver, run

SCALCG = Solver("scalcg")
SCG = Solver("scg", {"method": "scg"})

RULE = """
from scalcg import Direction

def rule(step, theta):
    return Direction(g=-1, s=step.gy / step.ys)
"""

BOWL = """
import numpy as np

def bowl(n):
    weights = np.arange(1.0, n + 1)
    return (lambda x: (0.5 * weights @ x**2, weights * x)), np.ones(n)
"""

# At n = 6 a run signs in with its process id, and then waits for as long as the file `hold` exists.
HELD = (
    BOWL
    + """
import os, time
from pathlib import Path

def held(n):
    folder = Path(os.environ["HOLD_FOLDER"])
    if n == 6 and (folder / "hold").exists():
        (folder / f"{os.getpid()}.pid").touch()
        deadline = time.monotonic() + 120
        while (folder / "hold").exists() and time.monotonic() < deadline:
            time.sleep(0.02)
    time.sleep(0.11 * (n == 7))  # Ends its batch, so that some rows are saved before the wait.
    return bowl(n)
"""
)


def small_grid(solvers=(SCALCG, SCG), problems=("tridia", "ext_beale"), sizes=(4, 8), **settings):
    return Grid(solvers, problems, sizes, **settings)


def run_here(grid, folder=None, **options):
    return run(grid, folder, workers=0, progress=False, **options)


def untimed(rows):
    return [replace(row, seconds=0.0) for row in rows]


def write(file, text):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text, encoding="utf-8")
    return file


def python(*arguments, **options):
    return subprocess.Popen([sys.executable, *map(str, arguments)], text=True, **options)


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return outcome


def held_process_id(folder):
    return int(wait_for(lambda: next(folder.glob("*.pid"), None)).stem)
