"""The variants of the experiment. Each changes one thing, and reruns only what that can affect."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from scalcg import Step
from scalcg.benchmark import Grid, Perturbation, Solver
from scalcg.formulas import restarts, wolfe
from scalcg.formulas.scaling import anticipative
from scalcg.problems import ANDREI70
from scalcg.solver.linesearch.first_trial import same_length
from scalcg.solver.linesearch.shanno_phua import ShannoPhua
from scalcg.solver.presets import PAPER, PAPER_CONMIN
from scalcg_reproduction.experiment import CONFIGURATIONS, EVALUATION_CAP

SIZES = (1000, 3000)
STALLING_SIZES = (1000,)  # For variants under which many runs go on to the cap.
ITERATION_CAPS = (2000, 10_000)

Changes = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Variant:
    """Another reading of the experiment.

    Attributes:
        name: The folder of its rows.
        changes: The configurations to rerun, each with the options that differ.
        stand_ins: Problems to rerun in place of others. If there are none, all 70 are rerun.
        backend: That of the objectives. The solver's stays compiled.
    """

    name: str
    description: str
    changes: Changes = field(default_factory=lambda: _change(CONFIGURATIONS))
    sizes: tuple[int, ...] = SIZES
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    perturbation: Perturbation | None = None
    backend: str = "auto"

    def grid(self) -> Grid:
        return Grid(
            [
                Solver(name, {**CONFIGURATIONS[name].options, **options})
                for name, options in self.changes.items()
            ],
            list(self.stand_ins) or ANDREI70,
            self.sizes,
            maxfev=EVALUATION_CAP,
            backend=self.backend,
            perturbation=self.perturbation,
        )


def printed_angle(step: Step) -> bool:
    """(25) on the old direction. It is free of scale, so s can stand in for d."""
    return restarts.angle(step.gs, step.ss, step.gg)


def constant_delta(f: float) -> float:
    return 10.1


def delta_as_large_as_f(f: float) -> float:
    return abs(f) or 1.0


def _change(solvers: Sequence[str] | Mapping[str, Any], **options: Any) -> Changes:
    return dict.fromkeys(solvers, options)


def _having(option: str, value: str) -> list[str]:
    return [name for name, solver in CONFIGURATIONS.items() if solver.options.get(option) == value]


# CONMIN has a search of its own, as the paper says.
_SHARING_A_SEARCH = [name for name in CONFIGURATIONS if name != "conmin"]
_ANTICIPATIVE = _having("scaling", "anticipative")

BASELINE = Variant("baseline", "the experiment as we read it")
NOISE = (
    *(
        Variant(
            f"x0-scaled-{seed}",
            f"x0 times one factor within 4 ulps of 1 (seed {seed})",
            perturbation=Perturbation(seed, "scale"),
        )
        for seed in (1, 2)
    ),
    Variant(
        "x0-components",
        "each component of x0 moved by up to 4 ulps, so that repeated blocks no longer move alike",
        perturbation=Perturbation(1, "components"),
    ),
)
SUMMATION = Variant(
    "numpy-objectives",
    "f and g from NumPy, whose pairwise sums round less than the compiled running sums",
    backend="numpy",
)
VARIANTS = (
    *NOISE,
    SUMMATION,
    Variant(
        "wolfe-as-printed",
        "the search accepts the first trial that meets (21) and (22) as printed",
        _change(
            _SHARING_A_SEARCH,
            preset=replace(
                PAPER, search=partial(ShannoPhua, first_sigma2=1.0, curvature=wolfe.curvature)
            ),
        ),
        STALLING_SIZES,
    ),
    Variant(
        "no-half-rule",
        "the first trial needs a slope ratio of 0.9, like any other, instead of 0.5",
        _change(
            _SHARING_A_SEARCH, preset=replace(PAPER, search=partial(ShannoPhua, first_sigma2=1.0))
        ),
    ),
    Variant(
        "angle-as-printed",
        "(25) tests the old direction, as printed, instead of the new one",
        _change(_having("restart", "angle"), restart=restarts.Restart(on_step=printed_angle)),
        STALLING_SIZES,
    ),
    *(
        Variant(f"cap-{cap}", f"at most {cap:,} iterations", _change(CONFIGURATIONS, maxiter=cap))
        for cap in ITERATION_CAPS
    ),
    Variant(
        "delta-constant",
        "delta in (34) is 10.1 instead of 1e-8 abs(f)",
        _change(_ANTICIPATIVE, scaling=partial(anticipative, delta=constant_delta)),
    ),
    Variant(
        "delta-f",
        "delta in (34) is abs(f) instead of 1e-8 abs(f)",
        _change(_ANTICIPATIVE, scaling=partial(anticipative, delta=delta_as_large_as_f)),
    ),
    Variant(
        "conmin-first-trial",
        "CONMIN's first trial is the ratio of norms, as Section 5 says, instead of its own",
        _change(["conmin"], preset=replace(PAPER_CONMIN, first_trial=same_length)),
    ),
    Variant(
        "problem-53",
        "Staircase S1 is the sum of the squared partial sums of x",
        stand_ins={"staircase_s1_cumulative": "staircase_s1"},
    ),
    Variant(
        "problem-56",
        "DIXON3DQ begins with (x1 - 1)^2 instead of (x1 - 2)^2",
        stand_ins={"dixon3dq_unit": "dixon3dq"},
    ),
)
