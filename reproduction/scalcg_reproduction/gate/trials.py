"""The gate's runs, and the ways of making them."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from tempfile import TemporaryDirectory

import numpy as np

from scalcg import benchmark
from scalcg.benchmark import Grid, Perturbation, Row, Run, Solver
from scalcg.benchmark.running.grid import Task
from scalcg.benchmark.running.rows import Key
from scalcg_reproduction import experiment, identity
from scalcg_reproduction.experiment import METHODS, part

DEFAULT = "default"  # `scalcg.minimize` with no options.
PAPER_SIZES = 2  # preset="paper" is run at only the smallest sizes, which cost 2% of the time.

# The shares of the whole cost at which --fail-fast looks up. Each look restarts the workers.
STAGES = (1e-5, 0.001, 0.01, 0.1, 0.4)


@dataclass(frozen=True)
class Trial:
    """One way to make the runs. Of these settings only the perturbation may change a result."""

    backend: str = "numba"
    generic_cpu: bool = False
    perturbation: Perturbation | None = None

    def __str__(self) -> str:
        """The options of the command that repeats it."""
        words = [f"--backend {self.backend}", *["--generic-cpu"] * self.generic_cpu]
        if self.perturbation:
            words.append(f"--perturb {self.perturbation.kind} --seed {self.perturbation.seed}")
        return " ".join(words)

    def grid(self) -> Grid:
        """The experiment's own grid, with the other two presets as further solvers."""
        whole = experiment.grid()
        grid = Grid(
            [*whole.solvers, *added_solvers()],
            whole.problems,
            whole.sizes,
            gtol=whole.settings.gtol,
            maxfev=whole.settings.maxfev,
            backend=self.backend,
            perturbation=self.perturbation or whole.settings.perturbation,
            repeats=1,
        )
        return thinned(grid)


def added_solvers() -> list[Solver]:
    paper = (Solver(f"paper-{name}", experiment.on_equal_footing(name)) for name in METHODS)
    return [*paper, Solver(DEFAULT)]


def thinned(grid: Grid) -> Grid:
    small = sorted(grid.sizes)[:PAPER_SIZES]
    kept = (t for t in grid.tasks if t.n in small or t.solver.options.get("preset") != "paper")
    return part(grid, list(kept))


# No seed here is one of those that measured the noise.
VALIDATION = [
    Trial("numpy"),
    Trial(generic_cpu=True),
    *(
        Trial(perturbation=Perturbation(seed, "scale" if seed % 2 else "components"))
        for seed in range(101, 119)
    ),
]


@dataclass(frozen=True)
class Runner:
    workers: int | None
    progress: bool
    generic_cpu: bool = False

    def solve(self, grid: Grid) -> Run:
        """Always afresh: saved rows could hide the very change that the gate looks for."""
        with TemporaryDirectory(prefix="scalcg-") as folder, _generic_workers(self.generic_cpu):
            benchmark.run(grid, folder, workers=self.workers, progress=self.progress)
            return benchmark.read_run(folder)

    def until_a_change(self, grid: Grid, record: Mapping[Key, Row]) -> list[Row]:
        """The rows up to the end of the first stage in which one is not the recorded one."""
        rows: list[Row] = []
        for stage in cheapest_first(grid, record):
            rows += self.solve(stage).rows
            if identity.compare(rows, record.values()).changes:
                break
        return rows


def cheapest_first(grid: Grid, record: Mapping[Key, Row]) -> list[Grid]:
    """The grid in stages, by what each run cost in the record."""

    def cost(task: Task) -> int:
        return task.n * record[task.key].evaluations

    tasks = sorted(grid.tasks, key=cost)
    spent = np.cumsum([cost(task) for task in tasks])
    ends = [*np.searchsorted(spent, spent[-1] * np.array(STAGES)), len(tasks)]
    return [part(grid, tasks[a:b]) for a, b in zip([0, *ends], ends, strict=False) if a < b]


@contextmanager
def _generic_workers(wanted: bool) -> Iterator[None]:
    """Workers started within this compile for a CPU with no vector extensions and no FMA."""
    before = os.environ.copy()
    if wanted:
        os.environ["NUMBA_CPU_NAME"] = "generic"
    try:
        yield
    finally:
        if wanted:
            del os.environ["NUMBA_CPU_NAME"]
            os.environ.update(before)
