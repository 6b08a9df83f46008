"""The README's answer and its table of claims, which are the report's."""

from scalcg.benchmark.comparing.tables import as_markdown
from scalcg_reproduction.claims import MAIN
from scalcg_reproduction.report import answer, drawing, verdicts
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.text import document, paragraph

START, END = "<!-- claims: written by scalcg-reproduce --record -->", "<!-- end of claims -->"


def updated(text: str, material: Material) -> str:
    """The README's text, with the part between its markers made anew."""
    before, _, rest = text.partition(START)
    _, found, after = rest.partition(END)
    if not found:
        raise ValueError(f"the README must have the lines {START} and {END}, in that order")
    table = as_markdown(verdicts.table(MAIN, material))
    results = document(
        START,
        paragraph(answer.said(answer.sentences(material))),
        f"![The evaluations of SCALCG and CONMIN](reproduction/results/{drawing.HANGS})"
        * bool(material.study),
        "\n".join(" ".join(line.split()) for line in table.splitlines()),
        END,
    )
    return before + results.rstrip("\n") + after
