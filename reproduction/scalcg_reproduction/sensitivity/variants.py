"""The variants of the experiment. Each changes one thing, and reruns only what that can affect."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from scalcg import problems
from scalcg.benchmark import Family, Grid, Perturbation, Solver
from scalcg.formulas import restarts, wolfe
from scalcg.formulas.methods import CONMIN, SCALCG
from scalcg.formulas.scaling import SCALINGS, anticipative, oren_spedicato
from scalcg.problems import ANDREI70
from scalcg.solver.linesearch.shanno_phua import ShannoPhua
from scalcg.solver.presets import PAPER, PAPER_CONMIN
from scalcg_reproduction.experiment import CONFIGURATIONS, EVALUATION_CAP
from scalcg_reproduction.published import SIZES
from scalcg_reproduction.sensitivity import parts

SMALL_SIZES = (1000, 3000)  # For variants that are slow to run and move little.
STALLING_CAP = 2000  # In iterations, for readings under which many runs stall.

Changes = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Variant:
    """The experiment with one change.

    Attributes:
        name: That of its file.
        changes: The configurations to rerun, each with the options that differ.
        stand_ins: Problems to rerun in place of others. If there are none, all 70 are rerun.
        base: The variant that this one changes and is compared with, if not the baseline.
        topic: What it is a reading of, in a word or two.
    """

    name: str
    description: str
    changes: Changes = field(default_factory=lambda: _change(CONFIGURATIONS))
    sizes: tuple[int, ...] = SIZES
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    perturbation: Perturbation | None = None
    backend: str = "auto"
    base: "Variant | None" = None
    topic: str = ""

    def options(self, solver: str) -> dict[str, Any]:
        usual = self.base.options(solver) if self.base else CONFIGURATIONS[solver].options
        return {**usual, **self.changes.get(solver, {})}

    def grid(self, sizes: Sequence[int] | None = None, solvers: Sequence[Solver] = ()) -> Grid:
        """Its runs, each solved once. Other `solvers` may take the configurations' place."""
        return Grid(
            solvers or [Solver(name, self.options(name)) for name in self.changes],
            [self._family(key) for key in self.stand_ins or ANDREI70],
            sizes or self.sizes,
            maxfev=EVALUATION_CAP,
            backend=self.backend,
            perturbation=self.perturbation,
            repeats=1,
        )

    def _family(self, key: str) -> Family:
        if self.perturbation and not problems.get(key, n=12, backend="numpy").x0.any():
            return Family(key, partial(parts.off_zero, key, self.perturbation.seed))
        return Family(key)


def _change(solvers: Iterable[str], **options: Any) -> Changes:
    return dict.fromkeys(solvers, options)


def _having(option: str, value: str) -> list[str]:
    return [name for name, solver in CONFIGURATIONS.items() if solver.options.get(option) == value]


BASELINE = Variant("baseline", "the experiment as we read it")

# One factor for all of x0 keeps repeated blocks equal, as any other rounding would.
REPEATS = tuple(
    Variant(
        f"x0-scaled-{seed}",
        f"x0 times one factor within 4 ulps of 1 (seed {seed})",
        perturbation=Perturbation(seed, "scale"),
    )
    for seed in range(1, 11)
)

_SHORT_CAP, _LONG_CAP = (
    Variant(
        f"cap-{cap}",
        f"at most {cap:,} iterations",
        _change(CONFIGURATIONS, maxiter=cap),
        topic="the cap",
    )
    for cap in (STALLING_CAP, 10_000)
)
# CONMIN has a search of its own, as the paper says.
_SHARING_A_SEARCH = [name for name in CONFIGURATIONS if name != "conmin"]
_ANTICIPATIVE = _having("scaling", "anticipative")

_CONMIN_FIRST_TRIAL = Variant(
    "conmin-first-trial",
    "CONMIN's first trial is the ratio of norms, as Section 5 says, instead of its own",
    _change(["conmin"], preset=replace(PAPER_CONMIN, first_trial=PAPER.first_trial)),
    topic="CONMIN's first trial",
)
PRINTED = (
    Variant(
        "wolfe-as-printed",
        "the search accepts the first trial that meets (21) and (22) as printed",
        _change(
            _SHARING_A_SEARCH,
            preset=replace(
                PAPER, search=partial(ShannoPhua, first_sigma2=1.0, curvature=wolfe.curvature)
            ),
        ),
        base=_SHORT_CAP,
        topic="the search",
    ),
    Variant(
        "angle-as-printed",
        "(25) tests the old direction, as printed, instead of the new one",
        _change(_having("restart", "angle"), restart=restarts.Restart(on_step=parts.printed_angle)),
        base=_SHORT_CAP,
        topic="(25)",
    ),
    Variant(
        "step-7-as-printed",
        "Step 7 stores the pair that follows the restart, as printed, instead of that of (28)",
        {f"scalcg-{name}": parts.PrintedStep7(rule).options() for name, rule in SCALINGS.items()},
        topic="Step 7",
    ),
    _CONMIN_FIRST_TRIAL,
)
"""The readings that the paper prints, and we do not follow."""

READINGS = (
    *PRINTED,
    Variant(
        "no-half-rule",
        "the first trial needs a slope ratio of 0.9, like any other, instead of 0.5",
        _change(
            _SHARING_A_SEARCH, preset=replace(PAPER, search=partial(ShannoPhua, first_sigma2=1.0))
        ),
        base=_SHORT_CAP,
        topic="the search",
    ),
    _SHORT_CAP,
    _LONG_CAP,
    Variant(
        "problem-53",
        "Staircase S1 is the sum of the squared partial sums of x",
        stand_ins={"staircase_s1_cumulative": "staircase_s1"},
        topic="problem 53",
    ),
    Variant(
        "problem-56",
        "DIXON3DQ begins with (x1 - 1)^2 instead of (x1 - 2)^2",
        stand_ins={"dixon3dq_unit": "dixon3dq"},
        topic="problem 56",
    ),
)

SMALL = (
    Variant(
        "delta-constant",
        "delta in (34) is 10.1 instead of 1e-8 abs(f)",
        _change(_ANTICIPATIVE, scaling=partial(anticipative, delta=parts.constant_delta)),
        SMALL_SIZES,
    ),
    Variant(
        "delta-f",
        "delta in (34) is abs(f) instead of 1e-8 abs(f)",
        _change(_ANTICIPATIVE, scaling=partial(anticipative, delta=parts.delta_as_large_as_f)),
        SMALL_SIZES,
    ),
    Variant(
        "x0-components",
        "each component of x0 moved by up to 4 ulps, so that repeated blocks no longer move alike",
        sizes=SMALL_SIZES,
        perturbation=Perturbation(1, "components"),
    ),
)


def _exchanged(solver: str, part: str, description: str, **options: Any) -> Variant:
    """Both options are given, since the name "paper" means CONMIN's preset for CONMIN alone."""
    name = solver.partition("-")[0]
    own = {"scalcg": (SCALCG, PAPER), "conmin": (CONMIN, PAPER_CONMIN)}[name]
    options = dict(zip(("method", "preset"), own, strict=True)) | options
    return Variant(f"{name}-{part}", description, {solver: options})


_scalcg = partial(_exchanged, "scalcg-anticipative")
_conmin = partial(_exchanged, "conmin")

EXCHANGES = {
    "scaling": (
        _scalcg(
            "scaling",
            "SCALCG with CONMIN's scaling",
            method=replace(SCALCG, scaling=oren_spedicato),
        ),
        _conmin(
            "scaling", "CONMIN with SCALCG's scaling", method=replace(CONMIN, scaling=anticipative)
        ),
    ),
    "search": (
        _scalcg(
            "search",
            "SCALCG with CONMIN's search",
            preset=replace(PAPER, search=PAPER_CONMIN.search),
        ),
        _conmin(
            "search",
            "CONMIN with SCALCG's search",
            preset=replace(PAPER_CONMIN, search=PAPER.search),
        ),
    ),
    "first trial": (
        _scalcg(
            "first-trial",
            "SCALCG with CONMIN's first trial",
            preset=replace(PAPER, first_trial=PAPER_CONMIN.first_trial),
        ),
        _CONMIN_FIRST_TRIAL,
    ),
    "periodic restart": (
        _scalcg(
            "periodic", "SCALCG with a restart every n steps", method=replace(SCALCG, periodic=True)
        ),
        _conmin(
            "periodic",
            "CONMIN without its restart every n steps",
            method=replace(CONMIN, periodic=False),
        ),
    ),
}
"""The four parts in which SCALCG and CONMIN differ: SCALCG with CONMIN's, and the converse."""

RECORDED = {
    variant.name: variant
    for group in (REPEATS, READINGS, SMALL, *EXCHANGES.values())
    for variant in group
}
KNOWN = RECORDED | {
    "numpy-objectives": Variant(
        "numpy-objectives",
        "NumPy in place of the compiled code, which must change nothing",
        sizes=SMALL_SIZES,
        backend="numpy",
    )
}
