"""The environments that must all give the same bits, and how to run in each."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import scalcg

PROJECT = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
REQUIREMENTS = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["fast"]]


class CannotRunError(Exception):
    """An environment could not be set up, or its runs did not finish."""


def call(*command, env=None):
    if shutil.which(command[0]) is None:
        raise CannotRunError(f"it needs the command {command[0]}")
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    if done.returncode:
        raise CannotRunError(f"{' '.join(map(str, command))} failed:\n{done.stderr[-3000:]}")
    return done.stdout


@dataclass
class Environment:
    python: tuple = (sys.executable,)
    variables: dict = field(default_factory=dict)
    site: tuple = ()

    def run(self, backend, extent):
        """What runs.py prints. A warning is fatal, since it may tell of a fallback to NumPy."""
        path = os.pathsep.join(map(str, [Path(scalcg.__file__).parents[1], *self.site]))
        variables = os.environ | threads(1) | self.variables | {"PYTHONPATH": path}
        script = Path(__file__).with_name("runs.py")
        strict = "-Werror:scalcg:RuntimeWarning"
        return json.loads(call(*self.python, strict, script, backend, extent, env=variables))


def threads(count):
    names = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
    return dict.fromkeys(names, str(count))


def generic_cpu():
    """The architecture's oldest instructions (SSE2 on x86-64) in LLVM, and no FMA in glibc."""
    dispatched = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    return Environment(
        variables={
            "NUMBA_CPU_NAME": "generic",
            "NUMBA_CPU_FEATURES": "",
            "NPY_DISABLE_CPU_FEATURES": " ".join(dispatched),
            "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX512F,-AVX2,-AVX,-FMA,-FMA4",
        }
    )


def several_threads():
    return Environment(variables=threads(4))


def other_versions(folder, python, resolution):
    """A virtual environment with this Python, and the "lowest-direct" or "highest" packages."""
    interpreter = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not interpreter.exists():
        call("uv", "venv", "--python", python, folder)
    install("--python", interpreter, "--resolution", resolution)
    return Environment((interpreter,))


def install(*options):
    call("uv", "pip", "install", "--upgrade", "--only-binary", ":all:", *options, *REQUIREMENTS)


def differences(found, reference):
    """The names of the runs that do not agree, or that only one side has."""
    ours, theirs = found["digests"], reference["digests"]
    return [name for name in theirs | ours if ours.get(name) != theirs.get(name)]
