"""A grid's counts, in a tenth of the space of its rows.

A file has a line for each solver and function, and a column for each size. A cell is
`iterations/evaluations`, then `/negative gammas` if there were any, and then a letter if the run
was not solved: `f` for the second test of (38), `e` and `i` for the caps, and `x` for all else.
An empty cell is a run that was not made.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from scalcg.benchmark import Row
from scalcg.benchmark.running.rows import Key
from scalcg_reproduction import recorded
from scalcg_reproduction.outcomes import SMALL_CHANGE

_STATUSES = {
    "": "converged",
    "f": SMALL_CHANGE,
    "e": "max_evaluations",
    "i": "max_iterations",
    "x": "other",
}
_LETTERS = {status: letter for letter, status in _STATUSES.items() if letter}
_CELL = re.compile(rf"(\d+)/(\d+)(?:/(\d+))?([{''.join(_STATUSES)}]?)")


def cells(rows: Iterable[Row]) -> dict[Key, str]:
    return {row.key: _cell(row) for row in rows}


def _cell(row: Row) -> str:
    gammas = f"/{row.negative_gammas}" if row.negative_gammas else ""
    letter = "" if row.solved else _LETTERS.get(row.status, "x")
    return f"{row.iterations}/{row.evaluations}{gammas}{letter}"


def write(rows: Iterable[Row], file: Path) -> None:
    texts = cells(rows)
    sizes = sorted({n for _, _, n in texts})
    lines = [("solver", "problem", *map(str, sizes))]
    for solver, function in dict.fromkeys(key[:2] for key in texts):
        lines.append((solver, function, *(texts.get((solver, function, n), "") for n in sizes)))
    file.parent.mkdir(parents=True, exist_ok=True)
    recorded.write(file, "".join(",".join(line) + "\n" for line in lines))


def read(file: Path) -> list[Row]:
    """Rows with their status, counts and `solved`, and without f, a time or a digest."""
    lines = csv.reader(file.read_text(encoding="utf-8-sig", errors="replace").splitlines())
    try:
        return list(_rows(lines))
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{file}: line {lines.line_num} is damaged: {error}") from None


def _rows(lines: Iterator[list[str]]) -> Iterator[Row]:
    sizes = [int(n) for n in next(lines, [])[2:]]
    for solver, function, *texts in filter(None, lines):
        if len(texts) != len(sizes):
            raise ValueError(f"it has {len(texts)} runs for {len(sizes)} sizes")
        for n, text in ((n, text) for n, text in zip(sizes, texts, strict=True) if text):
            if not (match := _CELL.fullmatch(text)):
                raise ValueError(f"{text!r} is no run's counts")
            iterations, evaluations, gammas, letter = match.groups("0")
            yield Row(
                *(solver, function, n, _STATUSES[letter], int(iterations), int(evaluations)),
                solved=not letter,
                negative_gammas=int(gammas),
            )
