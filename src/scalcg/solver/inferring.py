"""Advancing by inferred steps, with a line search behind them. `inference` has the formulas."""

from math import inf

from scalcg.formulas.step import Step
from scalcg.solver.advancing import Searching
from scalcg.solver.inference import (
    Inference,
    gg_at,
    is_accurate,
    least_gradient,
    minimiser,
    products_at,
)
from scalcg.solver.line import Line
from scalcg.solver.linesearch import Search, Trial, attempt, is_no_higher
from scalcg.solver.steering import Steering
from scalcg.solver.stopping import small_gradient
from scalcg.solver.tally import Tally
from scalcg.status import Status


class Inferring(Searching):
    """Makes one trial, and moves to the minimiser that it implies if that can be trusted.

    Attributes:
        t: The step found is t times the trial's; 0 if it is a trial itself.
    """

    inference: Inference
    t: float

    def __init__(
        self, line: Line, steering: Steering, search: Search, gtol: float, max_step: float
    ) -> None:
        super().__init__(line, steering, search, gtol, max_step)
        self.inference, self.t = Inference(), 0.0

    def find_step(self) -> tuple[Trial, Status]:
        line, inference, origin = self.line, self.inference, self._origin()
        longest, self.t = self.limit.longest(line.vectors), 0.0
        if line.points.here.evaluated:
            inference.growth = 0.0
        if inference.is_resting():
            return self._search_from(self.alpha, longest)

        trial = attempt(line.phi, longest if self.alpha > longest else self.alpha)
        if self._is_solution(origin, trial):
            return trial, Status.CONVERGED
        if not line.points.here.evaluated and inference.is_contradicted(origin, trial):
            return origin, Status.STALLED
        t = inference.ratio(origin, trial)
        if (
            t > 0
            and is_no_higher(trial.f, self.f_evaluated)  # Users will see the trial.
            and self.limit.allows_inferred(trial.alpha, t, longest)
            and is_accurate(origin, trial, t, line.gather(), self.steering.dd)
        ):
            t_solution = self._ratio_that_meets_gtol(t)
            if t_solution == 0:
                self.t = t
                return trial, Status.CONVERGED
            trial = attempt(line.phi, t_solution * trial.alpha)  # Only this can confirm it.
            if self._is_solution(origin, trial):
                return trial, Status.CONVERGED
        line.in_hand = trial.alpha  # The search starts from this trial, at no cost.
        return self._search_from(trial.alpha, longest)

    def take_step(self, found: Trial, tally: Tally) -> Step:
        line, t = self.line, self.t
        if t == 0:
            return self._take_searched_step(found, tally)
        origin, gg_old = self._origin(), self.gg
        inferred, new = minimiser(found, t), products_at(line.products, t)
        tally.count_step(line.points.trial, inferred.alpha, self.steering, True)
        self.limit.note_inferred(found.alpha, t)
        self.inference.carry(t)
        line.move_to_inferred(inferred, t)
        self.gg, self.f_evaluated = new.gg, found.f
        return self._describe(origin, gg_old, inferred, new)

    def corrects_iterate(self) -> bool:
        """An inferred iterate is evaluated. If it proves high, the best point takes its place."""
        line, points = self.line, self.line.points
        if points.here.evaluated:
            return False
        f, slope = line.phi(0.0)
        misled = not (points.trial.is_finite() and is_no_higher(f, self.f_evaluated))
        if misled:
            line.recall_best()
        self.move_to_trial()
        if not misled and -inf < slope < 0:
            self.steering.gd = slope
        elif not self.has_converged():
            self.descend()
        return True

    def _is_solution(self, origin: Trial, trial: Trial) -> bool:
        gnorm = self.line.points.trial.gnorm
        return is_no_higher(trial.f, origin.f) and small_gradient(gnorm, self.gtol)

    def _ratio_that_meets_gtol(self, t: float) -> float:
        """How many times as far as the trial the inferred gradient meets gtol, or else 0."""
        products = self.line.products
        for ratio in (t, min(least_gradient(products), t)):
            gg = gg_at(products, ratio)
            if ratio > 0 and self.line.vectors.would_solve(ratio, gg, self.gtol):
                return ratio
        return 0.0
