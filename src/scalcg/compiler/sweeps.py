"""Loops around traced code, with sums in the stated order. Importing this loads llvmlite."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from llvmlite import ir

from scalcg.arithmetic.sums import LANES, SHEET
from scalcg.compiler.lanes import DOUBLE, INT32, INT64, Lanes, Place

WIDTH = 8  # Entries a turn, enough to hide latency. It decides the speed, and never a result.
MAGNITUDE = 2**63 - 1  # All the bits of a float64 but its sign.

Visit = Callable[[Place], tuple[Sequence[Any], Sequence[Lanes]]]
"""Emits one turn of a loop, and returns the terms to add up and the entries to take max|.| of."""


def sweep(
    builder: Any, count: Any, visit: Visit, left_to_right: bool = False
) -> tuple[list[Any], list[Any]]:
    """Emit a loop over the entries 0 to count - 1. Returns its sums and its largest magnitudes.

    The sums are in the order of `scalcg.arithmetic.sums`, unless `left_to_right`. `visit` is traced
    twice: for `WIDTH` entries at a time, and for the last few one by one.
    """
    sums: list[_Sum | _SumInTurn] = []
    new_sum = _SumInTurn if left_to_right else _Sum
    peaks: list[_Peak] = []

    def turn(place: Place) -> None:
        terms, entries = visit(place)
        with builder.goto_block(before):  # Only now is it known how many there are.
            sums.extend(new_sum(builder, several) for _ in terms[len(sums) :])
            peaks.extend(_Peak(builder) for _ in entries[len(peaks) :])
        column = Place(builder, builder.and_(place.index, INT64(LANES - 1)), place.width)
        for running, term in zip(sums, terms, strict=True):
            running.add(column, term)
        for peak, entry in zip(peaks, entries, strict=True):
            peak.note(entry)

    several = builder.icmp_signed(">", count, INT64(SHEET))
    columns_to_close = builder.select(several, INT64(LANES), INT64(0))
    before = builder.block
    with loop(builder, INT64(0), count, SHEET) as start:
        end = builder.add(start, INT64(SHEET))
        end = builder.select(builder.icmp_signed("<", end, count), end, count)
        whole = builder.and_(end, INT64(-WIDTH))
        with loop(builder, start, whole, WIDTH) as index:
            turn(Place(builder, index, WIDTH))
        with loop(builder, whole, end, 1) as index:
            turn(Place(builder, index, 1))
        with loop(builder, INT64(0), columns_to_close, WIDTH) as index:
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
    """The column sums of the sheet in hand, and of the sheets before it if there are `several`."""

    def __init__(self, builder: Any, several: Any) -> None:
        self.builder = builder
        self.sheet = variable(builder, DOUBLE, LANES)
        self.earlier = builder.select(several, variable(builder, DOUBLE, LANES), self.sheet)

    def add(self, column: Place, terms: Any) -> None:
        column.accumulate(self.sheet, terms)

    def close_sheet(self, column: Place) -> None:
        column.accumulate(self.earlier, column.load(self.sheet))
        column.store(self.sheet, 0.0)

    def fold(self) -> Any:
        builder = self.builder
        places = (Place(builder, INT64(k), WIDTH) for k in range(0, LANES, WIDTH))
        vector = _halved([place.load(self.earlier).value for place in places], builder.fadd)
        return _halved(_entries(builder, vector), builder.fadd)


class _SumInTurn:
    """One running sum, to which each term is added in its turn."""

    def __init__(self, builder: Any, several: Any) -> None:
        self.builder, self.so_far = builder, variable(builder, DOUBLE)

    def add(self, column: Place, terms: Any) -> None:
        builder = self.builder
        for term in _entries(builder, column.spread(terms).value):
            builder.store(builder.fadd(builder.load(self.so_far), term), self.so_far)

    def close_sheet(self, column: Place) -> None:
        pass

    def fold(self) -> Any:
        return self.builder.load(self.so_far)


class _Peak:
    """Magnitudes order as their bits do, with NaN above inf, so an integer maximum keeps NaN."""

    def __init__(self, builder: Any) -> None:
        self.builder = builder
        self.by_width = {w: variable(builder, ir.VectorType(INT64, w)) for w in (WIDTH, 1)}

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
