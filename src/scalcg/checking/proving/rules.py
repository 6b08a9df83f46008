"""Proofs that a method's directions are defined, downhill and conjugate, from one step alone."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import z3

from scalcg.checking.guard import with_float_constants
from scalcg.checking.properties import CONJUGATE, DAI_LIAO, SECANT
from scalcg.checking.proving.constants import is_least, largest
from scalcg.checking.proving.deciding import Decision, Formula, decide, insist, variables
from scalcg.checking.proving.hypotheses import State, in_words, one_step, with_any_pair
from scalcg.checking.proving.symbolic import CannotFollow, Case, Real, cases, real
from scalcg.checking.proving.watching import Watched
from scalcg.checking.refuting import Finding, Proof
from scalcg.checking.searches import Slopes
from scalcg.formulas.methods import Method
from scalcg.formulas.scaling import Scaling
from scalcg.formulas.step import Direction, Step
from scalcg.inputs.loading import explain
from scalcg.inputs.rules import misuse

_CEILING = Fraction(10**6)  # No constant of sufficient descent is sought above it.
_CONJUGACY: dict[str, Callable[[Any, Any], Formula]] = {
    SECANT: lambda yd, gs: (yd + gs).sign == 0,
    CONJUGATE: lambda yd, gs: yd.sign == 0,
    DAI_LIAO: lambda yd, gs: z3.Or(yd.sign == 0, (yd * gs).sign < 0),
}


class NotProved(Exception):
    """With the reason."""


@dataclass
class Branch:
    """One case of a formula.

    Attributes:
        role: Which of the method's formulas it is, in words.
        scaled: That theta is what the scaling gives, if that is known.
    """

    role: str
    state: State
    case: Case
    scaled: list[Formula]

    def premises(self, *about: Formula) -> list[list[Formula]]:
        """Ever larger sets of hypotheses. A solution of the last is an actual step."""
        state, conditions = self.state, self.case.conditions
        sets = [state.simple + conditions, state.simple + conditions + state.others]
        if self.scaled and "theta" in variables(z3.And(*conditions, *about)):
            sets += [sets[0] + self.scaled, sets[1] + self.scaled]
        return sets

    def decide(self, goal: Formula) -> Decision:
        premises = self.premises(goal)
        decision = insist(premises, goal)
        if decision.outcome == "refuted" and self.state.generic:
            actual = insist([premises[-1] + self.state.generic], goal)
            return actual if actual.outcome == "refuted" else Decision("unknown")
        return decision

    def require(self, goal: Formula, otherwise: str = "breaks it") -> None:
        outcome = self.decide(goal).outcome
        if outcome == "refuted":
            raise NotProved(
                f"{self.role} {otherwise} at a step that meets the hypotheses, "
                "though no run need reach that step"
            )
        if outcome != "proved":
            raise NotProved(f"Z3 could not settle within its limit whether {self.role} {otherwise}")

    @cached_property
    def gd(self) -> Real:
        step = self.state.step
        return self._product(step.gg, step.gs, step.gy, step.g_sr, step.g_yr)

    @cached_property
    def yd(self) -> Real:
        step = self.state.step
        return self._product(step.gy, step.ys, step.yy, step.y_sr, step.y_yr)

    def _product(self, *products: float) -> Real:
        return real(sum(c * p for c, p in zip(self.case.value, products, strict=True)))

    @cached_property
    def unit(self) -> Real:
        """What c multiplies: theta g'g if d = -theta g + ..., and otherwise g'g."""
        theta, gg = self.state.theta, real(self.state.step.gg)
        decision = self.decide((self.case.value[0] + theta).sign == 0)
        if decision.outcome == "unknown":
            raise NotProved(f"Z3 could not settle whether {self.role} gives d = -theta g + ...")
        return real(theta * gg) if decision else gg

    def descends_by(self, c: Fraction) -> Formula:
        return (self.gd + c * self.unit).sign <= 0


class Prover:
    """The proofs about one method. Make it before the method first runs, so that state shows."""

    def __init__(self, method: Method, scaling: Scaling, slopes: Slopes, c: Fraction) -> None:
        self.slopes, self.c, self.has_pair = slopes, c, method.keeps_pair
        formulas: dict[str, Callable[..., Any]] = {
            "the scaling": method.scaling or scaling,
            "the rule": method.direction,
            "the restart direction": method.restart_direction,
        }
        self.formulas = {
            role: (Watched(formula), Watched(with_float_constants(formula)))
            for role, formula in formulas.items()
        }
        self.floats: dict[float, Fraction] = {}

    def hypotheses(self) -> list[str]:
        """All that the proofs so far assume."""
        readings = ", ".join(
            f"{x!r} as {'written' if meant == Fraction(repr(x)) else meant}"
            for x, meant in sorted(self.floats.items())
        )
        exact = "arithmetic is exact" + (f", reading {readings}" if readings else "")
        return [*in_words(self.slopes, self.has_pair), exact]

    def prove(self, name: str, finding: Finding) -> Proof:
        """Try to prove the statement that the search was left with."""
        proof = Proof()
        try:
            if name in ("scale-invariance", "finite-termination"):
                raise NotProved("it is about whole runs, and the proofs are about one step")
            if isinstance(self._branches, NotProved):
                raise self._branches
            standard, restart = self._branches
            if name == "sufficient-descent":
                proof.best_c, proof.best_c_is_sharp = _best_constant(restart + standard)
            if finding.counterexample is None:
                for branch in standard if name == "conjugacy" else standard + restart:
                    branch.require(self._goal(name, finding.statement, branch))
                proof.proved = True
        except NotProved as reason:
            proof.reason = str(reason)
        if finding.counterexample is not None:
            proof.reason = "the search found a counterexample"
        return proof

    def _goal(self, name: str, statement: str, branch: Branch) -> Formula:
        if name == "conjugacy":
            return _CONJUGACY[statement](branch.yd, real(branch.state.step.gs))
        if name == "sufficient-descent":
            return branch.descends_by(self.c)
        # That the rule is defined was shown when its branches were found.
        return {"descent": branch.gd.sign < 0, "defined": True}[name]

    @cached_property
    def _branches(self) -> tuple[list[Branch], list[Branch]] | NotProved:
        """Of the rule and of the restart direction, once every case that fails is ruled out."""
        plain, paired = one_step(self.slopes, False), one_step(self.slopes, self.has_pair)
        if self.has_pair:
            plain = with_any_pair(plain)
        try:
            if not decide(paired.simple + paired.others + paired.generic, True):
                raise NotProved("the hypotheses were not shown to be satisfiable")
            ways = []
            for branch in self._follow("the scaling", plain, [], _theta):
                theta = branch.case.value
                branch.require(theta.sign > 0, "gives theta <= 0")
                ways.append(z3.And(*branch.case.conditions, (plain.theta - theta).sign == 0))
            scaled = [z3.Or(*ways)]
            # With a pair, theta is that of the last restart, of which this step says nothing.
            rule = partial(_coefficients, has_pair=self.has_pair)
            standard = self._follow("the rule", paired, [] if self.has_pair else scaled, rule)
            return standard, self._follow("the restart direction", plain, scaled, _coefficients)
        except NotProved as reason:
            return reason

    def _follow(
        self, role: str, state: State, scaled: list[Formula], call: Callable[[Watched, State], Any]
    ) -> list[Branch]:
        """The cases in which a formula gives an answer, having ruled out the others."""
        try:
            for formula in self.formulas[role]:  # NumPy's functions refuse an exact constant.
                formula.require_pure()
                found = cases(partial(call, formula, state), state.simple)
                if not any(isinstance(case.error, TypeError) for case in found):
                    break
            formula.require_pure()
        except CannotFollow as refusal:
            raise NotProved(f"{role} cannot be followed: {refusal}") from None
        branches = [Branch(role, state, case, scaled) for case in found]
        for branch in branches:
            self.floats |= branch.case.floats
            if isinstance(error := branch.case.error, ArithmeticError):
                branch.require(False, f"meets {_with_place(error)}")
            elif error is not None and not branch.decide(False):
                raise NotProved(f"{role} cannot be followed: {_with_place(error)}")
        return [branch for branch in branches if branch.case.error is None]


def _with_place(error: Exception) -> str:
    text = explain(error)
    if isinstance(error, CannotFollow | ZeroDivisionError | FloatingPointError):
        return text.partition(": ")[2]
    return f"on symbols it raises {text}"


def _call(formula: Watched, state: State, *theta: Real) -> Any:
    step = copy(state.step)
    value = formula(step, *theta)
    if any(getattr(step, name) is not getattr(state.step, name) for name in Step.__slots__):
        raise CannotFollow("it changes its step, which the solver goes on to use")
    return value


def _theta(scaling: Watched, state: State) -> Real:
    return real(_call(scaling, state))


def _coefficients(rule: Watched, state: State, has_pair: bool = False) -> list[Real]:
    direction = _call(rule, state, state.theta)
    if error := misuse(direction, has_pair):
        raise CannotFollow(error)
    return [real(getattr(direction, name)) for name in Direction.__slots__]


def _best_constant(branches: Iterable[Branch]) -> tuple[Fraction | None, bool]:
    """The largest c that is proved for them all, and whether it is shown that no larger holds."""
    best, limiting = _CEILING, list[Branch]()
    for branch in branches:

        def holds(c: Fraction, branch: Branch = branch) -> Decision:
            return branch.decide(branch.descends_by(c))

        if not holds(best):
            if (c := largest(holds, best)) is None:
                return None, False
            best, limiting = c, []
        limiting.append(branch)
    return best, any(
        is_least(b.premises(b.descends_by(best))[-1] + b.state.generic, -b.gd, b.unit, best)
        for b in limiting
    )
