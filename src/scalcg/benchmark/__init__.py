"""Run a grid of solvers, problems and sizes; store the rows; compare the solvers."""

from scalcg.benchmark.comparing.plots import plot_profiles, save_figure
from scalcg.benchmark.comparing.profiles import Profile, costs_of, performance_profiles
from scalcg.benchmark.running.grid import Family, Grid, Solver
from scalcg.benchmark.running.peers import PEERS
from scalcg.benchmark.running.perturbation import Perturbation
from scalcg.benchmark.running.rows import Row
from scalcg.benchmark.running.runner import run
from scalcg.benchmark.running.store import Run, read_run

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
