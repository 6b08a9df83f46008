"""What the compiled loop contains. A run with any other part stays in Python's loop.

A user's rule is never compiled: Numba would freeze the globals that it reads, and round `**` and
the functions of `math` in its own way.
"""

from collections.abc import Callable
from typing import Any

from scalcg.formulas import directions, restarts, scaling, wolfe
from scalcg.formulas.methods import METHODS
from scalcg.formulas.step import Rule, Step
from scalcg.solver import safeguards, tally
from scalcg.solver.linesearch.bracketing import Bracketing
from scalcg.solver.linesearch.first_trial import FirstTrial, Opening
from scalcg.solver.linesearch.programs import AuthorsSearch, ConminSearch
from scalcg.solver.linesearch.shanno_phua import ShannoPhua
from scalcg.solver.loop import Run
from scalcg.solver.presets import BY_METHOD, PRESETS
from scalcg.solver.steering import LiteralSteering, Steering
from scalcg.solver.vectors import Vectors

EVERY_PRESET = (*PRESETS.values(), *(form for forms in BY_METHOD.values() for _, form in forms))

_RULES = (r for m in METHODS.values() for r in (m.direction, m.restart_direction))
_OF_A_PRESET = {
    "opening": Opening,
    "first_trial": FirstTrial,
    "recovers": safeguards.Recovery,
    "redirect": safeguards.Redirection,
    "gives_up": safeguards.GivingUp,
    "counting": tally.Counting,
}

FORMULAS: dict[Any, tuple[Callable[..., Any], ...]] = {
    Rule: (*dict.fromkeys(_RULES), directions.steepest_descent, directions.guarded_memoryless_bfgs),
    scaling.Scaling: (*scaling.SCALINGS.values(), scaling.oren_spedicato, scaling.bounded_spectral),
    Callable[[Step], bool]: (restarts.powell, restarts.strict_powell),
    Callable[[float, float, float], bool]: (
        restarts.angle,
        wolfe.curvature,
        wolfe.strong_curvature,
    ),
    **{
        annotation: tuple(dict.fromkeys(getattr(preset, name) for preset in EVERY_PRESET))
        for name, annotation in _OF_A_PRESET.items()
    },
}
"""By the annotation of a field, the functions that it may hold."""

SEARCHES = (Bracketing, ShannoPhua, AuthorsSearch, ConminSearch)
STEERINGS = (Steering, LiteralSteering)

_KNOWN = {id(None), *(id(formula) for kind in FORMULAS.values() for formula in kind)}


def is_compilable(run: Run) -> bool:
    steering, preset = run.steering, run.preset
    formulas = (
        steering.method.direction,
        steering.method.restart_direction,
        steering.scaling,
        steering.restart.on_step,
        steering.restart.on_candidate,
        *(getattr(preset, name) for name in _OF_A_PRESET),
        getattr(run.advancing.search, "curvature", None),
    )
    return (
        type(run.advancing.search) in SEARCHES
        and type(steering) in STEERINGS
        and type(steering.vectors) is Vectors
        and _KNOWN.issuperset(map(id, formulas))
    )
