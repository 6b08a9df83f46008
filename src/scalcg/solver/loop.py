"""The iteration: steps 1 to 12 of the paper's algorithm, one loop for every method and preset.

Python runs this source, and `scalcg.compiler` compiles the same source, with the same results.
"""

from collections.abc import Callable
from math import inf, nan, sqrt
from typing import NamedTuple

from scalcg.arithmetic.sums import Vector
from scalcg.formulas.step import Step
from scalcg.inputs.objective import Objective
from scalcg.solver.inference import Inference, least_value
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
        unseen: How far, in the max-norm, the iterate is from an evaluated point. It is kept only
            under `max_step`, which is measured from there.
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
        self.gg = self.alpha = self.length = self.unseen = 0.0

    def iterate(self, until: float) -> Status:
        """Go on until a stopping test holds, or return MAX_ITERATIONS at iteration `until`.

        A spent budget or a watcher may raise `Stop` instead.
        """
        settings, steering, points = self.settings, self.steering, self.points
        preset = settings.preset
        if self.line.evaluations == 0:  # Step 1
            self.line.phi(0.0)
            self.gg = self.line.move().gg
            self._report(nan, nan, False)
            if not points.here.is_finite():
                return Status.NOT_FINITE
            if self._has_converged():
                return Status.CONVERGED
            steering.descend(points.here.gnorm)
            self.length = preset.opening(sqrt(steering.dd), steering.vectors.largest_move())
            self.alpha = self.length / sqrt(steering.dd)

        while self.iterations < until:
            # Steps 2, 6 and 11: the line search.
            trial, status = self._search()
            if trial.alpha == 0:  # It failed. Doubt an inferred iterate first, and then d.
                if not points.here.evaluated:
                    if self._evaluate_iterate():
                        return Status.CONVERGED
                elif steering.is_steepest or status == Status.UNBOUNDED:
                    return status
                else:
                    self._descend()
                continue
            step = self._move(trial)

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

    def _search(self) -> tuple[Trial, Status]:
        """The step to take along d: inferred from one trial if that is safe, or searched for."""
        line, points, max_step = self.line, self.points, self.settings.max_step
        origin = Trial(0.0, points.here.f, self.steering.gd)
        longest, reach = inf, 0.0
        if max_step < inf:
            reach = line.vectors.largest_move()
            longest = (max_step - self.unseen) / reach
        alpha = longest if self.alpha > longest else self.alpha

        if self.settings.infer:
            trial = attempt(line.phi, alpha)
            t = self.inference.ratio(origin, trial)
            unseen = abs(1 - t) * alpha * reach
            solved = small_gradient(points.trial.gnorm, self.settings.gtol)
            if solved and trial.f <= origin.f + ROUNDING * abs(origin.f) and trial.f > -inf:
                return trial, Status.CONVERGED
            if 0 < t * alpha <= longest and unseen <= max_step / 2:
                alpha *= t
                line.infer(alpha, t, least_value(trial, t))
                if not small_gradient(points.trial.gnorm, self.settings.gtol):
                    self.inference.note(t)
                    self.unseen = unseen
                    return Trial(alpha, points.trial.f, line.slope), Status.CONVERGED
            elif not points.here.evaluated and self.inference.contradicts(origin, trial):
                return origin, Status.STALLED
            else:
                line.repeats = True
        return self.search.along(line.phi, origin, alpha, sqrt(self.steering.dd), longest)

    def _move(self, trial: Trial) -> Step:
        """Take the step, and describe it for the formulas."""
        steering, alpha, f_old, gg_old = self.steering, trial.alpha, self.points.here.f, self.gg
        new = self._arrive()
        self.length = alpha * sqrt(steering.dd)
        restart = self.iterations > 0 and steering.has_restarted()
        self.restarts += restart
        self.iterations += 1
        self._report(alpha, steering.theta, restart)
        return Step(
            gg=new.gg, gs=alpha * new.gd, gy=new.gy,
            ss=self.length * self.length, ys=alpha * new.yd, yy=new.yy,
            alpha=alpha, dd=steering.dd, f=trial.f,
            f_old=f_old, gg_old=gg_old, gd_old=steering.gd, theta_old=steering.theta,
            g_sr=new.g_sr, g_yr=new.g_yr, y_sr=new.y_sr, y_yr=new.y_yr,
            yr_sr=steering.yr_sr, yr_yr=steering.yr_yr,
        )  # fmt: skip

    def _arrive(self) -> Products:
        new = self.line.move()
        self.gg = new.gg
        if self.points.here.evaluated:
            self.inference.growth = self.unseen = 0.0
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
