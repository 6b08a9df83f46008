"""Global convergence, from three general theorems whose hypotheses are checked of each branch.

The theorems are proved in Coq, in `paper_checks/coq/`, for runs in which any direction may follow
any other. The direction -g, which starts a run and is its last resort, meets all their hypotheses.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import z3

from scalcg.checking.proving.branches import Branch, NotProved
from scalcg.checking.proving.deciding import FOR_A_PROOF, Formula, Patience
from scalcg.checking.proving.orders import FACTOR, SR_SR, Orders
from scalcg.checking.proving.symbolic import Real, real
from scalcg.checking.searches import Slopes

BOUNDED, PROPERTY_STAR, SLOW_GROWTH = "bounded_directions", "gilbert_nocedal", "al_baali_dai_yuan"
THEOREMS = {
    BOUNDED: "with sufficient descent and |d| <= C |g|, |g| -> 0 and f converges at a linear rate",
    PROPERTY_STAR: "d is a bounded vector plus beta d_old, where beta >= 0 has property (*)",
    SLOW_GROWTH: "d = a g + beta d_old with |beta| <= w / w_old, for some w that stays within a "
    "constant factor of -g'd",
}
"""By their names in Coq."""

NO_CONSTANT = "sufficient descent is not shown, for any c"
SUFFICIENT_DESCENT = (
    "sufficient descent: g'd <= -c |g|^2 at every step, for some c > 0. That is not proved of this "
    "rule, and the line searches of this package do not enforce it"
)

Goal = Callable[[Branch], Formula]


def assumptions(slopes: Slopes, is_conditional: bool) -> list[str]:
    smooth = "f has a bounded level set, and a Lipschitz continuous gradient on it"
    run = "every step is exact and meets the Wolfe conditions; `minimize` can only come near that"
    if slopes.most:
        run = (
            "every step of the run is a Wolfe step. By default `minimize` infers some steps, which "
            f'need not be; `minimize(..., search="strong-wolfe", sigma2={float(slopes.most)})` '
            "takes only Wolfe steps, to within the error in f, unless `infer` or `max_step` is set"
        )
    return [SUFFICIENT_DESCENT] * is_conditional + [smooth] * (not slopes.is_convex) + [run]


@dataclass
class Convergence:
    """Each `require_` method establishes hypotheses of a theorem, or raises `NotProved`.

    Attributes:
        require: Proves a goal of every branch, by induction if need be.
    """

    branches: list[Branch]
    scalings: list[Branch]
    slopes: Slopes
    require: Callable[[Goal], None]

    def __post_init__(self) -> None:
        if self.slopes.most is None:
            raise NotProved("our theorems need steps that meet the Wolfe conditions")

    def theorem(self) -> tuple[str, bool]:
        """The one that comes nearest to applying, and whether it lacks sufficient descent."""
        forms = {BOUNDED: self.require_bounded_directions} if self.slopes.is_convex else {}
        forms |= {PROPERTY_STAR: self.require_property_star, SLOW_GROWTH: self.require_slow_growth}
        reasons, conditional = [], []
        for theorem, require_form in forms.items():
            try:
                with Patience(FOR_A_PROOF):
                    require_form()
                    conditional.append(theorem)
                    if theorem != SLOW_GROWTH:
                        self.require_sufficient_descent(theorem)
                return theorem, False
            except NotProved as failure:
                reasons.append(f"For `{theorem}`, {failure}.")
        if not conditional:
            raise NotProved(" ".join(["none of our theorems applies.", *reasons]))
        return conditional[0], True

    def require_sufficient_descent(self, theorem: str) -> None:
        """g'd <= -c g'g, for some c > 0 that holds throughout a run."""
        is_theta_bounded = self._is_theta_bounded(theorem)
        if self.slopes.is_convex and all(_descends(b, is_theta_bounded) for b in self.branches):
            return
        try:
            self.require(
                lambda b: _at_most(b.unit if is_theta_bounded else b.state.step.gg, -FACTOR * b.gd)
            )
        except NotProved:  # Z3's witness breaks one c, and not the statement.
            raise NotProved(NO_CONSTANT) from None

    def require_bounded_directions(self) -> None:
        """Given sufficient descent, |d| <= C |g|, since that holds of each term of d."""
        for branch in self.branches:
            orders = self._orders_in_descent(branch, BOUNDED)
            step = orders.step
            for vector, square in _squares(branch).items():
                goal = orders.within(square, step.gg)
                if not orders.show(goal) and self._is_slope_bounded:
                    orders.facts.append(orders.within(step.gd_old, step.gg_old))
                if not orders.show(goal):
                    raise NotProved(f"{_term(branch, vector)} is not shown to be at most C |g|")

    def require_property_star(self) -> None:
        """Given sufficient descent, and while |g| stays away from 0, d = v + beta d_old.

        Here |v| <= C and 0 <= beta <= C |s|. A term in s that is bounded counts as part of v.
        """
        for branch in self.branches:
            orders = self._orders_in_descent(branch, PROPERTY_STAR)
            step, b = orders.step, branch.numbers["s"]
            is_bounded = {v: orders.within(square, 1) for v, square in _squares(branch).items()}
            is_in_v, beta = is_bounded.pop("s"), real(b * step.alpha)
            for vector, goal in is_bounded.items():
                if not orders.show(goal):
                    raise NotProved(f"{_term(branch, vector)} is not shown to be bounded")
            if not (
                orders.show(z3.Or(is_in_v, orders.sign(b) >= 0))
                or branch.decide(b.sign >= 0, briefly=True)
            ):
                raise NotProved(f"{branch.role} may give beta < 0, and no bound on beta d_old")
            if not (
                orders.show(z3.Or(is_in_v, orders.within(beta * beta, step.ss)))
                or any(branch.decide(bound, briefly=True) for bound in bounds(beta, step))
            ):
                raise NotProved(
                    f"{branch.role} is not shown to have property (*), which asks that beta be "
                    "small after a short step"
                )

    def require_slow_growth(self) -> None:
        """d = a g + beta d_old and |beta| <= w / w_old, where w is within a factor of -g'd."""
        for branch in self.branches:
            others = [branch.numbers[vector].sign == 0 for vector in ("y", "sr", "yr")]
            if not branch.decide(z3.And(others), briefly=True):
                raise NotProved(f"{branch.role} is not shown to combine g and d_old alone")
        for choice in range(3):
            with suppress(NotProved):
                return self.require(partial(_grows_slowly, choice=choice))
        raise NotProved(
            "it is not shown both to descend and to keep |beta| within Dai and Yuan's "
            "g'd / g_old'd_old, or Fletcher and Reeves's g'g / g_old'g_old"
        )

    @cached_property
    def _is_slope_bounded(self) -> bool:
        """Whether every direction has -g'd <= C g'g."""
        with suppress(NotProved):
            self.require(lambda b: _at_most(-b.gd, FACTOR * b.state.step.gg))
            return True
        return False

    def _is_theta_bounded(self, theorem: str) -> bool:
        """Whether the scaling stays between two positive constants."""
        ways = ((self._orders(b, theorem), b.numbers["theta"]) for b in self.scalings)
        return all(o.show(z3.And(o.within(theta, 1), o.within(1, theta))) for o, theta in ways)

    def _orders(self, branch: Branch, theorem: str) -> Orders:
        orders = Orders(branch, self.slopes)
        if theorem == PROPERTY_STAR:  # Its proof supposes that |g| stays away from 0.
            orders.facts += [orders.within(1, gg) for gg in (orders.step.gg, orders.step.gg_old)]
        return orders

    def _orders_in_descent(self, branch: Branch, theorem: str) -> Orders:
        """With sufficient descent of the last direction, and with what is known of theta."""
        orders = self._orders(branch, theorem)
        orders.facts.append(orders.within(orders.step.gg_old, orders.step.gd_old))
        if self._is_theta_bounded(theorem):
            for theta in (orders.theta, orders.step.theta_old):
                orders.facts += [orders.within(theta, 1), orders.within(1, theta)]
        return orders


def bounds(beta: Real, step: Any) -> Iterator[Formula]:
    """Exact ways to show beta <= C |s|, for a beta whose terms cancel.

    Each has a product that is at most a multiple of |s|, over one that stays away from 0.
    """
    small = (step.gy, -step.gy, step.gs, -step.gs, step.ys, step.yy, step.ss)
    for large in (step.gg_old, -step.gd_old, step.gg):
        yield z3.Or([_at_most(beta * large, FACTOR * x) for x in small])


def _descends(branch: Branch, is_theta_bounded: bool) -> bool:
    """Whether g'g, or each of its parts, is at most -g'd times a ratio that convexity bounds."""
    step: Any = branch.state.step
    theta, one = branch.state.theta, real(1)
    ratios = [one, *[one.over(theta), theta] * is_theta_bounded]
    ratios += [step.yy.over(step.ys), step.ss.over(step.ys)]
    ratios += [(one + step.yy.over(step.ys) + step.ss.over(step.ys)) ** 2]

    def is_covered(square: Real) -> bool:
        goals = (_at_most(square, -FACTOR * ratio * branch.gd) for ratio in ratios)
        return any(branch.decide(goal, briefly=True) for goal in goals)

    return all(map(is_covered, branch.state.parts_of_gg)) or is_covered(step.gg)


def _grows_slowly(branch: Branch, choice: int) -> Formula:
    """With Dai and Yuan's w, with Fletcher and Reeves's, or with that of the scaled (8)."""
    step: Any = branch.state.step
    scaled = branch.state.theta * step.gg, step.theta_old * step.gg_old
    w, w_old = [(-branch.gd, -step.gd_old), (step.gg, step.gg_old), scaled][choice]
    grown = branch.numbers["s"] * step.alpha * w_old
    comparable = [_at_most(w, -FACTOR * branch.gd), _at_most(-branch.gd, FACTOR * w)]
    return z3.And(branch.gd.sign < 0, _at_most(grown, w), _at_most(-grown, w), *comparable)


def _squares(branch: Branch) -> dict[str, Any]:
    """The squared length of each term of d."""
    step = branch.state.step
    lengths = (step.gg, step.ss, step.yy, SR_SR, step.yr_yr)
    return {v: c * c * x for (v, c), x in zip(branch.numbers.items(), lengths, strict=True)}


def _term(branch: Branch, vector: str) -> str:
    return f"the term in {vector} of {branch.role}"


def _at_most(a: Any, b: Any) -> Formula:
    return (a - b).sign <= 0
