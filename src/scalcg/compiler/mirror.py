"""Copy a web of Python objects into the blocks that compiled code works on, and back."""

import ctypes
import struct
from collections.abc import Callable
from functools import cache
from typing import Any

from scalcg.compiler.calls import Hook, UsersFunction
from scalcg.compiler.objects import FIRST_FIELD, LAYOUTS, Array, Choice, Reference, types

_Room = ctypes.c_int64 * 512  # A run takes under half of it, and `pack_into` checks.
_SCALARS = {types.float64: "d", types.int64: "q", types.boolean: "?7x"}


@cache
def _copiers(cls: type) -> tuple[int, Callable[..., None], Callable[..., None] | None]:
    """The size of a block of this class, and the functions that write one and read it back.

    A run is often so short that they must be quick, so they are written out, as a dataclass's are.
    """
    names: dict[str, Any] = {"__name__": __name__}
    codes, given, taken, links = f"{FIRST_FIELD}q", "", "_, " * FIRST_FIELD, ""
    for name, (_, kind) in LAYOUTS[cls].items():
        code, value, target = _SCALARS.get(kind, "q"), f"o.{name}", "_"
        if isinstance(kind, Reference):
            names[f"{name}_kinds"], target = kind.classes, name
            value = f"known(id({value})) or enter({value}, {name}_kinds)"
            links += "" if _is_frozen(kind.classes[0]) else f"; o.{name} = originals[{name}]"
        elif isinstance(kind, Choice):
            functions = [None, *(getattr(f, "original", f) for f in kind.functions)]
            names[name], value = functions, f"{name}.index({value})"
        elif isinstance(kind, Array | Hook | UsersFunction):
            value = f"0 if {value} is None else id({value})"
        elif isinstance(kind, types.BaseTuple):
            names[name] = getattr(kind.instance_class, "original", kind.instance_class)
            code, target = f"{len(kind)}d", ", ".join(f"{name}_{entry}" for entry in kind.fields)
            value = ", ".join(f"{value}.{entry}" for entry in kind.fields)
            links += f"; o.{name} = {name}({target})"
        elif kind in _SCALARS:
            target = value
        codes, given, taken = codes + code, f"{given}, {value}", f"{taken}{target}, "
    names["block"] = block = struct.Struct(codes)
    write = f"def write(o, known, enter, *start): block.pack_into(*start{given})"
    read = f"def read(o, originals, memory, at): {taken} = block.unpack_from(memory, at){links}"
    exec(f"{write}\n{read}", names)
    return block.size, names["write"], None if _is_frozen(cls) else names["read"]


def _is_frozen(cls: type) -> bool:
    return getattr(getattr(cls, "__dataclass_params__", None), "frozen", False)


_shared_addresses: dict[int, int] = {}
_shared: list["Mirror"] = []  # Which keeps the blocks, and their originals, alive.


def share(*constants: object) -> None:
    """Copy these frozen objects once, for every later mirror to refer to."""
    for constant in constants:
        _shared.append(mirror := Mirror(constant, {}))
        _shared_addresses[id(constant)] = mirror.address


class Mirror:
    """The blocks of `root` and of all that it refers to. Compiled code is given `address`.

    `stand_ins`, by the id of an object, give its block their fields. It gets back their numbers.
    """

    def __init__(self, root: object, stand_ins: dict[int, Any]) -> None:
        self.memory, self.stand_ins, self.used = _Room(), stand_ins, 0
        self.address = ctypes.addressof(self.memory)
        self.addresses = _shared_addresses.copy()
        self.originals: dict[int, object] = {}
        self.readers: list[tuple[Callable[..., None], object, int]] = []
        self._enter(root, (type(root),))

    def _enter(self, original: object, classes: tuple[type, ...]) -> int:
        shown, known, at = self.stand_ins.get(id(original), original), self.addresses.get, self.used
        if address := known(id(shown)):
            return address
        cls: type = type(shown)
        size, write, read = _copiers(cls)
        self.used += size
        self.addresses[id(original)] = address = self.address + at
        self.originals[address] = original
        write(shown, known, self._enter, self.memory, at, classes.index(cls) + 1, id(original))
        if read:
            self.readers.append((read, original, at))
        return address

    def copy_back(self) -> None:
        """Bring the numbers and references in the Python objects up to date."""
        for read, original, at in self.readers:
            read(original, self.originals, self.memory, at)
