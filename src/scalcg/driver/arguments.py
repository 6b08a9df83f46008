"""From the keywords of `minimize` to `Options`, with a clear error for each that is wrong."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from math import inf
from typing import Any, TypeVar

from scalcg.compiler.backends import wanted
from scalcg.formulas.methods import METHODS, Method
from scalcg.formulas.restarts import RESTARTS, Restart
from scalcg.formulas.scaling import SCALINGS, Scaling
from scalcg.formulas.step import Rule, Step
from scalcg.inputs.names import lookup
from scalcg.inputs.numbers import non_negative, positive, switch, wolfe_constants
from scalcg.inputs.rules import checked, checked_restart
from scalcg.solver.direction import DirectionUpdate
from scalcg.solver.linesearch import Search
from scalcg.solver.linesearch.functions import SEARCHES, OwnSearch, SearchFunction
from scalcg.solver.options import Options
from scalcg.solver.presets import BY_METHOD, PRESETS, Preset

T = TypeVar("T")


def checked_options(
    *,
    method: str | Rule | Method,
    scaling: str | Scaling,
    restart: str | Restart | Callable[[Step], bool],
    preset: str | Preset,
    search: str | SearchFunction | None,
    infer: bool | None,
    sigma1: float,
    sigma2: float,
    max_step: float | None,
    preconditioner: Any,
    gtol: float,
    ftol: float | None,
    maxiter: float | None,
    maxfev: float | None,
    maxtime: float | None,
    callback: Callable[..., Any] | None,
    backend: str,
    disp: bool,
    history: bool,
    x_scale: Any,
    eps: Any,
) -> Options:
    rules = Method(method) if callable(method) else _part("method", method, Method, METHODS)
    parts = _preset_for(rules, preset)
    sigma1, sigma2 = wolfe_constants(sigma1, sigma2)
    # A search that the user names chooses every step, unless told otherwise.
    infer = (parts.infer and search is None) if infer is None else switch("infer", infer)
    max_step = inf if max_step is None else positive("max_step", max_step)
    return Options(
        preset=parts,
        update=_update(checked(rules), _as_scaling(scaling), _as_restart(restart), parts),
        search=_as_search(search, parts, sigma1, sigma2),
        infer=infer,
        gtol=non_negative("gtol", gtol),
        ftol=parts.ftol if ftol is None else non_negative("ftol", ftol),
        max_step=max_step,
        maxiter=inf if maxiter is None else _budget("maxiter", maxiter, least=0),
        maxfev=None if maxfev is None else _budget("maxfev", maxfev, least=1),
        maxtime=inf if maxtime is None else non_negative("maxtime", maxtime),
        compiled=wanted(backend),
        disp=disp,
        history=history,
        callback=callback,
        preconditioner=preconditioner,
        x_scale=x_scale,
        eps=eps,
        choices={
            "method": rules,
            "preset": preset,
            "scaling": scaling,
            "restart": restart,
            "search": search,
            "infer": infer,
            "sigma1": sigma1,
            "sigma2": sigma2,
            "max_step": max_step,
            "preconditioner": None if preconditioner is None else "given",
        },
    )


def _budget(name: str, value: Any, least: int) -> float:
    """SciPy takes a fraction too. It is rounded down, so that the budget is never exceeded."""
    if (number := non_negative(name, value)) < least:
        raise ValueError(f"{name} must be at least {least}, not {value!r}")
    return number if number == inf else number // 1


def _update(method: Method, scaling: Scaling, restart: Restart, preset: Preset) -> DirectionUpdate:
    """With the preset's own form of each formula for which it has one."""

    def form_of(formula: Any) -> Any:
        return next((new for old, new in preset.substitutes if old is formula), formula)

    if preset.substitutes:
        method = replace(method, restart_direction=form_of(method.restart_direction))
        scaling, restart = form_of(scaling), replace(restart, on_step=form_of(restart.on_step))
    return DirectionUpdate(method, scaling, restart, preset.step_7_as_printed, preset.is_guarded)


def _as_scaling(scaling: str | Scaling) -> Scaling:
    return scaling if callable(scaling) else lookup("scaling", scaling, SCALINGS)


def _as_restart(restart: str | Restart | Callable[[Step], bool]) -> Restart:
    if callable(restart):
        return Restart(on_step=checked_restart(restart))
    return _part("restart", restart, Restart, RESTARTS)


def _preset_for(method: Method, preset: str | Preset) -> Preset:
    if isinstance(preset, Preset):
        return preset
    named = lookup("preset", preset, PRESETS)
    return next((form for owner, form in BY_METHOD[preset] if owner == method), named)


def _as_search(
    search: str | SearchFunction | None, preset: Preset, sigma1: float, sigma2: float
) -> Search:
    if callable(search):
        return OwnSearch(search)
    return (preset.search if search is None else lookup("search", search, SEARCHES))(sigma1, sigma2)


def _part(option: str, value: object, kind: type[T], table: Mapping[str, T]) -> T:
    return value if isinstance(value, kind) else lookup(option, value, table)
