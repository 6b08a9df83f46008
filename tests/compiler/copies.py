"""A copy of scalcg that a test may edit, and run in fresh processes."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import scalcg

# It uses a traced problem, an entry point of Numba's, and the solver's kernels by their address.
SCRIPT = """
import json, os, sys, warnings
from pathlib import Path
import scalcg
from scalcg import problems

package = Path(scalcg.__file__).parent
assert package.parent == Path.cwd(), "not the copy"

def edit(name, old, new):
    source = (package / name).read_text("utf-8")
    assert old in source
    (package / name).write_text(source.replace(old, new), "utf-8")

{prelude}

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    problem = problems.get("diagonal4", 1000)
    f, _ = problem.fun_and_grad(problem.x0)
    more = {more}
print(json.dumps([f, more, [str(warning.message) for warning in caught]]))
"""
F = 25250  # 500 times (1 + 100)/2.


class Copy:
    def __init__(self, folder):
        self.folder = folder
        self.cache = folder / "cache"
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(Path(scalcg.__file__).parent, folder / "scalcg", ignore=ignored)

    def run(self, prelude="", more=None, **variables):
        """f at x0, the value of the expression `more`, and the warnings."""
        places = {"PYTHONPATH": str(self.folder), "NUMBA_CACHE_DIR": str(self.cache)}
        done = subprocess.run(
            [sys.executable, "-c", SCRIPT.format(prelude=prelude, more=more)],
            cwd=self.folder,
            env=os.environ | places | {"PYTHONDONTWRITEBYTECODE": "1"} | variables,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def edit(self, name, old, new):
        path = self.folder / "scalcg" / name
        assert old in path.read_text("utf-8")
        path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")

    def files(self):
        return {path: path.stat().st_mtime_ns for path in self.cache.rglob("*") if path.is_file()}
