"""Tables 1 to 7 and the counts in the text, beside ours."""

from scalcg.benchmark.comparing.tables import as_markdown
from scalcg_reproduction import comparison, published
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.ratios import BANDS, CLOSE, DIFFERS, MATCHES
from scalcg_reproduction.text import document, paragraph

_SUBJECTS = {
    1: "SCALCG's two scalings, totals",
    2: "SCALCG's two scalings, problems won",
    3: "SCG with Powell's restart, totals",
    4: "SCG with the angle restart, totals",
    5: "SCALCG and SCG, totals",
    6: "SCALCG and SCG, problems won",
    7: "The five methods, totals",
}
_GARBLED = paragraph(
    f"""The spectral CPU time is garbled in our copy of the paper, which has
    "{published.TABLE_4_GARBLED}". We take the likely reading,
    {published.TABLE_4["scg-spectral-angle"].seconds}."""
)
RELATIVE_TIME = paragraph(
    f"""Seconds on different machines do not compare, so CPU time is rated only as a ratio between
    methods: relative CPU time is a total divided by that of {comparison.TIME_REFERENCE}."""
)


def title(number: int) -> str:
    return f"Table {number}. {_SUBJECTS[number]}"


def section(outcomes: Outcomes, whole: bool) -> str:
    blocks = [
        "## The tables",
        paragraph(
            f"""As in the paper, every run counts, however it ended, and a tie is a win for both.
            The bands were fixed before any run: within {BANDS[MATCHES]:.0%} of the published figure
            "{MATCHES}", within {BANDS[CLOSE]:.0%} "{CLOSE}", and otherwise "{DIFFERS}"."""
        ),
        RELATIVE_TIME,
        paragraph(
            """The paper's ties in CPU time come from a coarse clock, so wins in time are rated only
            as a share of the problems that are not tied."""
        ),
    ]
    for number, entries in comparison.tables(outcomes).items():
        blocks += [f"### {title(number)}", as_markdown(comparison.as_table(entries, whole))]
        if number == 4 and whole:
            blocks.append(_GARBLED)
    return document(
        *blocks,
        "### Counts in the text",
        as_markdown(comparison.as_table(comparison.counts_in_text(outcomes), whole)),
        paragraph(
            """A gradient stop is a run whose gradient, recomputed at its answer, passes the first
            test of (38). Gamma is the curvature (33). Both counts depend on rounding: once f is
            flat to its last digit, the search cannot verify (21), and the sign of (33) is noise."""
        ),
    )
