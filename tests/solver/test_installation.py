"""What the solver needs of its surroundings, checked in fresh interpreters."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import scalcg

SOLVE = """
import sys, numpy, scalcg
def solve(n, **options):
    result = scalcg.minimize(lambda x: (x @ x, 2 * x), numpy.arange(n), jac=True, **options)
    assert result.success
"""


def python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_small_solve_loads_nothing_optional():
    loaded = python(SOLVE + "solve(999); print(*sys.modules)").split()
    assert "numpy" in loaded
    assert not {"numba", "llvmlite", "scipy", "matplotlib", "hypothesis"} & set(loaded)


def test_without_numba_auto_falls_back_and_asking_for_it_says_how_to_install_it():
    ask = "\ntry: solve(2, backend='numba')\nexcept ImportError as error: print(error)"
    said = python("import sys; sys.modules['numba'] = None" + SOLVE + "solve(5000)" + ask)
    assert said == 'numba is not installed; in a clone of scalcg run: pip install ".[fast]"\n'


def test_the_compiled_back_end_works_with_nowhere_to_cache(tmp_path):
    """A file in the place of each cache folder blocks it for every user, root included."""
    package = tmp_path / "scalcg"
    source = Path(scalcg.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    for folder in [path.parent for path in package.rglob("__init__.py")]:
        (folder / "__pycache__").touch()
    blocked = str(package / "__pycache__" / "cache")
    problem = "from scalcg import problems; p = problems.get('diagonal4'); p.fun_and_grad(p.x0)"
    said = python(
        f"{SOLVE}solve(1000); {problem}; print(scalcg.__file__, 'numba' in sys.modules)",
        PYTHONPATH=str(tmp_path),
        **dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], blocked),
    )
    assert said == f"{package / '__init__.py'} True\n"
    assert not list(tmp_path.rglob("*.nbi"))
