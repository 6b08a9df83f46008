"""Undo two ways of fitting a table to a page, so that a row holds one problem's results."""

from dataclasses import replace

from scalcg.tablereader import words
from scalcg.tablereader.headers import Header
from scalcg.tablereader.sheet import Line, Sheet, trimmed


def unfolded(header: Header) -> Sheet | None:
    """Blocks that stand side by side under the same header, put one below the other."""
    width = header.width
    starts = [c for c in range(width) if header.label(c) == header.label(0)]
    if len(starts) < 2 or not any(header.is_called(c, words.PROBLEM) for c in range(starts[1])):
        return None

    def blocks(line: Line) -> list[Line]:
        ends = [*starts[1:], None]
        cuts = (list(line.cells[start:end]) for start, end in zip(starts, ends, strict=True))
        return [Line(line.number, trimmed(cut)) for cut in cuts]

    if any(len({block.cells for block in blocks(row)}) > 1 for row in header.rows):
        return None
    stacked = [line for block in zip(*map(blocks, header.body), strict=True) for line in block]
    lines = [*header.titles, *(blocks(row)[0] for row in header.rows), *stacked]
    header.sheet.remarks.append(f"{len(starts)} blocks side by side")
    return replace(header.sheet, lines=[line for line in lines if line.cells])


def pivoted(header: Header) -> Sheet | None:
    """A row for each measure, as in `p,NI,3,5` over `,NF,10,12`, made a column for each."""
    column = next((c for c in range(1, header.width - 1) if _lists_measures(header, c)), None)
    if column is None or len(header.rows) > 1 or header.is_among(column + 1, ["cost"]):
        return None
    [row] = header.rows
    measures = list(dict.fromkeys(header.values(column)))
    owners = row.cells[column + 1 :]
    if any(words.cost_kind(owner) or words.key(owner) in words.PROBLEM for owner in owners):
        return None
    groups: list[dict[str, Line]] = []
    named: dict[tuple[str, ...], dict[str, Line]] = {}
    for line in header.body:
        names, measure = line.cells[:column], line.at(column)
        if len(line.cells) > header.width:
            raise header.sheet.error(line, f"more cells than the header's {header.width}")
        group = named.get(names) if any(names) else groups[-1] if groups else None
        if group is None or measure in group or not measure:
            groups.append(group := {})
            named[names] = group
        group[measure] = line

    def joined(group: dict[str, Line]) -> Line:
        first = next(iter(group.values()))
        if "" in group:  # A note.
            return first
        columns = range(column + 1, header.width)
        results = [group[m].at(c) if m in group else "" for c in columns for m in measures]
        return Line(first.number, trimmed([*first.cells[:column], *results]))

    labels = [Line(row.number, (*row.cells[:column], *measures * len(owners)))]
    if len(owners) > 1 or not words.is_measure(owners[0]):  # Not just `value`.
        labels.insert(
            0, Line(row.number, (*row.cells[:column], *(o for o in owners for _ in measures)))
        )
    header.sheet.remarks.append("a row for each measure")
    return replace(header.sheet, lines=[*header.titles, *labels, *map(joined, groups)])


def _lists_measures(header: Header, column: int) -> bool:
    if not words.is_measure(header.body[0].at(column)) or header.is_called(column, words.SOLVER):
        return False
    values = set(header.values(column))
    measures = sum(map(words.is_measure, values))
    return any(map(words.cost_kind, values)) and 2 * measures > len(values)
