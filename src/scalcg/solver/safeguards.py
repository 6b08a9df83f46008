"""What a run does where the paper is silent. A preset chooses one function of each kind."""

from collections.abc import Callable

from scalcg.formulas.step import Step
from scalcg.solver.advancing import Searching
from scalcg.solver.points import Point, Points
from scalcg.solver.tally import Tally
from scalcg.status import Status

Recovery = Callable[[Searching, Status], bool]
"""After a search has failed for this reason, prepares another and says whether there is one."""


def retry_along_gradient(advancing: Searching, status: Status) -> bool:
    if advancing.steering.is_steepest or status == Status.UNBOUNDED:
        return False
    advancing.descend()
    return True


Redirection = Callable[[Searching], None]
"""Replaces a direction that is of no use, or ends the run."""


def fall_back_on_gradient(advancing: Searching) -> None:
    advancing.descend()


GivingUp = Callable[[Searching, Tally, Step], bool]
"""After a step that meets neither test of (38), says whether the run should end all the same."""


def never(advancing: Searching, tally: Tally, step: Step) -> bool:
    return False


def when_stagnant(advancing: Searching, tally: Tally, step: Step) -> bool:
    line = advancing.line
    points = line.points
    return tally.stagnation.sets_in(tally.steps, line.evaluations, points.lowest, points.here.gnorm)


Answer = Callable[[Points], Point]
"""The point that a run returns if it does not converge."""


def best_point(points: Points) -> Point:
    return points.best


def last_iterate(points: Points) -> Point:
    """The best point stands in for an inferred one."""
    return points.here if points.here.evaluated else points.best
