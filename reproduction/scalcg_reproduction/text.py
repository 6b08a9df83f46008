"""Small pieces for writing numbers and lists into sentences and tables."""

import re
import textwrap
from collections import UserString
from collections.abc import Iterable, Sequence
from typing import cast

from scalcg.benchmark.comparing.tables import Cell, Table, as_markdown, as_text, markdown_text

MEASURES = {"iterations": "iterations", "evaluations": "evaluations", "seconds": "CPU time"}

_LINE_START = re.compile(r"(?<!\S)(?:[-+]|=(?==))|(?<=\d)[.)](?!\S)")  # Of a list or a heading.


def listing(items: Iterable[object], last: str = "and") -> str:
    """As in "a, b and c"."""
    *rest, final = [str(item) for item in items] or ["none"]
    return f"{', '.join(rest)} {last} {final}" if rest else final


def span(values: Sequence[float], digits: int = 2) -> str:
    """As in "0.9 to 1.1", or one number if the ends read the same."""
    ends = (f"{end:,.{digits}f}" for end in (min(values), max(values)))
    return " to ".join(dict.fromkeys(ends))


def plain(text: object) -> str:
    """A user's words for a Markdown paragraph: shown as typed, wherever the lines may break."""
    return _LINE_START.sub(r"\\\g<0>", markdown_text(str(text)))


def paragraph(text: str) -> str:
    return _fill(text, "", "")


def bullets(items: Iterable[str]) -> str:
    return "\n".join(_fill(item, "- ", "  ") for item in items)


def document(*blocks: str) -> str:
    """Markdown blocks, with a blank line between them. Empty ones are left out."""
    return "\n\n".join(block.strip("\n") for block in blocks if block) + "\n"


def markdown_table(table: Table) -> str:
    return as_markdown(_with_figures(table))


def text_table(table: Table) -> str:
    return as_text(_with_figures(table))


def _with_figures(table: Table) -> Table:
    """The writers align a column to the right unless it holds a `str`, so no figure stays one."""

    def shown(cell: Cell) -> object:
        text = f"{cell:,}" if isinstance(cell, int) else cell
        return UserString(text) if isinstance(text, str) and re.match(r"\^?\d", text) else text

    return cast(Table, [{name: shown(cell) for name, cell in line.items()} for line in table])


def _fill(text: str, first: str, later: str) -> str:
    return textwrap.fill(
        " ".join(text.split()),
        width=100,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )
