"""The disk cache of compiled code. A fault in it costs time and one warning, and never a result.

Each version of the source, with those of Python and the compiler, has a folder for the loop and one
for the rest. In it each function has one file for each kind of processor. A file appears whole or
not at all, so workers need no lock.
"""

import hashlib
import os
import shutil
import sys
import warnings
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from scalcg.compiler import sources

KERNELS, LOOP = "kernels", "loop"  # The solver's compiled code, by its names here.
KEPT = 16  # How many folders outlive the making of a new one: those that were last used.

_CHECK = hashlib.sha256().digest_size
_complaints: set[str] = set()


def holds(name: str) -> bool:
    """Whether `name` is there for some processor."""
    return any(any(folder.glob(f"{name}-*.bin")) for folder in _folders(name))


def load(name: str, target: str) -> bytes | None:
    for folder in _folders(name):
        path = folder / _file_name(name, target)
        try:
            content = path.read_bytes()
        except OSError:
            continue
        if content[:_CHECK] == hashlib.sha256(content[_CHECK:]).digest():
            with suppress(OSError):
                os.utime(folder)
            return content[_CHECK:]
        complain("cache", f"{path} was damaged, so its code is compiled again")
    return None


def save(name: str, target: str, code: bytes) -> None:
    """Write to the first place that allows it."""
    faults = []
    for folder in _folders(name):
        try:
            if not folder.is_dir():
                folder.mkdir(parents=True, exist_ok=True)
                _prune(folder.parent)
            _write(folder / _file_name(name, target), hashlib.sha256(code).digest() + code)
        except OSError as error:
            faults.append(f"{folder.parent}: {error.strerror or error}")
        else:
            return
    if faults:
        complain(
            "cache",
            f"compiled code cannot be saved ({'; '.join(faults)}), so each process compiles it"
            " again; set NUMBA_CACHE_DIR to a folder that can be written",
        )


def complain(kind: str, message: str) -> None:
    """Warn of the first fault of each kind only."""
    if kind not in _complaints:
        _complaints.add(kind)
        warnings.warn(f"scalcg: {message}", RuntimeWarning, stacklevel=2)


def _write(path: Path, content: bytes) -> None:
    draft = path.with_suffix(f".{os.urandom(8).hex()}.part")
    try:
        draft.write_bytes(content)
        try:
            draft.replace(path)
        except PermissionError:  # Windows refuses while another worker reads its own copy.
            if not path.is_file():
                raise
    finally:
        with suppress(OSError):
            draft.unlink()


def _prune(root: Path) -> None:
    with suppress(OSError):  # Another worker may be at it too.
        folders = sorted(root.glob("[0-9a-f]" * 20), key=lambda folder: -folder.stat().st_mtime)
        for folder in folders[KEPT:]:
            shutil.rmtree(folder, ignore_errors=True)


def _folders(name: str) -> list[Path]:
    source = sources.digest(name == LOOP)
    if source is None:
        return []
    return [root / "scalcg-compiled" / _short(source + _tools()) for root in _roots()]


def _roots() -> list[Path]:
    """Where Numba itself would look."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    personal = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    roots = [Path(sources.PACKAGE, "__pycache__"), Path(personal)]
    return [root for root in roots if root.is_absolute()]


@cache
def _tools() -> str:
    """The versions that made the code, found without the cost of importing Numba."""
    versions = [sys.version, np.__version__]
    for package in ("numba", "llvmlite"):
        if (spec := find_spec(package)) and spec.origin:
            with suppress(OSError):
                versions.append(Path(spec.origin).with_name("_version.py").read_text("utf-8"))
    return repr(versions)


def _file_name(name: str, target: str) -> str:
    return f"{name}-{_short(target)}.bin"


def _short(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]
