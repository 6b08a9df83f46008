"""Find which cells of a sheet name each run's solver and problem, and which give its cost."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from scalcg.inputs.names import lookup
from scalcg.tablereader import cells, words
from scalcg.tablereader.fields import Field, find_fields
from scalcg.tablereader.headers import Header, find_header, find_role, given_columns
from scalcg.tablereader.reshaping import pivoted, unfolded
from scalcg.tablereader.sheet import Choices, Sheet, is_among


@dataclass(frozen=True)
class Series:
    """The cells that give one run in each row."""

    name: str  # The solver or the problem, whichever no column names.
    cost: Field
    others: list[Field]


@dataclass
class Layout:
    header: Header
    choices: Choices
    solver: list[int]  # Columns.
    problem: list[int]
    size: list[int]
    status: set[int]  # Only those that the user gave.
    starts: list[int] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    left_out: list[int] = field(default_factory=list)

    @property
    def sheet(self) -> Sheet:
        return self.header.sheet

    @property
    def is_wide(self) -> bool:
        return bool(self.series[0].cost.owner)

    def __str__(self) -> str:
        if not (self.is_wide or self.solver):
            is_sure = self.header.is_called(self.problem[0], words.PROBLEM - {"name"})
            doubt = f" (if the rows are solvers, use --columns solver={self.problem[0] + 1})"
            return "one solver, a row for each problem" + doubt * (not is_sure)
        if not self.is_wide:
            return "a row for each run" if self.problem else "one problem, a row for each solver"
        columns = (
            "columns" if self.series[0].others and self.series[0].cost.parts == 1 else "a column"
        )
        return f"{columns} for each {'problem' if self.solver else 'solver'}"


def find_layout(sheet: Sheet, choices: Choices) -> Layout:
    header = find_header(sheet, choices)
    for reshape in (unfolded, pivoted):
        if reshaped := reshape(header):
            header = find_header(reshaped, choices)
    given = {c for names in choices.columns.values() for c in given_columns(header, names)}
    ignored = {c for c in range(header.width) if header.is_among(c, choices.ignore)}
    named = [*choices.keep, choices.cost or ""]
    free = {c for c in range(header.width) if not header.is_among(c, named)} - given - ignored
    solver, problem, size = (
        find_role(header, r, choices, sorted(free)) for r in ("solver", "problem", "size")
    )
    if not solver and not problem:
        problem = [_unlabelled_problem(header, sorted(free.difference(size)))]
    status = given_columns(header, choices.columns.get("status", ()))
    layout = Layout(header, choices, solver, problem, size, set(status))
    is_long = bool(solver and problem)

    columns = []
    for column in range(header.width):
        if column in (*solver, *problem, *size):
            continue
        if not any(row.at(column) for row in header.rows) and not header.values(column):
            continue
        if column in free and header.is_called(column, words.START):
            layout.starts.append(column)
        elif column in free and not is_long and _is_serial(layout, column):
            layout.left_out.append(column)
        elif column not in ignored or len(header.rows) > 1:  # There it may bear its group's name.
            columns.append(column)
    fields = find_fields(header, columns, choices, has_owners=not is_long)
    fields = [
        f for f in fields if not any(is_among(n, choices.ignore) for n in (f.owner, f.measure) if n)
    ]
    if any(f.owner for f in fields):
        layout.series = _wide_series(layout, fields)
    elif not problem and not _is_one_problem(layout, fields):
        raise header.error(
            "no column names the problem; say which does with --columns problem=NAME"
        )
    else:
        if not is_long:
            _check_one_solver(header, fields, choices)
        layout.series = [_series(header, sheet.name, fields, choices)]
    return layout


def _is_one_problem(layout: Layout, fields: Sequence[Field]) -> bool:
    """Whether the file names the problem: no solver comes twice, and no other column could."""
    header, naming = layout.header, (*layout.solver, *layout.size, *layout.starts)
    runs = [run for line in header.body if all(run := tuple(map(line.at, naming)))]
    has_names = any(header.is_text(f.column) for f in fields if not words.is_measure(f.measure))
    return len(set(runs)) == len(runs) and ("solver" in layout.choices.columns or not has_names)


def _unlabelled_problem(header: Header, free: Sequence[int]) -> int:
    named = [column for column in free if header.values(column)]
    first = next((column for column in named[:2] if header.is_text(column)), None)
    for column in named[:1] if first is None else ():
        if header.counts_rows(column) or header.is_called(column, words.SERIAL):
            return column
    # With no word to go by, the problems are taken to be the more numerous.
    is_flat = len(header.rows) == 1 and len(header.body) < len(named) - 1
    if first is None or is_flat or sum(header.is_text(c) for c in named[:3]) > 1:
        raise header.error(
            "cannot tell what the rows are; name a column, or give its number, with "
            "--columns problem=NAME or --columns solver=NAME"
        )
    return first


def _is_serial(layout: Layout, column: int) -> bool:
    header = layout.header
    if header.is_called(column, words.SERIAL) or header.label(column) == "#":
        return True
    return column < min(layout.problem or layout.solver) and header.counts_rows(column)


def _wide_series(layout: Layout, fields: Sequence[Field]) -> list[Series]:
    header, choices = layout.header, layout.choices
    groups: dict[str, list[Field]] = {}
    for f in fields:
        groups.setdefault(f.owner, []).append(f)
    series = []
    for owner, group in groups.items():
        if not is_among(owner, choices.keep):
            values = [cell for f in group for cell in header.values(f.column)]
            is_text = bool(values) and not any(
                cells.is_cost(value) or is_among(value, choices.failure) for value in values
            )
            is_aside = not owner and all(f.measure for f in group)
            if is_text and layout.solver:
                raise header.error(
                    f"{owner!r} may name the problem; say so with --columns problem=NAME, "
                    "or give it to --ignore"
                )
            if is_text or is_aside or words.key(owner) in words.NO_SOLVER:
                layout.left_out += [f.column for f in group]
                continue
            if not owner:
                label = header.label(group[0].column)
                raise header.error(f"{label} has no name; give it one, or use --ignore {label!r}")
            if layout.problem:
                _check_is_solver(layout, group[0], fields)
        series.append(_series(header, owner, group, choices))
    if not series:
        raise header.error("no column holds costs")
    if len({words.cost_kind(s.cost.measure) or words.key(s.cost.measure) for s in series}) > 1:
        raise header.error("the solvers have different measures; choose one with --cost")
    if layout.size and "size" not in choices.columns:
        [size] = layout.size  # N is also the name of a method.
        if header.label(size) == "N" and size > series[0].cost.column:
            raise header.error(
                "'N' could be the size or a solver; use --columns size=N or --keep N"
            )
    return series


def _check_is_solver(layout: Layout, first: Field, fields: Sequence[Field]) -> None:
    """Under a name that we do not know, sizes and serial numbers would pass for costs."""
    header = layout.header

    def is_round(column: int) -> bool:
        values = header.values(column)
        return len(values) > 2 and all(v.isdecimal() and int(v) % 50 == 0 for v in values)

    if first is not fields[0] or first.measure:
        return
    if not layout.size and is_round(first.column) and not is_round(fields[-1].column):
        raise header.error(
            f"{first.owner!r} could be the size or a solver; "
            f"use --columns size={first.owner!r} or --keep {first.owner!r}"
        )
    if len(set(header.values(first.column))) > 4 and header.counts_rows(first.column):
        raise header.error(
            f"{first.owner!r} could be a serial number or a solver; give it to --ignore or --keep"
        )


def _check_one_solver(header: Header, fields: Sequence[Field], choices: Choices) -> None:
    """In problem,FR,PRP,time either FR and PRP are solvers, or the file is one."""
    if any(is_among(f.measure, [choices.cost or "cost"]) for f in fields):
        return
    unknown = dict.fromkeys(
        f for f in fields if not words.is_measure(f.measure) and not header.is_text(f.column)
    )
    is_clear = any(len(f.measure) > 2 for f in fields if f not in unknown)  # K may be a method.
    if len(unknown) > is_clear:
        known = next((f.measure for f in fields if f not in unknown), "")
        raise header.error(
            f"{next(iter(unknown)).measure!r} could be a solver or a measure; if the columns are "
            f"solvers give {known!r} to --ignore or --keep, and if they are measures use --cost"
        )


def _series(header: Header, name: str, fields: Sequence[Field], choices: Choices) -> Series:
    if not fields:
        raise header.error("no column holds costs")
    found = _costs_among(fields, choices.cost)
    if len(found) > 1 and len({f.measure.casefold() for f in found}) == 1:
        label = found[0].owner or found[0].measure.casefold()
        raise header.error(f"the column {label!r} appears twice")
    if len(found) != 1:
        measures = dict.fromkeys(f.measure.casefold() for f in found or fields if f.measure)
        whose = f" for {name}" if fields[0].owner else ""
        if found:
            raise header.error(f"choose the cost{whose} with --cost: {', '.join(measures)}")
        try:
            lookup("column", (choices.cost or "cost").casefold(), measures)
        except ValueError as error:
            raise header.error(f"{error} with --cost{whose}") from None
    return Series(name, found[0], [f for f in fields if f is not found[0]])


def _costs_among(fields: Sequence[Field], wanted: str | None) -> list[Field]:
    """The best matches for the cost that is wanted: by name, and then by meaning."""
    if found := [f for f in fields if f.measure == wanted]:  # There may be both t and T.
        return found
    for name in (wanted, "cost") if wanted else ("cost", "evaluations"):
        if found := [f for f in fields if is_among(f.measure, [name])]:
            return found
    if found := [f for f in fields if not f.measure]:
        return found
    if wanted:
        kind = words.cost_kind(wanted)
        return [f for f in fields if kind and words.cost_kind(f.measure) == kind]
    costs = [f for f in fields if words.cost_kind(f.measure)]
    return costs or [f for f in fields if f.parts > 1]
