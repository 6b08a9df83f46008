"""Copy a web of Python objects into the blocks that compiled code works on, and back."""

import ctypes
import struct
from collections.abc import Callable
from functools import cache
from operator import attrgetter
from typing import Any

from scalcg.compiler.calls import Hook
from scalcg.compiler.objects import FIRST_FIELD, LAYOUTS, Array, Choice, Reference, types, words_in

_Room = ctypes.c_int64 * 512  # A run takes under half of it, and `pack_into` checks.


class _Plan:
    """How to copy the objects of one class. A run is often so short that this must be quick."""

    def __init__(self, cls: type) -> None:
        self.fields = fields = {name: field.kind for name, field in LAYOUTS[cls].items()}
        codes = "".join(_code(kind) for kind in fields.values())
        self.format = struct.Struct(f"{FIRST_FIELD}q{codes}")
        self.read = attrgetter(*fields, "__class__")  # The last makes it give a tuple.
        kinds = list(enumerate(fields.values()))
        self.references = [(k, kind.classes) for k, kind in kinds if isinstance(kind, Reference)]
        self.encoded = [(k, encode) for k, kind in kinds if (encode := _encoder(kind))]
        self.changing = [
            (k, name, isinstance(kind, Reference))
            for (k, kind), name in zip(kinds, fields, strict=True)
            if not _is_frozen(cls) and _can_change(kind)
        ]


def _is_frozen(cls: type) -> bool:
    return getattr(getattr(cls, "__dataclass_params__", None), "frozen", False)


def _can_change(kind: Any) -> bool:
    return not _is_frozen(kind.classes[0]) if isinstance(kind, Reference) else kind in _SCALARS


_SCALARS = {types.float64: "d", types.int64: "q", types.boolean: "?7x"}
_plan: Callable[[type], _Plan] = cache(_Plan)


def _code(kind: Any) -> str:
    return (
        f"{8 * words_in(kind)}s" if isinstance(kind, types.BaseTuple) else _SCALARS.get(kind, "q")
    )


def _encoder(kind: Any) -> Callable[[Any], Any] | None:
    if isinstance(kind, types.BaseTuple):
        return lambda values: struct.pack(f"{len(values)}d", *values)
    if isinstance(kind, Choice):
        originals = [getattr(function, "original", function) for function in kind.functions]
        return {None: 0, **{f: k for k, f in enumerate(originals, start=1)}}.__getitem__
    if isinstance(kind, Array | Hook):
        return lambda value: 0 if value is None else id(value)
    return None


_shared_addresses: dict[int, int] = {}
_shared: list["Mirror"] = []  # Which keeps the blocks, and their originals, alive.


def share(*constants: object) -> None:
    """Copy these frozen objects once, for every later mirror to refer to."""
    for constant in constants:
        _shared.append(mirror := Mirror(constant, {}))
        _shared_addresses[id(constant)] = mirror.address


class Mirror:
    """The blocks of `root` and of all that it refers to. Compiled code is given `address`.

    `stand_ins`, by the id of an object, give its block their fields. It gets back what they change.
    """

    def __init__(self, root: object, stand_ins: dict[int, Any]) -> None:
        self.stand_ins = stand_ins
        self.memory = _Room()
        self.address = self.free = ctypes.addressof(self.memory)
        self.addresses = _shared_addresses.copy()
        self.originals: dict[int, object] = {}
        self.changing: list[tuple[object, _Plan, int]] = []
        self._enter(root, (type(root),))

    def _enter(self, original: object, classes: tuple[type, ...]) -> int:
        shown = self.stand_ins.get(id(original), original)
        if known := self.addresses.get(id(shown)):
            return known
        plan, address = _plan(type(shown)), self.free
        self.free += plan.format.size
        self.addresses[id(shown)], self.originals[address] = address, original
        *values, _ = plan.read(shown)
        for k, kinds in plan.references:
            values[k] = self._enter(values[k], kinds)
        for k, encode in plan.encoded:
            values[k] = encode(values[k])
        case, offset = classes.index(type(shown)) + 1, address - self.address
        plan.format.pack_into(self.memory, offset, case, id(original), *values)
        if plan.changing:
            self.changing.append((original, plan, offset))
        return address

    def copy_back(self) -> None:
        """Bring the numbers and references in the Python objects up to date."""
        for original, plan, offset in self.changing:
            values = plan.format.unpack_from(self.memory, offset)[FIRST_FIELD:]
            for k, name, is_reference in plan.changing:
                setattr(original, name, self.originals[values[k]] if is_reference else values[k])
