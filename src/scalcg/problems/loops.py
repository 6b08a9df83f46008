"""The twin of each scaffold: it traces the term into a vector loop. Loads llvmlite.

Each performs the very operations of its twin in `scaffolds`, in the same order for every entry.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir

from scalcg.arithmetic.elementary import Real
from scalcg.compiler.arrays import Array
from scalcg.compiler.lanes import DOUBLE, INT32, INT64, Lanes, Place, constant
from scalcg.compiler.sweeps import WIDTH, loop, sweep, variable
from scalcg.problems.scaffolds import LEFT_TO_RIGHT, TWINS, Term

F = TypeVar("F", bound=Callable[..., Real])


def twin(function: F) -> F:
    TWINS[function.__name__] = function
    return function


def _sum(count: Lanes, visit: Callable[[Place, Lanes], Sequence[Real]]) -> list[Lanes]:
    """Loop over i = 1..count, and add up each of the terms that `visit(place, i)` returns."""
    builder = count.place.builder
    # The index is counted in the last bits of 2^52 + i. Before AVX-512 no vector instruction turns
    # an int64 into a float, and counting in floats would make each turn wait for the one before.
    counter = variable(builder, ir.VectorType(INT64, WIDTH))
    builder.store(constant(INT64, (2.0**52 + np.arange(1, WIDTH + 1)).view(np.int64)), counter)

    def turn(place: Place) -> tuple[Sequence[Real], Sequence[Lanes]]:
        counts = builder.load(counter)
        builder.store(builder.add(counts, constant(INT64, [place.width] * WIDTH)), counter)
        i = place.shuffle(counts, counts, range(place.width)).view(np.float64) - 2.0**52
        return visit(place, i), ()

    sums, _ = sweep(builder, count.first(), turn, LEFT_TO_RIGHT.get())
    return [*map(Place(builder).spread, sums)]


@twin
def blocks(term: Term, x: Array, g: Array, width: int) -> Real:
    builder = x.builder

    def visit(place: Place, i: Lanes) -> Sequence[Real]:
        whole = Place(builder, builder.mul(place.index, INT64(width)), width * place.width)
        entries = whole.load(x.data).value
        # Taking pairs in the order 0, 2, 1, 3, which is its own inverse, spares AVX2 its slow
        # shuffles between the halves of a register.
        order = np.arange(place.width)
        if width == 2 and place.width > 1:
            order = order.reshape(-1, 2, 2).swapaxes(1, 2).ravel()
        variables = (place.shuffle(entries, entries, width * order + k) for k in range(width))
        value, *slopes = term(*variables)
        vectors = [place.spread(slope).value for slope in slopes]
        while len(vectors) > 2:  # Lay them end to end, in two halves.
            pairs = zip(vectors[::2], vectors[1::2], strict=True)
            vectors = [whole.shuffle(a, b, range(2 * a.type.count)).value for a, b in pairs]
        picks = [k * place.width + lane for lane in order for k in range(width)]
        whole.store(g.data, whole.shuffle(vectors[0], vectors[1], picks))
        return [place.shuffle(value.value, value.value, order)]

    for k in range(1, width):
        g[-k] = 0.0  # The loop overwrites those that are not left over.
    return _sum(x.size // width, visit)[0]


class _Delay:
    """Hands each entry the value of the entry before it, and the first entry 0."""

    def __init__(self, builder: Any) -> None:
        self.builder = builder
        self.held = variable(builder, ir.VectorType(DOUBLE, WIDTH))  # Its last lane counts.

    def __call__(self, place: Place, values: Real) -> Lanes:
        earlier = self.builder.load(self.held)
        now = Place(self.builder, place.index, WIDTH).spread(values).value
        self.builder.store(now, self.held)
        return place.shuffle(earlier, now, range(WIDTH - 1, WIDTH - 1 + place.width))

    def last(self) -> Any:
        return self.builder.extract_element(self.builder.load(self.held), INT32(WIDTH - 1))


@twin
def band(term: Term, x: Array, g: Array, width: int, hubs: tuple[Real, ...]) -> Real:
    # A term's slope in its variable k belongs k entries further on, so it passes k delays.
    delays = {k: _Delay(x.builder) for k in range(1, width)}
    neighbours = [x[k:].data for k in range(width)]

    def visit(place: Place, i: Lanes) -> Sequence[Real]:
        value, *slopes = term(i, *map(place.load, neighbours), *hubs)
        pending = slopes[width - 1]
        for k in reversed(delays):
            pending = delays[k](place, pending) + slopes[k - 1]
        place.store(g.data, pending)
        return [value, *slopes[width:]]

    sums = _sum(x.size - (width - 1), visit)
    for k, delay in delays.items():
        g[k - width] = delay.last()
    return tuple(sums) if hubs else sums[0]


@twin
def running(term: Term, x: Array, g: Array) -> Real:
    builder = x.builder

    def add_up(position: Callable[[Any], Any], step: Callable[[Place, Lanes], Real]) -> None:
        """A sequential loop, in which `step(place, sum so far)` returns the next sum."""
        so_far = variable(builder, DOUBLE)
        builder.store(DOUBLE(-0.0), so_far)  # Adding to -0.0 changes nothing, not even a sign.
        with loop(builder, INT64(0), x.size.first(), 1) as k:
            place = Place(builder, position(k), 1)
            builder.store(step(place, place.spread(builder.load(so_far))).first(), so_far)

    def forwards(place: Place, earlier: Lanes) -> Lanes:
        place.store(g.data, s := earlier + place.load(x.data))
        return s

    def backwards(place: Place, later: Lanes) -> Real:
        _, da, ds = term(place.spread(place.index) + 1, place.load(x.data), place.load(g.data))
        later = later + ds
        place.store(g.data, da + later)
        return later

    add_up(lambda k: k, forwards)
    (f,) = _sum(x.size, lambda place, i: term(i, place.load(x.data), place.load(g.data))[:1])
    add_up(lambda k: (x.size - 1 - Place(builder).spread(k, INT64)).first(), backwards)
    return f


@twin
def total(term: Term, x: Array) -> Real:
    return _sum(x.size, lambda place, i: term(i, place.load(x.data))[:1])[0]


@twin
def add_gradient(term: Term, x: Array, g: Array, factor: Real) -> None:
    def visit(place: Place, i: Lanes) -> Sequence[Real]:
        place.accumulate(g.data, factor * term(i, place.load(x.data))[1])
        return []

    _sum(x.size, visit)


@twin
def add_thirds(term: Term, x: Array, g: Array) -> Real:
    m = x.size // 3
    thirds_of_x, thirds_of_g = ([array[k * m :].data for k in range(3)] for array in (x, g))

    def visit(place: Place, i: Lanes) -> Sequence[Real]:
        value, *slopes = term(i, *map(place.load, thirds_of_x))
        for third, slope in zip(thirds_of_g, slopes, strict=True):
            place.accumulate(third, slope)
        return [value]

    return _sum(m, visit)[0]
