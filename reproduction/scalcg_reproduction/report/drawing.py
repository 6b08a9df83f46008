"""The report's pictures."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from scalcg.benchmark import Profile, performance_profiles, plot_profiles, save_figure
from scalcg.inputs.extras import require
from scalcg_reproduction import comparison, published
from scalcg_reproduction.experiment import CONFIGURATIONS
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.ratios import BANDS, MATCHES, log_ratios
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.text import MEASURES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TOTALS, MAP = "figures/totals.png", "figures/map.png"
LAST_TAU = 8  # Beyond it, a few stalled runs would squeeze all else against the edge.

# Each configuration that a profile shows has a colour of its own. The other pictures name theirs
# on an axis, and use none of these colours.
_STYLES = {
    solver: style
    for style, solver in enumerate(dict.fromkeys([*published.TABLE_7, *published.TABLE_1]))
}
_INK, _PALE = "#3d4a57", "#b4bec8"
_WIDTH = 6.4


def draw(material: Material, folder: Path) -> None:
    for number in published.FIGURES:
        _save(_profile(material.outcomes, number), folder / profile_file(number))
    _save(_map(material.outcomes), folder / MAP)
    if material.whole:
        _save(_totals(material), folder / TOTALS)


def title(number: int) -> str:
    return f"Figure {number}. Profile by {MEASURES[published.FIGURES[number].measure]}"


def profile_file(number: int) -> str:
    return f"figures/figure-{number}.png"


def profiles(outcomes: Outcomes, figure: published.Figure) -> dict[str, Profile]:
    costs = {
        solver: np.where(outcomes.solved(solver), outcomes.cost(solver, figure.measure), np.inf)
        for solver in figure.solvers
    }
    return performance_profiles({solver: cost.ravel().tolist() for solver, cost in costs.items()})


def _new(height: float) -> "Figure":
    figure: Figure = require("matplotlib.figure", "reproduce").Figure(
        figsize=(_WIDTH, height), layout="constrained"
    )
    return figure


def _save(figure: "Figure", file: Path) -> None:
    """With a palette, which takes a third of the space."""
    save_figure(figure, file)
    with require("PIL.Image", "reproduce").open(file) as image:
        reduced = image.convert("RGB").quantize(256, method=1, dither=0)  # Maximum coverage.
    reduced.save(file, optimize=True)


def _profile(outcomes: Outcomes, number: int) -> "Figure":
    figure, shown = _new(4.0), published.FIGURES[number]
    axes, curves = figure.add_subplot(), profiles(outcomes, shown)
    # A ratio past the edge is drawn just past it: the run stays solved, and the markers in view.
    edge = 1.01 * LAST_TAU
    cut = {
        solver: Profile(np.where(np.isfinite(c.ratios), np.minimum(c.ratios, edge), np.inf))
        for solver, c in curves.items()
    }
    plot_profiles(cut, MEASURES[shown.measure], title=title(number), ax=axes, styles=_STYLES)
    if axes.get_xlim()[1] > LAST_TAU:
        axes.set(xlim=(1, LAST_TAU), xticks=[1, 1.5, 2, 3, 4, 6, 8])
    for line in axes.lines:
        line.set_clip_on(True)
    if legend := axes.get_legend():
        legend.set_loc("lower right")
    return figure


def _totals(material: Material) -> "Figure":
    figure, solvers = _new(5.4), list(CONFIGURATIONS)
    panels = figure.subplots(2, 1, sharex=True)
    for axes, measure in zip(panels, comparison.COUNTED, strict=True):
        quantities = [comparison.TOTALS[solver, measure] for solver in solvers]
        runs = (material.outcomes, *material.repeats)
        ratios = np.array([[q.ours(outcomes) / q.paper for q in quantities] for outcomes in runs])
        places, width = np.arange(len(solvers)), BANDS[MATCHES]
        axes.axvspan(1 - width, 1 + width, color="0.94", label=f"within {width:.0%}")
        axes.axvline(1, color="0.3", linewidth=0.8)
        if material.repeats:
            label = f"rounding: {len(material.repeats)} repeats"
            axes.hlines(places, ratios.min(0), ratios.max(0), _PALE, linewidth=7, label=label)
            axes.plot(
                ratios[1:].ravel(), np.tile(places, len(runs) - 1), "|", color=_INK, ms=5, mew=0.6
            )
        axes.plot(ratios[0], places, "o", color=_INK, mec="white", ms=7.5, label="our run")
        axes.set_xscale("log")
        axes.set(yticks=places, yticklabels=solvers, ylim=(len(solvers) - 0.4, -0.6))
        axes.set_title(f"Total {measure}", loc="left", fontsize=11)
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="y", color="0.9", linewidth=0.6)
        axes.set_axisbelow(True)
    ticker = require("matplotlib.ticker", "reproduce")
    axes.xaxis.set_major_locator(
        ticker.FixedLocator([0.1, 0.25, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 2, 4])
    )
    axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_locator(ticker.NullLocator())
    axes.set_xlabel("Ours over the paper's")
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles[::-1], labels[::-1], loc="outside upper center", ncols=3, frameon=False)
    return figure


def _map(outcomes: Outcomes) -> "Figure":
    solvers, functions = outcomes.solvers, outcomes.functions
    costs = np.array([outcomes.cost(solver, "evaluations") for solver in solvers])
    logs = log_ratios(costs, np.ones_like(costs)).mean(axis=2).T
    excess = np.exp(logs - logs.min(axis=1, keepdims=True))
    unsolved = np.array([(~outcomes.solved(solver)).sum(axis=1) for solver in solvers]).T
    shares = costs.sum(axis=(0, 2)) / (costs.sum() or 1)

    figure = _new(2.4 + 0.145 * len(functions))
    cells, bars = figure.subplots(1, 2, sharey=True, width_ratios=(4, 1))
    colours = require("matplotlib.colors", "reproduce")
    shades = colours.LinearSegmentedColormap.from_list("", ["white", _PALE, _INK])
    norm = colours.BoundaryNorm([1, 1.1, 1.25, 1.5, 2, 4], shades.N, extend="max")
    edges = np.arange(len(solvers) + 1) - 0.5, np.arange(len(functions) + 1) - 0.5
    mesh = cells.pcolormesh(*edges, excess, cmap=shades, norm=norm, edgecolors="0.88", lw=0.3)
    for row, column in np.argwhere(unsolved):
        colour = "white" if excess[row, column] >= 2 else "black"
        count = str(unsolved[row, column])
        cells.text(column, row, count, ha="center", va="center_baseline", size=7.5, color=colour)
    cells.set_yticks(range(len(functions)), functions, fontsize=8)
    cells.set_xticks(range(len(solvers)), solvers, fontsize=8, rotation=45, ha="left")
    cells.set_ylim(len(functions) - 0.5, -0.5)
    cells.tick_params(length=0, labeltop=True, labelbottom=False)
    bars.barh(range(len(functions)), 100 * shares, color=_INK)
    bars.tick_params(left=False, labelsize=8)
    bars.set_xlabel("% of all\nevaluations", fontsize=8)
    key = figure.colorbar(mesh, ax=cells, location="bottom", aspect=40, pad=0.01, format="{x:g}")
    key.set_label("Evaluations over the best configuration's", fontsize=9)
    return figure
