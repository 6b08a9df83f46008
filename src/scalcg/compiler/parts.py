"""What the compiled loop contains. A run with any other part stays in Python's loop.

A user's rule is never compiled: Numba would freeze the globals that it reads, and round `**` and
the functions of `math` in its own way.
"""

from collections.abc import Callable
from typing import Any

from scalcg.formulas import wolfe
from scalcg.formulas.directions import steepest_descent
from scalcg.formulas.methods import METHODS
from scalcg.formulas.restarts import angle, powell
from scalcg.formulas.scaling import SCALINGS, Scaling, oren_spedicato
from scalcg.formulas.step import Rule, Step
from scalcg.solver import safeguards
from scalcg.solver.linesearch import first_trial
from scalcg.solver.linesearch.bracketing import Bracketing
from scalcg.solver.linesearch.shanno_phua import ShannoPhua
from scalcg.solver.loop import Run
from scalcg.solver.vectors import Vectors

_RULES = (r for m in METHODS.values() for r in (m.direction, m.restart_direction))

FORMULAS: dict[Any, tuple[Callable[..., Any], ...]] = {
    Rule: tuple(dict.fromkeys([steepest_descent, *_RULES])),
    Scaling: (*SCALINGS.values(), oren_spedicato),
    Callable[[Step], bool]: (powell,),
    Callable[[float, float, float], bool]: (angle, wolfe.curvature, wolfe.strong_curvature),
    first_trial.Opening: (first_trial.unit_length, first_trial.unit_euclidean_length),
    first_trial.FirstTrial: (
        first_trial.same_length,
        first_trial.same_decrease,
        first_trial.same_curvature,
    ),
    safeguards.Recovery: (safeguards.retry_along_gradient,),
    safeguards.Redirection: (safeguards.fall_back_on_gradient,),
    safeguards.GivingUp: (safeguards.never, safeguards.when_stagnant),
}
"""By the annotation of a field, the functions that it may hold."""

SEARCHES = (Bracketing, ShannoPhua)

_KNOWN = {id(None), *(id(formula) for kind in FORMULAS.values() for formula in kind)}


def is_compilable(run: Run) -> bool:
    steering, preset = run.steering, run.preset
    formulas = (
        steering.method.direction,
        steering.method.restart_direction,
        steering.scaling,
        steering.restart.on_step,
        steering.restart.on_candidate,
        preset.opening,
        preset.first_trial,
        preset.recovers,
        preset.redirect,
        preset.gives_up,
        getattr(run.advancing.search, "curvature", None),
    )
    return (
        type(run.advancing.search) in SEARCHES
        and type(steering.vectors) is Vectors
        and _KNOWN.issuperset(map(id, formulas))
    )
