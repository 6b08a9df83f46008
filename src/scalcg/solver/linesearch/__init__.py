"""Line searches. Each sees only the scalars phi(a) = f(x + a d) and phi'(a).

A failure can therefore be replayed as a test on a function of one variable.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from math import inf, isfinite, sqrt
from typing import NamedTuple, Protocol

from scalcg.formulas.step import Step

Phi = Callable[[float], tuple[float, float]]
"""Maps a step a to phi(a) and phi'(a)."""

ROUNDING = 1e-12  # The error that a long sum can leave in f, relative to |f|.


class Trial(NamedTuple):
    """A step a, with phi(a) and phi'(a)."""

    alpha: float
    f: float
    slope: float


def is_finite(trial: Trial) -> bool:
    return isfinite(trial.f) and isfinite(trial.slope)


def is_no_higher(f: float, earlier: float) -> bool:
    """Whether f is finite, and above an earlier value by no more than rounding."""
    return -inf < f <= earlier + ROUNDING * abs(earlier)


def attempt(phi: Phi, alpha: float) -> Trial:
    f, slope = phi(alpha)
    return Trial(alpha, f, slope)


class Outcome(IntEnum):
    """How a search ended."""

    # With a step, to the last trial that it evaluated:
    ACCEPTED = 1  # it meets the search's own conditions;
    SETTLED = 2  # it does not, but the search can do no better;
    INFERRED = 3  # or to a point that is inferred from that trial.
    # With none:
    NO_DECREASE = 4  # no trial is low enough;
    NOT_FINITE = 5  # f or g is inf or NaN just downhill;
    UNBOUNDED = 6  # f falls without end;
    WRONG_SLOPE = 7  # f does not fall, though the slope says that it should;
    SHRANK_TO_ZERO = 8  # the search went uphill, and its step vanished;
    CONTRADICTED = 9  # the first trial casts doubt on an inferred iterate.


WITH_A_STEP = (Outcome.ACCEPTED, Outcome.SETTLED, Outcome.INFERRED)


class SearchResult(NamedTuple):
    """The step is t times the trial's. Without a step, the trial is the origin."""

    outcome: Outcome
    trial: Trial
    t: float


def ending(outcome: Outcome, trial: Trial) -> SearchResult:
    """The result of a search that ends so at this trial. A step of 0 is no step."""
    is_empty = trial.alpha == 0 and outcome in WITH_A_STEP
    return SearchResult(Outcome.NO_DECREASE if is_empty else outcome, trial, 1.0)


@dataclass(slots=True)
class SearchMemory:
    """What a search has learnt of f from earlier lines. Only `Bracketing` reads it."""

    cosine: float = 1.0  # The least of late between s and y. It is small if f is ill-conditioned.
    noise: float = 0.0  # The error seen in f beyond `ROUNDING`. It fades, as it may shrink with f.
    largest: float = 0.0  # The largest |f| at an iterate.
    quadratic: bool = True  # Whether f has looked quadratic along every line so far.

    def note(self, step: Step) -> None:
        """Learn from a step that the run took, whether it was searched for or inferred."""
        self.largest = max(self.largest, abs(step.f_old))
        self.cosine = min(2 * self.cosine, 1.0)
        lengths = sqrt(step.ss) * sqrt(max(step.yy, 0.0))  # Rounding can make y'Py negative.
        if 0 < step.ys < self.cosine * lengths < inf:
            self.cosine = step.ys / lengths


class Search(Protocol):
    """A line search. It holds only its settings."""

    def along(
        self, phi: Phi, origin: Trial, alpha: float, norm: float, longest: float,
        memory: SearchMemory,
    ) -> SearchResult:  # fmt: skip
        """Search downhill from `origin`: try alpha first, and nothing beyond `longest`.

        `norm` is |d|. A trial to move to is finite, and is the last one evaluated.
        """
