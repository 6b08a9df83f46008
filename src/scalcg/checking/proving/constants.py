"""The largest constant for which a statement can be proved, and whether any larger one holds."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from math import floor
from typing import TypeVar

import z3

from scalcg.checking.proving.deciding import Decision, Formula, fails_for_every, insist
from scalcg.checking.proving.symbolic import Real, real, reals

Part = TypeVar("Part")

RESOLUTION = Fraction(1, 10**6)
_HAIR = Fraction(1, 10**12)
_MOST_UNKNOWNS = 3


def simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator strictly between two that are not negative."""
    whole = floor(low)
    if whole + 1 < high:
        return Fraction(whole + 1)
    if low == whole:
        return whole + Fraction(1, floor(1 / (high - whole)) + 1)
    return whole + 1 / simplest(1 / (high - whole), 1 / (low - whole))


def largest(
    holds: Callable[[Part, Fraction], Decision],
    parts: Iterable[Part],
    high: Fraction,
    guess: Fraction,
) -> tuple[Fraction | None, list[Part]]:
    """The largest c up to `high` that is proved of every part, and the parts that may limit it.

    `guess` is tried first.
    """
    best, limiting = high, list[Part]()
    for part in parts:
        if not holds(part, best):
            if (c := _largest_below(partial(holds, part), best, guess)) is None:
                return None, []
            best, limiting = c, []
        limiting.append(part)
    return best, limiting


def _largest_below(
    holds: Callable[[Fraction], Decision], high: Fraction, guess: Fraction
) -> Fraction | None:
    """To within RESOLUTION, if any c is proved.

    Every other trial is the simplest fraction left, so a simple answer is met exactly.
    """

    def is_the_last(c: Fraction) -> bool:
        return holds(c + _HAIR).outcome == "refuted"

    if guess < high and holds(low := guess):
        if is_the_last(low):
            return low
    elif not holds(low := RESOLUTION):
        return None
    unknowns, bisect = 0, False
    while high - low > RESOLUTION and unknowns < _MOST_UNKNOWNS:
        margin = bisect * min((high - low) / 3, low + 1)
        c = simplest(low + margin, high - margin)
        if decision := holds(c):
            low = c
            if is_the_last(c):
                break
        else:
            high = c
            unknowns += decision.outcome == "unknown"
        bisect = not bisect
    return low


def _rounded(value: Fraction) -> Fraction:
    """A simple number near this one, unless it seems to be on its way to infinity."""
    most = Fraction(1000)
    return max(-most, min(value, most)).limit_denominator(1000)


def is_least(hypotheses: list[Formula], above: Real, below: Real, c: Fraction) -> bool:
    """Whether above / below, with below > 0, is shown to reach c or to come arbitrarily near it."""

    def exceeds(bound: Fraction | Real) -> Formula:
        return (above - bound * below).sign > 0

    if insist([hypotheses], exceeds(c), briefly=True).outcome == "refuted":
        return True
    # A limit needs a quantifier, which Z3 can afford on few variables. So fix as many as still
    # let the ratio come within a hair of c. A limit on that slice is a limit on the whole.
    if (near := insist([hypotheses], exceeds(c + _HAIR), briefly=True)).outcome != "refuted":
        return False
    (bound,) = reals("bound")
    claim = z3.Implies(z3.And(*hypotheses), exceeds(bound))
    free, near_c = sorted(near.witness), real(c + _HAIR).sign
    for guess in (lambda _: Fraction(1), _rounded):
        for name in list(free):
            value = z3.RealVal(str(guess(near.witness.get(name, Fraction(1)))))
            fixed = z3.substitute(claim, (z3.Real(name), value))
            trial = insist([[]], z3.substitute(fixed, (bound.sign, near_c)), briefly=True)
            if trial.outcome == "refuted":
                claim, near = fixed, trial
                free.remove(name)
    return fails_for_every((bound - c).sign > 0, claim, free)
