"""Find the columns that say whether a run succeeded. One that may is used or asked about."""

import re
from collections.abc import Sequence
from typing import Literal

from scalcg.tablereader import cells, words
from scalcg.tablereader.fields import Field
from scalcg.tablereader.layouts import Layout, Series
from scalcg.tablereader.marks import Told
from scalcg.tablereader.records import Records
from scalcg.tablereader.sheet import UNSAVED, Line, is_among

Witnesses = list[tuple[Field, set[str]]]  # Each field, with the values that mark a failure.

_BITS = {"1": True, "0": False, "1.0": True, "0.0": False}


def find_witnesses(layout: Layout, series: Series, records: Records, told: Told) -> Witnesses:
    sheet, given = layout.sheet, layout.choices.columns.get("status", ())
    chosen = [f for f in series.others if f.column in layout.status or is_among(f.measure, given)]
    # These have the last word: our own `solved` overrules the solver's `status`.
    for name in ("solved", "success"):
        chosen = chosen or [f for f in series.others if f.measure.casefold() == name]
    named = [f for f in series.others if words.is_outcome(f.measure)]
    named.sort(key=_precedence)
    for fields in (chosen, named):
        if len(fields) > 1 and fields[0].measure.casefold() == fields[1].measure.casefold():
            raise layout.header.error(f"the column {fields[0].measure.casefold()!r} appears twice")

    witnesses: Witnesses = []
    for f in chosen or named:
        values = _first_lines(f, records.lines)
        if not chosen and not _can_be_outcome(layout, f, values):
            continue
        verdicts = _verdicts(layout, f, list(values), told) | {UNSAVED: None}
        for value, line in values.items():
            if verdicts[value] is not None or _is_settled(series, f, value, records, told):
                continue
            if not witnesses:
                raise sheet.error(line, _question(f, value))
            # A second column can add failures, and need not be understood in full.
            sheet.remarks.append(f"{f.measure} {value!r} is taken for no failure (see --columns)")
            break
        witnesses.append((f, {value for value in values if verdicts[value] is False}))
    # A status overrules the other columns, but not the cost's own cell.
    others = [f for f in series.others if not witnesses or f.column == series.cost.column]
    marks = _marks_in_costs(layout, series, [f for f in others if f.is_cost], records, told)
    if not witnesses:
        _ask_about_the_rest(layout, series, records, marks)
    return witnesses + marks


def _precedence(f: Field) -> tuple[bool, bool]:
    """`status` itself, then a yes or no, then any other code."""
    return f.measure.casefold() != "status", words.outcome_key(f.measure) in words.STATUS


def _first_lines(f: Field, lines: Sequence[Line]) -> dict[str, Line]:
    values: dict[str, Line] = {}
    for line in lines:
        values.setdefault(f.text(line), line)
    return values


def _can_be_outcome(layout: Layout, f: Field, values: dict[str, Line]) -> bool:
    """Not so a `result` that is f, a `timeout` that is a setting, or a code that never varies."""
    if f.measure.casefold() == "status":
        return True
    if words.outcome_key(f.measure) in words.NO_OR_YES:
        # One plain answer makes it a column of answers, and the other values are asked about.
        answers = {_BITS.get(v, words.truth(v)) for v in values if v}
        if False in answers:
            return True
        is_setting = any(cells.is_numeric(v) and v not in _BITS for v in values)
        has_gaps = any(not v or cells.is_unknown(v) for v in values)
        return not is_setting and (True in answers or has_gaps)
    if any(re.fullmatch(r"[-+]?\d*([.,]\d*[1-9]\d*|[.,\d]*[eE][-+]?\d+)", v) for v in values):
        return False
    if UNSAVED in values:
        return True
    if words.outcome_key(f.measure) == "info":  # LAPACK's code, or else a remark.
        return any(cells.is_numeric(v) or words.verdict(v) is not None for v in values)
    if len(values) == 1 and layout.solver and not layout.choices.success:
        [value] = values
        return words.outcome_key(f.measure) in words.YES_OR_NO or words.verdict(value) is not None
    return True


def _verdicts(
    layout: Layout, f: Field, values: Sequence[str], told: Told
) -> dict[str, bool | None]:
    """Whether each value reports a success, or None if that must be asked."""
    name = words.outcome_key(f.measure)
    if name in words.NO_OR_YES:
        return {value: _went_well(value, told) for value in values}
    # A status of 0 is a success in some programs and a failure in others.
    bits = _BITS if name in words.YES_OR_NO else {}
    obvious = {v: False if cells.is_failure(v) else bits.get(v, words.verdict(v)) for v in values}
    failed = {value for value in values if value in told.failure}
    obvious |= dict.fromkeys(failed, False)
    if bits and None not in obvious.values():
        return obvious
    if any(value in told.success for value in values):
        return {value: value in told.success and value not in failed for value in values}
    if own := layout.sheet.success:
        return {value: value in own and value not in failed for value in values}
    if told.success.given:  # Its words are another file's, or this solver never succeeds.
        return {value: bool(verdict) for value, verdict in obvious.items()}
    return obvious


def _went_well(value: str, told: Told) -> bool | None:
    """The verdict of a value under a name such as `failed` or `timeout`."""
    if (answer := _BITS.get(value, words.truth(value)) if value else False) is not None:
        return not answer
    if value in told.failure or words.verdict(value) is False:
        return False
    return value in told.success or None


def _is_settled(series: Series, f: Field, value: str, records: Records, told: Told) -> bool:
    """Whether every run with this value has a failure for its cost anyway."""
    costs = (series.cost.text(line) for line in records.lines if f.text(line) == value)
    return all(map(told.is_failure, costs))


def _question(f: Field, value: str) -> str:
    name = f.measure.casefold()
    if cells.is_unknown(value):
        return f"{name} {cells.complaint(value)}, or use --ignore {f.measure!r}"
    doubt = f"cannot tell whether {name} {value!r} is a success" if value else f"{name} is empty"
    options = "give it to --success or --failure"
    if words.outcome_key(f.measure) not in words.NO_OR_YES:
        options = "list the values that are with --success"
    return f"{doubt}; {options}, or use --ignore {f.measure!r}"


def _marks_in_costs(
    layout: Layout, series: Series, costs: Sequence[Field], records: Records, told: Told
) -> Witnesses:
    """A run with F or >1000 for its iterations failed, though its time may be given."""
    witnesses = []
    for f in costs:
        values = [value for value in _first_lines(f, records.lines) if value]
        failures = set(filter(told.is_failure, values))
        is_reported = any(map(cells.is_numeric, values))
        if not is_reported or not (layout.is_wide or f.parts > 1):  # Then a dash is just a gap.
            failures = {v for v in failures if not cells.is_absent(v) or v in told.failure}
        witnesses.append((f, failures))
        if not any(told.is_solved_cost(value) for value in values):
            continue
        for value in values:
            is_clear = value in failures or told.is_solved_cost(value)
            if not is_clear and not _is_settled(series, f, value, records, told):
                remark = f"{value!r} under {f.label} is no failure (see --failure)"
                layout.sheet.remarks.append(remark)
                break
    return witnesses


def _ask_about_the_rest(layout: Layout, series: Series, records: Records, marks: Witnesses) -> None:
    """Whatever its name, a column of yes and no or of words for failure may be the outcome."""
    for f in (f for f in series.others if not f.is_cost):
        counted = [
            index
            for index, line in enumerate(records.lines)
            if cells.is_numeric(series.cost.text(line))
            and not any(cost.text(line) in failures for cost, failures in marks)
        ]
        texts = [f.text(records.lines[index]) for index in counted]
        values = set(texts)
        kind = _resemblance(f, values)
        if kind == "binary" and (len(values) == 1 or _is_trait(texts, counted, records)):
            layout.sheet.remarks.append(f"{f.measure!r} is not the status (see --columns)")
        elif kind:
            raise layout.header.error(
                f"{f.measure!r} may say which runs failed; "
                f"use --columns status={f.measure!r} or --ignore {f.measure!r}"
            )


def _resemblance(f: Field, values: set[str]) -> Literal["words", "binary"] | None:
    """How these values are like outcomes, if they are."""
    for text in (v for v in values if v and words.truth(v) is None and not cells.is_cost(v)):
        if re.search("(?i)fail|error", text) or words.key(f.measure) in ("error", "exception"):
            return "words"
    verdicts = {words.verdict(value) for value in values if words.truth(value) is None}
    if False in verdicts or (True in verdicts and len(values) > 1):
        return "words"
    bits = _BITS if len(values) > 1 and not words.is_measure(f.measure) else {}
    truths = {bits.get(value, words.truth(value)) if value else False for value in values}
    return "binary" if any(values) and False in truths and None not in truths else None


def _is_trait(texts: Sequence[str], rows: Sequence[int], records: Records) -> bool:
    """Whether it goes with the problem or the solver, as `convex` or `preconditioned` would."""
    names = [[column[row] for row in rows] for column in (records.solvers, records.problems)]
    return all(len(set(column)) > 1 for column in names) and any(
        len(set(zip(column, texts, strict=True))) == len(set(column)) for column in names
    )
