"""The vector work of a run: evaluating along d, moving, and forming the next d."""

from math import inf, isfinite, sqrt
from typing import NamedTuple

from scalcg.arithmetic.kernels import NUMPY, Kernels
from scalcg.arithmetic.sums import Vector
from scalcg.formulas.step import Direction
from scalcg.inputs.objective import Objective
from scalcg.solver.linesearch import Search, SearchResult, Trial
from scalcg.solver.state import Point, State


class Products(NamedTuple):
    """max|g| and the inner products at the latest trial, with y taken from the iterate."""

    gnorm: float
    gd: float
    gg: float
    gy: float
    yd: float
    yy: float
    g_sr: float
    g_yr: float
    y_sr: float
    y_yr: float


NO_PAIR = (0.0, 0.0, 0.0, 0.0)
_NONE_YET = Products._make([0.0] * len(Products._fields))


class Workspace:
    """Applies the kernels to the state's vectors. No other part of the solver touches one.

    Its own numbers only spare work within one iteration, so a checkpoint needs none of them.
    """

    state: State
    objective: Objective
    kernels: Kernels  # The back end. It may be changed at any time, since that changes no result.

    # The latest trial, if the iterate has not moved since.
    alpha: float
    slope: float
    is_in_hand: bool  # Whether the next call of `phi` may reuse it.

    # The inner products of a step cost least if they are gathered in the pass that takes the
    # slope. So they are gathered at each trial that is likely to be the last.
    products: Products
    gathered: bool
    gathers_early: bool
    trials: int  # Those on this line.
    first_sufficed: bool  # Whether the last line took only one.

    # A move to an inferred point waits for the pass that forms the next d.
    waiting_alpha: float
    waiting_t: float  # 0 unless one is waiting.

    largest_move: float  # max|d|, which is computed only under a max_step.

    def __init__(self, state: State, objective: Objective) -> None:
        self.state, self.objective, self.kernels = state, objective, NUMPY
        self.alpha = self.slope = self.waiting_alpha = self.waiting_t = self.largest_move = 0.0
        self.products, self.trials = _NONE_YET, 0
        self.is_in_hand = self.gathered = False
        self.gathers_early = self.first_sufficed = True

    # Along the line.

    def phi(self, alpha: float) -> tuple[float, float]:
        """Evaluate the trial x + alpha d. Returns f and the slope g'd there."""
        state = self.state
        if self.is_in_hand and alpha == self.alpha:
            self.is_in_hand = False
            return state.trial.f, self.slope
        self.is_in_hand = False
        if state.trial is state.best:
            state.trial, state.spare = state.spare, state.trial
        trial, lent = state.trial, self.objective.room_for_x()
        if lent is None:
            self.kernels.point(state.current.x, state.d, alpha, trial.x)
        else:
            self.kernels.point_twice(state.current.x, state.d, alpha, trial.x, lent)

        self.objective.fill(trial)
        trial.evaluated, self.alpha = True, alpha
        state.evaluations += 1
        self.trials += 1

        self.gathered = False
        if self.gathers_early and (self.first_sufficed or self.trials > 1):
            self.gather()
            trial.gnorm, self.slope = self.products.gnorm, self.products.gd
        else:
            trial.gnorm, self.slope = self.kernels.slope(trial.g, state.d)
        if isfinite(trial.f) and isfinite(trial.gnorm) and not trial.f > state.best.f:
            state.best = trial
        return trial.f, self.slope

    def gather(self) -> Products:
        """The products at the latest trial."""
        if not self.gathered:
            state, kernels = self.state, self.kernels
            g, g_old, d = state.trial.g, state.current.g, state.d
            if state.has_pair:
                gathered = kernels.products_with_pair(g, g_old, d, state.s_r, state.y_r)
            else:
                gathered = kernels.products(g, g_old, d) + NO_PAIR
            self.products, self.gathered = Products(*gathered), True
        return self.products

    def search(self, search: Search, alpha: float, longest: float) -> SearchResult:
        """Search along d, and try alpha first."""
        state = self.state
        origin = Trial(0.0, state.current.f, state.gd)
        return search.along(self.phi, origin, alpha, sqrt(state.dd), longest, state.memory)

    def search_from_trial(self, search: Search, longest: float) -> SearchResult:
        """The same, beginning with the latest trial, which then costs nothing."""
        self.is_in_hand = True
        found = self.search(search, self.alpha, longest)
        self.is_in_hand = False
        return found

    def longest_step(self, max_step: float) -> float:
        """The largest alpha that moves no variable over `max_step` from an evaluated point."""
        if max_step == inf:
            return inf
        self.largest_move = float(self.kernels.magnitude(self.state.d)[0])
        return (max_step - self.state.distance) / self.largest_move

    def meets_gtol(self, t: float, gg: float, gtol: float) -> bool:
        """Whether max|g| <= gtol at the inferred point t times as far as the trial, given g'g."""
        return sqrt(abs(gg) / self.state.n) <= 1.001 * gtol and self._inferred_gnorm(t) <= gtol

    def _inferred_gnorm(self, t: float) -> float:
        state = self.state
        gnorm: float = self.kernels.inferred_magnitude(state.current.g, state.trial.g, t)[0]
        return gnorm

    # Moving.

    def move(self) -> Products:
        """Make the latest trial the iterate."""
        state, new = self.state, self.gather()
        self._swap()
        state.gg, state.f_evaluated, state.distance = new.gg, state.current.f, 0.0
        self.first_sufficed, self.trials, self.alpha = self.trials == 1, 0, 0.0
        return new

    def move_to_best(self) -> None:
        """Make the best point, which is not the iterate, the iterate."""
        state = self.state
        if state.spare is state.best:
            state.trial, state.spare = state.spare, state.trial
        self.gathered = False
        self.move()

    def move_to_inferred(self, t: float, f: float, gg: float) -> None:
        """Move t times as far as the latest trial, to a point with these inferred f and g'g."""
        state = self.state
        state.gg, state.f_evaluated, gnorm = gg, state.trial.f, state.trial.gnorm
        state.distance = abs(1 - t) * self.alpha * self.largest_move
        self.waiting_alpha, self.waiting_t = t * self.alpha, t
        self.first_sufficed, self.trials, self.alpha = True, 0, 0.0
        if state.current is state.best:  # It must not be overwritten.
            self.finish_move()
        current = state.current
        current.f, current.gnorm, current.evaluated = f, gnorm, False

    def finish_move(self) -> None:
        """Form x and g at the inferred point now, if they are waiting, and keep the old g."""
        state, t = self.state, self.waiting_t
        if t == 0:
            return
        old, g_trial, self.waiting_t = state.current, state.trial.g, 0.0
        if state.trial is state.best:
            state.trial, state.spare = state.spare, state.trial
        new = state.trial
        self.kernels.point(old.x, state.d, self.waiting_alpha, new.x)
        self.kernels.inferred_gradient(old.g, g_trial, t, new.g)
        new.f, new.gnorm, new.evaluated = old.f, old.gnorm, old.evaluated
        self._swap()

    def _swap(self) -> None:
        state = self.state
        state.current, state.trial = state.trial, state.current

    # The next direction.

    def combine(self, c: Direction, alpha: float, store: bool) -> tuple[float, float]:
        """Replace d, and if `store` replace the restart pair by s, y. Returns g'd and d'd."""
        state, t = self.state, self.waiting_t
        if t == 0 or not (store or state.has_pair):
            self.finish_move()
            g, g_old = state.current.g, state.trial.g
            return self._combine(g, g_old, state.d, state.s_r, state.y_r, c, alpha, store)
        self.waiting_t, current = 0.0, state.current
        operands = (current.x, current.g, state.trial.g, t, state.d, state.s_r, state.y_r, alpha)
        if store:
            gd, dd = self.kernels.moving_and_storing(*operands, c.g, c.s, c.y)
        else:
            gd, dd = self.kernels.moving_and_using(*operands, c.g, c.s, c.y, c.sr, c.yr)
        return gd, dd

    def _combine(
        self, g: Vector, g_old: Vector, d: Vector, s_r: Vector, y_r: Vector,
        c: Direction, alpha: float, store: bool,
    ) -> tuple[float, float]:  # fmt: skip
        """A vector whose coefficient is 0 is, where possible, not even read."""
        kernels = self.kernels
        if store:
            gd, dd = kernels.storing_pair(g, g_old, d, s_r, y_r, alpha, c.g, c.s, c.y)
        elif c.sr != 0 or c.yr != 0:
            gd, dd = kernels.using_pair(g, g_old, d, s_r, y_r, alpha, c.g, c.s, c.y, c.sr, c.yr)
        elif c.y != 0:
            gd, dd = kernels.along_g_s_y(g, g_old, d, alpha, c.g, c.s, c.y)
        elif c.s != 0:
            gd, dd = kernels.along_g_s(g, d, alpha, c.g, c.s)
        else:
            gd, dd = kernels.along_g(g, d, c.g)
        return gd, dd

    def euclidean_norm(self) -> float:
        """That of d."""
        return sqrt(self.state.dd)

    def save_d(self) -> None:
        """Keep what `restore_d` needs to take back the next `combine`."""
        self.finish_move()
        self.kernels.copy(self.state.d, self._idle_point().x)

    def restore_d(self) -> None:
        self.kernels.copy(self._idle_point().x, self.state.d)

    def _idle_point(self) -> Point:
        """One whose x nothing needs between a move and the next trial."""
        state = self.state
        return state.spare if state.trial is state.best else state.trial
