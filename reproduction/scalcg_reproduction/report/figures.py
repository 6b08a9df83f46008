"""Figures 1 to 8, as performance profiles."""

from pathlib import Path

import numpy as np

from scalcg.benchmark import Profile, performance_profiles, plot_profiles, save_figure
from scalcg.inputs.extras import require
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.published import FIGURES, Figure
from scalcg_reproduction.text import MEASURES, document, listing, paragraph

_NEAR = 2  # The end of the left panel.


def profiles(outcomes: Outcomes, figure: Figure) -> dict[str, Profile]:
    costs = {
        solver: np.where(outcomes.solved(solver), outcomes.cost(solver, figure.measure), np.inf)
        for solver in figure.solvers
    }
    return performance_profiles({solver: cost.ravel().tolist() for solver, cost in costs.items()})


def draw(outcomes: Outcomes, folder: Path) -> None:
    """Two panels each: on one axis, a few stalled runs would squeeze all else against its edge."""
    new_figure = require("matplotlib.figure", "reproduce").Figure
    for number, figure in FIGURES.items():
        drawing = new_figure(figsize=(10, 4.4), layout="constrained")
        drawing.suptitle(_title(number))
        near, far = drawing.subplots(1, 2)
        curves, measure = profiles(outcomes, figure), MEASURES[figure.measure]

        cut = {s: Profile(np.where(p.ratios <= _NEAR, p.ratios, np.inf)) for s, p in curves.items()}
        plot_profiles(cut, measure, title=f"Efficiency: τ up to {_NEAR}", ax=near)
        near.get_legend().remove()  # It would count what was cut off as unsolved.
        near.set(xlim=(1, _NEAR), ylim=(0, 1.02))

        plot_profiles(curves, measure, title="Robustness: every τ, top of the curves", ax=far)
        shortfall = max(0.05, 1 - min(profile(_NEAR) for profile in curves.values()))
        far.set_ylim(max(0, 1 - 1.5 * shortfall), 1 + shortfall / 30)
        far.get_legend().set_loc("lower right")

        for line in (*near.lines, *far.lines):
            line.set_clip_on(True)
        save_figure(drawing, folder / _file(number))


def section(outcomes: Outcomes) -> str:
    blocks = [
        "## The figures",
        paragraph(
            """Each is a Dolan-Moré profile: the share of all problems that a method solved within a
            factor τ of the cheapest method in that figure. A failed run has an infinite ratio and
            never sets the best cost, a problem that nobody solved stays in the denominator, and the
            curves run past the largest finite ratio, so the gap left under 1 is the failures. A run
            that is [solved](#how-the-runs-ended) counts whichever local minimum it reached.
            The two panels of a figure show parts of the same curves."""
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
