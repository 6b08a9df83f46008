"""Hypothesis strategies for exact inputs. Each builds a valid input, and none filters.

All of them shrink toward few variables and small whole numbers. `decades` is how many powers of
ten a magnitude may lie from 1. Building a strategy costs more than drawing from it, hence `cache`.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import accumulate, product
from operator import neg

from hypothesis import strategies as st

from scalcg.checking.exact import Move, Quadratic, Walk
from scalcg.checking.searches import Slopes, strong_wolfe
from scalcg.checking.vectors import Array, array

DECADES = 12
LARGEST_N = 4

_USUAL_SLOPES = strong_wolfe(Fraction(9, 10))
_digits = st.integers(-9, 9)
_counts = st.sampled_from([0] * 10 + [*range(1, 10), *(10**k - 2 for k in range(2, 8))])


@cache
def magnitudes(decades: int = DECADES) -> st.SearchStrategy[Fraction]:
    """Positive numbers: half of them whole and below 10, and the rest spread widely."""
    exponents = [0] * (2 * decades) + sorted(range(-decades, decades + 1), key=abs)
    return st.sampled_from([digit * Fraction(10) ** k for k in exponents for digit in range(1, 10)])


def proportions(low: Fraction | int, high: Fraction | int) -> st.SearchStrategy[Fraction]:
    """Numbers from low to high, both included, in tenths of the way."""
    tenths = (5, 0, 10, 1, 9, 2, 8, 3, 7, 4, 6)
    return st.sampled_from([low + (high - low) * Fraction(k, 10) for k in tenths])


@cache
@st.composite
def vectors(draw: st.DrawFn, n: int, decades: int = DECADES) -> Array:
    """Vectors of any length, zero included, whose entries may differ widely in size."""
    # As many draws for every n, so that lowering n leaves the rest of an example as it was.
    digits = [draw(_digits) for _ in range(max(n, LARGEST_N))][:n]
    entries = array(digits) * draw(magnitudes(decades))
    entries[0] *= draw(magnitudes(decades))
    return entries


def nonzero(v: Array) -> Array:
    """v, or the first unit vector in place of zero."""
    return v if v.any() else array([Fraction(1), *v[1:]])


@cache
def nonzero_vectors(n: int, decades: int = DECADES) -> st.SearchStrategy[Array]:
    return vectors(n, decades).map(nonzero)


@cache
def slope_ratios(slopes: Slopes, decades: int) -> st.SearchStrategy[Fraction]:
    """The new slope over the old. Without a bound, it may all but stay or turn steeply uphill."""
    if slopes.most is None:
        falling = magnitudes(decades).map(lambda x: x / (1 + x))
        return (
            proportions(Fraction(-9, 10), Fraction(9, 10)) | falling | magnitudes(decades).map(neg)
        )
    if slopes.least is None:
        return proportions(-slopes.most, slopes.most) | magnitudes(decades).map(neg)
    return proportions(slopes.least, slopes.most)


@st.composite
def walks(draw: st.DrawFn, slopes: Slopes = _USUAL_SLOPES, largest_n: int = LARGEST_N) -> Walk:
    """Up to three steps, each of which meets (21) and what the search demands of the slope.

    The fractions grow several times longer at each step, which is what limits the number.
    """
    n, decades = draw(st.integers(1, largest_n)), 3
    moves = st.builds(
        Move,
        alpha=magnitudes(decades),
        slope_ratio=slope_ratios(slopes, decades),
        # From 1 upward f is not convex, and the anticipative scaling needs (35).
        decrease=st.sampled_from([Fraction(k, 10) for k in (5, 1, 9, 10, 20)]),
        push=vectors(n, decades),
        keeps_sideways=st.booleans(),
        restart=st.sampled_from([False, False, False, True]),
    )
    g0, steps = draw(nonzero_vectors(n, decades)), draw(st.lists(moves, min_size=1, max_size=3))
    return Walk(g0, steps, k=draw(_counts), idle=draw(_counts))


def extreme_walks(slopes: Slopes) -> Iterator[Walk]:
    """Walks whose every slope is at a bound of the search, the shortest first.

    A fault can build up over many such steps, which chance would seldom put in a row. The long
    walks stay on a line, where fractions grow slowly.
    """
    extremes = slopes.extremes()
    axes = [array([Fraction(i == j) for j in range(2)]) for i in (0, 1)]

    def move(ratio: Fraction, alpha: Fraction = Fraction(1), push: int = 0) -> Move:
        return Move(alpha, ratio, Fraction(1, 2), axes[1] * push, True, False)

    alphas = Fraction(1), Fraction(1, 10)
    for first, last, alpha, push in product(extremes, extremes, alphas, (0, 1)):
        yield Walk(axes[0], [move(first, alpha, push), move(last, alpha, push)])
    for length, first, last in product((2, 3, 4, 6, 10, 16), extremes, extremes):
        if first != last:
            yield Walk(axes[0], [move(first)] * length + [move(last)])
    for k, idle in ((10**6, 0), (0, 10**6)):  # Late in a run, and in many variables.
        yield Walk(axes[0], [move(extremes[-1], push=1)], k, idle)


@st.composite
def quadratics(
    draw: st.DrawFn, decades: int = DECADES, least_n: int = 1, largest_n: int = LARGEST_N
) -> Quadratic:
    """Convex quadratics that take all n steps: distinct curvatures, and no zero in x0."""
    n = draw(st.integers(least_n, largest_n))
    entries = st.lists(magnitudes(decades), min_size=n, max_size=n)
    return Quadratic(array(list(accumulate(draw(entries)))), array(draw(entries)))
