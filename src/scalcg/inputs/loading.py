"""Load a user's rule or problem that a command line names as `file.py:name`."""

import hashlib
import importlib.util
import sys
import traceback
from pathlib import Path
from typing import Any

from scalcg.inputs.names import lookup


def split(reference: str) -> tuple[Path, str]:
    """The file and the name in `file.py:name`."""
    file, _, name = reference.rpartition(":")
    if not file.endswith(".py") or not name.isidentifier():
        raise ValueError(f"expected file.py:name, not {reference!r}")
    if not Path(file).is_file():
        raise ValueError(f"no such file: {file}")
    return Path(file), name


def load(reference: str) -> Any:
    """The object that `file.py:name` names. The file runs once for each content that it has."""
    path, name = split(reference)
    source = path.read_bytes()
    key = "_scalcg_user_" + hashlib.sha256(bytes(path.resolve()) + source).hexdigest()[:16]
    if key not in sys.modules:
        spec = importlib.util.spec_from_file_location(key, path.resolve())
        assert spec is not None
        module = sys.modules[key] = importlib.util.module_from_spec(spec)
        # As for a script, the file can import its neighbours. They shadow nothing installed.
        if (folder := str(path.resolve().parent)) not in sys.path:
            sys.path.append(folder)
        try:
            # Bytecode is keyed by the second of the last edit, and may be stale: use the source.
            exec(compile(source, path.resolve(), "exec"), vars(module))
        except Exception as error:
            del sys.modules[key]
            raise ValueError(f"{path} failed to load: {type(error).__name__}: {error}") from error
    names = {k: v for k, v in vars(sys.modules[key]).items() if not k.startswith("__")}
    return lookup(f"name in {path}:", name, names)


def explain(error: BaseException) -> str:
    """The error in a line, with the last place in a user's file that it passed through."""
    places = [
        f" ({Path(frame.f_code.co_filename).name}, line {line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").startswith("_scalcg_user_")
    ]
    return f"{type(error).__name__}: {error}{places[-1] if places else ''}"
