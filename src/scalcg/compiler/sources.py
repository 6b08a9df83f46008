"""Which source this process runs, so that compiled code is never kept under another's name.

The package imports this module before any other, and it notes the state of every file then.
"""

import hashlib
import os
from functools import cache
from importlib.util import cache_from_source

PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))

# By whether it is the loop, the folders and files that compiled code is made from.
_PLUMBING = ("arithmetic", "compiler")
_MADE_FROM = {True: (*_PLUMBING, "formulas", "solver", "status"), False: (*_PLUMBING, "problems")}
NEVER_COMPILED = (
    "scalcg.solver.preconditioned",
    "scalcg.solver.linesearch.functions",
    "scalcg.compiler.backends",
    "scalcg.compiler.changeover",
)


def _stamps() -> dict[str, tuple[int, ...]]:
    """For each source file, some numbers that an edit changes."""
    stamps: dict[str, tuple[int, ...]] = {}
    for folder, inner, names in os.walk(PACKAGE):
        inner[:] = [name for name in inner if name != "__pycache__"]
        for path in (os.path.join(folder, name) for name in names if name.endswith(".py")):
            try:
                status = os.stat(path)
            except OSError:  # Such as an editor's lock, which is a link to nowhere.
                continue
            stamps[path] = (status.st_mtime_ns, status.st_size, status.st_ctime_ns, status.st_ino)
    return stamps


_AT_IMPORT = _stamps()


def digest(is_loop: bool) -> str | None:
    """A fingerprint of some code's source, or None if that may not be what this process runs.

    Modules load at different times, so after any edit nobody can say which versions are in use.
    """
    try:
        fingerprint = _fingerprint(is_loop)
    except OSError:
        return None
    return fingerprint if _only(_stamps(), is_loop) == _only(_AT_IMPORT, is_loop) else None


def _only(stamps: dict[str, tuple[int, ...]], is_loop: bool) -> dict[str, tuple[int, ...]]:
    def matters(path: str) -> bool:
        names = path[len(PACKAGE) + 1 :].removesuffix(".py").split(os.sep)
        module = ".".join(["scalcg", *names])
        return names[0] in _MADE_FROM[is_loop] and module not in NEVER_COMPILED

    return {path: stamp for path, stamp in stamps.items() if matters(path)}


@cache
def _fingerprint(is_loop: bool) -> str | None:
    paths = sorted(_only(_AT_IMPORT, is_loop))
    if not paths or any(map(_bytecode_is_stale, paths)):
        return None
    whole = hashlib.sha256()
    for path in paths:
        with open(path, "rb") as file:
            whole.update(repr((path[len(PACKAGE) :], file.read())).encode())
    return whole.hexdigest()


def _bytecode_is_stale(path: str) -> bool:
    """Python overlooks an edit that keeps a file's size and falls in the second of the last."""
    modified, size, *_ = _AT_IMPORT[path]
    try:
        with open(cache_from_source(path), "rb") as file:
            header, written = file.read(16), os.fstat(file.fileno()).st_mtime_ns
    except OSError:
        return False
    trusted = b"".join((n % 2**32).to_bytes(4, "little") for n in (0, modified // 10**9, size))
    return header[4:] == trusted and written < modified
