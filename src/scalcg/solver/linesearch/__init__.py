"""Line searches. Each sees only the scalars phi(a) = f(x + a d) and phi'(a).

A failure can therefore be replayed as a test on a function of one variable.
"""

from collections.abc import Callable
from math import inf, isfinite
from typing import NamedTuple, Protocol

from scalcg.formulas.step import Step
from scalcg.status import Status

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


class Search(Protocol):
    """A line search. One instance serves one run."""

    def along(
        self, phi: Phi, origin: Trial, alpha: float, norm: float, longest: float
    ) -> tuple[Trial, Status]:
        """Search downhill from `origin`: try alpha first, and nothing beyond `longest`.

        `norm` is |d|. Returns the trial to move to, which is finite and the last one evaluated,
        with CONVERGED if it meets the search's own conditions. If there is none it returns
        `origin`, with the reason.
        """

    def note(self, step: Step) -> None:
        """Learn from a step that the run took, whether it was searched for or inferred."""
