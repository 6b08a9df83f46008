"""Draw performance profiles, so that they also read in black and white."""

import io
import logging
import math
import re
import warnings
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from scalcg.benchmark.comparing.profiles import Profile
from scalcg.inputs.commandline import say
from scalcg.inputs.extras import require

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours. The three lengths are coprime, so combinations do not soon repeat.
_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^DvPX<>"
_MARKS_PER_CURVE = 7
# With the metadata that leaves the date out.
FIGURE_FORMATS = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}, ".eps": {}}
# 42 is TrueType. Journals refuse Matplotlib's default, Type 3.
_SAVING = {"svg.hashsalt": "scalcg", "pdf.fonttype": 42, "ps.fonttype": 42}
_NO_GLYPH = r"Glyph (\d+) .*missing from|Matplotlib currently does not support \w+ natively"
# The properties of a text that is shown as typed, whatever the user's matplotlibrc says.
PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


def plot_profiles(
    profiles: Mapping[str, Profile],
    measure: str = "cost",
    *,
    title: str | None = None,
    ax: "Axes | None" = None,
    styles: Mapping[str, int] | None = None,
) -> "Figure":
    """Draw on `ax` or on a new figure. The gap between a curve's end and 1 is its failures.

    `styles` numbers solvers from 0. A number has the same colour, dashes and marker in every
    figure; a solver without one takes the lowest that `styles` leaves free.
    """
    ticker = require("matplotlib.ticker", "reproduce")
    if ax is None:
        figure = require("matplotlib.figure", "reproduce").Figure
        ax = figure(figsize=(6.4, 4.4), layout="constrained").add_subplot()
    ratios = np.array([profile.ratios for profile in profiles.values()])
    total = ratios.shape[1]
    end = max(1.1, ratios.max(where=np.isfinite(ratios), initial=1.0)) ** 1.08

    handles: list[Artist] = []
    labels = []
    styles = styles or {}
    free = (number for number in count() if number not in styles.values())
    for index, (solver, profile) in enumerate(profiles.items()):
        style = styles[solver] if solver in styles else next(free)
        # Markers are staggered, so that curves which coincide all show.
        marks = end ** ((np.arange(_MARKS_PER_CURVE) + index / len(profiles)) / _MARKS_PER_CURVE)
        tau = np.unique([1.0, end, *marks, *profile.ratios[np.isfinite(profile.ratios)]])
        handles += ax.plot(
            tau,
            np.searchsorted(np.sort(profile.ratios), tau, side="right") / total,
            drawstyle="steps-post",
            color=_COLOURS[style % len(_COLOURS)],
            linestyle=_DASHES[style % len(_DASHES)],
            marker=_MARKERS[style % len(_MARKERS)],
            markevery=np.searchsorted(tau, marks).tolist(),
            markerfacecolor="white",
            markersize=5.5,
            linewidth=1.4,
            clip_on=False,
        )
        labels.append(f"{solver} ({profile.solved} solved)")

    ax.set_xscale("log", base=2)
    ax.set(xlim=(1, end), ylim=(0, 1.02))
    if end < 4:
        ax.xaxis.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 5, 10]))
    else:
        ax.set_xticks(2.0 ** np.arange(0, math.log2(end), math.ceil(math.log2(end) / 9)))
    ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_locator(ticker.NullLocator())
    ax.axhline(1, color="0.5", linewidth=0.7, zorder=1)
    ax.grid(color="0.9")
    ax.set_xlabel(f"τ: {measure} as a multiple of the best solver's", **PLAIN_TEXT)
    ax.set_ylabel(f"Share of the {total} problems solved within τ", **PLAIN_TEXT)
    if title:
        ax.set_title(title, **PLAIN_TEXT)
    # Labels are set afterwards: a legend drops any that starts with an underscore.
    legend = ax.legend(handles, ["?"] * len(labels), handlelength=3.5, fontsize=9)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, **PLAIN_TEXT)
    return cast("Figure", ax.figure)


def figure_format(file: str | Path) -> str:
    if (suffix := Path(file).suffix.lower()) not in FIGURE_FORMATS:
        raise ValueError(f"{file}: a figure's name must end in {', '.join(FIGURE_FORMATS)}")
    return suffix


def save_figure(figure: "Figure", file: str | Path) -> None:
    """Write PNG, SVG, PDF or EPS, by the suffix. The same figure gives the same bytes."""
    suffix, drawing = figure_format(file), io.BytesIO()
    # EPS has no transparency, and Matplotlib would say so of every legend's frame.
    logger = logging.getLogger("matplotlib.backends.backend_ps")
    logger.addFilter(quiet := lambda record: "transparency" not in record.getMessage())
    try:
        settings = require("matplotlib", "reproduce").rc_context(_SAVING)
        with settings, warnings.catch_warnings(record=True) as raised:
            warnings.filterwarnings("always", _NO_GLYPH)
            figure.savefig(drawing, format=suffix[1:], dpi=150, metadata=FIGURE_FORMATS[suffix])
    finally:
        logger.removeFilter(quiet)
    lacking: dict[str, None] = {}
    for warning in raised:  # Matplotlib warns of each character, each time that it is laid out.
        if not (match := re.match(_NO_GLYPH, str(warning.message))):
            warnings.warn(warning.message, stacklevel=2)
        elif match[1]:
            lacking[chr(int(match[1]))] = None
    if lacking:
        say(
            f"{file} shows boxes for {''.join(lacking)}, which its font lacks; "
            "set font.family in your matplotlibrc to a font that has them"
        )
    content = drawing.getvalue()
    if suffix == ".eps":  # Whose metadata cannot leave the date out.
        content = re.sub(rb"%%CreationDate: .*\n", b"", content, count=1)
    Path(file).parent.mkdir(parents=True, exist_ok=True)
    Path(file).write_bytes(content)
