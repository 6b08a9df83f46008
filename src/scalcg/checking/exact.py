"""Runs of a method in rational arithmetic, with the solver's own `DirectionUpdate` to turn d."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational
from typing import cast

import numpy as np

from scalcg.checking.vectors import Array, Number, array, as_vector, make_step
from scalcg.formulas.methods import Method
from scalcg.formulas.restarts import RESTARTS, Restart
from scalcg.formulas.scaling import Scaling
from scalcg.formulas.step import Direction, Step
from scalcg.solver.direction import DirectionUpdate, descend
from scalcg.solver.state import initial_state
from scalcg.solver.workspace import Workspace

NEVER = RESTARTS["none"]
ALWAYS = Restart(on_step=lambda step: True)


@dataclass(frozen=True)
class Move:
    """A step along whatever d a method chooses, with new values of f and g that suit it.

    Attributes:
        slope_ratio: The new slope along d over the old one.
        decrease: The change in f over its first-order estimate alpha g'd.
        push: What is added to the gradient, less its part along d.
        keeps_sideways: Whether the old gradient's part across d is scaled with the slope or lost.
        restart: Whether the method is told to restart at the new point.
    """

    alpha: Fraction
    slope_ratio: Fraction
    decrease: Fraction
    push: Array
    keeps_sideways: bool
    restart: bool


@dataclass(frozen=True)
class Walk:
    """A gradient, and a few steps of a run that goes along -g there. No formula for f is needed.

    Attributes:
        k: The steps taken before. The solver may fall back on -g at any of them.
        idle: How many more variables there are, in which every gradient is zero.
    """

    g0: Array
    moves: list[Move]
    k: int = 0
    idle: int = 0


@dataclass(frozen=True)
class Quadratic:
    """f = sum(curvatures x^2) / 2. Rules see inner products alone, so rotating it adds nothing."""

    curvatures: Array
    x0: Array


@dataclass(frozen=True)
class Turn:
    """The point that the step s reached, and the direction d chosen there.

    Attributes:
        terms: The sum of the 1-norms of the terms of d, on which its rounding error depends.
        rounded: Whether any direction of the run so far was computed in floats.
        usable: Whether the solver would go on along d.
    """

    s: Array
    y: Array
    g: Array
    f: Fraction
    theta: Fraction
    direction: Direction
    d: Array
    terms: Number
    restarted: bool
    rounded: bool
    usable: bool
    step: Step

    def bits(self) -> int:
        """The length of the longest term of a fraction in d, which each step can multiply."""
        return max(int(term).bit_length() for x in self.d for term in x.as_integer_ratio())


def across(u: Array, v: Array) -> Array:
    """The part of u that is orthogonal to v."""
    return u - v * (u @ v / (v @ v))


def as_fraction(number: Number) -> Fraction:
    """The exact value of a Python or NumPy number."""
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    return Fraction(float(number))


class ExactRun:
    """A run that starts along -g0, and whose line search is left to the caller.

    It is also as much of `Workspace` as `DirectionUpdate` uses, on arrays of `Fraction`.
    """

    def __init__(
        self, method: Method, scaling: Scaling, f0: Fraction, g0: Array, k: int = 0, idle: int = 0
    ) -> None:
        self.method, self.scaling = method, scaling
        self.f, self.g, self.k = f0, g0, k
        self.s = self.y = self.d = 0 * g0
        self.pair: tuple[Array, Array] | None = None
        self.state = initial_state(np.zeros(1), keeps_pair=False)  # Only its scalars are used.
        self.state.n, self.state.current.gnorm, self.rounded = len(g0) + idle, 1.0, False
        descend(self.state, cast(Workspace, self))
        self.rounded = False  # The -1.0 of Step 1 is exact.

    def advance(self, alpha: Fraction, f: Fraction, g: Array, restart: Restart) -> Turn:
        """Step by alpha d to a point with these f and g, and choose the next direction there."""
        s, y, state = self.d * alpha, g - self.g, self.state
        theta_old = as_fraction(state.theta)
        step = make_step(
            g, s, y, pair=self.pair, alpha=alpha, theta_old=theta_old, f_old=self.f, f=f
        )
        self.f, self.g, self.s, self.y, self.k = f, g, s, y, self.k + 1
        step.k, step.n = self.k, state.n
        update = DirectionUpdate(self.method, self.scaling, restart)
        usable = update.try_turn(state, cast(Workspace, self), step)
        return Turn(
            s, y, g, f, as_fraction(state.theta), self.direction, self.d, self.terms,
            state.since_restart == 0, self.rounded, usable, step,
        )  # fmt: skip

    def combine(self, c: Direction, alpha: float, store: bool) -> tuple[Fraction, Fraction]:
        given = (c.g, c.s, c.y, c.sr, c.yr)
        self.rounded |= not all(isinstance(weight, Rational) for weight in given)
        weights = array([as_fraction(weight) for weight in given])
        self.direction = Direction(*weights)
        self.d = as_vector(self.direction, self.g, self.s, self.y, pair=self.pair)
        basis = (self.g, self.s, self.y, *(self.pair or ()))
        self.terms = sum(abs(v * weight).sum() for v, weight in zip(basis, weights, strict=False))
        if store:
            self.pair = self.s, self.y
        return self.g @ self.d, self.d @ self.d


def follow(method: Method, scaling: Scaling, walk: Walk) -> Iterator[Turn]:
    """The turns of a walk, up to a zero gradient or the first direction that is not usable."""
    run = ExactRun(method, scaling, Fraction(0), walk.g0, walk.k, walk.idle)
    for move in walk.moves:
        g_old, d = run.g, run.d
        kept = g_old if move.keeps_sideways else g_old - across(g_old, d)
        g = kept * move.slope_ratio + across(move.push, d)
        if not g.any():
            return
        f = run.f + move.decrease * move.alpha * (g_old @ d)
        turn = run.advance(move.alpha, f, g, ALWAYS if move.restart else NEVER)
        yield turn
        if not turn.usable:
            return


def minimize_exactly(
    method: Method, scaling: Scaling, quadratic: Quadratic, restart: Restart = NEVER
) -> tuple[Array, list[Turn]]:
    """The gradient after at most n exact searches, and the turns between them."""
    curvatures, x = quadratic.curvatures, quadratic.x0
    g = curvatures * x
    run = ExactRun(method, scaling, g @ x / 2, g)
    turns: list[Turn] = []
    while not turns or turns[-1].usable:
        d = run.d
        alpha = -(g @ d) / (d @ (curvatures * d))
        x = x + d * alpha
        g = curvatures * x
        if not g.any() or len(turns) + 1 == len(x):
            break
        turns.append(run.advance(alpha, g @ x / 2, g, restart))
    return g, turns
