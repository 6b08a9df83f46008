"""The paper's tables beside ours."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from scalcg.benchmark.comparing.tables import Cell, Table, as_markdown
from scalcg_reproduction import published
from scalcg_reproduction.comparison import COUNTED, DOMINANT, MATCH, TOTALS, Total
from scalcg_reproduction.experiment import SCALCG
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.sensitivity.variants import EQUAL_FOOTING, LEFT_TO_RIGHT
from scalcg_reproduction.text import Count, document, listing, paragraph, plain, span


def table(material: Material) -> Table:
    """Tables 1, 3, 4, 5 and 7."""
    lines = []
    for solver in material.outcomes.solvers:
        line: dict[str, Cell] = {"Configuration": solver}
        for pad, total in enumerate(Total(solver, measure) for measure in COUNTED):
            line[total.measure.capitalize()] = Count(material.outcomes.total(*total))
            if material.whole:  # The padding keeps the two pairs of headings apart.
                line[" " * pad + "Paper's"] = Count(total.paper)
                line[" " * pad + "Ratio"] = flagged(total, material.outcomes)
        lines.append(line)
    return lines


def flagged(total: Total, outcomes: Outcomes) -> str:
    return f"{total.ratio(outcomes):.2f}{'^' * total.is_dominated(outcomes)}"


def dominant_runs(experiments: Iterable[Outcomes], quote: Callable[[str], str] = plain) -> str:
    """The note for the mark that `flagged` sets."""
    runs = [t.largest_run(each) for each in experiments for t in TOTALS if t.is_dominated(each)]
    if not runs:
        return ""
    share, function, n = max(runs)
    return f"""^ One run supplies over {DOMINANT:.0%} of this total. The most is {share:.1%}, from
        {quote(function)} at n = {n}."""


def section(material: Material) -> str:
    if not material.whole:
        return document("## The totals", as_markdown(table(material)))
    return document(
        "## The totals",
        as_markdown(table(material)),
        paragraph(dominant_runs([material.outcomes])),
        paragraph(
            f"""These are the paper's Tables 1, 3, 4, 5 and 7, and a ratio is ours over the paper's.
            {_misses(material)} A few functions supply [most of each total](#the-functions), so the
            totals are far from independent."""
        ),
    )


def _misses(material: Material) -> str:
    missed = [total for total in TOTALS if not total.matches(material.outcomes)]
    if not (missed and material.study):
        return ""
    each = (
        f"""the {total.measure} of {total.solver}
        ({span([total.ratio(outcomes) for outcomes in material.repeats])}, so
        {"within" if total.is_within_rounding(material.repeats) else "not within"} rounding)"""
        for total in missed
    )
    return f"""Those that differ by over {MATCH:.0%}, with their range over [repeats that differ
        only in rounding](#what-the-totals-depend-on), are {listing(each)}."""


def _other_counts() -> Iterator[tuple[str, int, Callable[[Outcomes], int]]]:
    def won(first: str, second: str, measure: str, side: int, outcomes: Outcomes) -> int:
        return outcomes.wins(first, second, measure)[side]

    def having(solver: str, column: str, outcomes: Outcomes) -> int:
        return int(np.count_nonzero(outcomes.column(solver, column)))

    for number, contest in published.CONTEST_TABLES.items():
        pair = contest.first, contest.second
        for measure in COUNTED:
            for side, name in enumerate([*(f"{solver} best" for solver in pair), "tied"]):
                paper, ours = getattr(contest, measure)[side], partial(won, *pair, measure, side)
                yield f"Table {number}, {measure}: {name}", paper, ours
    for solver, paper in published.GRADIENT_STOPS.items():
        yield f"{solver} meets the gradient test", paper, partial(having, solver, "solved")
    for solver, paper in published.NEGATIVE_GAMMA.items():
        yield f"{solver} meets a negative gamma", paper, partial(having, solver, "negative_gammas")


def other_counts(material: Material) -> str:
    study, lines = material.study, []
    for name, paper, ours in _other_counts():
        line: dict[str, Cell] = {"Number of problems": name}
        line |= {"Paper": paper} if material.whole else {}
        line["Ours"] = ours(material.outcomes)
        if study:
            line["With rounding"] = span([ours(each) for each in material.repeats], 0)
            line["Left to right"] = ours(study[LEFT_TO_RIGHT])
            line["Equal footing"] = ours(study[EQUAL_FOOTING])
        lines.append(line)
    return document(
        "## The paper's other counts",
        paragraph(
            """Tables 2 and 6 count the problems on which each of two configurations was best, where
            a tie counts for both. They weigh every problem alike, so they hardly depend on the caps
            and are a stronger test than the totals. Gamma is the curvature (33)."""
            + """ The last three columns are the [variants of the
            experiment](#what-the-totals-depend-on)."""
            * bool(study)
        ),
        as_markdown(lines),
    )


def times(material: Material) -> str:
    outcomes, lines = material.outcomes, []
    for solver in outcomes.solvers:
        ours = outcomes.total(solver, "seconds") / (outcomes.total(SCALCG, "seconds") or np.nan)
        line: dict[str, Cell] = {"Configuration": solver, "Our time": f"{ours:.2f}"}
        paper = published.TOTALS[solver].seconds / published.TOTALS[SCALCG].seconds
        lines.append(line | ({"Paper's time": f"{paper:.2f}"} if material.whole else {}))
    contests = (
        f"""Table {number} has {" / ".join(map(str, contest.seconds))} where we have
        {" / ".join(map(str, outcomes.wins(contest.first, contest.second, "seconds")))}"""
        for number, contest in published.CONTEST_TABLES.items()
    )
    return document(
        "## Times",
        paragraph(
            f"""Our times are those of our code, so they can neither confirm nor refute a claim
            about the author's Fortran. Each is a total over that of {SCALCG}."""
        ),
        as_markdown(lines),
        paragraph(
            f"""For the problems won and tied in time, {listing(contests)}. Our copy of the paper
            has "{published.TABLE_4_GARBLED}" for the seconds of scg-spectral-angle, which we read
            as {published.TABLE_4["scg-spectral-angle"].seconds}."""
        )
        * material.whole,
    )
