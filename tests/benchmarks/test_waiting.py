"""What a user waits for in a new process: a first solve, and the reproduction."""

import os
import re
import subprocess
import sys
import tarfile
from io import BytesIO
from pathlib import Path
from statistics import median
from time import perf_counter

import pytest

from scalcg.benchmark import read_run

ROOT = Path(__file__).parents[2]
FIRST_RELEASE = "c9df9cf"


def python(*arguments, **environment):
    """The seconds that it takes: by the clock, and of CPU in all its processes."""
    start, before = perf_counter(), os.times()
    variables = os.environ | {name: str(value) for name, value in environment.items()}
    subprocess.run([sys.executable, *arguments], env=variables, check=True, capture_output=True)
    return perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def test_the_readmes_solve_with_an_empty_cache(benchmark, report, tmp_path_factory):
    ours = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    theirs = ours.replace("import scalcg", "import scipy.optimize as scalcg").replace(
        "jac=True", "jac=True, method='CG', tol=1e-6"
    )
    ratios = []

    def take_turns():
        cache = tmp_path_factory.mktemp("cache")
        ratios.append(python("-c", ours, NUMBA_CACHE_DIR=cache)[0] / python("-c", theirs)[0])

    benchmark.group = "new processes"
    benchmark.pedantic(take_turns, rounds=9)
    report("The README's script, empty cache", "scalcg", "time / SciPy CG's", median(ratios))


FIRST_CALLS = """
import scalcg
from scalcg import problems
for key in problems.ANDREI70:
    p = problems.get(key, 1000)
    p.fun_and_grad(p.x0)
    scalcg.minimize(p.fun_and_grad, p.x0, jac=True, backend="numba", maxiter=2)
"""
EXPERIMENT = """
import sys
from scalcg import benchmark
from scalcg_reproduction import experiment
benchmark.run(experiment.grid([int(sys.argv[1])]), sys.argv[2], workers=0, progress=False)
"""


def test_the_reproduction_beside_the_first_release(benchmark, report, tmp_path):
    """The versions take turns, at sizes whose mean is the experiment's."""
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("needs the project's git history")
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(tmp_path / "first", filter="data")
    trees = {"today": ROOT, "first release": tmp_path / "first"}
    compiling, solving = {}, dict.fromkeys(trees, 0.0)

    def solve(name, script, *arguments):
        path = os.pathsep.join(str(trees[name] / part) for part in ("src", "reproduction"))
        cache = tmp_path / f"cache of {name}"
        return python("-c", script, *arguments, PYTHONPATH=path, NUMBA_CACHE_DIR=cache)[1]

    def take_turns():
        for name in trees:
            compiling[name] = solve(name, FIRST_CALLS) - solve(name, FIRST_CALLS)
        for n in (1000, 4000, 7000, 10_000):
            for name in trees:
                solve(name, EXPERIMENT, str(n), folder := tmp_path / f"{name} {n}")
                solving[name] += sum(row.seconds for row in read_run(folder).rows)

    benchmark.group = "new processes"
    benchmark.pedantic(take_turns)
    for name in trees:
        report("The reproduction, CPU seconds", name, "compiling", compiling[name])
        report("The reproduction, CPU seconds", name, "solving four sizes", solving[name])
        ratio = solving[name] / solving["first release"]
        report("The reproduction, CPU seconds", name, "over the first release's", ratio)
