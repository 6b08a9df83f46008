"""The report's pictures."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from scalcg.benchmark import Profile, performance_profiles, plot_profiles, save_figure
from scalcg.benchmark.comparing.plots import PLAIN_TEXT
from scalcg.inputs.extras import require
from scalcg_reproduction import published
from scalcg_reproduction.comparison import COUNTED, MATCH, Total
from scalcg_reproduction.experiment import CONFIGURATIONS, CONMIN, CONMIN_CAP, ITERATION_CAP, SCALCG
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.pairs import Pair
from scalcg_reproduction.ratios import log_ratios
from scalcg_reproduction.report.material import Material, hangs
from scalcg_reproduction.sensitivity import variants
from scalcg_reproduction.sensitivity.study import Study
from scalcg_reproduction.text import MEASURES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TOTALS, MAP, HANGS, CAPS = (f"figures/{name}.png" for name in ("totals", "map", "conmin", "caps"))
LAST_TAU = 8  # Beyond it, a few stalled runs would squeeze all else against the edge.

# Each configuration that a profile shows has a colour of its own. The other pictures name theirs
# on an axis, and use none of these colours.
_STYLES = {
    solver: style
    for style, solver in enumerate(dict.fromkeys([*published.TABLE_7, *published.TABLE_1]))
}
_INK, _PALE, _ALARM = "#3d4a57", "#b4bec8", "#c8402f"


def draw(material: Material, folder: Path) -> None:
    for number in published.FIGURES:
        _save(_profile(material.outcomes, number), folder / profile_file(number))
    _save(_map(material.outcomes), folder / MAP)
    if material.study:
        _save(_totals(material), folder / TOTALS)
        _save(_hangs(material.study), folder / HANGS)
        _save(_caps(material.study), folder / CAPS)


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


def _new(height: float, width: float = 6.4) -> "Figure":
    figure: Figure = require("matplotlib.figure", "reproduce").Figure(
        figsize=(width, height), layout="constrained"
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
    for axes, measure in zip(panels, COUNTED, strict=True):
        runs, places = material.repeats, np.arange(len(solvers))
        ratios = np.array([[Total(s, measure).ratio(each) for s in solvers] for each in runs])
        axes.axvspan(1 - MATCH, 1 + MATCH, color="0.94", label=f"within {MATCH:.0%}")
        axes.axvline(1, color="0.3", linewidth=0.8)
        label = f"rounding: {len(runs) - 1} repeats"
        axes.hlines(places, ratios.min(0), ratios.max(0), _PALE, linewidth=7, label=label)
        axes.plot(ratios.ravel(), np.tile(places, len(runs)), "|", color=_INK, ms=5, mew=0.6)
        axes.plot(ratios[0], places, "o", color=_INK, mec="white", ms=7.5, label="our run")
        axes.set(yticks=places, yticklabels=solvers, ylim=(len(solvers) - 0.4, -0.6))
        axes.set_title(f"Total {measure}", loc="left", fontsize=11)
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="y", color="0.9", linewidth=0.6)
        axes.set_axisbelow(True)
    axes.set_xlabel("Ours over the paper's")
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles[::-1], labels[::-1], loc="outside upper center", ncols=3, frameon=False)
    return figure


def _hangs(study: Study) -> "Figure":
    figure, pair = _new(3.1, width=7.6), (SCALCG, CONMIN)
    ours, fair = study.baseline, study[variants.SAME_BUDGETS[CONMIN_CAP]]
    solvable = Pair(*pair).either_solves(fair)
    groups: dict[str, list[float]] = {
        "The paper": [published.TOTALS[solver].evaluations for solver in pair],
        "Our run": [ours.total(solver, "evaluations") for solver in pair],
        f"With that search limited and {CONMIN_CAP:,} evaluations each, "
        "on the problems that either solves": [
            fair.cost(solver, "evaluations")[solvable].sum() for solver in pair
        ],
    }
    panels = figure.subplots(len(groups), 1, sharex=True)
    for axes, (name, totals) in zip(panels, groups.items(), strict=True):
        bars = axes.barh(["SCALCG", "CONMIN"], np.divide(totals, 1e6), color=[_INK, _PALE])
        axes.bar_label(bars, ["", f"{totals[1] / totals[0]:.1f} times SCALCG's"], padding=4)
        axes.set_title(name, loc="left", fontsize=10, pad=2)
        axes.invert_yaxis()
        axes.spines[["top", "right", "bottom"]].set_visible(False)
        axes.tick_params(length=0)
    axes.set(xlabel="Millions of evaluations in total", xlim=(0, 2.25))
    hung, end = hangs(study), ours.total(CONMIN, "evaluations") / 1e6
    bar = panels[1].barh("CONMIN", -hung.evaluations / 1e6, left=end, color=_ALARM)
    words = [f"{hung.runs.sum()} searches that never end"]
    panels[1].bar_label(bar, words, label_type="center", color="white", fontsize=9)
    return figure


def _caps(study: Study) -> "Figure":
    figure = _new(5.2)
    panels = figure.subplots(2, 2, sharey="row", sharex="col")
    for column, name, solvers, others, usual in (
        (0, "Cap on iterations", variants.AUTHORS, variants.ITERATION_CAPS, ITERATION_CAP),
        (1, "Cap on evaluations", [CONMIN], variants.CONMIN_CAPS, CONMIN_CAP),
    ):
        runs = {cap: study[variant] for cap, variant in others.items()} | {usual: study.baseline}
        for axes, measure in zip(panels[:, column], COUNTED, strict=True):
            axes.axhspan(1 - MATCH, 1 + MATCH, color="0.92")
            axes.axvline(usual / 1000, color="0.3", linewidth=0.8)
            for solver in solvers:
                points = sorted(
                    (c / 1000, Total(solver, measure).ratio(r)) for c, r in runs.items()
                )
                colour = f"C{list(CONFIGURATIONS).index(solver)}"
                axes.plot(*zip(*points, strict=True), "o-", ms=3, color=colour, label=solver)
            panels[COUNTED.index(measure), 0].set_ylabel(f"{measure.capitalize()}: ours / paper's")
        axes.set_xlabel(f"{name}, in thousands")
    handles = [line for axes in panels[0] for line in axes.get_legend_handles_labels()[0]]
    figure.legend(handles=handles, loc="outside upper center", ncols=3, frameon=False, fontsize=9)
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
    cells.set_yticks(range(len(functions)), functions, fontsize=8, **PLAIN_TEXT)
    cells.set_xticks(range(len(solvers)), solvers, fontsize=8, rotation=45, ha="left")
    cells.set_ylim(len(functions) - 0.5, -0.5)
    cells.tick_params(length=0, labeltop=True, labelbottom=False)
    bars.barh(range(len(functions)), 100 * shares, color=_INK)
    bars.tick_params(left=False, labelsize=8)
    bars.set_xlabel("% of all\nevaluations", fontsize=8)
    key = figure.colorbar(mesh, ax=cells, location="bottom", aspect=40, pad=0.01, format="{x:g}")
    key.set_label("Evaluations over the best configuration's", fontsize=9)
    return figure
