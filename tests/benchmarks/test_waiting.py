"""What a user waits for in a new process: a first solve."""

import os
import re
import subprocess
import sys
from pathlib import Path
from statistics import median
from time import perf_counter

ROOT = Path(__file__).parents[2]


def python(*arguments, **environment):
    """The seconds that it takes."""
    start = perf_counter()
    variables = os.environ | {name: str(value) for name, value in environment.items()}
    subprocess.run([sys.executable, *arguments], env=variables, check=True, capture_output=True)
    return perf_counter() - start


def test_the_readmes_solve_with_an_empty_cache(benchmark, report, tmp_path_factory):
    ours = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    theirs = ours.replace("import scalcg", "import scipy.optimize as scalcg").replace(
        "jac=True", "jac=True, method='CG', tol=1e-6"
    )
    ratios = []

    def take_turns():
        cache = tmp_path_factory.mktemp("cache")
        ratios.append(python("-c", ours, NUMBA_CACHE_DIR=cache) / python("-c", theirs))

    benchmark.group = "new processes"
    benchmark.pedantic(take_turns, rounds=9)
    report("The README's script, empty cache", "scalcg", "time / SciPy CG's", median(ratios))
