"""Exact inputs to the direction formulas, and the matrices that those formulas apply."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from property_tests.search import sizes
from scalcg.checking.exact import across
from scalcg.checking.generators import magnitudes, nonzero, nonzero_vectors, vectors
from scalcg.checking.vectors import Array, as_vector, make_step


@dataclass(frozen=True)
class Update:
    """Any g other than 0, any theta > 0, and a step and a restart pair that each have y's > 0."""

    g: Array
    s: Array
    y: Array
    theta: Fraction
    pair: tuple[Array, Array]

    def step(self, **scalars):
        return make_step(self.g, self.s, self.y, pair=self.pair, **scalars)

    def direction(self, rule, **scalars):
        coefficients = rule(self.step(**scalars), self.theta)
        return as_vector(coefficients, self.g, self.s, self.y, pair=self.pair)

    def identity(self):
        return np.identity(len(self.g), dtype=object) * Fraction(1)

    def matrix(self, rule):
        """The M in d = -M g, read off the shipped rule a column at a time."""
        return np.column_stack([-replace(self, g=e).direction(rule) for e in self.identity()])


@st.composite
def pairs(draw, n):
    """s and y with y's > 0, at any angle from parallel to all but orthogonal."""
    s = draw(nonzero_vectors(n))
    return s, s * draw(magnitudes()) + across(draw(vectors(n)), s)


@st.composite
def updates(draw):
    n = draw(sizes)
    s, y = draw(pairs(n))
    # (23) is tightest where g is parallel to y, and (44) where it is parallel to s.
    near = [0 * s, y, s][draw(st.integers(0, 2))]
    g = nonzero(near + draw(vectors(n)))
    return Update(g, s, y, draw(magnitudes()), draw(pairs(n)))


def without_curvature(update):
    """The same update with y's < 0, which (22) rules out."""
    return replace(update, y=-update.y)


def assert_equal(left, right):
    assert np.array_equal(left, right), f"{left} is not {right}"
