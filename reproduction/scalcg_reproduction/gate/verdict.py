"""Hold a trial against the baseline, and say what moved."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from scalcg.benchmark.running.rows import ERROR
from scalcg_reproduction import recorded
from scalcg_reproduction.gate.baseline import Baseline
from scalcg_reproduction.gate.measures import Measure, measures_of
from scalcg_reproduction.outcomes import Outcomes

_PROBLEMS_SHOWN = 5


@dataclass(frozen=True)
class Reading:
    """One measure of one configuration, with the limits that it must keep within."""

    solver: str
    measure: Measure
    value: float
    low: float
    high: float

    @property
    def passes(self) -> bool:
        return self.low <= self.value <= self.high

    @property
    def share_of_limit(self) -> float:
        return self.value / (self.high if self.value > 0 else self.low)


def readings(now: Outcomes, baseline: Baseline) -> list[Reading]:
    return [
        Reading(solver, m, m.value(solver, now, baseline.outcomes), *baseline.limits(solver, m))
        for solver in now.solvers
        for m in measures_of(solver)
    ]


def failures(now: Outcomes, baseline: Baseline) -> Iterator[str]:
    """A message for each thing that fails the gate."""
    if errors := [row for row in now.rows if row.status == ERROR]:
        yield recorded.describe_errors(errors)
    for reading in readings(now, baseline):
        if not reading.passes:
            measure = reading.measure
            yield (
                f"{reading.solver}: {measure.name} {measure.show(reading.value)} "
                f"(allowed: {allowed(measure, reading.low, reading.high)})"
                + "".join(f"\n    {line}" for line in _moved_most(reading, now, baseline.outcomes))
            )


def allowed(measure: Measure, low: float, high: float) -> str:
    if low == -inf:
        return f"up to {measure.show(high)}"
    if high == inf:
        return f"down to {measure.show(low)}"
    return f"{measure.show(low)} to {measure.show(high)}"


def _moved_most(reading: Reading, now: Outcomes, baseline: Outcomes) -> Iterator[str]:
    """The runs that pushed the measure furthest the way it went."""
    solver, measure = reading.solver, reading.measure
    push = np.sign(reading.value) * measure.shifts(solver, now, baseline)
    before, after = (o.column(solver, measure.column) for o in (baseline, now))
    # Runs that are merely counted all push alike, so rank those by their relative change.
    old, new = before.astype(float), after.astype(float)
    with np.errstate(invalid="ignore"):
        change = np.nan_to_num(abs(new - old) / (1 + abs(new) + abs(old)), nan=1.0)
    order = np.lexsort((-change.ravel(), -push.ravel()))[:_PROBLEMS_SHOWN]
    for run in zip(*np.unravel_index(order, push.shape), strict=True):
        if push[run] > 0:
            problem = f"{now.functions[run[0]]}, n = {now.sizes[run[1]]}"
            yield f"{problem}: {measure.column} {_show(before[run])} -> {_show(after[run])}"


def _show(value: object) -> str:
    return f"{value:.7g}" if isinstance(value, float) else str(value)
