"""The published figures beside ours, each once."""

from scalcg.benchmark.comparing.tables import Cell, Table, as_markdown
from scalcg_reproduction import comparison, diagnosis, published
from scalcg_reproduction.comparison import COUNTED, COUNTS, TOTALS
from scalcg_reproduction.outcomes import CAPPED, Outcomes
from scalcg_reproduction.ratios import BANDS, MATCHES
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.text import MEASURES, Count, document, paragraph, span


def totals(material: Material) -> Table:
    """Tables 1, 3, 4, 5 and 7."""
    table = []
    for solver in material.outcomes.solvers:
        line: dict[str, Cell] = {"Configuration": solver}
        for measure in COUNTED:
            quantity = TOTALS[solver, measure]
            line[measure.capitalize()] = Count(quantity.ours(material.outcomes))
            if material.whole:
                line[f"Paper's {measure}"] = Count(quantity.paper)
        line["Time"] = comparison.relative(solver, "seconds", material.outcomes)
        if material.whole:
            line["Paper's time"] = comparison.published_relative(solver, "seconds")
        table.append(line)
    return table


def section(material: Material) -> str:
    outcomes = material.outcomes
    return document(
        "## The published figures" if material.whole else "## The totals",
        _overview(material) if material.whole else "",
        as_markdown(totals(material)),
        paragraph(
            f"""These are the paper's Tables 1, 3, 4, 5 and 7. Seconds on two machines do not
            compare, so a time is a total over that of scalcg-anticipative. Our copy has
            "{published.TABLE_4_GARBLED}" for the seconds of scg-spectral-angle; we read
            {published.TABLE_4["scg-spectral-angle"].seconds}, and rest no verdict on it."""
        )
        if material.whole
        else "A time is a total over that of scalcg-anticipative.",
        as_markdown(_others(outcomes, material.whole)),
        paragraph(
            """Tables 2 and 6 count the problems on which each was best, where a tie counts for
            both, and then the ties. The paper's ties in time come from a coarse clock. Gamma is
            the curvature (33). Its sign, and which test ends a run, depend on how f is rounded once
            it is flat to its last digit; the paper does not say how its sums were taken."""
        ),
    )


def _overview(material: Material) -> str:
    matched = diagnosis.matching(material.outcomes)
    totals = sum(quantity in matched for quantity in TOTALS.values())
    text = f"""Within {BANDS[MATCHES]:.0%} a figure *matches*. Of the paper's {len(TOTALS)} totals
        of iterations and evaluations {totals} match, and of its {len(COUNTS) - len(TOTALS)} other
        counts {len(matched) - totals}."""
    if repeats := material.repeats:
        text += f""" To tell a gap from luck, the whole experiment was repeated {len(repeats)}
            times with each x0 multiplied by a factor within 4 ulps of 1. One factor keeps the
            repeated blocks of a function equal, as another compiler's rounding would. In a start
            at 0, the variables that the first step moves were moved by a few ulps of 1. Our run has
            {_at_the_cap(material.outcomes)} runs at the cap, and the repeats have
            {span(list(map(_at_the_cap, repeats)), 0)}."""
    return paragraph(text)


def _at_the_cap(outcomes: Outcomes) -> int:
    return sum(int(outcomes.ended(solver, *CAPPED).sum()) for solver in outcomes.solvers)


def _others(outcomes: Outcomes, whole: bool) -> Table:
    found = []
    for number, contest in published.CONTEST_TABLES.items():
        for measure, name in MEASURES.items():
            label = f"Table {number}, {name}: {contest.first} / {contest.second} / tied"
            both = comparison.wins(contest, measure, outcomes), getattr(contest, measure)
            found.append((label, *(" / ".join(map(str, wins)) for wins in both)))
    found += [(q.name, f"{q.ours(outcomes):g}", f"{q.paper:g}") for q in comparison.IN_TEXT]
    headings = ("Problems", "Ours", "Paper")[: 3 if whole else 2]
    return [dict(zip(headings, line, strict=False)) for line in found]
