"""Run a grid of solvers, problems and sizes; store the rows; compare the solvers."""

from scalcg.benchmark.grid import Family, Grid, Perturbation, Solver
from scalcg.benchmark.peers import PEERS
from scalcg.benchmark.plots import plot_profiles, save_figure
from scalcg.benchmark.profiles import Profile, costs_of, performance_profiles
from scalcg.benchmark.rows import Row
from scalcg.benchmark.runner import run
from scalcg.benchmark.store import Run, read_run

__all__ = [
    "PEERS",
    "Family",
    "Grid",
    "Perturbation",
    "Profile",
    "Row",
    "Run",
    "Solver",
    "costs_of",
    "performance_profiles",
    "plot_profiles",
    "read_run",
    "run",
    "save_figure",
]
