"""Make a user's method safe to run on fractions, whatever it computes with or raises."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, fields, replace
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
from scalcg.formulas.step import Direction, Step
from scalcg.inputs.loading import explain
from scalcg.inputs.rules import misuse


class Breakdown(Exception):
    """A rule gave no direction. The solver hides a ZeroDivisionError, but lets this pass."""

    def __init__(self, reason: str, step: Step, theta: float | None = None) -> None:
        super().__init__(reason)
        self.facts: dict[str, Any] = {"failure": reason, "step": asdict(step)}
        if theta is not None:
            self.facts["theta"] = theta


def guard(method: Method, scaling: Scaling) -> Method:
    """The method, with its scaling built in, and with every failure turned into a `Breakdown`."""
    guarded_scaling = _guarded(method.scaling or scaling, _fault_of_theta)
    return replace(
        method,
        direction=_guarded(method.direction, partial(_fault, has_pair=method.keeps_pair)),
        restart_direction=_guarded(method.restart_direction, partial(_fault, has_pair=False)),
        scaling=lambda step: cast(float, as_fraction(guarded_scaling(step))),
    )


def _guarded(formula: Callable[..., Any], fault: Callable[[Any], str | None]) -> Callable[..., Any]:
    """Calls it on fractions if that is the same formula as on floats, and otherwise on floats."""
    is_exact, on_floats = is_plain_python(formula), with_float_constants(formula)

    def answer(step: Step, *theta: float) -> Any:
        if is_exact:
            with suppress(Exception):
                return formula(replace(step), *theta)  # A copy, which it may alter.
        try:  # In the types that the solver gives.
            floats = (cast(type, field.type)(getattr(step, field.name)) for field in fields(Step))
            return on_floats(Step(*floats), *map(float, theta))
        except Exception as error:
            raise Breakdown(explain(error), step, *theta) from error

    def guarded(step: Step, *theta: float) -> Any:
        if reason := fault(value := answer(step, *theta)):
            raise Breakdown(reason, step, *theta)
        return value

    return guarded


def _fault(direction: Any, has_pair: bool) -> str | None:
    if error := misuse(direction, has_pair):
        return str(error)
    for name in Direction.__slots__:
        if not _is_finite(weight := getattr(direction, name)):
            return f"the coefficient of {name} is {weight!r}"
    return None


def _fault_of_theta(theta: Any) -> str | None:
    is_sound = _is_finite(theta) and theta > 0
    return None if is_sound else "the scaling must return a positive, finite theta"


def with_float_constants(formula: Callable[..., Any]) -> Callable[..., Any]:
    """The formula as the solver gets it, if the command line has set exact constants in it."""
    if not isinstance(formula, partial):
        return formula
    floats = {name: float(x) for name, x in formula.keywords.items() if isinstance(x, Fraction)}
    return partial(formula, **floats)


def _is_finite(number: Any) -> bool:
    if isinstance(number, np.ndarray):  # As from `numpy.where`.
        number = number[()]
    return isinstance(number, Real) and -inf < cast(float, number) < inf
