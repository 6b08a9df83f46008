"""Say what decides a run's rows, in terms that hold no path and no host name."""

import hashlib
import os
import platform
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, fields, is_dataclass
from enum import Enum
from functools import cache, partial
from importlib import metadata, resources
from importlib.resources.abc import Traversable
from pathlib import Path
from pickle import PicklingError
from types import FunctionType, MethodType
from typing import Any
from uuid import uuid4

import numpy as np

from scalcg.benchmark.running.grid import Grid, Solver
from scalcg.benchmark.running.peers import PEERS
from scalcg.benchmark.running.usercode import UserCode
from scalcg.inputs.extras import require

_PACKAGE = resources.files("scalcg")  # A folder, or a part of a zip file.
_SCORING = {f"benchmark/running/{name}.py" for name in ("grid", "peers", "perturbation", "scoring")}
_NO_EFFECT_ON_ROWS = (
    "benchmark",
    "cli",
    "checking",
    "history.py",
    "gradient_check.py",
    "scipy_adapter.py",
)
_ARITHMETIC_VARIABLES = (
    "NUMBA_CPU_NAME",
    "NUMBA_CPU_FEATURES",
    "NUMBA_DISABLE_JIT",
    "NPY_DISABLE_CPU_FEATURES",
    "OPENBLAS_CORETYPE",
)


def describe(grid: Grid) -> dict[str, Any]:
    """All that goes into runs.json, apart from the format's version."""
    return {
        "code": code(),
        "environment": environment(),
        "settings": asdict(grid.settings),
        "solvers": {solver.name: _describe_solver(solver) for solver in grid.solvers},
        "problems": {p.name: _describe(p.source) for p in grid.problems},
    }


def code(package: Traversable = _PACKAGE) -> dict[str, str | None]:
    """A fingerprint of the solver, the problems and the scoring, and the versions under them."""
    files = dict(_sources(package))
    if not files.keys() >= _SCORING:
        raise ValueError(
            "this scalcg is installed without its .py files, so a run cannot record which code "
            "made its rows; install it with pip"
        )
    digests = sorted(
        (name, _file_digest(file))
        for name, file in files.items()
        if name in _SCORING or name.partition("/")[0] not in _NO_EFFECT_ON_ROWS
    )
    return {
        "fingerprint": _digest(repr(digests).encode()),
        "python": "{}.{}".format(*sys.version_info),
        **{name: version(name) for name in ("scalcg", "numpy", "numba", "llvmlite")},
    }


def _sources(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, Traversable]]:
    """Each Python file, with its path from `folder`."""
    for entry in folder.iterdir():
        if entry.is_dir() and entry.name != "__pycache__":
            yield from _sources(entry, f"{prefix}{entry.name}/")
        elif entry.name.endswith(".py") and entry.is_file():
            yield prefix + entry.name, entry


def environment() -> dict[str, str]:
    return {
        "cpu": cpu_model(),
        "system": f"{platform.system()} {platform.machine()}",
        **{name: os.environ[name] for name in _ARITHMETIC_VARIABLES if name in os.environ},
    }


@cache
def cpu_model() -> str:
    with suppress(OSError):
        text = Path("/proc/cpuinfo").read_text(encoding="utf-8")
        if match := re.search(r"^model name\s*: (.+)$", text, re.MULTILINE):
            return match[1]
    return platform.processor() or platform.machine()


@cache
def version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _describe_solver(solver: Solver) -> Any:
    if solver.peer is None:
        return _describe(solver.options)
    package = PEERS[solver.peer].package
    return {"peer": solver.peer, package: version(package)}


def _describe(value: Any, enclosing: tuple[int, ...] = ()) -> Any:
    """A JSON value that is the same in every process, and changes when `value` would act anew."""
    if id(value) in enclosing:
        return "itself"
    inner = partial(_describe, enclosing=(*enclosing, id(value)))
    match value:
        case Enum():
            return f"{type(value).__name__}.{value.name}"
        case np.generic():
            return inner(value.item())
        case float() if not np.isfinite(value):
            return str(value)
        case None | str() | int() | float():
            return value
        case UserCode():
            return f"{value.reference()} {value.digest}"
        case np.ndarray():
            return f"array {value.shape} {_digest(value.tobytes())}"
        case Mapping():
            return {str(key): inner(item) for key, item in value.items()}
        case list() | tuple():
            return [inner(item) for item in value]
        case set() | frozenset():
            return sorted(map(inner, value), key=repr)
        case partial():
            return inner({"call": value.func, "with": value.args, **value.keywords})
        case MethodType():
            return inner({"call": value.__func__, "on": value.__self__})
        case FunctionType():
            bound = [cell.cell_contents for cell in value.__closure__ or ()]
            bound += [*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()]
            name = _describe_definition(value)
            return {"call": name, "with": inner(bound)} if bound else name
        case type():
            return _describe_definition(value)
    if hasattr(value, "__wrapped__"):  # Compiled or cached.
        return inner(value.__wrapped__)
    if is_dataclass(value):
        state = {field.name: getattr(value, field.name) for field in fields(value)}
    else:
        state = getattr(value, "__dict__", None) or {"pickled": _pickled_digest(value)}
    return {"type": _describe_definition(type(value)), **inner(state)}


def _describe_definition(definition: FunctionType | type) -> str:
    """Its name, and for code outside this package a digest of the file that defines it."""
    module, name = definition.__module__ or "__main__", definition.__qualname__
    if name.endswith("<lambda>") and isinstance(definition, FunctionType):
        name += f" {_digest(definition.__code__.co_code)} line {definition.__code__.co_firstlineno}"
    if module.partition(".")[0] in ("scalcg", "builtins"):
        return f"{module}.{name}"
    file = Path(getattr(sys.modules.get(module), "__file__", None) or "")
    if module != "__main__" and file.is_file():
        return f"{file.name}:{name} {_file_digest(file)}"
    # In a script or a notebook it may read globals that no file records; its pickle holds them.
    return f"{name} {_pickled_digest(definition)}"


def _pickled_digest(value: object) -> str:
    try:
        return _digest(require("cloudpickle", "reproduce").dumps(value))
    except (TypeError, PicklingError):
        return uuid4().hex  # Nothing can vouch for it, so its rows are never reused.


def _file_digest(file: Traversable) -> str:
    return _digest(file.read_bytes().replace(b"\r\n", b"\n"))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
