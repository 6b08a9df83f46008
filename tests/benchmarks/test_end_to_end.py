"""Whole solves beside the peers, through the grid runner. Rows and profiles go to out/bench/."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from scalcg import problems
from scalcg.benchmark import (
    PEERS,
    Family,
    Grid,
    Solver,
    costs_of,
    performance_profiles,
    plot_profiles,
    run,
    save_figure,
)
from scalcg.benchmark.comparing.profiles import mean_ratio
from scalcg.solver.linesearch.first_trial import unit_length
from scalcg.solver.presets import ROBUST
from tests.benchmarks.applications import APPLICATIONS

OUT = Path("out/bench")
SOLVERS = [Solver("scalcg"), *(Solver(name, peer=name) for name in PEERS)]
# These show what the default preset owes to its first step, and to its search as a whole.
VARIANTS = [
    Solver("scalcg, first step of length 1", {"preset": replace(ROBUST, opening=unit_length)}),
    Solver("scalcg, paper preset", {"preset": "paper"}),
]


def perturbed(key, n):
    """Each x0_i moves by a tenth of max(1, |x0_i|), which also breaks up repeated blocks."""
    problem = problems.get(key, n)
    noise = np.random.default_rng([n, *key.encode()]).standard_normal(n)
    return problem.fun_and_grad, problem.x0 + 0.1 * np.maximum(1, abs(problem.x0)) * noise


GRIDS = {
    "700-problems": Grid(SOLVERS, problems.ANDREI70, range(1000, 10_001, 1000)),
    "210-problems": Grid(
        SOLVERS + VARIANTS, problems.ANDREI70, [1000, 4000, 10_000], maxfev=20_000
    ),
    "perturbed-starts": Grid(
        SOLVERS + VARIANTS,
        [Family(key, partial(perturbed, key)) for key in problems.ANDREI70],
        [1000, 2000],
        maxfev=20_000,
    ),
    "applications": Grid(
        SOLVERS + VARIANTS,
        [Family(make.__name__, make) for make in APPLICATIONS],
        [36, 144, 324, 576],
        maxfev=20_000,
    ),
}


@pytest.mark.parametrize("name", GRIDS)
def test_end_to_end(benchmark, report, name):
    grid, folder = GRIDS[name], OUT / name
    benchmark.group = "whole grids"
    rows = benchmark.pedantic(run, (grid, folder), {"fresh": True})
    assert [row for row in rows if row.status == "error"] == []

    evaluations = performance_profiles(costs_of(rows, "evaluations"))
    seconds = performance_profiles(costs_of(rows, "seconds"))
    for solver, profile in evaluations.items():
        for column, value in {
            f"solved of {profile.ratios.size}": profile.solved,
            "evaluations / cg-descent's": mean_ratio(profile, evaluations["cg-descent"]),
            "time / scalcg's": mean_ratio(seconds[solver], seconds["scalcg"]),
        }.items():
            report(name, solver, column, value)
    for measure, profiles in (("evaluations", evaluations), ("seconds", seconds)):
        save_figure(plot_profiles(profiles, measure), folder / f"profile-{measure}.png")
