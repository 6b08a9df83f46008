"""Vector code by tracing: run a function on `Lanes`, and each operation emits its instruction.

No instruction carries a fast-math flag, so LLVM may neither fuse nor reorder them, and each lane
rounds as NumPy does. Importing this loads llvmlite.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir

DOUBLE, INT64, INT32 = ir.DoubleType(), ir.IntType(64), ir.IntType(32)

Operator = Callable[["Lanes", Any], "Lanes"]


def _operator(on_floats: str | None, on_integers: str | None, reflected: bool = False) -> Operator:
    def apply(self: Lanes, other: Any) -> Lanes:
        place, a, b = self._meet(other, as_floats=on_integers is None)
        instruction = on_floats if a.type.element == DOUBLE else on_integers
        if instruction is None:
            raise TypeError("this operator is traced for integers only")
        emit = getattr(place.builder, instruction)
        return Lanes(place, emit(b, a) if reflected else emit(a, b))

    return apply


def _comparison(sign: str) -> Operator:
    def apply(self: Lanes, other: Any) -> Lanes:
        place, a, b = self._meet(other)
        builder = place.builder
        emit = builder.fcmp_ordered if a.type.element == DOUBLE else builder.icmp_signed
        return Lanes(place, emit(sign, a, b))

    return apply


class Lanes:
    """A few neighbouring entries of a vector, as an LLVM value: floats, integers or truths.

    A lone number is one lane at a place outside any loop, and is broadcast as NumPy would.
    """

    __array_ufunc__ = None  # So that a NumPy scalar defers to the reflected operators.

    def __init__(self, place: Place, value: Any) -> None:
        self.place = place
        self.value = value

    __add__, __radd__ = _operator("fadd", "add"), _operator("fadd", "add", reflected=True)
    __sub__, __rsub__ = _operator("fsub", "sub"), _operator("fsub", "sub", reflected=True)
    __mul__, __rmul__ = _operator("fmul", "mul"), _operator("fmul", "mul", reflected=True)
    __truediv__, __rtruediv__ = _operator("fdiv", None), _operator("fdiv", None, reflected=True)
    __floordiv__ = _operator(None, "udiv")  # Of integers that are not negative.
    __and__, __xor__ = _operator(None, "and_"), _operator(None, "xor")
    __lshift__, __rshift__ = _operator(None, "shl"), _operator(None, "ashr")
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))

    def __neg__(self) -> Lanes:
        return Lanes(self.place, self.place.builder.fneg(self.value))

    def __invert__(self) -> Lanes:
        return self ^ -1

    def __abs__(self) -> Lanes:
        return self.intrinsic("fabs")

    def __pow__(self, exponent: int) -> Lanes:
        if exponent != 2 or self.place.index is None:
            raise TypeError("NumPy leaves this power to the C library: use square, cube or fourth")
        return self * self

    def __bool__(self) -> bool:
        raise TypeError("traced code cannot branch on a value")

    def __eq__(self, other: object) -> bool:
        raise TypeError("traced code cannot test values for equality")

    def view(self, dtype: type) -> Lanes:
        """The same bits, read as `np.float64` or `np.int64`."""
        kind = ir.VectorType(DOUBLE if dtype is np.float64 else INT64, self.place.width)
        return Lanes(self.place, self.place.builder.bitcast(self.value, kind))

    def astype(self, dtype: type[np.float64]) -> Lanes:
        if self.value.type.element == DOUBLE:
            return self
        kind = ir.VectorType(DOUBLE, self.place.width)
        return Lanes(self.place, self.place.builder.sitofp(self.value, kind))

    def intrinsic(self, name: str) -> Lanes:
        """LLVM's function of this name, of one float in each lane."""
        builder, kind = self.place.builder, self.value.type
        name = f"llvm.{name}.v{kind.count}f64"
        function = builder.module.globals.get(name) or ir.Function(
            builder.module, ir.FunctionType(kind, [kind]), name
        )
        return Lanes(self.place, builder.call(function, [self.value]))

    def first(self) -> Any:
        """The first lane, as an LLVM scalar."""
        return self.place.builder.extract_element(self.value, INT32(0))

    def _meet(self, other: Any, as_floats: bool = False) -> tuple[Place, Any, Any]:
        """Both operands at one place and of one type."""
        if isinstance(other, ir.Value):
            other = self.place.spread(other)
        traced = isinstance(other, Lanes)
        place = other.place if traced and self.place.index is None else self.place
        is_float = other.value.type.element == DOUBLE if traced else isinstance(other, float)
        kind = DOUBLE if as_floats or is_float else self.value.type.element
        return place, place.spread(self, kind).value, place.spread(other, kind).value


@dataclass
class Place:
    """The entries `index` to `index + width - 1`, on which one turn of a loop works."""

    builder: Any
    index: Any = None
    """None outside a loop."""
    width: int = 1

    def spread(self, number: Any, kind: Any = DOUBLE) -> Lanes:
        """A lone number (Python's, LLVM's or traced) in every lane. Wider `Lanes` stay as is."""
        if isinstance(number, ir.Value):
            room = ir.Constant(ir.VectorType(number.type, 1), None)
            number = Lanes(Place(self.builder), self.builder.insert_element(room, number, INT32(0)))
        if not isinstance(number, Lanes):
            return Lanes(self, constant(kind, [number] * self.width))
        value = (number.astype(np.float64) if kind == DOUBLE else number).value
        if value.type.count == self.width:
            return Lanes(self, value)
        assert value.type.count == 1, "lanes of different widths cannot meet"
        return self.shuffle(value, value, [0] * self.width)

    def shuffle(self, left: Any, right: Any, picks: Collection[Any]) -> Lanes:
        """These lanes of two LLVM vectors that are laid end to end."""
        return Lanes(self, self.builder.shuffle_vector(left, right, constant(INT32, picks)))

    def load(self, array: Any) -> Lanes:
        """The entries here of an array, which is given as a pointer to doubles."""
        return Lanes(self, self.builder.load(self._pointer(array), align=8))

    def store(self, array: Any, value: Any) -> None:
        self.builder.store(self.spread(value).value, self._pointer(array), align=8)

    def accumulate(self, array: Any, term: Any) -> None:
        self.store(array, self.load(array) + term)

    def _pointer(self, array: Any) -> Any:
        entry = self.builder.gep(array, [self.index], inbounds=True)
        return self.builder.bitcast(entry, ir.VectorType(DOUBLE, self.width).as_pointer())


def constant(kind: Any, numbers: Collection[Any]) -> Any:
    """An LLVM vector of these numbers."""
    written = (str(float(n) if kind == DOUBLE else int(n)) for n in numbers)  # As -0.0 == 0.0.
    return _constant(kind, *written)


@cache  # Spelling out each lane of each constant anew is slow.
def _constant(kind: Any, *written: str) -> Any:
    lanes = [kind(float(n) if kind == DOUBLE else int(n)) for n in written]
    return ir.Constant(ir.VectorType(kind, len(lanes)), lanes)
