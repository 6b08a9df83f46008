"""Pick out the lines that hold runs, and fill in the names that merged cells leave blank."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from scalcg.benchmark.comparing.reading import cells, words
from scalcg.benchmark.comparing.reading.layouts import Layout
from scalcg.benchmark.comparing.reading.sheet import SPACES, Choices, Line, is_among

_NOTE = re.compile(r"[*†‡§#%(\[^]|(notes?|source|table|continued)\b|.*[:=]|(\S+ ){3}", re.I)
_SIZE_HEADING = re.compile(r"(?:n|dim(?:ension)?) ?[=:] ?(\d[\d ,.]*)", re.IGNORECASE)
_DITTO = ("", "''", '"', "〃")


@dataclass
class Records:
    """Lines, with the solver and the problem of each. A name is empty if the series gives it."""

    lines: list[Line] = field(default_factory=list)
    solvers: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def find_records(layout: Layout, choices: Choices) -> Records:
    records = _records(layout, choices, [])
    if layout.starts and len(set(zip(records.solvers, records.problems, strict=True))) < len(
        records.lines
    ):
        return _records(layout, choices, layout.starts)
    layout.left_out += layout.starts
    return records


def _records(layout: Layout, choices: Choices, starts: Sequence[int]) -> Records:
    header, records = layout.header, Records()
    naming = [*layout.solver, *layout.problem]
    merged = {column for column in (*naming, *layout.size) if _is_merged(header.body, column)}
    above: dict[int, str] = {}
    shared: dict[str, str] = {}  # So that a name is stored once.
    heading = ""
    for line, following in pairwise([*header.body, Line(0, ())]):
        first = next(filter(None, line.cells))
        if not _has_results(layout, line):
            if size := _SIZE_HEADING.fullmatch(first):
                heading = size[1]
                continue
            if _NOTE.match(first) or is_among(first, choices.ignore) or words.is_summary(first):
                records.left_out.append(first)
                continue
            if (
                first == line.at(naming[-1]) == line.cells[-1]
                and following.cells
                and not following.at(naming[-1])
            ):
                above[naming[-1]] = first  # A name on a line of its own, over its sizes.
                continue
        if label := _label_to_leave_out(layout, line, choices):
            records.left_out.append(label)
            above.clear()
            continue
        _check_shape(layout, line)
        # A blank stands for the cell above only if something else sets the line apart.
        is_distinct = any(line.at(column) for column in (*naming, *layout.size, *layout.starts))
        for column in naming:
            if (cell := line.at(column)) not in _DITTO:
                above[column] = cell
            elif not (is_distinct and column in merged and column in above):
                raise header.sheet.error(line, f"{header.label(column).casefold()} is empty")
        for column in layout.size:
            is_outer = column in merged and column < max(naming) and not layout.solver
            is_same_problem = not any(line.at(c) for c in layout.problem)
            if line.at(column) or not (is_outer or is_same_problem):
                above[column] = line.at(column)
        solver, problem, size_text = (
            " ".join(above.get(column, "") for column in columns)
            for columns in (layout.solver, layout.problem, layout.size)
        )
        for role, name in (("solver", solver), ("problem", problem)):
            if re.search(r"[\x00-\x1f\x7f]", name):
                raise header.sheet.error(line, f"{role} holds a control character")
        problem = cells.sized(problem, size_text or heading)
        problem += "".join(f", {header.label(c)} {line.at(c)}" for c in starts)
        records.lines.append(line)
        records.solvers.append(shared.setdefault(solver, solver))
        records.problems.append(shared.setdefault(problem, problem))
    if not records.lines:
        raise header.error("no rows of costs follow the header")
    return records


def _is_merged(lines: Sequence[Line], column: int) -> bool:
    """A column of merged cells has no need to say the same thing twice running."""
    return not any(a.at(column) and a.at(column) == b.at(column) for a, b in pairwise(lines))


def _has_results(layout: Layout, line: Line) -> bool:
    if layout.header.sheet.separator == SPACES and len(line.cells) != layout.header.width:
        return bool(line.cells) and cells.is_numeric(line.cells[-1]) and "=" not in line.cells
    return any(
        cells.is_cost(cell) or words.verdict(cell) is not None
        for series in layout.series
        for f in (series.cost, *series.others)
        if (cell := line.at(f.column))
    )


def _label_to_leave_out(layout: Layout, line: Line, choices: Choices) -> str | None:
    naming = [*layout.solver, *layout.problem]
    for label in _labels(layout, line, naming):
        if is_among(label, choices.ignore):
            return label
        # A solver may be called "best", and a row with a size is a problem.
        if words.is_summary(label) and not is_among(label, choices.keep):
            is_solver = layout.problem and label in map(line.at, layout.solver)
            is_sized = any(cells.is_numeric(line.at(column)) for column in layout.size)
            if is_solver and all(map(line.at, layout.problem)):
                continue
            if not is_sized or words.key(label).startswith("total"):
                return label
    return None


def _labels(layout: Layout, line: Line, naming: Sequence[int]) -> Iterator[str]:
    yield from filter(None, map(line.at, naming))
    if not all(map(line.at, naming)):  # "Total" may stand under the serial number or the size.
        yield from filter(None, line.cells[: layout.series[0].cost.column])


def _check_shape(layout: Layout, line: Line) -> None:
    header, sheet = layout.header, layout.header.sheet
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
