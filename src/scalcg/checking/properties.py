"""The properties that `scalcg check` tries to refute, each as inputs and a judge of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any

from hypothesis import strategies as st

from scalcg.checking import exact
from scalcg.checking.exact import ExactRun, Move, Quadratic, Turn, Walk, across, as_fraction
from scalcg.checking.generators import extreme_walks, quadratics, walks
from scalcg.checking.guard import Breakdown, guard
from scalcg.checking.searches import Slopes
from scalcg.checking.vectors import Array, Number
from scalcg.formulas.methods import Method
from scalcg.formulas.scaling import Scaling
from scalcg.formulas.step import Step

# An unknown formula has no known error bound. So one that computes in floats is allowed to lose
# half of their digits, relative to the size of its terms. One that stays in fractions loses none.
FLOAT_ALLOWANCE = Fraction(1, 10**8)

# Past its third step, a walk ends once its fractions are too long to compute with, in bits, or once
# g or d is so far from 1 that a rule in floats might overflow.
_LONGEST, _FARTHEST = 5000, 10**30

GLOBAL_CONVERGENCE = "global-convergence"  # No run can refute it, so it has no claims.
CONVERGES = "liminf |g| = 0 in a run of Wolfe steps, unless it ends at g = 0"
SOME_C = "g'd <= -c |g|^2, for some c > 0 that depends on f but holds throughout a run"
SECANT = "y'd = -g's, the secant condition"
CONJUGATE = "y'd = 0, the conjugacy condition"
DAI_LIAO = "y'd = -t g's for some t >= 0, Dai and Liao's condition"
_CONJUGACY: dict[str, Callable[[Number, Number, Number], bool]] = {
    SECANT: lambda yd, gs, allowance: abs(yd + gs) <= allowance,  # From d = -H g with H y = s.
    CONJUGATE: lambda yd, gs, allowance: abs(yd) <= allowance,
    DAI_LIAO: lambda yd, gs, allowance: abs(yd) <= allowance or yd * gs < 0,
}


@dataclass(frozen=True)
class Evidence:
    """What one direction, or one run, says of a claim.

    Attributes:
        facts: The numbers with which a reader can confirm it.
        strain: How near the claim came to failing, which the search tries to raise.
        rounded: Whether the rule has computed in floats.
        restarted: Whether this is about a restart, and not about the rule itself.
    """

    holds: bool
    facts: dict[str, Any]
    strain: Number = 0
    rounded: bool = False
    restarted: bool = False

    def at(self, turn: Turn, path: list[dict[str, Any]]) -> "Evidence":
        """The same, with the turn that it is about and the way there."""
        shown = {"g": turn.g, "s": turn.s, "y": turn.y, "theta": turn.theta, "d": turn.d}
        facts = shown | self.facts | {"path": path}
        return replace(self, facts=facts, rounded=turn.rounded, restarted=turn.restarted)


@dataclass(frozen=True)
class Claim:
    """A statement, the cases to try, and a judge of a case, which may raise `Breakdown`.

    The judge is not resumed after evidence against the claim.

    Attributes:
        extremes: Cases that are tried whatever the seed.
    """

    statement: str
    cases: st.SearchStrategy[Any]
    judge: Callable[[Any], Iterator[Evidence]]
    extremes: Sequence[Any] = ()


class Examiner:
    """The claims about one method. Without a `c`, sufficient descent is claimed for some c."""

    def __init__(
        self, method: Method, scaling: Scaling, slopes: Slopes, c: Fraction | None
    ) -> None:
        self.method, self.scaling = guard(method, scaling), scaling
        self.c, self.is_convex = c, slopes.is_convex
        self.walks, self.extremes = walks(slopes), list(extreme_walks(slopes))

    def properties(self) -> dict[str, list[Claim]]:
        """Each property, as its forms from the strongest to the weakest. Any one will do."""
        is_finite = "the rule returns a finite Direction"
        sufficient = self._of_each_turn(SOME_C, _descent)
        if self.c:
            bound = f"g'd <= -c |g|^2, c = {self.c} (times theta if d = -theta g + ...)"
            sufficient = self._of_each_turn(bound, partial(self._sufficient_descent, self.c))
        powers = st.integers(1, 30) | st.integers(-30, -1)
        invariant = Claim(
            "multiplying f by a constant turns no direction",
            # Of four, so that floats scale exactly, and their square roots too.
            st.tuples(self.walks, powers.map(lambda k: Fraction(4) ** k)),
            self._invariant,
            [(walk, Fraction(4)) for walk in self.extremes if len(walk.moves) == 2],
        )
        mild = quadratics(decades=0, least_n=2)  # Enough so for a rule in floats.
        terminates = Claim("n exact searches minimise a convex quadratic", mild, self._terminates)
        return {
            "defined": [Claim(is_finite, self.walks, self._defined, self.extremes)],
            "descent": [self._of_each_turn("g'd < 0", _descent)],
            "sufficient-descent": [sufficient],
            "conjugacy": [self._of_each_turn(x, partial(_conjugacy, x)) for x in _CONJUGACY],
            "scale-invariance": [invariant],
            "finite-termination": [terminates],
        }

    def _turns(self, walk: Walk) -> Iterator[tuple[Turn, list[dict[str, Any]]]]:
        """Each turn of a walk, with the points up to it."""
        path: list[dict[str, Any]] = [
            {"f": 0, "g": walk.g0, "k": walk.k, "n": len(walk.g0) + walk.idle}
        ]
        if self.is_convex:
            walk = replace(walk, moves=[_made_convex(move) for move in walk.moves])
        for turn in exact.follow(self.method, self.scaling, walk):
            path = [*path, {"s": turn.s, "f": turn.f, "g": turn.g, "restart": turn.restarted}]
            if self.is_convex and not _ends_convex(path):
                return
            yield turn, path
            if len(path) > 3 and _is_unwieldy(turn):
                return

    def _of_each_turn(self, statement: str, judge: Callable[[Turn], Evidence | None]) -> Claim:
        def judge_walk(walk: Walk) -> Iterator[Evidence]:
            for turn, path in self._turns(walk):
                if evidence := judge(turn):
                    yield evidence.at(turn, path)

        return Claim(statement, self.walks, judge_walk, self.extremes)

    def _defined(self, walk: Walk) -> Iterator[Evidence]:
        try:
            for turn, path in self._turns(walk):
                yield Evidence(True, {}).at(turn, path)
        except Breakdown as breakdown:
            yield Evidence(False, breakdown.facts)

    def _sufficient_descent(self, c: Fraction, turn: Turn) -> Evidence:
        # A scaled direction is as short as theta is small, which says nothing about its angle.
        scale = Fraction(1)
        if turn.theta != 1 and _is_minus(turn.direction.g, turn.theta, turn.rounded):
            scale = turn.theta if self._is_scaled_nearby(turn) else min(turn.theta, scale)
        unit = scale * (turn.g @ turn.g)
        gd, bound = turn.g @ turn.d, -c * unit
        holds = gd <= bound + _allowance(turn, turn.g)
        return Evidence(holds, {"g'd": gd, "bound": bound}, strain=gd / unit)

    def _is_scaled_nearby(self, turn: Turn) -> bool:
        """Whether the coefficient of g is -theta by design, and not just at this step."""
        values = enumerate(astuple(turn.step), 1)
        step = Step(*(value * (1 + Fraction(k * k, 10**6)) for k, value in values))
        step.k, step.n, method = turn.step.k, turn.step.n, self.method
        rule = method.restart_direction if turn.restarted else method.direction
        assert method.scaling is not None
        try:
            is_stored = method.keeps_pair and not turn.restarted
            theta: Number = turn.theta * Fraction(1001, 1000) if is_stored else method.scaling(step)
            return _is_minus(as_fraction(rule(step, theta).g), theta, turn.rounded)
        except Breakdown:
            return False

    def _invariant(self, case: tuple[Walk, Fraction]) -> Iterator[Evidence]:
        """Take the same steps s on factor * f. A line search makes up for the length of d."""
        walk, factor = case
        run = ExactRun(self.method, self.scaling, Fraction(0), walk.g0 * factor, walk.k, walk.idle)
        for move, (turn, path) in zip(walk.moves, self._turns(walk), strict=False):
            d = run.d
            restart = exact.ALWAYS if move.restart else exact.NEVER
            twin = run.advance(turn.s @ d / (d @ d), turn.f * factor, turn.g * factor, restart)
            if not (turn.usable or twin.usable):
                return
            holds = turn.usable and twin.usable and _parallel(turn, twin)
            yield Evidence(holds, {"factor": factor, "d for factor * f": twin.d}).at(turn, path)

    def _terminates(self, quadratic: Quadratic) -> Iterator[Evidence]:
        g, turns = exact.minimize_exactly(self.method, self.scaling, quadratic)
        rounded = turns[-1].rounded
        g0 = quadratic.curvatures * quadratic.x0
        facts = {
            "Hessian's diagonal": quadratic.curvatures,
            "x_0": quadratic.x0,
            f"g_{len(turns) + turns[-1].usable}": g,
        }
        if not turns[-1].usable:
            facts["next d, not downhill"] = turns[-1].d
        holds = abs(g).max() <= rounded * FLOAT_ALLOWANCE * abs(g0).max()
        yield Evidence(holds, facts, rounded=rounded)


def _made_convex(move: Move) -> Move:
    """Along a convex f, the mean slope lies between the two at the ends."""
    if move.slope_ratio < move.decrease < 1:
        return move
    return replace(move, decrease=(max(move.slope_ratio, Fraction(0)) + 1) / 2)


def _ends_convex(path: list[dict[str, Any]]) -> bool:
    """Whether the last point and each other lie above one another's tangents.

    If all pairs do, some f that meets (39) and (40) passes through them.
    """
    last, apart = path[-1], 0
    for point, after in reversed(list(pairwise(path))):
        apart = apart + after["s"]
        if not point["g"] @ apart < last["f"] - point["f"] < last["g"] @ apart:
            return False
    return True


def _is_unwieldy(turn: Turn) -> bool:
    sizes = abs(turn.g).max(), abs(turn.d).max()
    return turn.bits() > _LONGEST or not all(1 / _FARTHEST < size < _FARTHEST for size in sizes)


def _is_minus(coefficient: Number, theta: Number, rounded: bool) -> bool:
    return bool(abs(coefficient + theta) <= rounded * FLOAT_ALLOWANCE * theta)


def _allowance(turn: Turn, u: Array) -> Number:
    """For the rounding error in u'd."""
    return turn.rounded * FLOAT_ALLOWANCE * turn.terms * abs(u).max()


def _parallel(turn: Turn, twin: Turn) -> bool:
    """Whether the two directions agree, once each is granted its rounding error."""
    length = abs(twin.d).sum()
    terms = twin.terms + turn.terms * length / abs(turn.d).sum()
    allowance = (turn.rounded or twin.rounded) * FLOAT_ALLOWANCE * terms
    return bool(abs(across(twin.d, turn.d)).max() <= allowance)


def _descent(turn: Turn) -> Evidence:
    gd = turn.g @ turn.d
    cosine = gd / (abs(turn.g).max() * abs(turn.d).sum()) if turn.d.any() else 0
    return Evidence(gd < _allowance(turn, turn.g), {"g'd": gd}, strain=cosine)


def _conjugacy(form: str, turn: Turn) -> Evidence | None:
    if turn.restarted:  # A restart is not meant to be conjugate.
        return None
    yd, gs = turn.y @ turn.d, turn.g @ turn.s
    return Evidence(_CONJUGACY[form](yd, gs, _allowance(turn, turn.y)), {"y'd": yd, "g's": gs})
