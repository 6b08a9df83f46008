"""Say what decides a run's rows, in terms that hold no path and no host name."""

import hashlib
import json
import os
import platform
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, fields, is_dataclass
from enum import Enum
from functools import cache, partial
from importlib import metadata, resources
from importlib.resources.abc import Traversable
from pathlib import Path
from pickle import PicklingError
from pickletools import genops
from types import FunctionType, MethodType
from typing import Any
from uuid import uuid4

import numpy as np

from scalcg.benchmark.running.grid import Grid, Solver
from scalcg.benchmark.running.peers import PEERS
from scalcg.benchmark.running.pickling import dumps
from scalcg.inputs import imports
from scalcg.inputs.commandline import say
from scalcg.inputs.loading import UserCode
from scalcg.inputs.programs import check_apart

_PACKAGE = resources.files("scalcg")  # A folder, or a part of a zip file.
_SCORING = {f"benchmark/running/{name}.py" for name in ("grid", "peers", "perturbation", "scoring")}
_UNUSED_FOLDERS = ("benchmark", "cli", "checking", "tablereader")  # By a solve, as are the files.
_UNUSED_FILES = ("history.py", "gradient_check.py", "scipy_adapter.py")
MODULE = "module "  # Before the name of a user's module, in what a worker checks.
NUMBERS = "numbers "  # The same, for those that were set in it after its import.
_HIDES = "may run files that no import statement shows"
_ARITHMETIC_VARIABLES = (
    "NUMBA_CPU_NAME",
    "NUMBA_CPU_FEATURES",
    "NUMBA_DISABLE_JIT",
    "NPY_DISABLE_CPU_FEATURES",
    "OPENBLAS_CORETYPE",
)


def describe(grid: Grid) -> dict[str, Any]:
    """All that goes into runs.json, apart from the format's version."""
    return Describer().grid(grid)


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
        if name in _SCORING or name.partition("/")[0] not in _UNUSED_FOLDERS + _UNUSED_FILES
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


def module_digest(name: str) -> str | None:
    source = imports.gather([name], {}).get(name)
    return source and imports.digest({name: source})


class Describer:
    """Describes a grid, and notes which of the user's modules its Python objects come from."""

    def __init__(self) -> None:
        self._modules: imports.Sources = {}
        self._doubts: dict[str, None] = {}  # Why some rows can never be reused.

    def grid(self, grid: Grid) -> dict[str, Any]:
        return {
            "code": code(),
            "environment": environment(),
            "settings": asdict(grid.settings),
            "solvers": {solver.name: self._solver(solver) for solver in grid.solvers},
            "problems": {p.name: self._value(p.source) for p in grid.problems},
        }

    def vouch(self, grid: Grid) -> dict[str, str]:
        """What a worker must know of those modules, since it imports them for itself."""
        modules = self._modules
        for programs in {tuple(task.programs) for task in grid.tasks}:
            check_apart(modules, *(program.sources for program in programs))
        for doubt in self._doubts:
            say(f"{doubt}, so its rows will not be reused")
        hashes = {MODULE + name: imports.digest({name: modules[name]}) for name in modules}
        return hashes | {NUMBERS + name: json.dumps(n) for name, n in _numbers(modules).items()}

    def _solver(self, solver: Solver) -> Any:
        if solver.peer is None:
            return self._value(solver.options)
        package = PEERS[solver.peer].package
        return {"peer": solver.peer, package: version(package)}

    def _value(self, value: Any, enclosing: tuple[int, ...] = ()) -> Any:
        """A JSON value that is alike in every process, and changes if `value` would act anew."""
        if id(value) in enclosing:
            return "itself"
        inner = partial(self._value, enclosing=(*enclosing, id(value)))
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
                sources = value.program.sources  # It is refused an import from a new `sys.path`.
                return (
                    f"{value.reference()} {imports.digest(sources)}{self._hidden(sources, False)}"
                )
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
                name = self._definition(value)
                return {"call": name, "with": inner(bound)} if bound else name
            case type():
                return self._definition(value)
        home = type(value).__module__.partition(".")[0]
        is_users = home == "__main__" or imports.is_own(home)
        if hasattr(value, "__wrapped__") and not is_users:  # Compiled or cached.
            return inner(value.__wrapped__)
        if is_dataclass(value):
            state = {field.name: getattr(value, field.name) for field in fields(value)}
        else:
            state = getattr(value, "__dict__", None) or {"pickled": self._pickled(value)}
        return {"type": self._definition(type(value)), **inner(state)}

    def _definition(self, definition: FunctionType | type) -> str:
        """Its name, and for code outside this package a digest of the files that it comes from."""
        module, name = definition.__module__ or "__main__", definition.__qualname__
        if module.partition(".")[0] in ("scalcg", "builtins") and "<lambda>" not in name:
            return f"{module}.{name}"
        if isinstance(definition, FunctionType):  # A name, and even a line, may serve for several.
            name += f" {_digest(repr([*definition.__code__.co_positions()]).encode())}"
        file = Path(getattr(sys.modules.get(module), "__file__", None) or "")
        if module != "__main__" and file.is_file():
            return f"{file.name}:{name} {_file_digest(file)}{self._imported([module])}"
        # In a script or a notebook it may read globals that no file records; its pickle holds them.
        return f"{name} {self._pickled(definition)}"

    def _pickled(self, value: object) -> str:
        try:
            pickled = dumps(value)
        except (TypeError, PicklingError):
            return uuid4().hex  # Nothing can vouch for it, so its rows are never reused.
        # A pickle holds only the names of the modules that it uses.
        words = {word for _, word, _ in genops(pickled) if isinstance(word, str)}
        names = (word for word in words if all(map(str.isidentifier, word.split("."))))
        doubt = self._doubt(f"{value!r} {_HIDES}") if imports.names_hide_imports(words) else ""
        return _digest(pickled) + self._imported(n for n in names if n != "__main__") + doubt

    def _imported(self, names: Iterable[str]) -> str:
        found = {name: s for name, s in imports.gather(names, {}).items() if s.file}
        self._modules |= found
        text = f" {imports.digest(found)}" if found else ""
        for name in filter(self._is_outdated, found):
            text += self._doubt(f"{found[name].file} was edited after its import")
        if numbers := _numbers(found):
            text += f" {json.dumps(numbers, sort_keys=True)}"
        return text + self._hidden(found, True)

    def _hidden(self, sources: imports.Sources, by_new_path: bool) -> str:
        files = (s.file for s in sources.values() if imports.hides_imports(s, by_new_path))
        return "".join(self._doubt(f"{file} {_HIDES}") for file in files)

    def _doubt(self, reason: str) -> str:
        """An ending that no other description has."""
        self._doubts[reason] = None
        return f" {uuid4().hex}"

    def _is_outdated(self, name: str) -> bool:
        """Whether this process may hold an earlier version. A reload gives a module a new spec."""
        if not (spec := imports.loaded(name)):
            return False
        source = self._modules[name]
        is_newer = False
        with suppress(OSError):  # Its import would have brought the bytecode up to date.
            is_newer = os.stat(str(source.file)).st_mtime > os.stat(str(spec.cached)).st_mtime
        first = None if is_newer and not sys.dont_write_bytecode else source
        return bool(vars(spec).setdefault("scalcg_first_saw", first) != source)


def _numbers(modules: imports.Sources) -> dict[str, dict[str, float]]:
    return {name: found for name in modules if (found := imports.reassigned(name, modules[name]))}


def _file_digest(file: Traversable) -> str:
    return _digest(file.read_bytes().replace(b"\r\n", b"\n"))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
