"""What is compiled when, and what the disk cache may serve. Each run is a fresh process."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import scalcg
from scalcg.problems.definition import DEFINITIONS
from scalcg.problems.kernels import kernel


def run(script, **environment):
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_listing_the_problems_and_solving_small_ones_does_not_load_numba():
    script = """
import sys
from scalcg import problems
formulas = [problems.get(key).formula for key in problems.ANDREI70]
problems.get("tridia", 2).fun_and_grad([1, 2])
print(len(formulas), "numba" in sys.modules)
"""
    assert run(script) == ["70", "False"]


EVALUATE = """
from pathlib import Path
from scalcg import problems

blocks = Path(problems.__file__).with_name("blocks.py")
if {edit}:
    source = blocks.read_text(encoding="utf-8")
    blocks.write_text(source.replace("(a**2 + 100 * b**2) / 2", "a**2"), encoding="utf-8")

problem = problems.get("diagonal4", 2, "numba")
f, _ = problem.fun_and_grad(problem.x0)
print(f, "loaded" if problem.fun_and_grad.__self__.evaluate.func.stats.cache_hits else "compiled")
"""


def test_the_cache_serves_a_second_process_but_never_an_edited_term(tmp_path):
    package = Path(scalcg.__file__).parent
    shutil.copytree(package, tmp_path / "scalcg", ignore=shutil.ignore_patterns("__pycache__"))
    places = {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    only_the_copy = f"import scalcg; assert scalcg.__file__.startswith({str(tmp_path)!r})"

    def evaluate(edit=False):
        return run(only_the_copy + EVALUATE.format(edit=edit), **places)

    # The first process holds the old term, and compiles it when the file already has the new one.
    assert evaluate(edit=True) == ["50.5", "compiled"]
    assert evaluate() == ["1.0", "compiled"]
    assert evaluate() == ["1.0", "loaded"]


def test_kernels_that_share_a_scaffold_do_not_share_a_cache_file():
    keys = ("ext_rosenbrock", "diagonal4", "fletchcr", "engval1")
    assert len({kernel(DEFINITIONS[key]).py_func.__qualname__ for key in keys}) == len(keys)
