"""What the gate measures: how far one configuration's runs have moved from the baseline's.

Never time, which depends on the machine, and never a total, which one stalled run can swamp.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import expm1

import numpy as np

from scalcg_reproduction.gate.trials import DEFAULT
from scalcg_reproduction.outcomes import Outcomes, Values, same_value

# A gradient far under the tolerance is mostly rounding, and may be 0.
GRADIENT_RANGE = (1e-8, 1e-4)


@dataclass(frozen=True)
class Measure:
    """A shift of each run from its baseline. The mean or the sum of them is what is limited.

    Attributes:
        column: The field of the rows that it reads.
        shift: Takes that field now and in the baseline.
        logarithmic: Whether a shift is a log ratio, so that their mean gives a geometric mean.
            Otherwise a shift is 0 or +-1, and their sum counts runs.
        worse: The sign of a regression, or 0 if the default preset is free to move either way.
        one_sided: Whether a lower value is always nearer the baseline, and so never a failure.
    """

    name: str
    column: str
    shift: Callable[[Values, Values], Values]
    logarithmic: bool
    worse: int = 0
    one_sided: bool = False

    def shifts(self, solver: str, now: Outcomes, baseline: Outcomes) -> Values:
        return self.shift(*(o.column(solver, self.column).astype(float) for o in (now, baseline)))

    def value(self, solver: str, now: Outcomes, baseline: Outcomes) -> float:
        shifts = self.shifts(solver, now, baseline)
        return float(shifts.mean() if self.logarithmic else shifts.sum())

    def show(self, value: float) -> str:
        return f"{expm1(value):+.1%}" if self.logarithmic else f"{round(value, 1):+g}"


def _count_ratio(now: Values, before: Values) -> Values:
    return np.log((now + 1) / (before + 1))  # A count may be 0.


def _gradient_ratio(now: Values, before: Values) -> Values:
    low, high = GRADIENT_RANGE
    now, before = (np.fmin(np.maximum(gnorm, low), high) for gnorm in (now, before))  # NaN is high.
    return np.asarray(np.log(now / before))


def _differs(now: Values, before: Values) -> Values:
    return np.asarray(now != before, dtype=float)


def _other_value(now: Values, before: Values) -> Values:
    return np.asarray(~same_value(now, before), dtype=float)


def _higher_value(now: Values, before: Values) -> Values:
    return np.asarray(~(same_value(now, before) | (now < before)), dtype=float)


_ITERATIONS = Measure("geometric mean of iterations", "iterations", _count_ratio, True, worse=1)
_EVALUATIONS = Measure("geometric mean of evaluations", "evaluations", _count_ratio, True, worse=1)
_SOLVED = Measure("problems solved", "solved", np.subtract, False, worse=-1)

# These must stay the paper's algorithms, so a gain fails like a loss.
_OF_THE_PAPER = (
    _ITERATIONS,
    _EVALUATIONS,
    Measure("geometric mean of restarts", "restarts", _count_ratio, True),
    Measure("geometric mean of the final gradient", "gnorm", _gradient_ratio, True),
    _SOLVED,
    Measure("runs with another final value", "f", _other_value, False, one_sided=True),
    # Rounding leaves most runs' counts as they were, and another algorithm leaves few, even if it
    # is just as good on average.
    Measure("runs with another count", "evaluations", _differs, False, one_sided=True),
)
_OF_THE_DEFAULT = (
    _ITERATIONS,
    _EVALUATIONS,
    _SOLVED,
    Measure("runs with a higher final value", "f", _higher_value, False, worse=1),
)


def measures_of(solver: str) -> tuple[Measure, ...]:
    return _OF_THE_DEFAULT if solver == DEFAULT else _OF_THE_PAPER
