"""Bounds on r = -g'd / g'g that every direction of a run inherits from the one before it.

A run starts along -g, where r = 1, and may restart at any step. So bounds that admit 1, and that
each branch of the rule and of the restart direction hands on, hold at every iteration. They can
then be assumed of the last direction, which is all that Al-Baali's proof for Fletcher-Reeves needs.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import z3

from scalcg.checking.proving.branches import Branch
from scalcg.checking.proving.constants import largest
from scalcg.checking.proving.deciding import Decision, Formula
from scalcg.checking.proving.symbolic import Real, real


@dataclass(frozen=True)
class Invariant:
    """least <= r <= most.

    Attributes:
        is_scaled: Whether r is divided by theta too. The first direction has theta = 1.
        is_strict: Whether r stays below `most`.
    """

    is_scaled: bool
    least: Fraction | None = None
    most: Fraction | None = None
    is_strict: bool = False

    def __str__(self) -> str:
        ratio = "-g'd / (theta |g|^2)" if self.is_scaled else "-g'd / |g|^2"
        lower = "" if self.least is None else f"{self.least} <= "
        upper = "" if self.most is None else f" {'<' if self.is_strict else '<='} {self.most}"
        return lower + ratio + upper

    def _bounds(self, gd: Real, gg: float, theta: Real | float) -> list[Formula]:
        unit = real(gg * theta if self.is_scaled else gg)
        bounds = [] if self.least is None else [(gd + self.least * unit).sign <= 0]
        if self.most is not None:
            room = (gd + self.most * unit).sign
            bounds.append(room > 0 if self.is_strict else room >= 0)
        return bounds

    def assumed(self, branch: Branch) -> Branch:
        """The branch, after a direction that met the bounds."""
        step = branch.state.step
        return branch.assuming(*self._bounds(real(step.gd_old), step.gg_old, step.theta_old))

    def is_met(self, branch: Branch) -> Formula:
        return z3.And(self._bounds(branch.gd, branch.state.step.gg, branch.state.theta))

    def holds_at_the_start(self) -> bool:
        return bool(z3.is_true(z3.simplify(z3.And(self._bounds(real(-1), 1, 1)))))

    def is_inherited(self, branches: list[Branch]) -> bool:
        """The whole induction, on which alone a proof rests, however the bounds were found."""
        steps = (self.assumed(branch).decide(self.is_met(branch)) for branch in branches)
        return self.holds_at_the_start() and all(steps)


def find_invariant(branches: list[Branch]) -> Invariant | None:
    """The tightest bounds that are found: first above, and then with that one's help below."""
    empty = Invariant(is_scaled=all(branch.is_scaled for branch in branches))

    def with_most(inverse: Fraction) -> Invariant:
        return replace(empty, most=1 / inverse)

    inverse = _tightest(branches, lambda x: (with_most(x), with_most(x)))
    upper = with_most(inverse) if inverse else empty
    least = _tightest(branches, lambda c: (replace(upper, least=c), replace(empty, least=c)))
    if least:
        candidates = [replace(upper, least=least)]
    else:  # r may come near 0 and yet stay above it, as Fletcher-Reeves has it at sigma2 = 1/2.
        candidates = [replace(upper, is_strict=True), upper] if inverse else []
    return next((bounds for bounds in candidates if bounds.is_inherited(branches)), None)


def _tightest(
    branches: list[Branch], step: Callable[[Fraction], tuple[Invariant, Invariant]]
) -> Fraction | None:
    """The largest x up to 1 for which every branch takes the first of `step(x)` to the second."""

    def holds(branch: Branch, x: Fraction) -> Decision:
        before, after = step(x)
        return before.assumed(branch).decide(after.is_met(branch), briefly=True)

    # Very loose bounds need not be inherited, since so little is then known of the last direction.
    return largest(holds, branches, Fraction(1), guess=Fraction(1, 2))[0]
