"""The iteration: steps 1 to 12 of the paper's algorithm, one loop for every method and preset."""

from collections.abc import Callable
from math import isfinite, sqrt

from scalcg.arithmetic.kernels import Vectors
from scalcg.formulas.step import Step
from scalcg.inputs.objective import Objective
from scalcg.solver.line import Line
from scalcg.solver.settings import Settings
from scalcg.solver.steering import Steering
from scalcg.solver.stopping import Stagnation, small_change, small_gradient
from scalcg.status import SearchFailure, Status


class Run:
    """One run of the algorithm. Between iterations its attributes describe the iterate."""

    def __init__(self, objective: Objective, vectors: Vectors, settings: Settings) -> None:
        self.objective = objective
        self.vectors = vectors
        self.settings = settings
        self.line = Line(objective, vectors)
        self.steering = Steering(vectors, settings.method, settings.scaling, settings.restart)
        self.iterations = self.restarts = 0
        self.alpha = 0.0  # The step that led to the iterate.
        self.f, _ = self.line.phi(0.0)
        self.line.move()
        self.gnorm, self.gg, *_ = vectors.commit(0.0)

    def iterate(self, observe: Callable[["Run"], None] | None) -> Status:
        """Iterate until a stopping test holds, calling `observe` at x0 and after each step.

        A spent budget, a failed search or the observer may raise `Stop` instead.
        """
        settings, line, steering = self.settings, self.line, self.steering
        search = settings.preset.search(settings.sigma1, settings.sigma2)
        first_trial = settings.preset.first_trial
        stagnation = Stagnation(len(self.vectors.x)) if settings.preset.safeguarded else None
        phi = line.phi

        if observe:
            observe(self)
        if not (isfinite(self.f) and isfinite(self.gnorm)):
            return Status.NOT_FINITE
        if small_gradient(self.gnorm, settings.gtol):
            return Status.CONVERGED
        steering.descend(self.gnorm)  # Step 1
        length = settings.preset.opening(sqrt(steering.dd), steering.theta * self.gnorm)
        alpha = length / sqrt(steering.dd)

        while self.iterations < settings.maxiter:
            # Steps 2, 6 and 11: the line search.
            gd, dd = steering.gd, steering.dd
            norm = sqrt(dd)
            try:
                (alpha, f, slope), _ = search.along(phi, self.f, gd, alpha, norm)
            except SearchFailure as failure:  # Retry along -g, unless that cannot help.
                if steering.is_steepest or failure.status is Status.UNBOUNDED:
                    raise
                line.leave()
                alpha = self._descend(length)
                continue
            line.move()
            gnorm, gg, gy, yd, yy, g_sr, g_yr, y_sr, y_yr = self.vectors.commit(alpha)
            length = alpha * norm
            step = Step(
                gg, alpha * slope, gy, length * length, alpha * yd, yy,
                alpha, dd, f, self.f, self.gg, gd, steering.theta,
                g_sr, g_yr, y_sr, y_yr, steering.yr_sr, steering.yr_yr,
            )  # fmt: skip
            self.f, self.gnorm, self.gg, self.alpha = f, gnorm, gg, alpha
            if self.iterations and not steering.since_restart:
                self.restarts += 1
            self.iterations += 1
            if observe:
                observe(self)

            # Steps 3, 8 and 12: the tests (38).
            if small_gradient(gnorm, settings.gtol):
                return Status.CONVERGED
            if settings.ftol and small_change(alpha, gd, f, settings.ftol):
                return Status.SMALL_CHANGE
            if stagnation and stagnation.sets_in(self.iterations, f, gnorm):
                return Status.STALLED

            # Steps 4, 5, 7, 9 and 10: the next direction, and the first step to try along it.
            if steering.turn(step):
                alpha = first_trial(step, steering.gd, steering.dd, not steering.since_restart)
            else:
                alpha = self._descend(length)
        return Status.MAX_ITERATIONS

    def _descend(self, length: float) -> float:
        """Turn to d = -g, and return the step of the given length along it."""
        self.steering.descend(self.gnorm)
        return length / sqrt(self.steering.dd)
