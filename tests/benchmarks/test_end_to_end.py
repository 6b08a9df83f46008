"""Whole solves beside the peers, through the grid runner. Rows and profiles go to out/bench/."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest

from scalcg import problems
from scalcg.benchmark import (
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
from scalcg_reproduction import duplicates
from tests.benchmarks import cutest
from tests.benchmarks.applications import APPLICATIONS
from tests.benchmarks.quadratic import INSTALLED_PEERS
from tests.benchmarks.variational import VARIATIONAL

OUT = Path("out/bench")
TEN_SIZES = range(1000, 10_001, 1000)
SOLVERS = [Solver("scalcg"), *(Solver(name, peer=name) for name in INSTALLED_PEERS)]
IN_C = [solver for solver in SOLVERS if not solver.name.startswith("scipy")]  # The faster peers.
# These show what the default owes to inferred steps, and what the paper's method does alone.
VARIANTS = [
    Solver("scalcg, infer=False", {"infer": False}),
    Solver("scalcg, preset=paper", {"preset": "paper"}),
]
STANDARD = [key for key in problems.ANDREI70 if key not in duplicates.among_our_own()]


def perturbed(key, n):
    """Each x0_i moves by a tenth of max(1, |x0_i|), which also breaks up repeated blocks."""
    problem = problems.get(key, n)
    noise = np.random.default_rng([n, *key.encode()]).standard_normal(n)
    return problem.fun_and_grad, problem.x0 + 0.1 * np.maximum(1, abs(problem.x0)) * noise


def through_python(key, n):
    """`minimize` cannot tell that this is a built-in problem, so it calls it as the peers do."""
    problem = problems.get(key, n)
    return partial(problem.fun_and_grad), problem.x0


def families(makers):
    return [Family(make.__name__, make) for make in makers]


def counted(chosen, sizes, maxfev=20_000, repeats=1):
    return Grid(SOLVERS + VARIANTS, chosen, sizes, maxfev=maxfev, repeats=repeats)


GRIDS = {
    "700-same-callable": lambda: Grid(
        IN_C, [Family(key, partial(through_python, key)) for key in problems.ANDREI70], TEN_SIZES
    ),
    "700-c-pointer": lambda: Grid(IN_C, problems.ANDREI70, TEN_SIZES),
    "70-problems": lambda: counted(STANDARD, [1000], repeats=None),
    "perturbed-starts": lambda: counted(
        [Family(key, partial(perturbed, key)) for key in problems.ANDREI70], [1000, 2000]
    ),
    "applications": lambda: counted(families(APPLICATIONS), [36, 144, 324, 576], repeats=3),
    "variational": lambda: counted(families(VARIATIONAL), [256, 1024, 2304]),
    "cutest": lambda: counted([Family(p.key, p) for p in cutest.select()], [1], 1500),
}
SAME_CALLABLE = "every solver calls the same Python function"
C_POINTER = "scalcg calls the problem through a C pointer, and the peers through Python"
TIMED = {
    "700-same-callable": SAME_CALLABLE,
    "700-c-pointer": C_POINTER,
    "70-problems": C_POINTER,
    "applications": SAME_CALLABLE,
}


@pytest.mark.parametrize("name", GRIDS)
def test_end_to_end(benchmark, report, name):
    grid, folder = GRIDS[name](), OUT / name
    benchmark.group = "whole grids"
    rows = benchmark.pedantic(run, (grid, folder), {"fresh": True})
    assert [row for row in rows if row.status == "error"] == []

    evaluations = performance_profiles(costs_of(rows, "evaluations"))
    seconds = performance_profiles(costs_of(rows, "seconds"))
    title = f"{name}: {TIMED[name]}" if name in TIMED else name
    for solver, profile in evaluations.items():
        report(title, solver, f"solved of {profile.ratios.size}", profile.solved)
        if "scipy-lbfgsb" in evaluations:
            over_lbfgsb = mean_ratio(profile, evaluations["scipy-lbfgsb"])
            report(title, solver, "evaluations / L-BFGS-B's", over_lbfgsb)
        if name in TIMED:
            ours_over_its = mean_ratio(seconds["scalcg"], seconds[solver])
            report(title, solver, "scalcg's time / its", ours_over_its)
    if name == "cutest" and "scipy-lbfgsb" in evaluations:
        known = duplicates.shared(cutest.select())
        new = performance_profiles(costs_of(row for row in rows if row.problem not in known))
        for solver, profile in new.items():
            over_lbfgsb = mean_ratio(profile, new["scipy-lbfgsb"])
            report(title, solver, f"the same on the {profile.ratios.size} new", over_lbfgsb)
    for measure, profiles in (("evaluations", evaluations), ("seconds", seconds)):
        save_figure(plot_profiles(profiles, measure), folder / f"profile-{measure}.png")
