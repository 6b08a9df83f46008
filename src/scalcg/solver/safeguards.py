"""What a run does where the paper is silent. A preset chooses one function of each kind.

Each makes its evaluations before it changes the iterate or d. So a budget that runs out finds them
as they were when the round began, and a checkpoint can go on from there.
"""

from collections.abc import Callable
from math import inf, sqrt

from scalcg.solver.direction import begin, descend
from scalcg.solver.linesearch import Outcome, is_no_higher
from scalcg.solver.linesearch.bracketing import MOST_NOISE
from scalcg.solver.linesearch.first_trial import unit_euclidean_length
from scalcg.solver.state import Point, State
from scalcg.solver.workspace import Workspace
from scalcg.status import Status, Stop

STEEPER = 1000  # Points at one floor of rounding differ far less than this in max|g|.


def correct_iterate(state: State, work: Workspace, gtol: float) -> None:
    """A search has failed from an inferred iterate: evaluate it, and if it is high, go back."""
    f, slope = work.phi(0.0)
    is_sound = state.trial.is_finite() and is_no_higher(f, state.f_evaluated)
    if is_sound:
        work.move()
    else:
        work.move_to_best()
    if is_sound and -inf < slope < 0:
        state.gd = slope
    elif not state.has_converged(gtol):
        descend(state, work)


Recovery = Callable[[State, Workspace, Outcome, float], bool]
"""A search has failed from an evaluated iterate. Given gtol, prepare another, or return False."""


def retry_along_gradient(state: State, work: Workspace, outcome: Outcome, gtol: float) -> bool:
    if state.is_steepest or outcome == Outcome.UNBOUNDED:
        return False
    descend(state, work)
    return True


def retry_or_go_back(state: State, work: Workspace, outcome: Outcome, gtol: float) -> bool:
    if retry_along_gradient(state, work, outcome, gtol):
        return True
    if outcome == Outcome.UNBOUNDED or not _knows_a_deeper_valley(state):
        return False
    _go_back(state, work)
    return True


def _knows_a_deeper_valley(state: State) -> bool:
    """Whether the best point is a rejected trial in one, from which the run could start again.

    The run would otherwise return that point, and blame rounding where nothing hinders it.
    Noise in f can look the same, and would lead back there for ever, so it goes back only once.
    """
    is_deeper = state.f_evaluated - state.best.f > MOST_NOISE * abs(state.best.f)
    is_steeper = state.best.gnorm > STEEPER * state.current.gnorm
    return is_deeper and is_steeper and not state.has_gone_back


def _go_back(state: State, work: Workspace) -> None:
    state.has_gone_back = True
    work.move_to_best()
    begin(state, work, unit_euclidean_length)


def start_afresh(state: State, work: Workspace, outcome: Outcome, gtol: float) -> bool:
    """CONMIN's: evaluate again at the last trial, and try a step of length 1 along -g from it."""
    if state.is_steepest:
        return False
    work.phi(work.alpha if state.trial.is_finite() else 0.0)
    work.move()
    state.length = 1.0
    if state.current.is_finite() and not state.has_converged(gtol):
        descend(state, work)
    return state.current.is_finite()


def end_the_run(state: State, work: Workspace, outcome: Outcome, gtol: float) -> bool:
    return False


Redirection = Callable[[State, Workspace], None]
"""Replaces a direction that is of no use, or ends the run."""

_NO_DIRECTION = (
    "The method gave a direction that is not finite, or that CONMIN found uphill. That ends a run "
    'under preset="original". The other presets fall back on -g.'
)


def refuse_direction(state: State, work: Workspace) -> None:
    raise Stop(Status.STALLED, _NO_DIRECTION)


Review = Callable[[State, Workspace, float], bool]
"""Before a search, given gtol, may end the run though neither test of (38) holds.

It returns True if it has moved the run elsewhere instead.
"""

NOISY = (
    "No further progress: fun is noisy. Two calls at the same x gave values or gradients too "
    "different to go on with. Raise gtol, or make fun deterministic."
)


def no_review(state: State, work: Workspace, gtol: float) -> bool:
    return False


def stop_if_stagnant(state: State, work: Workspace, gtol: float) -> bool:
    stagnation, current = state.stagnation, state.current
    if stagnation.searches == state.searches:  # It has just gone back.
        return False
    if state.searches == 0:
        stagnation.size_0, xg = work.kernels.slope(current.x, current.g)
        stagnation.f_0, stagnation.radial_0 = current.f, xg / current.gnorm
    stagnation.searches = state.searches
    stagnation.note(state.steps, state.evaluations, state.f_evaluated, current.gnorm)
    if stagnation.troubles >= stagnation.troubles_allowed and current.evaluated:
        work.phi(0.0)
        yy = work.gather().yy
        stagnation.note_repeat(yy)
        if yy > state.gg / 4:
            raise Stop(Status.STALLED, NOISY)
    if not stagnation.has_set_in(state.steps, state.n):
        return False
    if not _knows_a_deeper_valley(state):
        raise Stop(Status.STALLED)
    _go_back(state, work)
    return True


_SMALL_BESIDE_F = (
    'After the first search |g| <= gtol max(1, |f|), which ends SCALCG under preset="original". '
    'The gradient test does not hold: to go on, use preset="robust".'
)


def stop_if_first_search_suffices(state: State, work: Workspace, gtol: float) -> bool:
    """The test that the author's SCALCG makes after its first search, and never again."""
    if state.steps == 1 and sqrt(state.gg) <= gtol * max(1.0, abs(state.current.f)):
        raise Stop(Status.SMALL_CHANGE, _SMALL_BESIDE_F)
    return False


Answer = Callable[[State], Point]
"""The point that a run returns if it does not converge."""


def best_point(state: State) -> Point:
    return state.best


def last_iterate(state: State) -> Point:
    """The best point stands in for an inferred one."""
    return state.current if state.current.evaluated else state.best
