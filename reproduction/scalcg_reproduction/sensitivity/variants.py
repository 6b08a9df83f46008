"""The recorded variants of the experiment. Each reruns only what its change can affect."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from scalcg import problems
from scalcg.benchmark import Family, Grid, Perturbation, Row, Solver
from scalcg.problems import ANDREI70, Problem
from scalcg.problems.catalogue import left_to_right
from scalcg.solver.linesearch.programs import ConminSearch
from scalcg.solver.linesearch.shanno_phua import MAX_INTERPOLATIONS
from scalcg.solver.presets import ORIGINAL_CONMIN
from scalcg_reproduction import experiment
from scalcg_reproduction.experiment import (
    BUDGET,
    CONFIGURATIONS,
    CONMIN,
    CONMIN_CAP,
    ITERATION_CAP,
    SCALCG,
    evaluation_cap,
)
from scalcg_reproduction.published import SIZES

Options = Mapping[str, Any]


def change(solvers: Iterable[str], **options: Any) -> Mapping[str, Options]:
    return dict.fromkeys(solvers, options)


@dataclass(frozen=True)
class Variant:
    """The experiment with one change.

    Attributes:
        name: That of its file.
        changes: The configurations to rerun, each with the options that differ.
        stand_ins: Problems to rerun in place of others. If there are none, all 70 are rerun.
        source: Makes a problem from its key and n, if not in the usual way.
        per_run: From a run of the baseline, further options, or None if it would not change.
        base: The variant that this one changes and is compared with, if not the baseline.
    """

    name: str
    description: str
    changes: Mapping[str, Options] = field(default_factory=lambda: change(CONFIGURATIONS))
    sizes: tuple[int, ...] = SIZES
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    source: Callable[[str, int], Problem] | None = None
    per_run: Callable[[Row], Options | None] = lambda row: {}
    perturbation: Perturbation | None = None
    backend: str = "auto"
    base: "Variant | None" = None

    def options(self, solver: str) -> dict[str, Any]:
        usual = self.base.options(solver) if self.base else CONFIGURATIONS[solver].options
        return {**usual, **self.changes.get(solver, {})}

    def grid(self, sizes: Sequence[int] | None = None, solvers: Sequence[Solver] = ()) -> Grid:
        """Its runs, each solved once. Other `solvers` may take the configurations' place."""
        return Grid(
            solvers or [Solver(name, self.options(name)) for name in self.changes],
            [self._family(key) for key in self.stand_ins or ANDREI70],
            sizes or self.sizes,
            maxfev=BUDGET,
            backend=self.backend,
            perturbation=self.perturbation,
            repeats=1,
        )

    def affected(self, grid: Grid, baseline: Iterable[Row]) -> Grid:
        """The part of its grid that can differ from these rows."""
        further = {row.key: self.per_run(row) for row in baseline}
        tasks = [
            replace(task, solver=replace(task.solver, options={**task.solver.options, **options}))
            for task in grid.tasks
            if (options := further.get(task.key, {})) is not None
        ]
        return experiment.part(grid, tasks)

    def _family(self, key: str) -> Family:
        if self.perturbation and not problems.get(key, n=12, backend="numpy").x0.any():
            return Family(key, partial(_off_zero, key, self.perturbation.seed))
        return Family(key, self.source and partial(self.source, key))


def _off_zero(key: str, ulps: int, n: int) -> Problem:
    """A problem that starts at 0, which no factor can move, started some ulps of 1 from there.

    Only the variables that the first step moves are touched. The others stay exactly 0 under any
    rounding, and FLETCHCR is some twenty times easier if they do not.
    """
    problem = problems.get(key, n=n)
    _, g = problem.fun_and_grad(problem.x0)
    return replace(problem, x0=problem.x0 + (g != 0) * (ulps * math.ulp(1.0)))


def _if_it_reached(measure: str, count: int) -> Callable[[Row], Options | None]:
    return lambda row: {} if getattr(row, measure) >= count else None


BASELINE = Variant("baseline", "the experiment itself")
AUTHORS = [name for name in CONFIGURATIONS if name != CONMIN]

# 1. Rounding. One factor for all of x0 keeps repeated blocks equal, as any other rounding would.
REPEATS = tuple(
    Variant(
        f"x0-scaled-{seed}",
        f"x0 times one factor within 4 ulps of 1 (seed {seed})",
        perturbation=Perturbation(seed, "scale"),
    )
    for seed in range(1, 11)
)

# 2. The three choices.
ITERATION_CAPS = {
    cap: Variant(
        f"iterations-{cap}",
        f"the author's four methods stop at {cap:,} iterations",
        change(AUTHORS, maxiter=cap),
        per_run=_if_it_reached("iterations", min(cap, ITERATION_CAP)),
    )
    for cap in (10_000, 15_000, 20_000, 30_000)
}
CONMIN_CAPS = {
    cap: Variant(
        f"conmin-cap-{cap}",
        f"CONMIN stops at {cap:,} evaluations",
        change([CONMIN], **evaluation_cap(cap)),
        per_run=_if_it_reached("evaluations", min(cap, CONMIN_CAP)),
    )
    for cap in (5000, 10_000, 20_000, 30_000, 50_000)
}
OTHER_53 = Variant(
    "problem-53",
    "problem 53 is a chain of squares, as first recalled, and not Staircase 1",
    stand_ins={experiment.FORMER_PROBLEM_53: experiment.PROBLEM_53},
)

# 3. CONMIN's search.
BEFORE_THE_LAST_SEARCH = Variant(
    "conmin-before-last-search",
    "each run of CONMIN that reaches its cap stops before its last search",
    change([CONMIN]),
    per_run=lambda row: {"maxiter": row.iterations - 1} if row.evaluations > CONMIN_CAP else None,
)
_LIMITED = replace(
    ORIGINAL_CONMIN, search=partial(ConminSearch, most_interpolations=MAX_INTERPOLATIONS)
)
LIMITED_SEARCH = Variant(
    "conmin-limited-search",
    f"CONMIN's search stops after {MAX_INTERPOLATIONS} interpolations, as the others' does",
    change([CONMIN], preset=_LIMITED),
)
SAME_BUDGETS = {
    budget: Variant(
        f"same-budget-{budget}",
        f"with that limit, SCALCG and CONMIN both stop at {budget:,} evaluations",
        change([SCALCG, CONMIN], maxiter=None, maxfev=budget),
        base=LIMITED_SEARCH,
    )
    for budget in (CONMIN_CAP, BUDGET)
}

# 4 and 5.
EQUAL_FOOTING = Variant(
    "equal-footing",
    f'every method has preset="paper" and {BUDGET:,} evaluations',
    change(CONFIGURATIONS, preset="paper", maxiter=None, maxfev=BUDGET),
)
LEFT_TO_RIGHT = Variant(
    "left-to-right", "each function adds its terms from left to right", source=left_to_right
)

RECORDED = {
    variant.name: variant
    for variant in (
        *ITERATION_CAPS.values(),
        *CONMIN_CAPS.values(),
        OTHER_53,
        BEFORE_THE_LAST_SEARCH,
        LIMITED_SEARCH,
        *SAME_BUDGETS.values(),
        EQUAL_FOOTING,
        LEFT_TO_RIGHT,
        *REPEATS,
    )
}
