"""Other readings of the paper, run only when named. Each changes one thing in preset="paper"."""

from dataclasses import replace
from functools import partial
from typing import Any

from scalcg import Step
from scalcg.benchmark import Perturbation
from scalcg.formulas import methods, restarts, wolfe
from scalcg.formulas.scaling import anticipative, oren_spedicato
from scalcg.solver.linesearch.shanno_phua import ShannoPhua
from scalcg.solver.presets import PAPER, PAPER_CONMIN
from scalcg_reproduction.experiment import CONMIN, METHODS, SCALCG
from scalcg_reproduction.sensitivity.variants import AUTHORS, EQUAL_FOOTING, Variant, change


def _printed_angle(step: Step) -> bool:
    """(25) on the old direction. It is free of scale, so s can stand in for d."""
    return restarts.angle(step.gs, step.ss, step.gg)


def _having(option: str, value: str) -> list[str]:
    return [name for name, options in METHODS.items() if options.get(option) == value]


def _with_search(**settings: Any) -> Any:
    return change(AUTHORS, preset=replace(PAPER, search=partial(ShannoPhua, **settings)))


def _with_delta(delta: Any) -> Any:
    return change(_having("scaling", "anticipative"), scaling=partial(anticipative, delta=delta))


_reading = partial(Variant, base=EQUAL_FOOTING)
_small = partial(_reading, sizes=(1000, 3000))  # For those that are slow to run and move little.
_SHORT_CAP, _LONG_CAP = (
    _reading(f"cap-{cap}", f"at most {cap:,} iterations", change(METHODS, maxiter=cap))
    for cap in (2000, 10_000)
)
_capped = partial(Variant, base=_SHORT_CAP)  # For those under which many runs stall.

_READINGS = [
    _SHORT_CAP,
    _LONG_CAP,
    _capped(
        "wolfe-as-printed",
        "the search accepts the first trial that meets (21) and (22) as printed",
        _with_search(first_sigma2=1.0, curvature=wolfe.curvature),
    ),
    _capped(
        "no-half-rule",
        "the first trial needs a slope ratio of 0.9, like any other, instead of 0.5",
        _with_search(first_sigma2=1.0),
    ),
    _capped(
        "angle-as-printed",
        "(25) tests the old direction, as printed, instead of the new one",
        change(_having("restart", "angle"), restart=restarts.Restart(on_step=_printed_angle)),
    ),
    _reading(
        "step-7-as-printed",
        "Step 7 stores the pair that follows the restart, instead of that of (28)",
        change(_having("method", "scalcg"), preset=replace(PAPER, step_7_as_printed=True)),
    ),
    _reading(
        "problem-56",
        "DIXON3DQ begins with (x1 - 1)^2 instead of (x1 - 2)^2",
        stand_ins={"dixon3dq_unit": "dixon3dq"},
    ),
    _small("delta-constant", "delta in (34) is 10.1", _with_delta(lambda f: 10.1)),
    _small("delta-f", "delta in (34) is abs(f)", _with_delta(lambda f: abs(f) or 1.0)),
    _small(
        "x0-components",
        "each component of x0 moves by up to 4 ulps, so that repeated blocks no longer move alike",
        perturbation=Perturbation(1, "components"),
    ),
    _small("numpy-objectives", "NumPy does the work, which must change nothing", backend="numpy"),
]

# The four parts in which SCALCG and CONMIN differ: each method with the other's form of one.
for _solver, _method, _preset, _other, _scaling in (
    (SCALCG, methods.SCALCG, PAPER, PAPER_CONMIN, oren_spedicato),
    (CONMIN, methods.CONMIN, PAPER_CONMIN, PAPER, anticipative),
):
    _READINGS += [
        _reading(
            f"{METHODS[_solver]['method']}-{part}",
            f"{_solver} takes this part from its rival: {part}",
            change([_solver], method=method, preset=preset),
        )
        for part, method, preset in (
            ("scaling", replace(_method, scaling=_scaling), _preset),
            ("search", _method, replace(_preset, search=_other.search)),
            ("first-trial", _method, replace(_preset, first_trial=_other.first_trial)),
            ("periodic", replace(_method, periodic=not _method.periodic), _preset),
        )
    ]

READINGS = {variant.name: variant for variant in _READINGS}
