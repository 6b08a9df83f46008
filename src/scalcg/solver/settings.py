"""The options of `minimize`, checked and resolved."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from scalcg.formulas.methods import METHODS, Method
from scalcg.formulas.restarts import RESTARTS, Restart
from scalcg.formulas.scaling import SCALINGS, Scaling
from scalcg.formulas.step import Rule
from scalcg.inputs.names import lookup
from scalcg.inputs.rules import checked
from scalcg.solver.linesearch.named import SEARCHES
from scalcg.solver.linesearch.own import OwnSearch, SearchFunction
from scalcg.solver.presets import BY_METHOD, PRESETS, Preset

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Settings:
    """All that decides the iterates of a run, apart from the objective and its budgets."""

    method: Method
    scaling: Scaling
    restart: Restart
    preset: Preset
    gtol: float
    ftol: float
    sigma1: float
    sigma2: float
    max_step: float
    infer: bool


def resolve(given: Mapping[str, Any], gtol: float) -> Settings:
    """From the arguments of `minimize`, by name."""
    method = as_method(given["method"])
    preset = with_search(as_preset(given["preset"], method), given["search"])
    sigma1, sigma2 = wolfe_constants(given["sigma1"], given["sigma2"])
    ftol, max_step, infer = given["ftol"], given["max_step"], given["infer"]
    settings = Settings(
        method=method,
        scaling=as_scaling(given["scaling"]),
        restart=as_restart(given["restart"]),
        preset=preset,
        gtol=gtol,
        ftol=preset.ftol if ftol is None else non_negative("ftol", ftol),
        sigma1=sigma1,
        sigma2=sigma2,
        max_step=inf if max_step is None else positive("max_step", max_step),
        infer=preset.infer if infer is None else switch("infer", infer),
    )
    return _substituted(settings) if preset.substitutes else settings


def _substituted(settings: Settings) -> Settings:
    """With the preset's own form of each formula for which it has one."""

    def form_of(formula: Any) -> Any:
        return next((new for old, new in settings.preset.substitutes if old is formula), formula)

    method, restart = settings.method, settings.restart
    return replace(
        settings,
        method=replace(method, restart_direction=form_of(method.restart_direction)),
        scaling=form_of(settings.scaling),
        restart=replace(restart, on_step=form_of(restart.on_step)),
    )


def as_method(method: str | Rule | Method) -> Method:
    """The method that a name or a bare rule stands for."""
    return checked(Method(method) if callable(method) else _part("method", method, Method, METHODS))


def as_scaling(scaling: str | Scaling) -> Scaling:
    return scaling if callable(scaling) else lookup("scaling", scaling, SCALINGS)


def as_restart(restart: str | Restart) -> Restart:
    return _part("restart", restart, Restart, RESTARTS)


def as_preset(preset: str | Preset, method: Method) -> Preset:
    """The preset in its form for `method`."""
    if isinstance(preset, Preset):
        return preset
    named = lookup("preset", preset, PRESETS)
    return next((form for owner, form in BY_METHOD[preset] if owner == method), named)


def with_search(preset: Preset, search: str | SearchFunction | None) -> Preset:
    """The preset with the user's search, which then chooses every step: none is inferred."""
    if search is None:
        return preset
    if callable(search):
        return replace(preset, search=lambda sigma1, sigma2: OwnSearch(search), infer=False)
    return replace(preset, search=lookup("search", search, SEARCHES), infer=False)


def switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True, False or None, not {value!r}")
    return bool(value)


def positive(name: str, value: Any) -> float:
    if non_negative(name, value) == 0:
        raise ValueError(f"{name} must be above 0")
    return float(value)


def non_negative(name: str, value: Any) -> float:
    """A tolerance or a time."""
    if isinstance(value, bool) or not isinstance(value, float | int | Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not float(value) >= 0:
        raise ValueError(f"{name} must be at least 0, not {value!r}")
    return float(value)


def count(name: str, value: Any, least: int) -> float:
    """A budget: a whole number, which may be written like 1e5, or inf for no limit."""
    number = non_negative(name, value)
    if number < least or not (number == inf or number.is_integer()):
        raise ValueError(f"{name} must be a whole number, at least {least}, not {value!r}")
    return number


def wolfe_constants(sigma1: Any, sigma2: Any) -> tuple[float, float]:
    """The constants of (21) and (22)."""
    first, second = non_negative("sigma1", sigma1), non_negative("sigma2", sigma2)
    if not 0 < first <= second < 1:
        raise ValueError(f"need 0 < sigma1 <= sigma2 < 1, not {sigma1=} and {sigma2=}")
    return first, second


def _part(option: str, value: object, kind: type[T], table: dict[str, T]) -> T:
    return value if isinstance(value, kind) else lookup(option, value, table)
