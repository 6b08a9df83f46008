"""The choice of the next direction: Steps 1, 4, 5, 7, 9 and 10 of the algorithm."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import frexp, inf, isfinite, ldexp, sqrt

from scalcg.formulas.directions import scaled_gradient, steepest_descent
from scalcg.formulas.methods import Method
from scalcg.formulas.restarts import Restart
from scalcg.formulas.scaling import Scaling, excess
from scalcg.formulas.step import Direction, Step, as_restart_pair
from scalcg.solver.linesearch.first_trial import InitialLength
from scalcg.solver.state import State
from scalcg.solver.workspace import Workspace
from scalcg.status import Status, Stop

# Outside this range of max|g|, g'g is too near overflow or underflow to be relied on.
SQUARABLE = (1e-100, 1e100)


def begin(state: State, work: Workspace, initial_length: InitialLength) -> None:
    """Step 1: set d = -g, and try a step of the initial length."""
    descend(state, work)
    state.length = initial_length(sqrt(state.dd), work.euclidean_norm())
    state.alpha = state.length / sqrt(state.dd)


def descend(state: State, work: Workspace) -> None:
    """Set d = -g, and try a step as long as the last one. If g is extreme, d is rescaled."""
    gnorm = state.current.gnorm
    squarable = SQUARABLE[0] < gnorm < SQUARABLE[1]
    state.theta = 1.0 if squarable else ldexp(1.0, min(-frexp(gnorm)[1], 1000))
    state.is_steepest, state.since_restart, state.has_pair, state.yr_sr = True, 0, False, 0.0
    state.gd, state.dd = work.combine(Direction(-state.theta), 0.0, False)
    if not -inf < state.gd < 0:  # g is at the very end of the range of float64.
        raise Stop(Status.STALLED)
    state.alpha = state.length / sqrt(state.dd)


@dataclass(frozen=True, slots=True)
class DirectionUpdate:
    """A method's rules for the direction after a step.

    Attributes:
        scaling: The method's own takes its place, if it has one.
        step_7_as_printed: Whether Step 7 stores the s and y of the search along the restart
            direction, as printed. Otherwise it stores those that the direction is built on, (28).
        is_guarded: Whether to insist on y's > 0 and on a direction that points downhill.
    """

    method: Method
    scaling: Scaling
    restart: Restart
    step_7_as_printed: bool = False
    is_guarded: bool = True
    restart_reads_s: bool = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "scaling", self.method.scaling or self.scaling)
        along_g = self.method.restart_direction in (steepest_descent, scaled_gradient)
        object.__setattr__(self, "restart_reads_s", self.method.keeps_pair or not along_g)

    def try_turn(self, state: State, work: Workspace, step: Step) -> bool:
        """Set the next direction. Returns False if it is of no use, or a formula broke down."""
        if self.is_guarded and not (step.ys > 0 and step.ss > 0):
            return False
        if excess(step) < 0:
            state.negative_gammas += 1
        has_turned = try_formulas(self._turn, state, work, step)
        state.is_steepest = False
        is_sound = has_turned and isfinite(state.gd) and 0 < state.dd < inf
        return is_sound and (not self.is_guarded or state.gd < 0 < state.theta)

    def _turn(self, state: State, work: Workspace, step: Step) -> None:
        method, on_step, rejects = self.method, self.restart.on_step, self.restart.on_candidate
        must_restart = (
            (on_step is not None and on_step(step))  # Step 9, by (24)
            or (method.keeps_pair and state.is_steepest)  # There is no pair yet.
            or (method.periodic and state.since_restart >= state.n)
        )
        if not must_restart:
            if rejects is not None and self.restart_reads_s:
                work.save_d()
            self._standard(state, work, step)
            if rejects is None or not rejects(state.gd, state.dd, step.gg):  # Step 9, by (25)
                state.since_restart += 1
                return
            if self.restart_reads_s:
                work.restore_d()

        state.theta = self.scaling(step)  # Step 4, by (5) or (36)
        c = method.restart_direction(step, state.theta)  # Step 5, by (18)
        state.gd, state.dd = work.combine(c, step.alpha, method.keeps_pair)  # And Step 7.
        state.has_pair, state.yr_sr, state.yr_yr = method.keeps_pair, step.ys, step.yy
        state.since_restart = 0

    def _standard(self, state: State, work: Workspace, step: Step) -> None:
        """Step 10, by (31). A method that keeps a pair keeps the theta of its last restart too."""
        method = self.method
        if not method.keeps_pair:
            state.theta = self.scaling(step)
        stores = self.step_7_as_printed and method.keeps_pair and state.since_restart == 0
        c = method.direction(as_restart_pair(step) if stores else step, state.theta)
        if stores:
            c = Direction(c.g, c.s + c.sr, c.y + c.yr, 0.0, 0.0)  # For s_r is s, and y_r is y.
            state.yr_sr, state.yr_yr = step.ys, step.yy
        state.gd, state.dd = work.combine(c, step.alpha, stores)


def try_formulas(
    action: Callable[[State, Workspace, Step], None], state: State, work: Workspace, step: Step
) -> bool:
    """Do it. Returns False if a formula divided by zero or overflowed."""
    try:
        action(state, work, step)
    except (ZeroDivisionError, OverflowError):
        return False
    return True
