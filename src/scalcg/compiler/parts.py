"""What the compiled loop contains. A run with any other part stays in Python's loop.

A user's rule is never compiled: Numba would freeze the globals that it reads, and round `**` and
the functions of `math` in its own way.
"""

from collections.abc import Callable
from typing import Any

from scalcg.formulas import directions, restarts, scaling, wolfe
from scalcg.formulas.methods import METHODS, Method
from scalcg.solver.direction import DirectionUpdate
from scalcg.solver.linesearch.bracketing import Bracketing
from scalcg.solver.linesearch.programs import AuthorsSearch, ConminSearch
from scalcg.solver.linesearch.shanno_phua import ShannoPhua
from scalcg.solver.loop import Loop
from scalcg.solver.presets import BY_METHOD, PRESETS, Preset
from scalcg.solver.workspace import Workspace

EVERY_PRESET = (*PRESETS.values(), *(form for forms in BY_METHOD.values() for _, form in forms))

_RULES = (
    *dict.fromkeys(rule for m in METHODS.values() for rule in (m.direction, m.restart_direction)),
    directions.steepest_descent,
    directions.guarded_memoryless_bfgs,
)
_SCALINGS = (*scaling.SCALINGS.values(), scaling.oren_spedicato, scaling.bounded_spectral)

FORMULAS: dict[type, dict[str, tuple[Callable[..., Any], ...]]] = {
    Method: {"direction": _RULES, "restart_direction": _RULES},
    DirectionUpdate: {"scaling": _SCALINGS},
    restarts.Restart: {
        "on_step": (restarts.powell, restarts.strict_powell),
        "on_candidate": (restarts.angle,),
    },
    ShannoPhua: {"curvature": (wolfe.curvature, wolfe.strong_curvature)},
    Preset: {
        name: tuple(dict.fromkeys(getattr(preset, name) for preset in EVERY_PRESET))
        for name in ("initial_length", "first_trial", "recover", "redirect", "review", "counting")
    },
}
"""By class and field, the functions that the field may hold."""

SEARCHES = (Bracketing, ShannoPhua, AuthorsSearch, ConminSearch)


def is_compilable(loop: Loop) -> bool:
    options, update = loop.options, loop.options.update
    if type(options.search) not in SEARCHES or type(loop.work) is not Workspace:
        return False
    for owner in (update.method, update, update.restart, options.search, options.preset):
        if type(owner) not in FORMULAS and owner is not options.search:
            return False  # A subclass.
        for name, known in FORMULAS.get(type(owner), {}).items():
            if (formula := getattr(owner, name)) is not None and formula not in known:
                return False
    return True
