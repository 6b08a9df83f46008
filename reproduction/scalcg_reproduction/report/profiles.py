"""Figures 1 to 8: what the paper's text reports of each, and whether ours agrees."""

from itertools import pairwise, product

import numpy as np

from scalcg_reproduction import claims
from scalcg_reproduction.claims import HOLDS, IN_PART, REVERSED, UNCLEAR
from scalcg_reproduction.outcomes import Values
from scalcg_reproduction.published import FIGURES, Figure
from scalcg_reproduction.ratios import ratio_of_totals
from scalcg_reproduction.report import drawing
from scalcg_reproduction.report.drawing import LAST_TAU
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.text import document, listing, paragraph


def section(material: Material) -> str:
    blocks = [
        "## The profiles",
        paragraph(
            f"""Each is a Dolan-Moré profile: the share of all problems that a method
            [solved](#how-the-runs-ended) within a factor τ of the cheapest that solved it. We have
            not seen the paper's figures, so each caption compares ours with its text. One curve is
            *above* another if its mean height, from τ = 1 to {LAST_TAU}, is greater by a margin
            that the bootstrap finds clear."""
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
    if figure.measure == "seconds" and not material.is_timed:
        return f"{account} Ours has too few timings to say."
    curves, shape = (
        drawing.profiles(material.outcomes, figure),
        (len(material.outcomes.functions), -1),
    )
    # A problem's part in a curve's mean height over log tau.
    heights: dict[str, Values] = {
        solver: np.clip(1 - np.log(curve.ratios) / np.log(LAST_TAU), 0, 1).reshape(shape)
        for solver, curve in curves.items()
    }
    pairs = [pair for upper, lower in pairwise(figure.tiers) for pair in product(upper, lower)]
    findings = {(a, b): claims.finding(ratio_of_totals(heights[b], heights[a])) for a, b in pairs}
    overall = claims.together(findings.values())
    agreement = {HOLDS: "agrees", IN_PART: "agrees in part", UNCLEAR: "shows no clear gap"}
    sentences = [account, f"**Ours {agreement.get(overall, 'disagrees')}.**"]
    if len(figure.solvers) > 2:
        order = sorted(heights, key=lambda solver: -heights[solver].sum())
        sentences.append(f"From the top: {listing(order)}.")
        for finding, words in ((REVERSED, "above"), (UNCLEAR, "not clearly below")):
            sentences += _exceptions([pair for pair in pairs if findings[pair] == finding], words)
    elif overall == REVERSED:
        sentences.append(f"The curve of {pairs[0][1]} is above.")

    [leader] = figure.tiers[0]
    taus = np.unique([1.0, *(r for c in curves.values() for r in c.ratios if r <= LAST_TAU)])
    behind = (tau for tau in taus if any(c(tau) > curves[leader](tau) for c in curves.values()))
    if (tau := next(behind, None)) is None:
        sentences.append(f"No curve passes that of {leader} at any τ drawn.")
    elif tau == 1:
        sentences.append(f"At τ = 1 the curve of {leader} is not the highest.")
    else:
        sentences.append(f"Another curve first passes that of {leader} at τ = {tau:.3g}.")
    return " ".join(sentences)


def _exceptions(pairs: list[tuple[str, str]], words: str) -> list[str]:
    """Sentences on pairs (upper, lower) of the paper's order; curves that fare alike share one."""
    alike: dict[str, list[str]] = {}
    for lower in dict.fromkeys(b for _, b in pairs):
        alike.setdefault(listing(a for a, b in pairs if b == lower), []).append(lower)
    return [
        f"The curves of {listing(lowers)} are {words} {uppers}."
        if len(lowers) > 1
        else f"The curve of {lowers[0]} is {words} {uppers}."
        for uppers, lowers in alike.items()
    ]
