"""Everything that a function can read, provided that it is all plain data and arithmetic."""

import builtins
import dis
import math
import operator
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum
from fractions import Fraction
from functools import partial
from itertools import filterfalse
from numbers import Number
from types import CellType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from scalcg.formulas.step import Direction, Step

_CONSTANTS = (Number, str, bytes, range, type(None), Enum, np.bool_, np.ufunc)
ARRAY_FUNCTIONS: list[Any] = [
    *(np.array, np.asarray, np.clip, np.where),
    *(np.all, np.any, np.dot, np.max, np.min, np.prod, np.sum),
]
# What a proof can follow, if need be through a stand-in, or else refuses as it is called.
_PURE = [
    *(abs, all, any, bool, dict, enumerate, float, int, len, list, map, max, min, object, pow),
    *(print, range, reversed, round, sorted, sum, tuple, zip, Fraction, Direction, Step),
    *(*ARRAY_FUNCTIONS, np.bool_, np.errstate, np.finfo, np.float64),
    *(operator.add, operator.sub, operator.mul, operator.truediv),
    *filter(callable, vars(math).values()),
]
# Methods that `dataclass` and `NamedTuple` write, and that arithmetic never calls.
_HOUSEKEEPING = {
    "__repr__", "__eq__", "__hash__", "__setattr__", "__delattr__", "__getstate__", "__setstate__",
    "__getnewargs__", "__replace__",
}  # fmt: skip


class CannotFollow(Exception):
    """The function does what polynomials cannot express."""


class Place(NamedTuple):
    """Somewhere that a formula can read, and a way to put another value there."""

    name: str
    value: Any
    put: Callable[[Any], None] | None = None


class Reach:
    """Every place that a function can read, as far as the names in its code lead.

    Attributes:
        codes: The Python code that it can run, apart from the libraries'.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.places: list[Place] = []
        self.codes: set[CodeType] = set()
        self._seen = {id(pure) for pure in _PURE}
        self._names: set[str] = set()
        self._namespaces: list[ModuleType | type] = []
        self._visit(Place(getattr(function, "__name__", "the rule"), function))
        # A module or a class may be handed on, so any name in any of the code may be read from it.
        read: set[tuple[int, str]] = set()
        while unread := [
            (space, name)
            for space in self._namespaces
            for name in sorted(self._names & vars(space).keys() - _HOUSEKEEPING)
            if (id(space), name) not in read
        ]:
            for space, name in unread:
                read.add((id(space), name))
                label = f"{space.__name__}.{name}"
                self._visit(Place(label, vars(space)[name], partial(setattr, space, name)))

    def _visit(self, place: Place) -> None:
        self.places.append(place)
        if isinstance(place.value, _CONSTANTS) or id(place.value) in self._seen:
            return
        self._seen.add(id(place.value))
        for inner in list(self._within(place.name, place.value)):
            self._visit(inner)

    def _within(self, name: str, value: Any) -> Iterator[Place]:
        if isinstance(value, FunctionType) and not _is_library(value):
            yield from self._read_by(value)
        elif isinstance(value, ModuleType):
            self._namespaces.append(value)
        elif isinstance(value, type) and issubclass(value, BaseException):
            pass
        elif isinstance(value, type) and _is_plain(value):
            for base in filterfalse(_is_library, value.__mro__):
                self._namespaces.append(base)
                self._names.update(_operators(base))
        elif isinstance(value, partial):
            yield Place(name, value.func)
            yield from (Place(name, item) for item in value.args)
            yield from _entries(value.keywords)
        elif isinstance(value, MethodType):
            yield from (Place(name, value.__func__), Place(name, value.__self__))
        elif isinstance(value, staticmethod | classmethod):
            yield Place(name, value.__func__)
        elif isinstance(value, property):
            yield Place(name, value.fget)
        elif type(value).__name__ in ("member_descriptor", "_tuplegetter"):
            pass  # A slot or a field, which is read with its object.
        elif type(value) is np.ndarray and value.dtype != object:
            yield Place(name, value.tobytes())
        elif type(value) is dict:
            yield from _entries(value, f"{name}[{{!r}}]")
        elif type(value) in (list, set, frozenset, tuple, type(sys.float_info)):
            yield from (Place(name, item) for item in value)
        elif _is_plain(type(value)) and type(value) is not object:
            yield from _attributes(name, value)
        else:
            raise CannotFollow(f"it uses `{name}`, which is not known to be plain arithmetic")

    def _read_by(self, function: FunctionType) -> Iterator[Place]:
        for code in _codes(function.__code__):
            self.codes.add(code)
            self._names.update(code.co_names)
            for instruction in dis.get_instructions(code):
                name = instruction.argval
                if instruction.opname == "IMPORT_NAME":
                    for module in (name.partition(".")[0], name):
                        yield Place(module, _imported(module))
                elif instruction.opname.endswith("_GLOBAL"):
                    yield _global(function.__globals__, name)
        for name, cell in zip(
            function.__code__.co_freevars, function.__closure__ or (), strict=True
        ):
            yield _cell(name, cell)
        defaults = function.__defaults__ or ()
        names = function.__code__.co_varnames[: function.__code__.co_argcount]
        for k, default in enumerate(defaults):
            yield Place(names[k - len(defaults)], default, partial(_put_default, function, k))
        yield from _entries(function.__kwdefaults__ or {})
        yield from _entries(vars(function), function.__name__ + ".{}")


def is_plain_python(function: Callable[..., Any]) -> bool:
    """Whether it is known to keep clear of NumPy, and so to treat a fraction as it does a float.

    NumPy makes its own bool of a comparison of floats, and leaves Python's for any other number.
    On the first ~ means "not" and + means "or"; on the second they are the arithmetic of integers.
    """
    try:
        values = [place.value for place in Reach(function).places]
    except CannotFollow:
        return False
    numpys = [np, np.bool_, np.finfo, np.float64, *ARRAY_FUNCTIONS]
    return not any(
        isinstance(value, np.ndarray | np.generic | np.ufunc) or any(value is x for x in numpys)
        for value in values
    )


def _is_library(thing: Any) -> bool:
    package = (thing.__module__ or "").partition(".")[0]
    return package == "numpy" or package in sys.stdlib_module_names


def _is_plain(cls: type) -> bool:
    """Whether it is written in Python, so that its objects hide nothing."""
    return all(
        base in (object, tuple, SimpleNamespace)
        or (not _is_library(base) and (base.__dictoffset__ or "__slots__" in vars(base)))
        for base in cls.__mro__
    )


def _operators(cls: type) -> Iterator[str]:
    """The methods that run without being named, such as `__call__`."""
    for name, method in vars(cls).items():
        if name.startswith("__") and isinstance(method, FunctionType):
            yield name


def _attributes(name: str, thing: Any) -> Iterator[Place]:
    yield Place(name, type(thing))
    yield from _entries(getattr(thing, "__dict__", {}), name + ".{}")
    for base in type(thing).__mro__:
        for slot in vars(base).get("__slots__", ()):
            yield Place(f"{name}.{slot}", getattr(thing, slot, None))
    if isinstance(thing, tuple):
        yield from (Place(name, item) for item in thing)


def _entries(table: dict[Any, Any], label: str = "{}") -> Iterator[Place]:
    for key, value in table.items():
        yield Place(label.format(key), value, partial(table.__setitem__, key))


def _global(table: dict[str, Any], name: str) -> Place:
    if name in table:
        return Place(name, table[name], partial(table.__setitem__, name))
    builtin = getattr(builtins, name, None)

    def shadow(value: Any) -> None:
        table[name] = value
        if value is builtin:
            del table[name]

    return Place(name, builtin, shadow)


def _cell(name: str, cell: CellType) -> Place:
    with suppress(ValueError):  # It is still empty.
        return Place(name, cell.cell_contents, partial(setattr, cell, "cell_contents"))
    return Place(name, None)


def _put_default(function: Any, k: int, value: Any) -> None:
    function.__defaults__ = (*function.__defaults__[:k], value, *function.__defaults__[k + 1 :])


def _imported(name: str) -> ModuleType:
    if name not in sys.modules:
        raise CannotFollow(f"it imports {name} as it runs; import it at the top of the file")
    return sys.modules[name]


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)
