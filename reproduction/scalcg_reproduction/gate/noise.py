"""Did a configuration get better or worse, and by more than rounding alone would move it?

The measures are the geometric mean of evaluations and the runs solved. Never time, which depends on
the machine, and never a total, which one stalled run can swamp.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scalcg.benchmark import Row
from scalcg_reproduction.gate.baseline import Record
from scalcg_reproduction.outcomes import Values
from scalcg_reproduction.sensitivity import counts, study
from scalcg_reproduction.sensitivity.variants import REPEATS

# Old and new each have their own noise, ten repeats only estimate it, and its tails are long.
DEVIATIONS = 6
LEAST_RUNS = 2  # The repeats can all miss a rare failure.


@dataclass(frozen=True)
class Shift:
    """How far a configuration has moved, and how far rounding may move it, if that is known."""

    log_evaluations: float
    solved: int
    limits: tuple[float, int] | None

    @property
    def beyond_noise(self) -> bool:
        return any(self._exceeds())

    def verdict(self) -> str:
        """Where the two measures disagree, runs solved come first: a failure can be cheap."""
        gains = (-self.log_evaluations, self.solved)
        if not (gain := gains[1] or gains[0]):
            return "no better or worse"
        clear = [each for each, exceeds in zip(gains, self._exceeds(), strict=True) if exceeds]
        extent = "within noise" if self.limits else "noise unknown"
        if any(each * gain > 0 for each in clear):
            extent = "beyond noise"
        elif clear:
            extent += f"; but {'dearer' if gain > 0 else 'cheaper'}, beyond noise"
        return f"{'better' if gain > 0 else 'worse'}, {extent}"

    def _exceeds(self) -> tuple[bool, bool]:
        if self.limits is None:
            return False, False
        return abs(self.log_evaluations) > self.limits[0], abs(self.solved) > self.limits[1]


def shifts(rows: Sequence[Row], record: Record, repeats: Sequence[Record]) -> dict[str, Shift]:
    """By configuration. The noise is the spread of the same runs over the record and repeats."""
    found = {}
    for solver in dict.fromkeys(row.solver for row in rows):
        now = {row.key: row for row in rows if row.solver == solver}
        samples = [record, *(repeat for repeat in repeats if repeat.keys() >= now.keys())]
        levels = [_levels(sample[key] for key in now) for sample in samples]
        log_evaluations, solved = _levels(now.values()) - levels[0]
        limits = None
        if len(levels) > 1:
            spread = DEVIATIONS * np.std(levels, axis=0, ddof=1)
            limits = float(spread[0]), max(int(spread[1]), LEAST_RUNS)
        found[solver] = Shift(float(log_evaluations), round(solved), limits)
    return found


def _levels(rows: Iterable[Row]) -> Values:
    evaluations, solved = np.transpose([(max(row.evaluations, 1), row.solved) for row in rows])
    return np.array([np.log(evaluations).mean(), solved.sum()])


def read_repeats(folders: Iterable[Path]) -> list[Record]:
    """The runs from starts moved by a few ulps, of whichever configurations the folders have."""
    files = (study.file(folder, repeat.name) for folder in folders for repeat in REPEATS)
    return [{row.key: row for row in counts.read(file)} for file in files if file.exists()]
