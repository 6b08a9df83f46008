"""Find the user's own modules, as against the installed ones, and those that they import."""

import ast
import hashlib
import os
import re
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import resolve_name
from inspect import getattr_static
from itertools import accumulate
from numbers import Real
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numpy as np

_BY_COMPUTED_NAME = re.compile(rb"import_module|__import__|spec_from_file|run_path|run_module")
_BY_PATH = r"\b(spec_from_file_location|run_path|SourceFileLoader)\(|\bexec\(.*\bread"
_NEW_PATH = r"\bsys\.path\b|\baddsitedir\("


class Source(NamedTuple):
    file: str | None  # None for a folder with no __init__.py.
    text: bytes  # Of a compiled module, only a hash.
    folders: tuple[str, ...] = ()  # Where a package's modules are.


Sources = dict[str, Source]  # By the name of the module.


def read(file: str | None, folders: Iterable[str] = ()) -> Source:
    text = Path(file).read_bytes() if file else b""
    is_compiled = file and not file.endswith(".py")
    return Source(file, hashlib.sha256(text).digest() if is_compiled else text, tuple(folders))


def digest(sources: Sources) -> str:
    """The same in any folder, and with any line ends."""
    texts = sorted((name, s.text.replace(b"\r\n", b"\n")) for name, s in sources.items() if s.file)
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:16]


def loaded(name: str) -> ModuleSpec | None:
    """Without waking a module that loads lazily."""
    spec = getattr_static(sys.modules.get(name), "__spec__", None)
    return spec if isinstance(spec, ModuleSpec) else None


def is_own(name: str) -> bool:
    """Whether this is a module of the user's that is loaded, and in no package."""
    return bool("." not in name and (s := loaded(name)) and s.name == name and not is_installed(s))


def search(name: str, without: Collection[str] = ()) -> ModuleSpec | None:
    """What Python would import under a name with no dot, if `sys.path` lacked these folders."""
    folders = [folder for folder in sys.path if folder not in without]
    finders = (finder for finder in sys.meta_path if not hasattr(finder, "programs"))
    specs = (f.find_spec(name, folders if f is PathFinder else None) for f in finders)
    return next(filter(None, specs), None)


def is_installed(spec: ModuleSpec) -> bool:
    """Of a module with no dot in its name. One installed as editable is the user's own."""
    place = next(iter(spec.submodule_search_locations or ()), spec.origin or "")
    is_ours = spec.name.partition(".")[0] in ("scalcg", "numpy") or spec.name in ("", "__main__")
    return is_ours or not os.path.exists(place) or _is_library(Path(place).parent)


@cache
def _is_library(folder: Path) -> bool:
    is_standard = folder.name in ("lib-dynload", "DLLs") or (folder / "sysconfig.py").exists()
    is_site = folder.name.endswith("-packages") or any(folder.glob("*.dist-info"))
    return is_standard or is_site or folder == Path(os.__file__).parent


def locate(name: str, known: Sources, homes: Collection[str] = ()) -> Source | None:
    """The user's module of this name, if any, whose package must be `known`. Nothing is run.

    A module in one of the `homes` never takes the place of an installed one.
    """
    package, _, last = name.rpartition(".")
    if package:
        spec = loaded(name) or PathFinder.find_spec(last, list(known[package].folders))
    elif (spec := loaded(name) or search(name, homes)) and is_installed(spec):
        return None
    elif homes:
        spec = search(name)
    return read(spec.origin, spec.submodule_search_locations or ()) if spec else None


def gather(names: Iterable[str], found: Sources, homes: Collection[str] = ()) -> Sources:
    """Add to `found` the user's modules among `names`, and all that they import or yet may."""
    waiting, seen, have_run = list(names), set(), {*found, *sys.modules}
    for name in waiting:  # The list grows until it is closed under imports.
        for part in accumulate(name.split("."), "{}.{}".format):
            if part not in seen and (source := found.get(part) or locate(part, found, homes)):
                found[part] = source
                # Of a module that has run, an import at its top level has happened or never will.
                waiting += (
                    other
                    for other, is_late in imports_in(part, source)
                    if is_late or other in have_run or part not in have_run
                )
                waiting += _within_reach(part, source)
                if loaded(part) and not source.folders:  # Such as by `from package import *`.
                    held = vars(sys.modules[part]).values()
                    waiting += (value.__name__ for value in held if type(value) is ModuleType)
            seen.add(part)
            if part not in found:
                break
    return found


@cache
def imports_in(name: str, source: Source) -> list[tuple[str, bool]]:
    """Each module that an import statement may name, and whether that is inside a function."""
    tree = _parsed(source)
    late = {node for function in _functions(tree) for node in ast.walk(function)}
    found = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found += [(alias.name, node in late) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):  # A relative import outside a package.
                base = resolve_name("." * node.level + (node.module or ""), _package(name, source))
                names = [base, *(f"{base}.{alias.name}" for alias in node.names)]
                found += [(each, node in late) for each in names]
    return found


@cache
def hides_imports(source: Source, by_new_path: bool) -> bool:
    """Whether it runs a file by its path or, if that counts, uses `sys.path` in a function."""
    tree = _parsed(source)
    late = map(ast.unparse, _functions(tree) if by_new_path else ())
    return bool(re.search(_BY_PATH, ast.unparse(tree)) or re.search(_NEW_PATH, "\n".join(late)))


def reassigned(name: str, source: Source) -> dict[str, float]:
    """The numbers that a loaded module holds in place of those of lines such as `T = 1 / 8`."""
    held = vars(sys.modules[name]) if loaded(name) else {}
    found = {}
    for node in _parsed(source).body:
        match node:
            case ast.Assign([ast.Name(key)], value) | ast.AnnAssign(ast.Name(key), _, value):
                if not value or any(isinstance(part, ast.Name) for part in ast.walk(value)):
                    continue
                now = np.asarray(held[key]).item() if isinstance(held.get(key), Real) else None
                if now is not None and now != eval(ast.unparse(value)):
                    found[key] = now
    return found


def names_hide_imports(names: set[str]) -> bool:
    """The same of a function that has no source, from the names that its code uses."""
    loaders = {"spec_from_file_location", "run_path", "SourceFileLoader", "exec", "addsitedir"}
    return bool(names & loaders or (names >= {"sys", "path"} and names & {"insert", "append"}))


@cache
def _parsed(source: Source) -> ast.Module:
    try:
        return ast.parse(source.text)
    except (SyntaxError, ValueError):
        return ast.Module([], [])  # Importing the file will report this.


def _functions(tree: ast.AST) -> list[ast.AST]:
    return [n for n in ast.walk(tree) if isinstance(n, ast.FunctionDef | ast.AsyncFunctionDef)]


def _within_reach(name: str, source: Source) -> Iterator[str]:
    """Code that computes a module's name may import any file beside it, or a folder down."""
    if source.file and _BY_COMPUTED_NAME.search(source.text):
        folder = Path(source.file).parent
        for file in sorted([*folder.glob("*.py"), *folder.glob("[!.]*/*.py")]):
            parts = file.relative_to(folder).with_suffix("").parts
            yield ".".join([_package(name, source), *parts]).removesuffix(".__init__").strip(".")


def _package(name: str, source: Source) -> str:
    return name if source.folders else name.rpartition(".")[0]
