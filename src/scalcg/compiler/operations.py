"""The traced form of each operation that `scalcg.arithmetic.elementary` leaves to its back end."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir

from scalcg.arithmetic.elementary import operations
from scalcg.compiler.lanes import DOUBLE, INT32, INT64, Lanes, Place

Remedy = Callable[..., tuple[Lanes, ...]]


@operations.sqrt.register(Lanes)
def _sqrt(x: Lanes) -> Lanes:
    return x.intrinsic("sqrt")


@operations.where.register(Lanes)
def _where(condition: Lanes, yes: Any, no: Any) -> Lanes:
    place = condition.place
    choices = (place.spread(choice).value for choice in (yes, no))
    return Lanes(place, place.builder.select(condition.value, *choices))


@operations.entry.register(Lanes)
def _entry(index: Lanes, table: tuple[int, ...]) -> Lanes:
    builder, name = index.place.builder, f"table{hash(table)}"
    stored = builder.module.globals.get(name)
    if stored is None:
        kind = ir.ArrayType(INT64, len(table))
        stored = ir.GlobalVariable(builder.module, kind, name)
        stored.initializer, stored.global_constant, stored.linkage = kind(table), True, "internal"
    found = index.value
    for lane in map(INT32, range(index.place.width)):
        address = builder.gep(stored, [INT64(0), builder.extract_element(index.value, lane)])
        found = builder.insert_element(found, builder.load(address), lane)
    return Lanes(index.place, found)


@operations.unless.register(Lanes)
def _unless(
    rare: Lanes, usual: tuple[Lanes, ...], remedy: Remedy, *arguments: Lanes
) -> tuple[Lanes, ...]:
    place, builder = rare.place, rare.place.builder
    truths = builder.bitcast(rare.value, ir.IntType(place.width))
    before = builder.block
    with builder.if_then(builder.icmp_unsigned("!=", truths, truths.type(0)), likely=False):
        function = _out_of_line(builder.module, remedy, len(arguments), len(usual))
        by_lane = [
            builder.call(function, [builder.extract_element(a.value, lane) for a in arguments])
            for lane in map(INT32, range(place.width))
        ]
        mended = []
        for k, values in enumerate(usual):
            vector = values.value
            for lane, results in enumerate(by_lane):
                vector = builder.insert_element(
                    vector, builder.extract_value(results, k), INT32(lane)
                )
            mended.append(builder.select(rare.value, vector, values.value))
        detour = builder.block
    joined = [builder.phi(values.value.type) for values in usual]
    for phi, values, other in zip(joined, usual, mended, strict=True):
        phi.add_incoming(values.value, before)
        phi.add_incoming(other, detour)
    return tuple(Lanes(place, phi) for phi in joined)


def _out_of_line(module: Any, remedy: Remedy, inputs: int, outputs: int) -> Any:
    """The remedy as a function of lone numbers, which is compiled once however often it is used."""
    if remedy.__name__ not in module.globals:
        returned = ir.LiteralStructType([DOUBLE] * outputs)
        function = ir.Function(
            module, ir.FunctionType(returned, [DOUBLE] * inputs), remedy.__name__
        )
        function.linkage = "internal"
        function.attributes.add("noinline")
        builder = ir.IRBuilder(function.append_basic_block())
        results = returned(ir.Undefined)
        for k, value in enumerate(remedy(*map(Place(builder).spread, function.args))):
            results = builder.insert_value(results, value.first(), k)
        builder.ret(results)
    return module.globals[remedy.__name__]
