"""A user's `file.py:name`, held as source so that any worker runs exactly the same code."""

import ast
import hashlib
import importlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, Self

from scalcg.inputs import loading

_loaded: dict[Path, tuple[Path, str]] = {}  # Where each file was last loaded from, and its digest.


@dataclass(frozen=True)
class UserCode:
    """An object in a file, with the source of that file and of the neighbours that it imports."""

    path: Path
    name: str
    sources: tuple[tuple[str, bytes], ...] = field(repr=False)
    constants: tuple[tuple[str, str], ...] | None = None  # As typed. Only a rule has them.

    @classmethod
    def read_rule(cls, text: str) -> Self:
        reference, constants = loading.split_pairs(text)
        return replace(cls.read(reference), constants=tuple(sorted(constants.items())))

    @classmethod
    def read(cls, reference: str) -> Self:
        path, name = loading.split(reference)
        path = path.resolve()
        files = [path]
        for file in files:  # The list grows until it is closed under imports.
            files += sorted(set(_imported_neighbours(file, path.parent)) - set(files))
        sources = ((file.relative_to(path.parent).as_posix(), file.read_bytes()) for file in files)
        return cls(path, name, tuple(sources))

    @property
    def digest(self) -> str:
        return hashlib.sha256(repr(self.sources).encode()).hexdigest()[:16]

    def load(self) -> Any:
        return _load(self)

    def reference(self, folder: Path = Path()) -> str:
        """`file.py:name,constant=value`, as it would be typed if the file were in `folder`."""
        head = f"{folder / self.path.name}:{self.name}"
        return loading.join_pairs(head, dict(self.constants or ()))

    def __str__(self) -> str:
        return self.reference(self.path.parent)


def _imported_neighbours(file: Path, folder: Path) -> Iterator[Path]:
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):
        return  # Loading the file will report this.
    modules: list[str] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            modules += (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            modules += (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
    for module in modules:
        package = folder / module.partition(".")[0]
        if (package / "__init__.py").is_file() and package.name != "scalcg":
            yield from package.rglob("*.py")
        elif (neighbour := folder / f"{module.replace('.', '/')}.py").is_file():
            yield neighbour


@cache
def _load(code: UserCode) -> Any:
    """Load in place, beside any data files. On another machine, or after an edit, use a copy."""
    home = folder = code.path.parent
    if not all(_holds(home / name, source) for name, source in code.sources):
        folder = Path(loading.spare_folder(code.digest).name).resolve()
        for name, source in code.sources:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(source)
        if str(home) in sys.path:
            sys.path.insert(sys.path.index(str(home)), str(folder))
    earlier = _loaded.setdefault(code.path, (folder, code.digest))
    if earlier != (folder, code.digest):
        _forget(earlier[0], code)
        _loaded[code.path] = folder, code.digest
    return (loading.load if code.constants is None else loading.load_rule)(code.reference(folder))


def _forget(folder: Path, code: UserCode) -> None:
    """Drop an earlier version of the files: a cluster's worker, or a notebook, outlives a run."""
    files = {str(folder / name) for name, _ in code.sources}
    for name, module in list(sys.modules.items()):
        if name != "__main__" and getattr(module, "__dict__", {}).get("__file__") in files:
            del sys.modules[name]
    if str(folder) in sys.path and folder != code.path.parent:
        sys.path.remove(str(folder))
    importlib.invalidate_caches()


def _holds(file: Path, source: bytes) -> bool:
    return file.is_file() and file.read_bytes() == source
