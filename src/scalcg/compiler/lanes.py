"""Vector code by tracing: run a function on `Lanes`, and each operation emits its instruction.

No instruction carries a fast-math flag, so LLVM may neither fuse nor reorder them, and each lane
rounds as NumPy does. Importing this loads llvmlite.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir

from scalcg.arithmetic.sums import LANES, SHEET

DOUBLE, INT64, INT32 = ir.DoubleType(), ir.IntType(64), ir.IntType(32)
WIDTH = 4  # Of a vector instruction. It decides the speed, and never a result.
MAGNITUDE = 2**63 - 1  # All the bits of a float64 but its sign.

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


Visit = Callable[[Place], tuple[Sequence[Any], Sequence[Lanes]]]
"""Emits one turn of a loop, and returns the terms to add up and the entries to take max|.| of."""


def sweep(
    builder: Any, count: Any, visit: Visit, width: int = WIDTH
) -> tuple[list[Any], list[Any]]:
    """Emit a loop over the entries 0 to count - 1. Returns its sums and its largest magnitudes.

    The sums are in the order of `scalcg.arithmetic.sums`. `visit` is traced twice: for `width`
    entries at a time, and for the last few one by one.
    """
    sums: list[_Sum] = []
    peaks: list[_Peak] = []

    def turn(place: Place) -> None:
        terms, entries = visit(place)
        with builder.goto_block(before):  # Only now is it known how many there are.
            sums.extend(_Sum(builder) for _ in terms[len(sums) :])
            peaks.extend(_Peak(builder, width) for _ in entries[len(peaks) :])
        column = Place(builder, builder.and_(place.index, INT64(LANES - 1)), place.width)
        for running, term in zip(sums, terms, strict=True):
            column.accumulate(running.sheet, term)
        for peak, entry in zip(peaks, entries, strict=True):
            peak.note(entry)

    before = builder.block
    with loop(builder, INT64(0), count, SHEET) as start:
        end = builder.add(start, INT64(SHEET))
        end = builder.select(builder.icmp_signed("<", end, count), end, count)
        whole = builder.and_(end, INT64(-width))
        with loop(builder, start, whole, width) as index:
            turn(Place(builder, index, width))
        with loop(builder, whole, end, 1) as index:
            turn(Place(builder, index, 1))
        with loop(builder, INT64(0), INT64(LANES), WIDTH) as index:
            for running in sums:
                running.close_sheet(Place(builder, index, WIDTH))
    return [running.fold() for running in sums], [peak.fold() for peak in peaks]


@contextmanager
def loop(builder: Any, start: Any, stop: Any, step: int) -> Iterator[Any]:
    """`for index in range(start, stop, step)`, which LLVM is told to leave as it is."""
    entry = builder.block
    body, after = builder.append_basic_block("body"), builder.append_basic_block("after")
    builder.cbranch(builder.icmp_signed("<", start, stop), body, after)
    builder.position_at_end(body)
    index = builder.phi(INT64)
    index.add_incoming(start, entry)
    yield index
    following = builder.add(index, INT64(step), flags=["nsw"])
    index.add_incoming(following, builder.block)
    latch = builder.cbranch(builder.icmp_signed("<", following, stop), body, after)
    latch.set_metadata("llvm.loop", _as_written(builder.module))
    builder.position_at_end(after)


def _as_written(module: Any) -> Any:
    """A loop's hint against unrolling and vectorising, which would only slow the compiler."""
    hint = module.add_metadata([ir.MetaDataString(module, "llvm.loop.disable_nonforced")])
    node = ir.MDValue(module, [hint], name=str(len(module.metadata)))
    node.operands = (node, hint)  # LLVM asks that it begin with itself.
    return node


def variable(builder: Any, kind: Any, count: int = 1) -> Any:
    """A pointer to room on the stack, set to 0 at the place where the builder now is."""
    block = ir.ArrayType(kind, count)
    entry = ir.IRBuilder(builder.function.entry_basic_block)
    here = builder.block
    entry.position_at_start(entry.block)
    room = entry.alloca(block)
    room.align = 64
    if here.is_terminated:  # The new instruction may have shifted the builder's place.
        builder.position_before(here.terminator)
    else:
        builder.position_at_end(here)
    if count == 1:
        builder.store(ir.Constant(block, None), room)
    else:
        byte, flag = ir.IntType(8), ir.IntType(1)
        memset = builder.module.declare_intrinsic("llvm.memset", [byte.as_pointer(), INT64])
        start = builder.bitcast(room, byte.as_pointer())
        builder.call(memset, [start, byte(0), INT64(8 * count), flag(0)])
    return builder.bitcast(room, kind.as_pointer())


class _Sum:
    """The column sums of the sheet in hand, and of the sheets before it."""

    def __init__(self, builder: Any) -> None:
        self.builder = builder
        self.sheet = variable(builder, DOUBLE, LANES)
        self.earlier = variable(builder, DOUBLE, LANES)

    def close_sheet(self, column: Place) -> None:
        column.accumulate(self.earlier, column.load(self.sheet))
        column.store(self.sheet, 0.0)

    def fold(self) -> Any:
        builder = self.builder
        places = (Place(builder, INT64(k), WIDTH) for k in range(0, LANES, WIDTH))
        vector = _halved([place.load(self.earlier).value for place in places], builder.fadd)
        return _halved(_entries(builder, vector), builder.fadd)


class _Peak:
    """Magnitudes order as their bits do, with NaN above inf, so an integer maximum keeps NaN."""

    def __init__(self, builder: Any, width: int) -> None:
        self.builder = builder
        self.by_width = {w: variable(builder, ir.VectorType(INT64, w)) for w in (width, 1)}

    def note(self, entries: Lanes) -> None:
        builder, width = self.builder, entries.place.width
        kind, peak = ir.VectorType(INT64, width), self.by_width[width]
        bits = builder.bitcast(entries.value, kind)
        magnitudes = builder.and_(bits, ir.Constant(kind, [MAGNITUDE] * width))
        builder.store(self._larger(builder.load(peak), magnitudes), peak)

    def fold(self) -> Any:
        builder = self.builder
        wide, narrow = (_entries(builder, builder.load(p)) for p in self.by_width.values())
        return builder.bitcast(self._larger(_halved(wide, self._larger), narrow[0]), DOUBLE)

    def _larger(self, a: Any, b: Any) -> Any:
        return self.builder.select(self.builder.icmp_signed(">", a, b), a, b)


def _entries(builder: Any, vector: Any) -> list[Any]:
    return [builder.extract_element(vector, INT32(k)) for k in range(vector.type.count)]


def _halved(values: list[Any], join: Callable[[Any, Any], Any]) -> Any:
    while (half := len(values) // 2) > 0:
        values = [join(a, b) for a, b in zip(values[:half], values[half:], strict=True)]
    return values[0]
