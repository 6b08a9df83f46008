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
from inspect import getattr_static
from itertools import filterfalse
from numbers import Number
from operator import setitem
from types import CellType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, Literal, NamedTuple

import numpy as np

from scalcg.formulas.methods import Method
from scalcg.formulas.step import Direction, Step

Kind = Literal["global", "nonlocal", "attribute", "frozen attribute", "contents"]  # Of a write.

CONSTRUCTORS = ("__init__", "__post_init__", "__new__")
CONSTANTS = (Number, str, bytes, range, type(None), Enum, np.bool_)
ARRAY_FUNCTIONS: list[Any] = [
    *(np.array, np.asarray, np.clip, np.where),
    *(np.all, np.any, np.dot, np.max, np.min, np.prod, np.sum),
]
# What a proof can follow, if need be through a stand-in, or else refuses as it is called.
_PURE = [
    *(abs, all, any, bool, dict, enumerate, float, int, len, list, map, max, min, object, pow),
    *(print, range, reversed, round, sorted, sum, tuple, zip, Fraction, Direction, Step),
    *(*ARRAY_FUNCTIONS, np.bool_, np.errstate, np.finfo, np.float64),
    *(operator.add, operator.sub, operator.mul, operator.truediv, tuple.__new__, NotImplemented),
    *filter(callable, vars(math).values()),
]


class CannotFollow(Exception):
    """The function does what polynomials cannot express."""


class Place(NamedTuple):
    """Somewhere that a formula can read, and a way to put another value there.

    Attributes:
        name: As a reader would write it.
        kinds: Of the writes that would put another value there.
        is_part: Whether it is an entry of the container of that name.
    """

    name: str
    value: Any
    put: Callable[[Any], None] | None = None
    kinds: tuple[Kind, ...] = ()
    is_part: bool = False


# What this version of Python adds to a dataclass or a NamedTuple, and arithmetic never calls.
_HOUSEKEEPING = {name for cls in (Method, Place) for name in vars(cls) if name.startswith("__")} - {
    "__eq__",
    *CONSTRUCTORS,
}
# Any other special attribute, such as `__dict__`, may lead anywhere.
_HARMLESS = {"__class__", "__name__", "__call__", "__setattr__", *CONSTRUCTORS}


class Reach:
    """Every place that a function can read, as far as the names in its code lead.

    Attributes:
        codes: The Python code that it can run, apart from the libraries'.
        owners: The modules, classes, functions and objects whose attributes it can read.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.places: list[Place] = []
        self.codes: set[CodeType] = set()
        self.owners: dict[int, Place] = {}
        self._seen = {id(pure) for pure in _PURE}
        self._names: set[str] = set()
        self._visit(Place(getattr(function, "__name__", "self"), function, is_part=True))
        # An owner may be handed on, so any name in any of the code may be read from it.
        read: set[tuple[int, str]] = set()
        while unread := {
            (key, place.name): place
            for key, owner in self.owners.items()
            for place in _attributes(owner, self._names - _HOUSEKEEPING)
            if (key, place.name) not in read
        }:
            read.update(unread)
            for place in unread.values():
                self._visit(place)

    def _visit(self, place: Place) -> None:
        self.places.append(place)
        name, value, *_ = place
        # `numpy.frompyfunc` makes a ufunc of Python code, which may read anything.
        is_ufunc = isinstance(value, np.ufunc) and not value.__name__.endswith("(vectorized)")
        is_constant = isinstance(value, CONSTANTS) and _is_library(type(value))
        if is_ufunc or is_constant or id(value) in self._seen:
            return
        self._seen.add(id(value))
        for inner in list(self._within(name, value)):
            self._visit(inner)

    def _within(self, name: str, value: Any) -> Iterator[Place]:
        part = partial(Place, name, is_part=True)
        if isinstance(value, type | classmethod):
            self._names.update(CONSTRUCTORS)
        if isinstance(value, FunctionType) and not _is_library(value):
            self._own(name, value)
            yield from self._read_by(value)
        elif isinstance(value, ModuleType):
            self._own(name, value)
        elif isinstance(value, type) and issubclass(value, BaseException):
            pass
        elif isinstance(value, type) and _is_plain(value):
            self._own_class(value)
        elif isinstance(value, partial):
            yield from (part(value.func), Place("arguments", value.args, is_part=not value.args))
            yield from _entries(value.keywords)
        elif isinstance(value, MethodType):
            yield from (part(value.__func__), Place("self", value.__self__, is_part=True))
        elif isinstance(value, staticmethod | classmethod | property):
            yield part(value.fget if isinstance(value, property) else value.__func__)
        elif type(value) is np.ndarray and value.dtype != object:
            yield part(value.tobytes())
        elif type(value) is dict:
            yield from (part(key) for key in value)
            yield from (x._replace(name=name, is_part=True) for x in _entries(value))
        elif type(value) in (list, set, frozenset, tuple, type(sys.float_info)):
            yield from map(part, value)
        elif isinstance(value, CONSTANTS) or (_is_plain(type(value)) and type(value) is not object):
            self._own(name, value)
            self._own_class(type(value))
            if isinstance(value, tuple):
                yield from map(part, value)
        else:
            raise CannotFollow(f"it uses `{name}`, which is not known to be plain arithmetic")

    def _own(self, name: str, owner: Any) -> None:
        self.owners.setdefault(id(owner), Place(name, owner))

    def _own_class(self, cls: type) -> None:
        """With the methods that run without being named, such as `__call__`."""
        for base in filterfalse(_is_library, cls.__mro__):
            self._own(base.__name__, base)
            special = {n for n, x in vars(base).items() if n.startswith("__") and callable(x)}
            self._names |= special - {*CONSTRUCTORS}

    def _read_by(self, function: FunctionType) -> Iterator[Place]:
        for code in _codes(function.__code__):
            self.codes.add(code)
            for instruction in dis.get_instructions(code):
                operation, name = instruction.opname, instruction.argval
                if operation == "IMPORT_NAME":
                    for module in (name.partition(".")[0], name):
                        yield Place(module, _imported(module))
                elif operation in ("LOAD_GLOBAL", "LOAD_NAME"):
                    yield _global(function.__globals__, name)
                elif operation in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM"):
                    if name.startswith("__") and name not in _HARMLESS:
                        raise CannotFollow(f"it uses `{name}`, which is not plain arithmetic")
                    self._names.update([name, *CONSTRUCTORS * (name == "__class__")])
                elif operation == "MATCH_CLASS":  # It reads attributes that no instruction names.
                    raise CannotFollow("it tests a type with `match`; write the test with `if`")
        for name, cell in zip(
            function.__code__.co_freevars, function.__closure__ or (), strict=True
        ):
            yield _cell(name, cell)
        defaults = function.__defaults__ or ()
        names = function.__code__.co_varnames[: function.__code__.co_argcount]
        for k, default in enumerate(defaults):
            yield Place(names[k - len(defaults)], default, partial(_put_default, function, k))
        yield from _entries(function.__kwdefaults__ or {})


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


def _attributes(owner: Place, names: set[str]) -> Iterator[Place]:
    """Those that it has of its own. A slot or a field is read from the object, not its class."""
    thing, kinds = owner.value, tuple[Kind, ...](["frozen attribute", "attribute"])
    options = getattr_static(thing, "__dataclass_params__", None)
    if isinstance(thing, ModuleType):
        kinds += ("global",)
    elif isinstance(thing, tuple) or getattr(options, "frozen", False):
        kinds = kinds[:1]
    table = getattr(thing, "__dict__", {})
    put = partial(setattr, thing) if isinstance(thing, type) else partial(setitem, table)
    for name in sorted(names):
        label = f"{owner.name}.{name}"
        if name in table and not _is_field(table[name]):
            yield Place(label, table[name], partial(put, name), kinds)
        elif _is_field(getattr(type(thing), name, None)):
            yield Place(label, getattr(thing, name, None), None, kinds)


def _is_field(attribute: Any) -> bool:
    return type(attribute).__name__ in ("member_descriptor", "_tuplegetter")


def _entries(table: dict[Any, Any]) -> Iterator[Place]:
    return (Place(key, value, partial(setitem, table, key)) for key, value in table.items())


def _global(table: dict[str, Any], name: str) -> Place:
    if name in table:
        return Place(name, table[name], partial(setitem, table, name), ("global",))
    builtin = getattr(builtins, name, None)

    def shadow(value: Any) -> None:
        table[name] = value
        if value is builtin:
            del table[name]

    return Place(name, builtin, shadow, ("global",))


def _cell(name: str, cell: CellType) -> Place:
    with suppress(ValueError):  # It is still empty.
        return Place(
            name, cell.cell_contents, partial(setattr, cell, "cell_contents"), ("nonlocal",)
        )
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
        if isinstance(constant, CodeType) and constant.co_name != "__annotate__":  # Never run.
            yield from _codes(constant)
