"""The paper's tables beside ours."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from scalcg.benchmark.comparing.tables import Cell, Table
from scalcg_reproduction import published
from scalcg_reproduction.claims import WINS_IN_ITERATIONS
from scalcg_reproduction.comparison import COUNTED, DOMINANT, MATCH, TOTALS, Total
from scalcg_reproduction.experiment import SCALCG
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.pairs import NAMES
from scalcg_reproduction.report.answer import calibration
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.sensitivity.variants import EQUAL_FOOTING, LEFT_TO_RIGHT
from scalcg_reproduction.text import document, listing, markdown_table, paragraph, plain, span

Counted = tuple[str, int, Callable[[Outcomes], int]]  # A line's name, the paper's count, and ours.


def table(material: Material) -> Table:
    """Tables 1, 3, 4, 5 and 7."""
    lines = []
    for solver in material.outcomes.solvers:
        line: dict[str, Cell] = {"Configuration": solver}
        for pad, total in enumerate(Total(solver, measure) for measure in COUNTED):
            line[total.measure.capitalize()] = int(material.outcomes.total(*total))
            if material.whole:  # The padding keeps the two pairs of headings apart.
                line[" " * pad + "Paper's"] = total.paper
                line[" " * pad + "Ratio"] = flagged(total, material.outcomes)
        lines.append(line)
    return lines


def flagged(total: Total, outcomes: Outcomes) -> str:
    return f"{'^' * total.is_dominated(outcomes)}{total.ratio(outcomes):.2f}"


def dominant_runs(experiments: Iterable[Outcomes], quote: Callable[[str], str] = plain) -> str:
    """The note for the mark that `flagged` sets."""
    runs = [t.largest_run(each) for each in experiments for t in TOTALS if t.is_dominated(each)]
    if not runs:
        return ""
    share, function, n = max(runs)
    return f"""^ One run supplies over {DOMINANT:.0%} of this total. The most is {share:.1%}, from
        {quote(function)} at n = {n}."""


def section(material: Material) -> str:
    names = """A *configuration* is a method with a scaling, which is the spectral (5) or the
        anticipative (36). Those marked "angle" restart by (25), and the rest by Powell's test (24).
        Elsewhere, SCALCG and SCG mean the anticipative ones with Powell's test."""
    if not material.whole:
        return document("## The totals", paragraph(names), markdown_table(table(material)))
    return document(
        "## The totals",
        paragraph(
            f"""These are the paper's Tables 1, 3, 4, 5 and 7. Each ratio is our total over the
            paper's. {names}"""
        ),
        markdown_table(table(material)),
        paragraph(dominant_runs([material.outcomes])),
        paragraph(
            f"""We made [three choices](#what-the-totals-depend-on) with these totals in view. So
            {calibration(material.study)} A few functions supply [much of each
            total](#the-hard-functions), so the totals are also far from independent."""
            if material.study
            else ""
        ),
        paragraph(_misses(material)),
    )


def _misses(material: Material) -> str:
    missed = [total for total in TOTALS if not total.matches(material.outcomes)]
    if not (missed and material.study):
        return ""
    reached = sum(total.is_within_rounding(material.repeats) for total in missed)
    return f"""The totals that differ by over {MATCH:.0%} are
        {listing(f"the {total.measure} of {total.solver}" for total in missed)}. Repeats that differ
        only in rounding reach the paper's figure for {reached or "none"} of them."""


def _contests(measures: Sequence[str]) -> Iterator[Counted]:
    def won(first: str, second: str, measure: str, side: int, outcomes: Outcomes) -> int:
        return outcomes.wins(first, second, measure)[side]

    for number, contest in reversed(published.CONTEST_TABLES.items()):
        pair = contest.first, contest.second
        for measure in measures:
            for side, name in enumerate([*(f"{NAMES[solver]} best" for solver in pair), "tied"]):
                paper, ours = getattr(contest, measure)[side], partial(won, *pair, measure, side)
                yield f"Table {number}, {measure}: {name}", paper, ours


def _counts_in_the_text() -> Iterator[Counted]:
    def having(solver: str, column: str, outcomes: Outcomes) -> int:
        return int(np.count_nonzero(outcomes.column(solver, column)))

    for solver, paper in published.GRADIENT_STOPS.items():
        yield f"{NAMES[solver]} meets the gradient test", paper, partial(having, solver, "solved")
    for solver, paper in published.NEGATIVE_GAMMA.items():
        name = f"{NAMES[solver]} meets a negative curvature (33)"
        yield name, paper, partial(having, solver, "negative_gammas")


def _beside_the_papers(counts: Iterable[Counted], material: Material, *, varied: bool) -> str:
    study, lines = material.study, []
    for name, paper, ours in counts:
        line: dict[str, Cell] = {"Number of problems": name}
        line |= {"Paper": paper} if material.whole else {}
        line["Ours"] = ours(material.outcomes)
        if study and varied:
            line["With rounding"] = span([ours(each) for each in material.repeats], 0)
            line["Left to right"] = ours(study[LEFT_TO_RIGHT])
            line["Equal footing"] = ours(study[EQUAL_FOOTING])
        lines.append(line)
    return markdown_table(lines)


def problems_won(material: Material) -> str:
    counts = [*_contests(COUNTED[::-1]), *_counts_in_the_text()]
    return document(
        "## The problems won",
        paragraph(
            """The paper's Tables 6 and 2 count the problems on which each of two methods was best.
            A tie counts for both. These counts weigh every problem alike, so they hardly depend on
            our choices, and are a stronger test than the totals. The last four lines are from the
            paper's text."""
        ),
        paragraph(
            """The last three columns are [variants of the experiment](#what-the-totals-depend-on).
            The first is the range over repeats that differ only in rounding. The second changes the
            order in which each function is summed. The third gives all methods one budget, and
            follows the paper's equations in place of our model of its programs."""
        )
        * bool(material.study),
        _beside_the_papers(counts, material, varied=True),
        paragraph(_first_search(material)),
    )


def _first_search(material: Material) -> str:
    claim = WINS_IN_ITERATIONS
    if material.is_former or not material.whole:
        return ""
    paper, ours = claim.published(), claim.measured(material.outcomes)
    alike = claim.measured(material.counted_alike)
    return f"""**Table 6 does not seem to count iterations alike.** The copy of SCALCG's program
        does not count its first search. We infer from a later program that SCG's does. Counted that
        way, we find {claim.in_words(ours)}, beside the paper's {claim.in_words(paper)}. Counted
        alike, the same runs give {claim.in_words(alike)}. The counts of evaluations are not
        affected."""


def times(material: Material) -> str:
    outcomes, lines = material.outcomes, []
    for solver in outcomes.solvers:
        ours = outcomes.total(solver, "seconds") / (outcomes.total(SCALCG, "seconds") or np.nan)
        line: dict[str, Cell] = {"Configuration": solver, "Our time": f"{ours:.2f}"}
        paper = published.TOTALS[solver].seconds / published.TOTALS[SCALCG].seconds
        lines.append(line | ({"Paper's time": f"{paper:.2f}"} if material.whole else {}))
    return document(
        "## Times",
        paragraph(
            f"""Our times are those of our code, so they can neither confirm nor refute a claim
            about the author's Fortran. Each is a total over that of {SCALCG}."""
        ),
        markdown_table(lines),
        paragraph(
            f"""Our copy of the paper has "{published.TABLE_4_GARBLED}" for the seconds of
            scg-spectral-angle, which we read as {published.TABLE_4["scg-spectral-angle"].seconds}.
            """
        )
        * material.whole,
        _beside_the_papers(_contests(["seconds"]), material, varied=False),
    )
