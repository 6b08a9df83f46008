"""The tests that call for a restart. Each is written so that NaN calls for one too."""

from collections.abc import Callable
from dataclasses import dataclass
from math import sqrt

from scalcg.formulas.step import Step


def powell(step: Step) -> bool:
    """(24): successive gradients are far from orthogonal, |g'g_old| >= 0.2 g'g."""
    return not abs(step.gg - step.gy) < step.gg / 5


def strict_powell(step: Step) -> bool:
    """(24) as CONMIN has it: |g'g_old| > 0.2 g'g."""
    return not abs(step.gg - step.gy) <= step.gg / 5


def angle(gd: float, dd: float, gg: float) -> bool:
    """(25): d is nearly orthogonal to -g, or uphill.

    The solver tests the new direction. The paper prints the old one, which any accurate line
    search leaves orthogonal to g.
    """
    return not gd <= -1e-3 * sqrt(dd) * sqrt(gg)


@dataclass(frozen=True, slots=True)
class Restart:
    """A restart criterion: a test of the last step, of the candidate direction, or of both."""

    on_step: Callable[[Step], bool] | None = None
    on_candidate: Callable[[float, float, float], bool] | None = None


RESTARTS = {
    "powell": Restart(on_step=powell),
    "angle": Restart(on_candidate=angle),
    "both": Restart(on_step=powell, on_candidate=angle),
    "none": Restart(),
}
