"""CONMIN under preset="original", against the counts of the published program.

This is the one check against a program that no one here wrote. `conmin_counts.csv` has the counts
of ACM Algorithm 500 (Shanno and Phua) on 69 of our functions, at the odd thousands. It was compiled
by gfortran 12 at -O2 without fused operations, with its stopping test replaced by (38), an accuracy
parameter of 1e-19, and a cap of 15,000 evaluations. `end` says whether it stopped or reached that
cap. A run is `stable` if its counts survived five small scalings of x0 and another order of
summation; the others depend on rounding, so no second program can be expected to repeat them.
"""

import csv
from pathlib import Path

import pytest

import scalcg
from scalcg import Status, problems

with Path(__file__).with_name("conmin_counts.csv").open(encoding="utf-8") as file:
    PUBLISHED = list(csv.DictReader(file))
STABLE = [run for run in PUBLISHED if run["stable"] == "yes"]


def solve(run, preset="original", maxfev=15_001):
    problem = problems.get(run["problem"], int(run["n"]), "numba")
    options = {"method": "conmin", "preset": preset, "maxfev": maxfev, "backend": "numba"}
    return scalcg.minimize(problem.fun_and_grad, problem.x0, jac=True, **options)


def share_that_agrees(preset):
    counts = [(int(run["iterations"]), int(run["evaluations"])) for run in STABLE]
    ours = (solve(run, preset, count[1] + 1) for run, count in zip(STABLE, counts, strict=True))
    return sum((r.nit, r.nfev) == count for r, count in zip(ours, counts, strict=True)) / len(
        STABLE
    )


def test_both_counts_agree_on_97_per_cent_of_the_stable_runs():
    assert len(STABLE) == 192
    assert share_that_agrees("original") >= 0.97


@pytest.mark.control
def test_the_papers_equations_alone_do_not_agree_so_well():
    assert share_that_agrees("paper") < 0.97


def test_about_as_many_runs_reach_the_cap():
    """Whether a search hangs is a matter of rounding, so allow twice the Poisson deviation."""
    published = sum(run["end"] == "cap" for run in PUBLISHED)
    ours = sum(solve(run).status is Status.MAX_EVALUATIONS for run in PUBLISHED)
    assert abs(ours - published) <= 2 * published**0.5
