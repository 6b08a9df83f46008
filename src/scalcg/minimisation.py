"""One minimisation, from the user's arguments to the `Result`."""

from math import inf
from time import perf_counter
from typing import Any

from scalcg.compiler.backends import Backend, wanted
from scalcg.history import History
from scalcg.inputs.arrays import as_point
from scalcg.inputs.objective import DifferencedObjective, wrap
from scalcg.inputs.preconditioner import as_preconditioner
from scalcg.result import Result
from scalcg.solver import observers
from scalcg.solver import settings as options
from scalcg.solver.conclusion import conclude
from scalcg.solver.loop import Run
from scalcg.solver.points import Point
from scalcg.solver.preconditioned import PreconditionedVectors
from scalcg.solver.vectors import Vectors
from scalcg.status import Status, Stop


class Minimisation:
    """Checks every argument of `minimize`, and then advances the run as far as it is told.

    Attributes:
        seconds_left: Of `maxtime`. Only solving counts: no pause, and no wait for the compiler.
        result: The final one, once the run has ended.
    """

    def __init__(self, **given: Any) -> None:
        start = as_point(given["x0"], "x0")
        self.objective = objective = wrap(given["fun"], given["jac"], given["args"], start.shape)
        self.gtol = options.non_negative("gtol", given["gtol"])
        # With differences, half of the tolerance is left for their error.
        share = 0.5 if isinstance(objective, DifferencedObjective) else 1.0
        settings = options.resolve(given, share * self.gtol)

        maxiter, maxfev, maxtime = given["maxiter"], given["maxfev"], given["maxtime"]
        self.maxiter = inf if maxiter is None else options.count("maxiter", maxiter, least=0)
        if maxfev is None:
            maxfev = settings.preset.budget(start.size) * objective.calls_per_point
        objective.maxfev = options.count("maxfev", maxfev, least=1)
        self.seconds_left = inf if maxtime is None else options.non_negative("maxtime", maxtime)
        wish = wanted(given["backend"])

        self.history, self.disp = History() if given["history"] else None, given["disp"]
        watch = observers.watching(objective, self.history, self.disp, given["callback"])
        layout = start.ravel(), settings.method.keeps_pair, objective.may_adopt
        if given["preconditioner"] is None:
            vectors = Vectors(*layout)
        else:
            apply = as_preconditioner(given["preconditioner"], start.shape)
            vectors = PreconditionedVectors(*layout, apply)
        self.run = Run(objective, vectors, settings, watch)
        self.backend = Backend(self.run, wish)
        self.result: Result | None = None

    def finish(self) -> Result:
        self.advance(inf)
        assert self.result is not None
        return self.result

    def advance(self, until: float) -> None:
        """Go on to iteration `until`, or to the end of the run, which sets `result`."""
        objective = self.objective
        if objective.built_in:
            objective.built_in.native()  # Compiles it, before the clock starts.
        objective.deadline = perf_counter() + self.seconds_left
        try:
            stop = Stop(self.backend.iterate(min(until, self.maxiter)))
        except Stop as raised:
            stop = raised.detached()
        if stop.status is Status.MAX_ITERATIONS and self.run.tally.iterations() < self.maxiter:
            self.seconds_left = objective.deadline - perf_counter()
            return
        point, stop = conclude(self.run, stop, self.gtol)
        objective.lender.release()
        if self.disp:
            print(stop.message)
        self.result = self.result_at(point, stop)

    def result_at(self, point: Point, stop: Stop) -> Result:
        """It shares the history with the run, and a long gradient too."""
        objective, run = self.objective, self.run
        return Result(
            x=point.x.copy().reshape(objective.shape),  # The run's vectors are parts of one block.
            fun=point.f,
            jac=(point.g if objective.may_adopt else point.g.copy()).reshape(objective.shape),
            nit=run.tally.iterations(),
            nfev=objective.nfev,
            njev=objective.njev,
            status=stop.status,
            message=stop.message,
            restarts=run.tally.restarts,
            negative_gammas=run.steering.negative_gammas,
            history=self.history,
        )
