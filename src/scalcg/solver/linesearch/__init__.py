"""Line searches. Each sees only the scalars phi(a) = f(x + a d) and phi'(a).

A failure can therefore be replayed as a test on a function of one variable.
"""

from collections.abc import Callable
from typing import Protocol

Phi = Callable[[float], tuple[float, float]]
"""Maps a step a to phi(a) and phi'(a)."""

Trial = tuple[float, float, float]
"""A step a, with phi(a) and phi'(a)."""


class Search(Protocol):
    """A line search. One instance serves one run."""

    def along(
        self, phi: Phi, f0: float, slope0: float, alpha: float, norm: float
    ) -> tuple[Trial, bool]:
        """Search from phi(0) = f0 and phi'(0) = slope0 < 0, trying alpha first; `norm` is |d|.

        Returns the trial to move to, which is finite and the last one evaluated, and whether it
        is accepted, that is, meets the search's own conditions. Raises `SearchFailure` when
        there is no such trial.
        """
