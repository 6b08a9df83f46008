"""Say of each column of results whose it is and what it measures."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from scalcg.tablereader import cells, words
from scalcg.tablereader.headers import Header
from scalcg.tablereader.sheet import Choices, Line, is_among, tidy

Labels = list[str]  # One for each column.


@dataclass(frozen=True)
class Field:
    """A column, or one of the `parts` packed into its cells as in 12/30/0.1."""

    column: int
    owner: str  # Empty if the header names none; so is the measure.
    measure: str
    part: int = 0
    parts: int = 1

    @property
    def is_cost(self) -> bool:
        """A part that has only a number for its name is taken for a cost."""
        return bool(words.cost_kind(self.measure)) or (self.parts > 1 and self.measure.isdecimal())

    @property
    def label(self) -> str:
        return (
            f"part {self.measure}" if self.parts > 1 and self.measure.isdecimal() else self.measure
        )

    def text(self, line: Line) -> str:
        cell = line.at(self.column)
        if self.parts == 1 or not cell:
            return cell
        parts = cells.parts(cell)
        if len(parts) == self.parts and not (cells.is_absent(cell) or cells.is_unknown(cell)):
            return parts[self.part]
        if cells.is_numeric(cell) and not cells.is_failure(cell) and "/" not in cell:
            return f"{cell} (1 of {self.parts} parts)"  # Which is then refused as no number.
        return cell


def find_fields(
    header: Header, columns: Sequence[int], choices: Choices, *, has_owners: bool
) -> list[Field]:
    if has_owners:
        owners, measures = _owners_and_measures(header, columns, choices)
    else:
        owners, measures = [""] * len(columns), [header.label(column) for column in columns]
    # Columns of one measure are packed alike, though one may hold nothing but failures.
    counts: Counter[str] = Counter()
    for column, measure in zip(columns, measures, strict=True):
        counts[measure] = max(counts[measure], _count_parts(header, column))
    parts = {m: _part_names(header, m, count) if count > 1 else [m] for m, count in counts.items()}
    fields = []
    for column, owner, measure in zip(columns, owners, measures, strict=True):
        names = parts[measure]
        fields += [Field(column, owner, name, k, len(names)) for k, name in enumerate(names)]
    return fields


def _owners_and_measures(
    header: Header, columns: Sequence[int], choices: Choices
) -> tuple[Labels, Labels]:
    asked = [choices.cost or "", *choices.columns.get("status", ())]

    def is_measure(label: str) -> bool:
        """Of NI/NF/CPU, the first part will do."""
        first = label.partition("/")[0].strip()
        known = (words.is_measure(name) or is_among(name, asked) for name in (label, first))
        is_packed = all(map(words.is_measure, cells.parts(label)))
        return bool(first) and not is_among(label, choices.keep) and (any(known) or is_packed)

    levels = _levels(header, columns)
    blank = [""] * len(columns)
    labels = _joined(levels)
    pairs = [_split(label, is_measure) for label in labels]
    if choices.cost and any(is_among(label, [choices.cost]) for label in labels):
        # A full name selects its column, as the one solver's cost. FR_flag still goes with FR_time.
        owner = _split(tidy(choices.cost), words.is_measure)[0]
        return blank, [
            measure if is_among(whose, [owner]) and words.is_outcome(measure) else label
            for label, (whose, measure) in zip(labels, pairs, strict=True)
        ]
    if len(levels) == 1:
        # The F of CG-F and LBFGS-F is no measure.
        shared = Counter(measure for _, measure in pairs if len(measure) > 1)
        if max(shared.values(), default=0) > 1:
            return _split_all(labels, pairs)
        if any(is_measure(label) and words.key(label) not in words.NO_SOLVER for label in labels):
            return blank, labels
        return labels, blank
    scores = [sum(map(is_measure, level)) for level in levels]
    if max(scores):
        measures = levels.pop(max(reversed(range(len(levels))), key=scores.__getitem__))
    else:
        measures = levels.pop() if len(set(levels[-1])) < len(columns) else blank
    # A label over all the columns, such as "Methods", tells none apart.
    levels = [level for level in levels if len(set(level)) > 1] or levels[-1:]
    return _joined(levels), measures


def _joined(levels: Sequence[Labels]) -> Labels:
    return [" ".join(dict.fromkeys(filter(None, column))) for column in zip(*levels, strict=True)]


def _levels(header: Header, columns: Sequence[int]) -> list[Labels]:
    """The header's rows, with each label spread over the columns that it stands for."""
    levels: list[Labels] = []
    for row in header.rows:
        labels = [re.sub(r"^Unnamed: \d+.*", "", row.at(column)) for column in columns]
        if levels and all(re.fullmatch(r"[(\[]?m?s(ec)?[)\]]?|", label) for label in labels):
            levels[-1] = [f"{a} {b}".strip() for a, b in zip(levels[-1], labels, strict=True)]
        elif any(labels):
            levels.append(labels)
    for index in reversed(range(len(levels) - 1)):
        levels[index] = _spread(header, levels[index], levels[index + 1])
    return levels or [[""] * len(columns)]


def _spread(header: Header, above: Labels, below: Labels) -> Labels:
    """A name stands over the first of its columns, or anywhere over a group that repeats."""
    spread = list(above)
    leader = next((label for label, count in Counter(below).items() if label and count > 1), None)
    starts = [index for index, label in enumerate(below) if label == leader]
    groups = [[i for i in range(a, b) if below[i]] for a, b in pairwise([*starts, len(below)])]
    names = [{above[index] for index in group} - {""} for group in groups]
    if groups and all(len(found) == 1 for found in names):
        for group, [name] in zip(groups, names, strict=True):
            for index in group:
                spread[index] = name
        return spread
    for index in range(1, len(above)):
        spread[index] = above[index] or (spread[index - 1] if below[index] else "")
    if starts and not spread[starts[0]]:
        raise header.error(f"cannot tell whose {leader!r} is; put each name over its first column")
    return spread


def _split(label: str, is_measure: Callable[[str], bool]) -> tuple[str, str]:
    """The owner and the measure in FR_iter, time.FR or FR (NI/NF/CPU)."""
    if not is_measure(label):
        for gap in re.finditer(r"[ _.:(\[-]+", label):
            left, right = label[: gap.start()], label[gap.end() :]
            right = right[:-1] if gap[0].endswith(("(", "[")) else right
            for owner, measure in ((left, right), (right, left)):
                if owner and is_measure(measure):
                    return owner, measure
    return label, ""


def _split_all(labels: Labels, pairs: Sequence[tuple[str, str]]) -> tuple[Labels, Labels]:
    """FR_other joins the FR of FR_iter, though its measure is unknown."""
    known = {owner for owner, measure in pairs if measure}
    owners, measures = [], []
    for label, (owner, measure) in zip(labels, pairs, strict=True):
        if not measure:
            heads = (label[: gap.start()] for gap in re.finditer("[ _.:]", label))
            owner = max(known.intersection(heads), key=len, default=label)
            measure = label[len(owner) + 1 :]
        owners.append(owner)
        measures.append(measure)
    return owners, measures


def _count_parts(header: Header, column: int) -> int:
    """How many costs most of its cells hold, or 0 if none holds a number."""
    counts: Counter[int] = Counter()
    for cell in islice(filter(cells.is_numeric, header.values(column)), 1000):
        parts = cells.parts(cells.footnote(cell)[0])
        counts[len(parts) if cells.is_cost(parts[-1]) else 1] += 1
    return max(counts, key=counts.__getitem__, default=0)


def _part_names(header: Header, measure: str, count: int) -> list[str]:
    """From the column's label, or else from a title or a footnote, or else by number."""
    if len(names := cells.parts(measure)) == count:
        return names
    if measure and not words.cost_kind(measure):
        return [measure]  # Such as a date.
    for line in (*header.titles, *header.rows, *header.body[-5:]):
        for legend in re.findall(r"[^\W\d]\w*(?: ?/ ?[^\W\d]\w*)+", " ".join(line.cells)):
            if len(names := cells.parts(legend)) == count and any(map(words.cost_kind, names)):
                return names
    return [str(part + 1) for part in range(count)]
