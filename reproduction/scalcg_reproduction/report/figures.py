"""Figures 1 to 8, as performance profiles."""

from pathlib import Path

import numpy as np

from scalcg.benchmark import Profile, performance_profiles, plot_profiles, save_figure
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.published import FIGURES, Figure
from scalcg_reproduction.text import MEASURES, document, listing, paragraph


def profiles(outcomes: Outcomes, figure: Figure) -> dict[str, Profile]:
    costs = {
        solver: np.where(outcomes.solved(solver), outcomes.cost(solver, figure.measure), np.inf)
        for solver in figure.solvers
    }
    return performance_profiles({solver: cost.ravel().tolist() for solver, cost in costs.items()})


def draw(outcomes: Outcomes, folder: Path) -> None:
    for number, figure in FIGURES.items():
        measure = MEASURES[figure.measure]
        drawing = plot_profiles(profiles(outcomes, figure), measure, title=_title(number))
        save_figure(drawing, folder / _file(number))


def section(outcomes: Outcomes) -> str:
    blocks = [
        "## The figures",
        paragraph(
            """Each is a Dolan-Moré profile: the share of all problems that a method solved within a
            factor τ of the cheapest method in that figure. A failed run has an infinite ratio and
            never sets the best cost, a problem that nobody solved stays in the denominator, and the
            curves run past the largest finite ratio, so the gap left under 1 is the failures. A run
            that is [solved](#how-the-runs-ended) counts whichever local minimum it reached."""
        ),
    ]
    for number, figure in FIGURES.items():
        curves = profiles(outcomes, figure).items()
        shares = listing(f"{solver} {profile(1):.0%}" for solver, profile in curves)
        blocks += [f"![{_title(number)}]({_file(number)})", paragraph(f"At τ = 1: {shares}.")]
    return document(*blocks)


def _title(number: int) -> str:
    return f"Figure {number}. Profile by {MEASURES[FIGURES[number].measure]}"


def _file(number: int) -> str:
    return f"figures/figure-{number}.png"
