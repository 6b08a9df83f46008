"""Load a user's rule or problem that a command line names as `file.py:name`."""

import ast
import hashlib
import importlib.util
import inspect
import re
import sys
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from scalcg.formulas.methods import Method
from scalcg.inputs.names import lookup


def names_file(text: str) -> bool:
    return ":" in text or text.endswith(".py")


def split_pairs(text: str) -> tuple[str, dict[str, str]]:
    """The head and the pairs of `head,key=value,key=value`."""
    head, *parts = re.split(r",(?=[^,/\\]*=)", text)  # A folder's name may hold a comma.
    pairs: dict[str, str] = {}
    for part in parts:
        key, _, value = map(str.strip, part.partition("="))
        if key in pairs:
            raise ValueError(f"{key} is given twice in {text}")
        pairs[key] = value
    return head, pairs


def join_pairs(head: str, pairs: Mapping[str, object]) -> str:
    return ",".join([head, *(f"{key}={value}" for key, value in pairs.items())])


def read_value(text: str, number: Callable[[Fraction], Any] = float) -> Any:
    """true, false, an integer, a `number` such as 0.1 or 7/8, a Python literal, or else text."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    for read in (int, lambda text: number(Fraction(text)), float, ast.literal_eval):
        with suppress(ValueError, ArithmeticError, SyntaxError, TypeError):
            return read(text)
    return text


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
            exec(compile(source, _stand_in(path.resolve(), source, key), "exec"), vars(module))
        except Exception as error:
            del sys.modules[key]
            raise ValueError(f"{path} failed to load: {type(error).__name__}: {error}") from error
    names = {k: v for k, v in vars(sys.modules[key]).items() if not k.startswith("__")}
    return lookup(f"name in {path}:", name, names)


def _stand_in(path: Path, source: bytes, key: str) -> Path:
    """The file that the code will say it comes from.

    Numba caches beside that file, under the name of the module. The user's own `import` would fail
    on ours, so code that may use Numba comes from a copy. `__file__` stays as it is.
    """
    if not re.search(rb"numba|jit|\bcache\b", source):
        return path
    copy = Path(spare_folder(key).name, path.name)
    copy.write_bytes(source)
    return copy


@cache
def spare_folder(key: str) -> TemporaryDirectory[str]:
    """A folder for each key, which lasts as long as this process."""
    return TemporaryDirectory(prefix="scalcg-")


def load_rule(text: str, number: Callable[[Fraction], Any] = float) -> Any:
    """The rule or `Method` in `file.py:name,constant=value,...`, with those constants set.

    With `number=Fraction`, a constant such as 0.1 is exact.
    """
    reference, pairs = split_pairs(text)
    rule = load(reference)
    if not (callable(rule) or isinstance(rule, Method)):
        raise ValueError(
            f"{reference} must be a rule or a scalcg.Method, not {type(rule).__name__}"
        )
    known = constants_of(rule)
    values = {key: read_value(value, number) for key, value in pairs.items()}
    for key, value in values.items():
        if not known:
            raise ValueError(f"{reference} has no parameter after step and theta, so no {key!r}")
        default = lookup("constant", key, known)
        if isinstance(value, str | tuple) and isinstance(default, int | float | Fraction):
            raise ValueError(f"the constant {key} must be a number, not {pairs[key]!r}")
    for key, default in known.items():
        if default is inspect.Parameter.empty and key not in values:
            raise ValueError(f"{reference} needs a value for {key}, as in {reference},{key}=0.1")

    def bound(function: Any) -> Any:
        own = {key: values[key] for key in constants_of(function) if key in values}
        return partial(function, **own) if own else function

    if isinstance(rule, Method):
        return replace(
            rule, direction=bound(rule.direction), restart_direction=bound(rule.restart_direction)
        )
    return bound(rule)


def constants_of(rule: Any) -> dict[str, Any]:
    """The parameters that follow step and theta in a rule or a `Method`, with their defaults."""
    if isinstance(rule, Method):
        return constants_of(rule.restart_direction) | constants_of(rule.direction)
    try:
        parameters = inspect.signature(rule).parameters.values()
    except (TypeError, ValueError):
        return {}
    return {
        p.name: p.default
        for position, p in enumerate(parameters)
        if p.kind is p.KEYWORD_ONLY or (p.kind is p.POSITIONAL_OR_KEYWORD and position >= 2)
    }


def explain(error: BaseException) -> str:
    """The error in a line, with the last place in a user's file that it passed through."""
    places = [
        f" ({Path(frame.f_code.co_filename).name}, line {line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").startswith("_scalcg_user_")
    ]
    return f"{type(error).__name__}: {error}{places[-1] if places else ''}"
