"""The gate's grid, and the harmless ways of rounding it differently that make up its noise."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import cycle, product
from tempfile import TemporaryDirectory
from typing import Literal

from scalcg import benchmark
from scalcg.benchmark import Grid, Perturbation, Run, Solver
from scalcg.problems import ANDREI70
from scalcg_reproduction.experiment import CONFIGURATIONS

DEFAULT = "default"  # `scalcg.minimize` with no options.
SOLVERS = {**CONFIGURATIONS, DEFAULT: Solver(DEFAULT)}
SIZES = (60, 125, 250)  # Two of them leave a tail after a vectorised loop, and one is odd.
EVALUATION_CAP = 3000  # Low, so that a run that stalls costs little time and adds little noise.
PERTURBATIONS: tuple[Literal["scale", "components"], ...] = ("scale", "components")


@dataclass(frozen=True)
class Trial:
    """One way to run the grid. `backend` is that of the solver and of the problems."""

    backend: str = "numba"
    generic_cpu: bool = False
    perturbation: Perturbation | None = None

    def __str__(self) -> str:
        """The options of the command that repeats it."""
        words = [f"--backend {self.backend}", *["--generic-cpu"] * self.generic_cpu]
        if self.perturbation:
            words.append(f"--perturb {self.perturbation.kind} --seed {self.perturbation.seed}")
        return " ".join(words)

    def solve(self, solvers: Sequence[str], workers: int | None, progress: bool) -> Run:
        """Always afresh: saved rows could hide the very change that the gate looks for."""
        if self.generic_cpu and workers == 0:
            raise ValueError(
                "Numba takes its CPU when a process starts, so --workers 0 cannot work"
            )
        grid = Grid(
            [Solver(name, {**SOLVERS[name].options, "backend": self.backend}) for name in solvers],
            ANDREI70,
            SIZES,
            maxfev=EVALUATION_CAP,
            backend=self.backend,
            perturbation=self.perturbation,
        )
        with TemporaryDirectory(prefix="scalcg-") as folder, _generic_workers(self.generic_cpu):
            benchmark.run(grid, folder, workers=workers, progress=progress)
            return benchmark.read_run(folder)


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


def _perturbed(seeds: range) -> list[Trial]:
    """Each kind of perturbation with each kind of arithmetic, in turn."""
    arithmetic = [("numba", False), ("numpy", False), ("numba", True)]
    settings = cycle(product(PERTURBATIONS, arithmetic))
    return [
        Trial(backend, generic, Perturbation(seed, kind))
        for seed, (kind, (backend, generic)) in zip(seeds, settings, strict=False)
    ]


# Calibration sets the limits. Validation only tests them, and shares no seed with it.
CALIBRATION = _perturbed(range(1, 13))
VALIDATION = [Trial("numpy"), Trial(generic_cpu=True), *_perturbed(range(101, 119))]
