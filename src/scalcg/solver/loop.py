"""The iteration: steps 1 to 12 of the paper's algorithm, one loop for every method and preset.

Python runs this source, and `scalcg.compiler` compiles the same source, with the same results.
"""

from collections.abc import Callable
from math import inf, nan, sqrt
from typing import NamedTuple

from scalcg.arithmetic.sums import Vector
from scalcg.formulas.step import Step
from scalcg.inputs.objective import Objective
from scalcg.solver.inference import (
    Inference,
    gg_at,
    is_accurate,
    least_gradient,
    minimiser,
    products_at,
)
from scalcg.solver.line import Line
from scalcg.solver.linesearch import ROUNDING, Search, Trial, attempt
from scalcg.solver.points import Points
from scalcg.solver.settings import Settings
from scalcg.solver.steering import Steering
from scalcg.solver.stopping import Stagnation, small_change, small_gradient
from scalcg.solver.vectors import Products, Vectors
from scalcg.status import Status


class Sighting(NamedTuple):
    """What a watcher learns of an iteration. x, g, f and gnorm are of an evaluated point."""

    iteration: int
    x: Vector
    g: Vector
    f: float
    gnorm: float
    alpha: float
    theta: float
    restart: bool
    inferred: bool


Watch = Callable[[Sighting], None]


class Run:
    """One run of the algorithm. It can pause between any two iterations.

    Attributes:
        gg: g'g at the iterate.
        alpha: The first step to try along d.
        length: That of the last step.
        reach, unseen: max|d|, and how far the iterate is from an evaluated point in that norm.
            They are kept only under `max_step`, which is measured from such a point.
    """

    settings: Settings
    points: Points
    line: Line
    steering: Steering
    search: Search
    inference: Inference
    stagnation: Stagnation
    watch: Watch | None
    iterations: int
    restarts: int
    gg: float
    alpha: float
    length: float
    reach: float
    unseen: float

    def __init__(
        self, objective: Objective, vectors: Vectors, settings: Settings, watch: Watch | None
    ) -> None:
        self.settings, self.points, self.watch = settings, vectors.points, watch
        self.line = Line(objective, vectors)
        self.steering = Steering(vectors, settings.method, settings.scaling, settings.restart)
        self.search = settings.preset.search(settings.sigma1, settings.sigma2)
        self.inference, self.stagnation = Inference(), Stagnation(vectors.n)
        self.iterations = self.restarts = 0
        self.gg = self.alpha = self.length = self.reach = self.unseen = 0.0

    def iterate(self, until: float) -> Status:
        """Go on until a stopping test holds, or return MAX_ITERATIONS at iteration `until`.

        A spent budget or a watcher may raise `Stop` instead.
        """
        settings, steering, points = self.settings, self.steering, self.points
        preset = settings.preset
        if self.line.evaluations == 0:  # Step 1
            self.line.phi(0.0)
            self._arrive()
            self._report(nan, nan, False)
            if not points.here.is_finite():
                return Status.NOT_FINITE
            if self._has_converged():
                return Status.CONVERGED
            steering.descend(points.here.gnorm)
            self.length = preset.opening(sqrt(steering.dd), steering.vectors.largest_move())
            self.alpha = self.length / sqrt(steering.dd)

        while self.iterations < until:
            # Steps 2, 6 and 11: the line search, unless one trial tells all.
            origin = Trial(0.0, points.here.f, steering.gd)
            trial, t, status = self._search(origin)
            if trial.alpha == 0:  # It failed. Doubt an inferred iterate first, and then d.
                if not points.here.evaluated:
                    if self._evaluate_iterate():
                        return Status.CONVERGED
                elif steering.is_steepest or status == Status.UNBOUNDED:
                    return status
                else:
                    self._descend()
                continue
            step = self._move(origin, trial, t)
            self.search.note(step)

            # Steps 3, 8 and 12: the tests (38).
            if self._has_converged():
                return Status.CONVERGED
            if settings.ftol > 0 and small_change(step.alpha, step.gd_old, step.f, settings.ftol):
                return Status.SMALL_CHANGE
            if preset.safeguarded and self.stagnation.sets_in(
                self.iterations, self.line.evaluations, points.lowest, points.here.gnorm
            ):
                return Status.STALLED

            # Steps 4, 5, 7, 9 and 10: the next direction, and the first step to try along it.
            if steering.turn(step):
                restarted = steering.has_restarted()
                self.alpha = preset.first_trial(step, steering.gd, steering.dd, restarted)
            else:
                self._descend()
        return Status.MAX_ITERATIONS

    def _search(self, origin: Trial) -> tuple[Trial, float, Status]:
        """The last trial along d, and t: 0 to move there, or else to infer t times as far."""
        line, steering, inference = self.line, self.steering, self.inference
        settings = self.settings
        longest = inf
        if settings.max_step < inf:
            self.reach = line.vectors.largest_move()
            longest = (settings.max_step - self.unseen) / self.reach
        alpha = longest if self.alpha > longest else self.alpha

        if settings.infer and inference.is_due():
            trial = attempt(line.phi, alpha)
            if self._solves(origin, trial):
                return trial, 0.0, Status.CONVERGED
            if not self.points.here.evaluated and inference.is_contradicted(origin, trial):
                return origin, 0.0, Status.STALLED
            t = inference.ratio(origin, trial)
            within_reach = t * alpha <= longest and abs(1 - t) * alpha <= longest / 2
            if t > 0 and within_reach and is_accurate(origin, trial, t, line.gather(), steering.dd):
                solution = self._promising(t)
                if solution == 0:
                    return trial, t, Status.CONVERGED
                trial = attempt(line.phi, solution * alpha)  # Only an evaluation can confirm it.
                if self._solves(origin, trial):
                    return trial, 0.0, Status.CONVERGED
            alpha = line.in_hand = trial.alpha  # The search starts from this trial, at no cost.
        trial, status = self.search.along(line.phi, origin, alpha, sqrt(steering.dd), longest)
        return trial, 0.0, status

    def _solves(self, origin: Trial, trial: Trial) -> bool:
        is_lower = -inf < trial.f <= origin.f + ROUNDING * abs(origin.f)
        return is_lower and small_gradient(self.points.trial.gnorm, self.settings.gtol)

    def _promising(self, t: float) -> float:
        """How many times as far as the trial the inferred gradient meets gtol, or else 0."""
        products = self.line.products
        for ratio in (t, min(least_gradient(products), t)):
            gg = gg_at(products, ratio)
            if ratio > 0 and self.line.vectors.would_solve(ratio, gg, self.settings.gtol):
                return ratio
        return 0.0

    def _move(self, origin: Trial, trial: Trial, t: float) -> Step:
        """Take the step, and describe it for the formulas."""
        steering, gg_old = self.steering, self.gg
        if t > 0:
            new = products_at(self.line.products, t)
            self.unseen = abs(1 - t) * trial.alpha * self.reach
            trial = minimiser(trial, t)
            self.line.move_to_inferred(trial, t)
            self.inference.carry(t)
            self.gg = new.gg
        else:
            new = self._arrive()
        alpha = trial.alpha
        self.length = alpha * sqrt(steering.dd)
        restart = self.iterations > 0 and steering.has_restarted()
        self.restarts += restart
        self.iterations += 1
        self._report(alpha, steering.theta, restart)
        return Step(
            gg=new.gg, gs=alpha * new.gd, gy=new.gy,
            ss=self.length * self.length, ys=alpha * new.yd, yy=new.yy,
            alpha=alpha, dd=steering.dd, f=trial.f,
            f_old=origin.f, gg_old=gg_old, gd_old=origin.slope, theta_old=steering.theta,
            g_sr=new.g_sr, g_yr=new.g_yr, y_sr=new.y_sr, y_yr=new.y_yr,
            yr_sr=steering.yr_sr, yr_yr=steering.yr_yr,
        )  # fmt: skip

    def _arrive(self) -> Products:
        """Move to the latest trial, which is evaluated."""
        new = self.line.move()
        self.gg, self.inference.growth, self.unseen = new.gg, 0.0, 0.0
        return new

    def _evaluate_iterate(self) -> bool:
        """Replace an inferred iterate's values by true ones, and say whether it is a solution."""
        points = self.points
        f, slope = self.line.phi(0.0)
        misled = not (points.trial.is_finite() and f <= points.lowest + ROUNDING * abs(f))
        if misled:
            self.line.recall_best()
        self._arrive()
        if self._has_converged():
            return True
        if misled or not -inf < slope < 0:
            self._descend()
        else:
            self.steering.gd = slope
        return False

    def _descend(self) -> None:
        """Turn to d = -g, and try a step as long as the last one."""
        self.steering.descend(self.points.here.gnorm)
        self.alpha = self.length / sqrt(self.steering.dd)

    def _has_converged(self) -> bool:
        here = self.points.here
        return here.evaluated and small_gradient(here.gnorm, self.settings.gtol)

    def _report(self, alpha: float, theta: float, restart: bool) -> None:
        if self.watch is not None:
            shown, inferred = self.points.shown(), not self.points.here.evaluated
            self.watch(
                Sighting(
                    self.iterations, shown.x, shown.g, shown.f, shown.gnorm,
                    alpha, theta, restart, inferred,
                )
            )  # fmt: skip
