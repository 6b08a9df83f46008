"""Pick out the lines that hold runs, and fill in the names that merged cells leave blank."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from itertools import pairwise

from scalcg.tablereader import cells, words
from scalcg.tablereader.layouts import Layout
from scalcg.tablereader.sheet import SPACES, Line, is_among

_NOTE = re.compile(r"[`*†‡§#%(\[^]|(notes?|source|table|continued)\b|.*[:=]|(\S+ ){3}", re.I)
_SIZE_HEADING = re.compile(r"(?:n|dim(?:ension)?) ?[=:] ?(\d[\d ,.]*)", re.IGNORECASE)
_DITTO = ("", "''", '"', "〃")


@dataclass
class Records:
    """Lines, with the solver and the problem of each. A name is empty if the series gives it."""

    lines: list[Line] = field(default_factory=list)
    solvers: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def find_records(layout: Layout) -> Records:
    records = _records(layout, [])
    _check_last_is_no_total(layout, records)
    runs = zip(records.solvers, records.problems, strict=True)
    if layout.starts and len(set(runs)) < len(records.lines):
        return _records(layout, layout.starts)
    layout.left_out += layout.starts
    return records


def _records(layout: Layout, starts: Sequence[int]) -> Records:
    header, records, names = layout.header, Records(), _Names(layout, starts)
    for line, following in pairwise([*header.body, Line(0, ())]):
        if not _has_results(layout, line):
            first = next(filter(None, line.cells))
            if names.take_heading(first, line, following):
                continue
            if (
                _NOTE.match(first)
                or is_among(first, layout.choices.ignore)
                or words.is_summary(first)
            ):
                records.left_out.append(first)
                continue
        if label := _label_to_leave_out(layout, line):
            records.left_out.append(label)
            names.above.clear()
            continue
        _check_shape(layout, line)
        solver, problem = names.of(line)
        records.lines.append(line)
        records.solvers.append(solver)
        records.problems.append(problem)
    if not records.lines:
        raise header.error("no rows of costs follow the header")
    return records


class _Names:
    """Each line's solver and problem, with what a blank cell takes from the lines above."""

    def __init__(self, layout: Layout, starts: Sequence[int]) -> None:
        self.layout, self.starts = layout, starts
        self.naming = [*layout.solver, *layout.problem]
        self.is_merged = cache(partial(_is_merged, layout.header.body))
        self.sized = lru_cache(maxsize=4096)(cells.sized)  # So that a name is stored once.
        self.above: dict[int, str] = {}
        self.size_heading = ""

    def take_heading(self, text: str, line: Line, following: Line) -> bool:
        """Whether this is `n = 1000` over its problems, or a problem's name over its sizes."""
        column = self.naming[-1]
        if size := _SIZE_HEADING.fullmatch(text):
            self.size_heading = size[1]
            return True
        is_name = text == line.at(column) == line.cells[-1]
        if is_heading := bool(is_name and following.cells and not following.at(column)):
            self.above[column] = text
        return is_heading

    def of(self, line: Line) -> tuple[str, str]:
        layout, above = self.layout, self.above
        for column in (*self.naming, *layout.size):
            if cells.is_unknown(cell := line.at(column)):
                raise self._error(line, column, cells.complaint(cell))
        for column in self.naming:
            if (cell := line.at(column)) not in _DITTO:
                if not cell.isprintable() and re.search(r"[\x00-\x1f\x7f]", cell):
                    raise self._error(line, column, "holds a control character")
                above[column] = cell
                continue
            # A blank stands for the cell above only if something else sets the line apart.
            is_distinct = any(map(line.at, (*self.naming, *layout.size, *layout.starts)))
            if not (is_distinct and column in above and self.is_merged(column)):
                raise self._error(line, column, "is empty")
        for column in layout.size:
            if (cell := line.at(column)) not in _DITTO or not self._spans(column, line):
                above[column] = cell
        solver = " ".join([above[column] for column in layout.solver])
        size = " ".join([above.get(column, "") for column in layout.size]) or self.size_heading
        problem = self.sized(" ".join([above[column] for column in layout.problem]), size)
        for column in self.starts:
            problem += f", {layout.header.label(column)} {line.at(column)}"
        return solver, problem

    def _spans(self, size: int, line: Line) -> bool:
        """Whether a blank size is the one above: under the same name, or over several names."""
        if self.layout.problem and not any(map(line.at, self.layout.problem)):
            return True
        return size < max(self.naming) and not self.layout.solver and self.is_merged(size)

    def _error(self, line: Line, column: int, fault: str) -> ValueError:
        label = self.layout.header.label(column).casefold()
        return self.layout.sheet.error(line, f"{label} {fault}")


def _check_last_is_no_total(layout: Layout, records: Records) -> None:
    """Under a label that we do not know, a total still adds up."""
    *lines, last = records.lines
    if len(layout.series) < 2 or len(lines) < 3:
        return
    for series in layout.series:
        *costs, total = (
            cells.number(text, ".") or cells.number(text, ",") or 0
            for text in map(series.cost.text, records.lines)
        )
        if total <= max(costs) or not math.isclose(total, sum(costs), rel_tol=1e-3):
            return
    label = next(filter(None, map(last.at, (*layout.problem, *layout.solver))), "")
    if label and not is_among(label, layout.choices.keep):
        raise layout.sheet.error(
            last, f"{label!r} is the sum of the rows above; give it to --ignore or --keep"
        )


def _is_merged(lines: Sequence[Line], column: int) -> bool:
    """A column of merged cells has no need to say the same thing twice running."""
    return not any(a.at(column) and a.at(column) == b.at(column) for a, b in pairwise(lines))


def _has_results(layout: Layout, line: Line) -> bool:
    if layout.sheet.separator == SPACES and len(line.cells) != layout.header.width:
        return bool(line.cells) and cells.is_numeric(line.cells[-1]) and "=" not in line.cells
    return cells.is_numeric(line.at(layout.series[0].cost.column)) or any(
        cells.is_cost(cell) or words.verdict(cell) is not None
        for series in layout.series
        for f in (series.cost, *series.others)
        if (cell := line.at(f.column))
    )


def _label_to_leave_out(layout: Layout, line: Line) -> str | None:
    naming = [*layout.solver, *layout.problem]
    labels = [line.at(column) for column in naming]
    if "" in labels:  # "Total" may stand under the serial number or the size.
        labels += line.cells[: layout.series[0].cost.column]
    for label in labels:
        if is_among(label, layout.choices.ignore):
            return label
        if layout.sheet.is_perprof:
            continue
        # A solver may be called "best", and a row with a size is a problem.
        if words.is_summary(label, layout.is_wide) and not is_among(label, layout.choices.keep):
            is_solver = layout.problem and label in map(line.at, layout.solver)
            is_sized = any(cells.is_numeric(line.at(column)) for column in layout.size)
            if is_solver and all(map(line.at, layout.problem)):
                continue
            if not is_sized or words.key(label).startswith("total"):
                return label
    return None


def _check_shape(layout: Layout, line: Line) -> None:
    header, sheet = layout.header, layout.sheet
    if sheet.separator == SPACES and any(len(r.cells) != len(line.cells) for r in header.rows):
        raise sheet.error(
            line, "between spaces, each line needs as many cells as the header; use commas or tabs"
        )
    if len(line.cells) > header.width:
        advice = "give that column a name"
        if sheet.separator:
            advice = f"put quotes around a value that contains {sheet.separator!r}"
        raise sheet.error(line, f"more cells than the header's {header.width}; {advice}")
    if layout.is_wide and any(line.at(c) == header.label(c) for c in layout.problem):
        raise sheet.error(line, "a second table begins here; give it a file or a sheet of its own")
