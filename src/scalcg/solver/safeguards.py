"""What a run does where the paper is silent. A preset chooses one function of each kind."""

from collections.abc import Callable
from math import sqrt

from scalcg.solver.advancing import Searching
from scalcg.solver.linesearch.bracketing import MOST_NOISE
from scalcg.solver.linesearch.first_trial import unit_euclidean_length
from scalcg.solver.points import Point, Points
from scalcg.solver.tally import Tally
from scalcg.status import Status, Stop

STEEPER = 1000  # Points at one floor of rounding differ far less than this in max|g|.

Recovery = Callable[[Searching, Status], bool]
"""After a search has failed for this reason, prepares another and says whether there is one."""


def retry_along_gradient(advancing: Searching, status: Status) -> bool:
    if advancing.steering.is_steepest or status == Status.UNBOUNDED:
        return False
    advancing.descend()
    return True


def retry_or_go_back(advancing: Searching, status: Status) -> bool:
    return retry_along_gradient(advancing, status) or (
        status != Status.UNBOUNDED and _goes_back(advancing)
    )


def _goes_back(advancing: Searching) -> bool:
    """At a dead end, start again from a rejected trial that lies in a deeper valley.

    The run would otherwise return that point, and blame rounding where nothing hinders it.
    Noise in f can look the same, and would lead back here for ever, so this happens only once.
    """
    best = advancing.line.points.best
    is_deeper = advancing.f_evaluated - best.f > MOST_NOISE * abs(best.f)
    is_steeper = best.gnorm > STEEPER * advancing.line.points.here.gnorm
    if advancing.has_gone_back or not (is_deeper and is_steeper):
        return False
    advancing.has_gone_back = True
    advancing.line.recall_best()
    advancing.move_to_trial()
    advancing.begin(unit_euclidean_length)
    return True


def start_afresh(advancing: Searching, status: Status) -> bool:
    """CONMIN's: evaluate again at the last trial, and try a step of length 1 along -g from it."""
    line = advancing.line
    if advancing.steering.is_steepest:
        return False
    if line.trials > 0 and line.points.trial.is_finite():
        advancing.move_to_trial()
    if advancing.evaluate_iterate().is_finite() and not advancing.has_converged():
        advancing.length = 1.0
        advancing.descend()
    return line.points.here.is_finite()


def end_the_run(advancing: Searching, status: Status) -> bool:
    return False


Redirection = Callable[[Searching], None]
"""Replaces a direction that is of no use, or ends the run."""


def fall_back_on_gradient(advancing: Searching) -> None:
    advancing.descend()


_NO_DIRECTION = (
    "The method gave a direction that is not finite, or that CONMIN found uphill. That ends a run "
    'under preset="original". The other presets fall back on -g.'
)


def refuse_direction(advancing: Searching) -> None:
    raise Stop(Status.STALLED, _NO_DIRECTION)


GivingUp = Callable[[Searching, Tally], bool]
"""Before a search, says whether the run should end though neither test of (38) holds."""

_NOISY = (
    "No further progress: the gradient is noisy. Two calls at the same x gave gradients that "
    "differ by over half their length. Raise gtol, or make fun deterministic."
)


def never(advancing: Searching, tally: Tally) -> bool:
    return False


def when_stagnant(advancing: Searching, tally: Tally) -> bool:
    line, stagnation = advancing.line, tally.stagnation
    here = line.points.here
    stagnation.note(tally.steps, line.evaluations, advancing.f_evaluated, here.gnorm)
    if stagnation.suspects_noise() and here.evaluated:
        line.phi(0.0)
        if stagnation.confirms_noise(advancing.gg, line.gather().yy):
            raise Stop(Status.STALLED, _NOISY)
    return stagnation.has_set_in(tally.steps) and not _goes_back(advancing)


_SMALL_BESIDE_F = (
    'After the first search |g| <= gtol max(1, |f|), which ends SCALCG under preset="original". '
    'The gradient test does not hold: to go on, use preset="robust".'
)


def when_first_search_suffices(advancing: Searching, tally: Tally) -> bool:
    """The test that the author's SCALCG makes after its first search, and never again."""
    f = advancing.line.points.here.f
    if tally.steps == 1 and sqrt(advancing.gg) <= advancing.gtol * max(1.0, abs(f)):
        raise Stop(Status.SMALL_CHANGE, _SMALL_BESIDE_F)
    return False


Answer = Callable[[Points], Point]
"""The point that a run returns if it does not converge."""


def best_point(points: Points) -> Point:
    return points.best


def last_iterate(points: Points) -> Point:
    """The best point stands in for an inferred one."""
    return points.here if points.here.evaluated else points.best
