"""Load a user's rule or problem that a command line names as `file.py:name`."""

import ast
import inspect
import re
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from typing import Any, Self

from scalcg.formulas.methods import Method
from scalcg.inputs.names import lookup
from scalcg.inputs.programs import Program, is_users, program_in, show
from scalcg.inputs.signatures import signature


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


@dataclass(frozen=True)
class UserCode:
    """A user's `file.py:name`, held as source so that any worker runs exactly the same code."""

    path: Path
    name: str
    program: Program = field(repr=False)
    constants: tuple[tuple[str, str], ...] | None = None  # As typed. Only a rule has them.

    @classmethod
    def read(cls, text: str, is_rule: bool = False) -> Self:
        reference, constants = split_pairs(text) if is_rule else (text, {})
        file, _, name = reference.rpartition(":")
        if not file.endswith(".py") or not name.isidentifier():
            raise ValueError(f"expected file.py:name, not {reference!r}")
        if not (path := Path(file).resolve()).is_file():
            raise ValueError(f"no such file: {file}")
        typed = tuple(sorted(constants.items())) if is_rule else None
        return cls(path, name, program_in(path), typed)

    @cache  # noqa: B019 - The program lasts as long as the process in any case.
    def load(self) -> Any:
        names = {k: v for k, v in vars(self.program.run()).items() if not k.startswith("__")}
        found = lookup(f"name in {self.path.name}:", self.name, names)
        return found if self.constants is None else _as_rule(found, self.reference())

    def reference(self, folder: Path = Path()) -> str:
        """`file.py:name,constant=value`, as it would be typed if the file were in `folder`."""
        return join_pairs(f"{folder / self.path.name}:{self.name}", dict(self.constants or ()))

    def __str__(self) -> str:
        return self.reference(self.path.parent)


def load(reference: str) -> Any:
    """The object that `file.py:name` names. Its neighbours stay importable until the next call."""
    show([(code := UserCode.read(reference)).program])
    return code.load()


def load_rule(text: str, number: Callable[[Fraction], Any] = float) -> Any:
    return _as_rule(load(split_pairs(text)[0]), text, number)


def _as_rule(rule: Any, text: str, number: Callable[[Fraction], Any] = float) -> Any:
    """The rule or `Method` with the constants of `file.py:name,constant=value,...` set.

    With `number=Fraction`, a constant such as 0.1 is exact.
    """
    reference, pairs = split_pairs(text)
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
        parameters = signature(rule).parameters.values()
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
        if is_users(frame)
    ]
    return f"{type(error).__name__}: {error}{places[-1] if places else ''}"
