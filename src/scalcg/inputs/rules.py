"""What a user's rule may return."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from scalcg.formulas import directions
from scalcg.formulas.methods import Method
from scalcg.formulas.step import Direction, Rule, Step


def misuse(direction: Any, has_pair: bool) -> Exception | None:
    """The error to raise if a rule, with or without a restart pair at hand, returns this."""
    if type(direction) is not Direction:
        return TypeError(
            f"the rule must return a scalcg.Direction, not a {type(direction).__name__}"
        )
    if not has_pair and (direction.sr or direction.yr):
        return ValueError("only the standard rule of a Method with keeps_pair may use sr and yr")
    return None


def checked(method: Method) -> Method:
    """The method, with each of the user's own rules held to the protocol, and giving floats."""
    direction = _checked(method.direction, has_pair=method.keeps_pair)
    restart = _checked(method.restart_direction, has_pair=False)
    if direction is method.direction and restart is method.restart_direction:
        return method
    return replace(method, direction=direction, restart_direction=restart)


def _checked(rule: Rule, has_pair: bool) -> Rule:
    if getattr(rule, "__module__", None) == directions.__name__:
        return rule

    def checked_rule(step: Step, theta: float) -> Direction:
        c = rule(step, theta)
        if error := misuse(c, has_pair):
            raise error
        return Direction(float(c.g), float(c.s), float(c.y), float(c.sr), float(c.yr))

    return checked_rule


def checked_restart(test: Callable[[Step], bool]) -> Callable[[Step], bool]:
    """A user's restart test. If it forgot to return, it would otherwise never call for one."""

    def calls_for_restart(step: Step) -> bool:
        if not isinstance(answer := test(step), bool | np.bool_):
            raise TypeError(f"restart(step) must return True or False, not {answer!r}")
        return bool(answer)

    return calls_for_restart
