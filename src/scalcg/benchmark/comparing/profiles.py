"""Performance profiles (Dolan and More, Mathematical Programming 91, 2002)."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scalcg.benchmark.running.rows import Row
from scalcg.inputs.names import lookup

MEASURES = ("evaluations", "iterations", "seconds")


@dataclass(frozen=True, eq=False)
class Profile:
    """One solver's cost on each problem over the best cost there; infinite where it failed."""

    ratios: NDArray[np.float64]

    def __call__(self, tau: float) -> float:
        """The share of all problems solved within a factor tau of the best."""
        return float(np.mean(np.isfinite(self.ratios) & (self.ratios <= tau)))

    @property
    def solved(self) -> int:
        return int(np.isfinite(self.ratios).sum())


def performance_profiles(costs: Mapping[str, Sequence[float]]) -> dict[str, Profile]:
    """Each solver's profile, from its costs on the same problems; inf or NaN marks a failure.

    A problem that nobody solves stays in the denominator. For a cost of zero see `without_zeros`.
    """
    if len({len(row) for row in costs.values()}) != 1 or not len(next(iter(costs.values()))):
        raise ValueError("every solver needs one cost for each problem, and at least one problem")
    table = np.array(list(costs.values()), dtype=float)
    if (table < 0).any():
        raise ValueError("a cost cannot be negative")
    table, solved = without_zeros(table), np.isfinite(table)
    best = table.min(axis=0, where=solved, initial=math.inf)
    ratios = np.divide(table, best, where=solved, out=np.full_like(table, math.inf))
    return {solver: Profile(row) for solver, row in zip(costs, ratios, strict=True)}


def without_zeros(costs: NDArray[np.float64]) -> NDArray[np.float64]:
    """A cost of zero lies below what the data resolve: count it as half the least positive one."""
    positive = costs[np.isfinite(costs) & (costs > 0)]
    return np.where(costs == 0, positive.min() / 2 if positive.size else 1.0, costs)


def mean_ratio(profile: Profile, reference: Profile) -> float | None:
    """The geometric mean of one solver's cost over another's, on the problems that both solve."""
    both = np.isfinite(profile.ratios) & np.isfinite(reference.ratios)
    logs = np.log(profile.ratios[both] / reference.ratios[both])
    return float(np.exp(logs.mean())) if logs.size else None


def costs_of(
    rows: Iterable[Row],
    measure: str = "evaluations",
    solved: Callable[[Row], bool] = lambda row: row.solved,
) -> dict[str, list[float]]:
    """Each solver's costs, for problems in order of first appearance; inf where not `solved`."""
    lookup("measure", measure, dict.fromkeys(MEASURES))
    table: dict[str, dict[tuple[str, int], float]] = {}
    problems: dict[tuple[str, int], None] = {}
    for row in rows:
        costs, problem = table.setdefault(row.solver, {}), (row.problem, row.n)
        if problem in costs:
            raise ValueError(f"{row.solver} has two rows for {row.problem} at n = {row.n}")
        costs[problem] = float(getattr(row, measure)) if solved(row) else math.inf
        problems[problem] = None
    for solver, costs in table.items():
        for name, n in problems:
            if (name, n) not in costs:
                raise ValueError(f"{solver} has no row for {name} at n = {n}")
    return {solver: [costs[problem] for problem in problems] for solver, costs in table.items()}
