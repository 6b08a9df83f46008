"""The README's table of claims: the main lines of the report's."""

from scalcg.benchmark.comparing.tables import as_markdown
from scalcg_reproduction.report import verdicts
from scalcg_reproduction.report.material import Material

START, END = "<!-- claims: written by scalcg-reproduce --record -->", "<!-- end of claims -->"


def updated(text: str, material: Material) -> str:
    """The README's text, with the table between its markers made anew."""
    before, _, rest = text.partition(START)
    _, found, after = rest.partition(END)
    if not found:
        raise ValueError(f"the README must have the lines {START} and {END}, in that order")
    main = [line for line in verdicts.lines(material) if not line.minor]
    table = as_markdown(verdicts.table(main, material))
    unpadded = "\n".join(" ".join(line.split()) for line in table.splitlines())
    return f"{before}{START}\n\n{unpadded}\n\n{END}{after}"
