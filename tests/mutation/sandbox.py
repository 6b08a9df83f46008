"""A copy of the project, in which each check runs in a forked process with limited CPU time."""

import gc
import importlib
import json
import os
import resource
import shutil
import signal
import sys
import traceback
from contextlib import contextmanager
from importlib.util import cache_from_source
from math import ceil
from pathlib import Path

from tests.mutation.checks import BrokenCheckError
from tests.mutation.mutants import locate

FOLDERS = ["src", "reproduction", "tests", "property_tests", "paper_checks", "docs"]
FILES = ["conftest.py", "pyproject.toml"]
IMPORT_ROOTS = [".", "src", "reproduction"]
OUR_MODULES = {"scalcg", "scalcg_reproduction", "tests", "property_tests", "paper_checks"}
LIBRARIES = ["hypothesis.strategies", "mpmath", "numpy.testing", "scipy.optimize", "sympy"]


def preload():
    """Pay once for what every fork would otherwise load. None of the solver is among it."""
    for name in LIBRARIES:
        importlib.import_module(name)
    importlib.import_module("numba").njit(lambda: 0)()  # Its first use loads most of it.
    gc.freeze()


class Sandbox:
    def __init__(self, original, root):
        """Copy `original` to `root`. Numba's caches come along, and bytecode does not."""
        self.root = root.resolve()
        for folder in FOLDERS:
            shutil.copytree(
                original / folder, root / folder, ignore=shutil.ignore_patterns("*.pyc")
            )
        for file in FILES:
            shutil.copy2(original / file, root / file)

    @contextmanager
    def holding(self, file, source):
        """Replace one file for a while."""
        path = locate(self.root, file)
        before = path.read_text(encoding="utf-8")
        _rewrite(path, source)
        try:
            yield
        finally:
            _rewrite(path, before)

    def run(self, check, cpu_limit=None):
        """What the check found wrong, or None; and the CPU seconds that it took."""
        answer, log = self.root / "answer.json", self.root / "check.log"
        answer.unlink(missing_ok=True)
        if (pid := os.fork()) == 0:
            try:
                self._enter(log, cpu_limit)
                finding = check()
                self._refuse_outside_code()
                answer.write_text(json.dumps(finding), encoding="utf-8")
            except BaseException:
                traceback.print_exc()
            finally:
                sys.stdout.flush()
                os._exit(0)
        _, status, usage = os.wait4(pid, 0)
        seconds = usage.ru_utime + usage.ru_stime
        if os.waitstatus_to_exitcode(status) == -signal.SIGXCPU:
            return f"the CPU limit on {check}", seconds
        if not answer.exists():
            raise BrokenCheckError(f"{check} gave no verdict:\n{log.read_text(encoding='utf-8')}")
        return json.loads(answer.read_bytes()), seconds

    def _enter(self, log, cpu_limit):
        """Make this process, and any that it starts, import the copy."""
        output = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
        for stream in (sys.stdout, sys.stderr):
            os.dup2(output, stream.fileno())
        if cpu_limit:
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_CPU, (ceil(cpu_limit), ceil(cpu_limit) + 5))
        os.chdir(self.root)
        paths = [str(self.root / folder) for folder in IMPORT_ROOTS]
        sys.path[:0] = paths
        sys.dont_write_bytecode = False
        os.environ.update(PYTHONPATH=os.pathsep.join(paths), PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
        os.environ.pop("PYTEST_ADDOPTS", None)
        for name in _our_modules():
            del sys.modules[name]

    def _refuse_outside_code(self):
        for name in _our_modules():
            file = getattr(sys.modules[name], "__file__", None)
            if file and not Path(file).is_relative_to(self.root):
                raise BrokenCheckError(f"{name} came from {file}, which is not in the copy")


def _our_modules():
    return [name for name in sys.modules if name.partition(".")[0] in OUR_MODULES]


def _rewrite(path, source):
    path.write_text(source, encoding="utf-8")
    # Python takes bytecode for current if the size and the second of the last change agree.
    Path(cache_from_source(path)).unlink(missing_ok=True)
