"""Compare solvers in a table, and write tables in which every name stays plain text."""

import csv
import io
import re
from collections.abc import Callable, Mapping, Sequence

from scalcg.benchmark.comparing.latex import latex_text
from scalcg.benchmark.comparing.profiles import Profile, mean_ratio

Cell = str | int | float | None
Table = Sequence[Mapping[str, Cell]]


def comparison(profiles: Mapping[str, Profile]) -> Table:
    """A row for each solver. Wins, ties, losses and the mean ratio are against the first one."""
    reference = next(iter(profiles.values()))
    first = reference.ratios
    table: list[dict[str, Cell]] = []
    for solver, profile in profiles.items():
        ratios = profile.ratios
        table.append(
            {
                "solver": solver,
                "problems": ratios.size,
                "solved": profile.solved,
                "best": int((ratios == 1).sum()),
                "within 2x": int((ratios <= 2).sum()),
                "wins": int((ratios < first).sum()),
                "ties": int((ratios == first).sum()),
                "losses": int((ratios > first).sum()),
                "mean ratio": mean_ratio(profile, reference),
            }
        )
    return table


def legend(table: Table, measure: str) -> str:
    return (
        f"By {measure}. Wins, ties and losses are against {table[0]['solver']}; so is the mean "
        "ratio, a geometric mean over the problems that both solve."
    )


def as_text(table: Table, caption: str = "") -> str:
    lines = ["  ".join(row).rstrip() for row in _aligned(table, str)]
    return "\n".join([*lines, "", caption] if caption else lines) + "\n"


def as_markdown(table: Table, caption: str = "") -> str:
    header, *body = _aligned(table, markdown_text)
    rule = [
        "-" * max(2, len(cell) - 1) + ("-" if is_text else ":")
        for cell, is_text in zip(header, _text_columns(table), strict=True)
    ]
    lines = [f"| {' | '.join(row)} |" for row in (header, rule, *body)]
    return "\n".join([*lines, "", markdown_text(caption)] if caption else lines) + "\n"


def as_latex(table: Table, caption: str = "") -> str:
    """A tabular that needs no package, with the caption as a comment."""
    header, *body = (" & ".join(row) + r" \\" for row in _aligned(table, latex_text))
    alignment = "".join("l" if is_text else "r" for is_text in _text_columns(table))
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *body, r"\hline"]
    comment = [f"% {line}" for line in caption.splitlines()]
    return "\n".join([*comment, *lines, r"\end{tabular}"]) + "\n"


def as_csv(table: Table, caption: str = "") -> str:
    """Without the caption. An apostrophe keeps a spreadsheet from running a name as a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table[0])
    for row in table:
        writer.writerow(
            f"'{cell}" if isinstance(cell, str) and re.match(r"[-+=@\s]", cell) else cell
            for cell in row.values()
        )
    return text.getvalue()


WRITERS = {".md": as_markdown, ".tex": as_latex, ".csv": as_csv}


def markdown_text(text: str) -> str:
    """Between two letters an underscore is plain."""
    return re.sub(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)


def _text_columns(table: Table) -> list[bool]:
    return [any(isinstance(row[column], str) for row in table) for column in table[0]]


def _aligned(table: Table, escape: Callable[[str], str]) -> list[list[str]]:
    """The header and the rows, as cells of equal width down each column."""

    def show(cell: Cell) -> str:
        return "" if cell is None else f"{cell:.3f}" if isinstance(cell, float) else str(cell)

    rows = [list(table[0]), *([show(cell) for cell in row.values()] for row in table)]
    rows = [[escape(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.ljust if is_text else str.rjust for is_text in _text_columns(table)]
    return [[pad(c, w) for c, w, pad in zip(row, widths, pads, strict=True)] for row in rows]
