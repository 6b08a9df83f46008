"""Make a user's method safe to run on fractions, whatever it computes with or raises."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from fractions import Fraction
from functools import partial
from math import inf
from numbers import Real
from typing import Any, cast

import numpy as np

from scalcg.checking.exact import as_fraction
from scalcg.checking.reach import is_plain_python
from scalcg.formulas.methods import Method
from scalcg.formulas.scaling import Scaling
from scalcg.formulas.step import Direction, Rule, Step
from scalcg.inputs.loading import explain
from scalcg.inputs.rules import misuse


class Breakdown(Exception):
    """A rule gave no direction. The solver hides a ZeroDivisionError, but lets this pass."""

    def __init__(self, reason: str, step: Step, theta: float | None = None) -> None:
        super().__init__(reason)
        self.facts: dict[str, Any] = {"failure": reason, "step": _fields(step)}
        if theta is not None:
            self.facts["theta"] = theta


def guard(method: Method, scaling: Scaling) -> Method:
    """The method, with its scaling built in, and with every failure turned into a `Breakdown`."""
    return replace(
        method,
        direction=_guard_rule(method.direction, has_pair=method.keeps_pair),
        restart_direction=_guard_rule(method.restart_direction, has_pair=False),
        scaling=_guard_scaling(method.scaling or scaling),
    )


def _guard_rule(rule: Rule, has_pair: bool) -> Rule:
    call = _caller(rule)

    def guarded(step: Step, theta: float) -> Direction:
        direction: Direction = call(step, theta)
        if fault := _fault(direction, has_pair):
            raise Breakdown(fault, step, theta)
        return direction

    return guarded


def _fault(direction: Any, has_pair: bool) -> str | None:
    if error := misuse(direction, has_pair):
        return str(error)
    for name in Direction.__slots__:
        if not _is_finite(weight := getattr(direction, name)):
            return f"the coefficient of {name} is {weight!r}"
    return None


def _guard_scaling(scaling: Scaling) -> Scaling:
    call = _caller(scaling)

    def guarded(step: Step) -> Any:
        theta = call(step)
        if not (_is_finite(theta) and theta > 0):
            raise Breakdown("the scaling must return a positive, finite theta", step)
        return as_fraction(theta)

    return guarded


def _caller(formula: Callable[..., Any]) -> Callable[..., Any]:
    """Calls it on fractions if that is the same formula as on floats, and otherwise on floats."""
    is_exact, on_floats = is_plain_python(formula), with_float_constants(formula)

    def call(step: Step, *theta: float) -> Any:
        if is_exact:
            with suppress(Exception):
                return formula(replace(step), *theta)  # A copy, which it may alter.
        try:
            return on_floats(in_floats(_fields(step)), *map(float, theta))
        except Exception as error:
            raise Breakdown(explain(error), step, *theta) from error

    return call


def with_float_constants(formula: Callable[..., Any]) -> Callable[..., Any]:
    """The formula as the solver gets it, if the command line has set exact constants in it."""
    if not isinstance(formula, partial):
        return formula
    floats = {name: float(x) for name, x in formula.keywords.items() if isinstance(x, Fraction)}
    return partial(formula, **floats)


def in_floats(values: dict[str, Any]) -> Step:
    """The step with these fields, in the types that the solver gives them."""
    return Step(
        **{field.name: cast(type, field.type)(values[field.name]) for field in fields(Step)}
    )


def _fields(step: Step) -> dict[str, Any]:
    return {name: getattr(step, name) for name in Step.__slots__}


def _is_finite(number: Any) -> bool:
    if isinstance(number, np.ndarray):  # As from `numpy.where`.
        number = number[()]
    return isinstance(number, Real) and -inf < cast(float, number) < inf
