"""Steps 1 to 12 of the paper's algorithm: the one loop of every method and preset.

Python runs this source, and `scalcg.compiler` compiles the same source, with the same results.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import nan, sqrt

from scalcg.arithmetic.sums import Vector
from scalcg.formulas.step import Step
from scalcg.formulas.stopping import small_change
from scalcg.solver.direction import begin, descend
from scalcg.solver.inference import infer_or_search, move_to_minimiser
from scalcg.solver.linesearch import WITH_A_STEP, Outcome, SearchResult
from scalcg.solver.options import Options
from scalcg.solver.safeguards import correct_iterate
from scalcg.solver.state import Point, State
from scalcg.solver.workspace import Workspace
from scalcg.status import Status

Watch = Callable[[int, Vector, Vector, float, float, float, float, bool, bool], None]
"""Is told of each iteration, in the order of `scalcg.driver.observers.Progress`."""


@dataclass(frozen=True, slots=True)
class Loop:
    """The algorithm, at work on one state."""

    state: State
    options: Options
    work: Workspace
    watch: Watch | None = None

    def iterate(self, rounds: float) -> Status | None:
        """Go on until the run ends, and say why; or pause after so many rounds, and return None.

        A round is one search and what follows it. A spent budget, a safeguard or a callback may
        raise `Stop` instead.
        """
        state, options, work = self.state, self.options, self.work
        preset, gtol = options.preset, options.gtol

        if state.evaluations == 0:
            # Step 1: compute f and g at x0, and set d = -g and alpha = 1 / |g|.
            work.phi(0.0)
            work.move()
            self._report(state.current, nan, nan, False, False)
            if not state.current.is_finite():
                return Status.NOT_FINITE
            if state.has_converged(gtol):
                return Status.CONVERGED
            begin(state, work, preset.initial_length)

        while preset.counting(state.searches, state.steps) < options.maxiter:
            if rounds <= 0:
                return None
            rounds -= 1
            if preset.review(state, work, gtol):
                continue

            # Steps 2, 6 and 11: find alpha by the Wolfe conditions (21) and (22).
            state.searches += 1
            longest = work.longest_step(options.max_step)
            if options.infer:
                found = infer_or_search(state, work, options.search, longest, gtol)
            else:
                found = work.search(options.search, state.alpha, longest)

            if found.outcome in WITH_A_STEP:
                self._take_step(found)
                status = self._stop_or_turn()
                if status is not None:
                    return status
                continue

            # The paper does not say what to do if there is no such alpha.
            if not state.current.evaluated:
                correct_iterate(state, work, gtol)
            elif not preset.recover(state, work, found.outcome, gtol):
                return _verdict(found.outcome)
            if state.has_converged(gtol):
                return Status.CONVERGED
        return Status.MAX_ITERATIONS

    def _take_step(self, found: SearchResult) -> None:
        """x = x + alpha d, with s = alpha d and y = g - g_old as the formulas read them."""
        state, work = self.state, self.work
        alpha, inferred = found.t * found.trial.alpha, found.outcome == Outcome.INFERRED
        restart = state.steps > 0 and state.since_restart == 0
        state.restarts += restart
        state.steps += 1
        if self.watch is not None and self.iterations() > 0:
            self._report(state.trial, alpha, state.theta, restart, inferred)

        f_old, gg_old = state.current.f, state.gg
        new = move_to_minimiser(state, work, found.trial, found.t) if inferred else work.move()
        state.length = alpha * sqrt(state.dd)
        state.step = step = Step(
            gg=new.gg, gs=alpha * new.gd, gy=new.gy,
            ss=state.length * state.length, ys=alpha * new.yd, yy=new.yy,
            alpha=alpha, dd=state.dd, f=state.current.f,
            f_old=f_old, gg_old=gg_old, gd_old=state.gd, theta_old=state.theta,
            g_sr=new.g_sr, g_yr=new.g_yr, y_sr=new.y_sr, y_yr=new.y_yr,
            yr_sr=state.yr_sr, yr_yr=state.yr_yr, k=state.steps, n=state.n,
        )  # fmt: skip
        state.awaits_turn = True
        state.memory.note(step)

    def _stop_or_turn(self) -> Status | None:
        state, options, work = self.state, self.options, self.work
        step, preset = state.step, options.preset

        # Steps 3, 8 and 12: stop if either test of (38) holds.
        if state.has_converged(options.gtol):
            return Status.CONVERGED
        if options.ftol > 0 and small_change(step.alpha, step.gd_old, step.f, options.ftol):
            work.finish_move()
            return Status.SMALL_CHANGE

        # Step 9: test for a restart, by (24) or (25). The first turn is always one.
        #   If so, Step 4 computes theta, by (5) or (36), Step 5 takes the direction (18),
        #     and Step 7 stores theta, s and y.
        #   If not, Step 10 takes the standard direction (31), which is built on them.
        state.awaits_turn = False
        if options.update.try_turn(state, work, step):
            # Steps 6 and 11 begin with a guess of alpha.
            state.alpha = preset.first_trial(step, state.gd, state.dd, state.since_restart == 0)
        else:  # The paper's assumptions have failed, and the direction is of no use.
            preset.redirect(state, work)
        return None

    def retest(self) -> Status | None:
        """Make again the test of (38) that ended the run. If it now fails, prepare to go on."""
        state = self.state
        if state.awaits_turn:
            return self._stop_or_turn()
        if state.has_converged(self.options.gtol):
            return Status.CONVERGED
        if state.searches == 0:
            begin(state, self.work, self.options.preset.initial_length)
        else:
            descend(state, self.work)
        return None

    def iterations(self) -> int:
        return self.options.preset.counting(self.state.searches, self.state.steps)

    def _report(self, at: Point, alpha: float, theta: float, restart: bool, inferred: bool) -> None:
        """`at` is the point last evaluated: the new iterate, or what that is inferred from."""
        if self.watch is not None:
            k = self.iterations()
            self.watch(k, at.x, at.g, at.f, at.gnorm, alpha, theta, restart, inferred)


def _verdict(failure: Outcome) -> Status:
    """Why a run ends whose last search failed so."""
    if failure == Outcome.NOT_FINITE:
        return Status.NOT_FINITE
    if failure == Outcome.UNBOUNDED:
        return Status.UNBOUNDED
    if failure == Outcome.WRONG_SLOPE:
        return Status.SUSPECT_GRADIENT
    return Status.SMALL_CHANGE if failure == Outcome.SHRANK_TO_ZERO else Status.STALLED
