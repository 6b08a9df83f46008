"""A method's formulas as branches: one for each way through the code, with its hypotheses."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import z3

from scalcg.checking.proving.agreement import Answer, FloatCheck
from scalcg.checking.proving.deciding import Decision, Formula, implies, insist
from scalcg.checking.proving.expressions import Expression
from scalcg.checking.proving.hypotheses import State, one_step, with_any_pair
from scalcg.checking.proving.symbolic import Boxed, Case, Reading, Real, cases, real
from scalcg.checking.proving.watching import Watched
from scalcg.checking.reach import CannotFollow
from scalcg.checking.searches import Slopes
from scalcg.formulas.methods import Method
from scalcg.formulas.scaling import Scaling
from scalcg.formulas.step import Direction, Step
from scalcg.inputs.loading import explain
from scalcg.inputs.rules import misuse

SCALING, RULE, RESTART = "the scaling", "the rule", "the restart direction"


class Witness(NamedTuple):
    """Values of the symbols at which a branch misses a goal."""

    branch: "Branch"
    goal: Formula
    values: dict[str, Fraction]


class NotProved(Exception):
    """With the reason, and with Z3's witness if it found one."""

    def __init__(self, reason: str, witness: Witness | None = None) -> None:
        super().__init__(reason)
        self.witness = witness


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

    def assuming(self, *facts: Formula) -> "Branch":
        """The same branch, with more known of the step."""
        branch = copy(self)
        branch.state = replace(self.state, simple=[*self.state.simple, *facts])
        return branch

    def premises(self, goal: Formula) -> list[list[Formula]]:
        """Ever larger sets of hypotheses. A solution of the last is an actual step."""
        state, conditions = self.state, self.case.conditions
        sets = [state.simple + conditions, state.simple + conditions + state.others]
        question = z3.And(*conditions, goal)
        mentions_theta = not z3.substitute(question, (state.theta.sign, z3.RealVal(0))).eq(question)
        if self.scaled and mentions_theta:
            sets += [sets[0] + self.scaled, sets[1] + self.scaled]
        return sets

    def decide(self, goal: Formula, briefly: bool = False) -> Decision:
        premises = self.premises(goal)
        decision = insist(premises, goal, briefly)
        if decision.outcome == "refuted" and self.state.generic:
            actual = insist([premises[-1] + self.state.generic], goal, briefly)
            return actual if actual.outcome == "refuted" else Decision("unknown")
        return decision

    def require(self, goal: Formula, otherwise: str = "breaks it") -> None:
        decision = self.decide(goal)
        if decision.outcome == "refuted":
            raise NotProved(
                f"{self.role} {otherwise} at a step that meets the hypotheses, "
                "though no run need reach that step",
                Witness(self, goal, decision.witness),
            )
        if not decision:
            raise NotProved(f"Z3 could not settle within its limit whether {self.role} {otherwise}")

    @property
    def numbers(self) -> dict[str, Real]:
        """The coefficients of the direction, or the scaling's theta."""
        return dict(self.case.value.numbers)

    @property
    def terms(self) -> dict[str, Expression]:
        """How the code computed each of those that is not a plain zero."""
        return {name: x.shown for name, x in self.numbers.items() if x.shown.head != 0}

    @cached_property
    def gd(self) -> Real:
        step = self.state.step
        return self._product(step.gg, step.gs, step.gy, step.g_sr, step.g_yr)

    @cached_property
    def yd(self) -> Real:
        step = self.state.step
        return self._product(step.gy, step.ys, step.yy, step.y_sr, step.y_yr)

    def _product(self, *products: float) -> Real:
        return real(sum(c * p for c, p in zip(self.numbers.values(), products, strict=True)))

    @cached_property
    def is_scaled(self) -> bool:
        """Whether d = -theta g + ..."""
        decision = self.decide((self.numbers["g"] + self.state.theta).sign == 0)
        if decision.outcome == "unknown":
            raise NotProved(f"Z3 could not settle whether {self.role} gives d = -theta g + ...")
        return bool(decision)

    @property
    def unit(self) -> Real:
        """What the c of sufficient descent multiplies."""
        gg = real(self.state.step.gg)
        return real(self.state.theta * gg) if self.is_scaled else gg

    def descends_by(self, c: Fraction) -> Formula:
        return (self.gd + c * self.unit).sign <= 0


class Formulas:
    """A method's three formulas. Make it before the method first runs, so that state shows."""

    def __init__(self, method: Method, scaling: Scaling, files: Iterable[str] = ()) -> None:
        self.method, self.scaling = method, method.scaling or scaling
        self.watched = {
            SCALING: Watched(self.scaling, files),
            RULE: Watched(method.direction, files),
            RESTART: Watched(method.restart_direction, files),
        }
        self._is_theta_boxed = False

    def branches(self, slopes: Slopes, read: Reading) -> dict[str, list[Branch]]:
        """By role, once every case that fails is ruled out."""
        has_pair = self.method.keeps_pair
        plain, paired = one_step(slopes, False), one_step(slopes, has_pair)
        if has_pair:
            plain = with_any_pair(plain)
        if implies(paired.simple + paired.others + paired.generic, False).outcome != "refuted":
            raise NotProved("the hypotheses were not shown to be satisfiable")
        ways, scalings = [], self._follow(SCALING, plain, [], read)
        for branch in scalings:
            theta = branch.numbers["theta"]
            branch.require(theta.sign > 0, "gives theta <= 0")
            ways.append(z3.And(*branch.case.conditions, (plain.theta - theta).sign == 0))
        scaled = [z3.Or(*ways)]
        # With a pair, theta is that of the last restart, of which this step says nothing.
        rule = self._follow(RULE, paired, [] if has_pair else scaled, read)
        return {SCALING: scalings, RULE: rule, RESTART: self._follow(RESTART, plain, scaled, read)}

    def _follow(
        self, role: str, state: State, scaled: list[Formula], read: Reading
    ) -> list[Branch]:
        """The cases in which a formula gives an answer, having ruled out the others."""
        formula = self.watched[role]
        theta_types = (float,) if self.watched[SCALING].is_plain else (float, np.float64)
        on_floats = FloatCheck(partial(self._answer, role, formula.on_floats), state, theta_types)
        try:
            formula.require_pure()
            found = cases(partial(self._on_symbols, role, state), state.simple, read)
            branches = [Branch(role, state, case, scaled) for case in found]
            for branch in branches:
                if isinstance(error := branch.case.error, ArithmeticError):
                    branch.require(False, f"meets {_with_place(error)}")
                elif error is not None and not branch.decide(False):
                    raise CannotFollow(_with_place(error))
            branches = [branch for branch in branches if branch.case.error is None]
            for branch in branches:
                on_floats.confirm(branch.case)
            formula.require_pure()
        except CannotFollow as refusal:
            raise NotProved(f"{role} cannot be followed: {refusal}") from None
        return branches

    def _on_symbols(self, role: str, state: State) -> Answer:
        step: Any = copy(state.step)
        theta = state.theta
        if self._is_theta_boxed:  # The solver hands on what the scaling returns, and keeps it.
            theta, step.theta_old = Boxed(theta), Boxed(step.theta_old)
        given = copy(step)
        answer = self._answer(role, self.watched[role].on_symbols, step, theta)
        if any(getattr(step, name) is not getattr(given, name) for name in Step.__slots__):
            raise CannotFollow("it changes its step, which the solver goes on to use")
        numbers = {name: real(x) for name, x in answer.numbers.items()}
        for number in (theta, given.theta_old, *numbers.values()):
            number.item()  # Which fails if it was changed in place.
        self._is_theta_boxed |= isinstance(numbers.get("theta"), Boxed)
        return Answer(numbers, answer.trail)

    def _answer(self, role: str, run: Callable[..., Any], step: Step, theta: Any) -> Answer:
        value, trail = run(step) if role == SCALING else run(step, theta)
        if role == SCALING:
            return Answer({"theta": value}, trail)
        if error := misuse(value, self.method.keeps_pair and role == RULE):
            raise CannotFollow(error)
        return Answer({name: getattr(value, name) for name in Direction.__slots__}, trail)


def _with_place(error: Exception) -> str:
    text = explain(error)
    if isinstance(error, CannotFollow | ZeroDivisionError | FloatingPointError):
        return text.partition(": ")[2]
    return f"on symbols it raises {text}"
