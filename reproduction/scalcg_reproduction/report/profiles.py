"""Figures 1 to 8: what the paper's text reports of each, and what ours shows."""

import numpy as np

from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.published import FIGURES, Figure
from scalcg_reproduction.report import drawing
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.text import document, listing, paragraph


def section(material: Material) -> str:
    blocks = [
        "## The paper's figures",
        paragraph(
            """Each is a Dolan-Moré profile: the share of all problems that a method
            [solved](#how-the-runs-ended) within a factor τ of the cheapest that solved it. Our copy
            of the paper is text extracted by machine and has no figures, so each caption sets ours
            beside what its text says. The captions rank our curves by their mean height over log τ,
            which is given in brackets."""
        ),
    ]
    for number, figure in FIGURES.items():
        blocks += [
            f"![{drawing.title(number)}]({drawing.profile_file(number)})",
            paragraph(f"**Figure {number}.** {caption(figure, material)}"),
        ]
    return document(*blocks)


def caption(figure: Figure, material: Material) -> str:
    account = f"In the paper {figure.account}."
    if figure.measure == "seconds":
        return f"{account} Ours shows [the times of our own code](#times)."
    text = f"{account} In ours the order is {_ranking(figure, material.outcomes)}."
    if figure.measure == "iterations" and not material.is_former:
        text += f""" With [SCALCG's first search](#the-problems-won) counted, it is
            {_ranking(figure, material.counted_alike)}."""
    return text


def _ranking(figure: Figure, outcomes: Outcomes) -> str:
    heights = {
        solver: np.clip(1 - np.log(curve.ratios) / np.log(drawing.LAST_TAU), 0, 1).mean()
        for solver, curve in drawing.profiles(outcomes, figure).items()
    }
    order = sorted(heights, key=lambda solver: -heights[solver])
    return listing(f"{solver} ({heights[solver]:.2f})" for solver in order)
