"""Bounds that hold up to a constant factor, whatever mu, L and the other constants of a run are.

Were such a bound false, it would fail ever worse along some sequence of steps. Along a subsequence,
each quantity then keeps one sign, and any two compare: one outgrows the other, or their ratio stays
between constants. So each has an *order*, like the exponent in O(t^order), and a constant has order
0. Orders add under multiplication, and a sum has that of its larger term, unless two terms of one
order cancel. All this is linear, so Z3 can decide whether the bound could fail.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from operator import add, mul, neg, sub
from typing import Any, NamedTuple

import z3

from scalcg.checking.proving.branches import RULE, Branch
from scalcg.checking.proving.deciding import Formula, Term, is_contradictory
from scalcg.checking.proving.expressions import Expression
from scalcg.checking.proving.symbolic import COMPARISONS, Real, real, reals
from scalcg.checking.searches import Slopes

FACTOR = 10**12  # Stands for "some constant". A large one leaves room for those of the rule.
(SR_SR,) = reals("sr_sr")  # No rule can read it, but d may have a term in s_r.
_OPERATIONS: dict[Any, Any] = {"+": add, "-": sub, "*": mul, "/": Real.over, "neg": neg}
_ALONG_D = {"gs", "ys", "alpha", "gd_old", "f", "f_old", *_OPERATIONS}


class Order(NamedTuple):
    """The sign of a quantity, as -1, 0 or 1, and its order, which means nothing if it is zero."""

    sign: Term
    size: Term


class Orders:
    """The orders of one branch's quantities at any Wolfe step. `facts` may be added to."""

    def __init__(self, branch: Branch, slopes: Slopes) -> None:
        self.branch, self.facts, self._of = branch, list[Formula](), cache(self._derive)
        self.is_convex = slopes.is_convex
        self.theta: Any = branch.state.theta
        self.step: Any = branch.state.step
        step, gs_old = self.step, self.step.alpha * self.step.gd_old
        positive: list[Any] = [step.gg, step.ss, step.ys, step.yy, step.gg_old, step.alpha, step.dd]
        positive += [-gs_old, step.theta_old, self.theta, step.k, step.n]
        # Each (a, b) says that |a| is at most a constant times |b|.
        bounds = [(step.ss, step.alpha**2 * step.dd), (step.alpha**2 * step.dd, step.ss)]
        bounds += [(step.gg, 1), (step.gg_old, 1), (step.ss, 1), (step.yy, step.ss)]
        bounds += [(1, step.k), (1, step.n), (step.n, 1), (gs_old, step.ys), (step.gs, step.ys)]
        bounds += [(step.ys, gs_old)] * (slopes.least is not None)
        bounds += [(step.gg, step.gg_old + step.yy), (step.yy, step.gg + step.gg_old)]
        # Each (u'v, u'u, v'v) is for Cauchy and Schwarz.
        products = [(step.gs, step.gg, step.ss), (step.gy, step.gg, step.yy)]
        products += [(step.ys, step.yy, step.ss), (gs_old, step.gg_old, step.ss)]
        if slopes.is_convex:
            positive.append(self.excess)
            bounds += [(step.ss, self.excess), (self.excess, step.ys), (self.excess, gs_old)]
        if branch.role == RULE and isinstance(step.yr_sr, Real):
            positive += [step.yr_sr, step.yr_yr, SR_SR]
            bounds += [(step.yr_yr, SR_SR), (SR_SR, step.yr_sr if slopes.is_convex else 1)]
            products += [(step.g_sr, step.gg, SR_SR), (step.g_yr, step.gg, step.yr_yr)]
            products += [(step.y_sr, step.yy, SR_SR), (step.y_yr, step.yy, step.yr_yr)]
            products += [(step.yr_sr, step.yr_yr, SR_SR)]
        bounds += [(uv * uv, uu * vv) for uv, uu, vv in products]
        self.facts += [self.sign(x) > 0 for x in positive] + [self.within(*x) for x in bounds]
        for test in branch.case.tests:
            difference = self._sum(self._of(test.parts[0]), self._of(test.parts[1]), flip=-1)
            self.facts.append(COMPARISONS[test.head](difference.sign, 0))

    @property
    def excess(self) -> Any:
        """The height of f above the old tangent, which is the bracket of (33)."""
        return self.step.f - self.step.f_old - self.step.alpha * self.step.gd_old

    def sign(self, number: Any) -> Term:
        return self._of(real(number).shown).sign

    def within(self, number: Any, bound: Any) -> Formula:
        """That |number| is at most a constant times |bound|."""
        a, b = self._of(real(number).shown), self._of(real(bound).shown)
        return z3.Or(a.sign == 0, z3.And(b.sign != 0, a.size <= b.size))

    def show(self, goal: Formula) -> bool:
        return is_contradictory(z3.And(*self.facts, z3.Not(goal)))

    def _derive(self, expression: Expression) -> Order:
        head, parts = expression.head, [self._of(part) for part in expression.parts]
        if isinstance(head, Fraction):
            return Order(z3.RealVal((head > 0) - (head < 0)), z3.RealVal(0))
        if not parts:
            assert head != "?", "two such quantities would be taken for one"
            return self._unknown()
        a, b = parts[0], parts[-1]
        if head in ("*", "/"):
            sign = z3.If(a.sign > 0, b.sign, z3.If(a.sign < 0, -b.sign, 0))
            return Order(sign, a.size + b.size if head == "*" else a.size - b.size)
        if head in ("neg", "sqrt"):
            return Order(-a.sign, a.size) if head == "neg" else Order(a.sign, a.size / 2)
        if head == "%":
            remainder = self._unknown()
            self.facts += [remainder.sign >= 0, remainder.size <= b.size]
            return remainder
        total = self._sum(a, b, flip=1 if head == "+" else -1)
        self.facts += list(self._despite_cancelling(expression, total))
        return total

    def _unknown(self) -> Order:
        sign, size = z3.Reals(f"sign{len(self.facts)} size{len(self.facts)}")
        self.facts.append(z3.Or(sign == -1, sign == 0, sign == 1))
        return Order(sign, size)

    def _sum(self, a: Order, b: Order, flip: int) -> Order:
        b, total = Order(flip * b.sign, b.size), self._unknown()
        is_a, is_b = (z3.And(total.sign == x.sign, total.size == x.size) for x in (a, b))
        if_level = z3.If(a.sign == b.sign, is_a, total.size <= a.size)
        by_size = z3.If(a.size > b.size, is_a, z3.If(b.size > a.size, is_b, if_level))
        self.facts.append(z3.If(a.sign == 0, is_b, z3.If(b.sign == 0, is_a, by_size)))
        return total

    def _despite_cancelling(self, total: Expression, order: Order) -> Iterator[Formula]:
        """What exact algebra adds about a sum of slopes and values of f, as in g's - g_old's."""
        if not all(isinstance(head, Fraction) or head in _ALONG_D for head in total.heads()):
            return
        step, value = self.step, self._value(total)
        ys, alpha = self._of(step.ys.shown), self._of(step.alpha.shown)
        known = [(step.ys, ys.size), (step.ys.over(step.alpha), ys.size - alpha.size)]
        for unit, size in known:
            if self._holds(FACTOR * unit - value, FACTOR * unit + value):
                yield z3.Or(order.sign == 0, order.size <= size)
        if self.is_convex:  # Then it has the order of y's.
            known.append((self.excess, ys.size))
        for unit, size in known:
            for sign in (1, -1):
                if self._holds(sign * FACTOR * value - unit):
                    yield z3.And(order.sign == sign, order.size >= size)

    def _value(self, expression: Expression) -> Any:
        head, parts = expression.head, expression.parts
        if isinstance(head, Fraction):
            return real(head)
        return _OPERATIONS[head](*map(self._value, parts)) if parts else getattr(self.step, head)

    def _holds(self, *numbers: Real) -> bool:
        return bool(self.branch.decide(z3.And([x.sign >= 0 for x in numbers]), briefly=True))
