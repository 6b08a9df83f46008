"""Small grids, users' files and child processes for the benchmark's tests."""

import importlib.util
import subprocess
import sys
import time
from dataclasses import replace

import psutil
import pytest

from scalcg.benchmark import PEERS, Grid, Solver, run

SCALCG = Solver("scalcg")
SCG = Solver("scg", {"method": "scg"})

INSTALLED_PEERS = [
    pytest.param(
        name,
        marks=pytest.mark.skipif(
            not importlib.util.find_spec(peer.package), reason=f"needs {peer.package}"
        ),
    )
    for name, peer in PEERS.items()
]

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
# If that file says "GIL", it waits in C, and keeps the lock.
HELD = (
    BOWL
    + """
import ctypes, os, time
from pathlib import Path

def held(n):
    folder = Path(os.environ["HOLD_FOLDER"])
    if n == 6 and (folder / "hold").exists():
        (folder / f"{os.getpid()}.pid").touch()
        if (folder / "hold").read_text() == "GIL":
            ctypes.PyDLL(None).sleep(120)
        deadline = time.monotonic() + 120
        while (folder / "hold").exists() and time.monotonic() < deadline:
            time.sleep(0.02)
    time.sleep(0.11 * (n == 7))  # Ends its batch, so that some rows are saved before the wait.
    return bowl(n)
"""
)

# At n = 6 it hangs, in C with the GIL or in Python. At n = 8 it crashes.
UNRULY = (
    BOWL
    + """
import ctypes, faulthandler, os, time

def unruly(n):
    fun_and_grad, x0 = bowl(n)

    def misbehave(x):
        if n == 6 and os.name == "posix":
            ctypes.PyDLL(None).sleep(120)
        time.sleep(120 * (n == 6))
        if n == 8:
            faulthandler.disable()
            faulthandler._sigsegv()
        return fun_and_grad(x)

    return misbehave, x0
"""
)
FAILURES = {6: "Timed out after 1 s", 8: "The worker died: a crash, or no memory"}


def small_grid(solvers=(SCALCG, SCG), problems=("tridia", "ext_beale"), sizes=(4, 8), **settings):
    """In NumPy unless asked, so that no worker waits for the compiler."""
    return Grid(solvers, problems, sizes, **{"backend": "numpy"} | settings)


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


def failures(rows):
    return {row.n: row.message for row in rows if not row.solved}


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def held_process_id(folder):
    return int(wait_for(lambda: next(folder.glob("*.pid"), None)).stem)
