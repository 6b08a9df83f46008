"""One minimisation, from the user's functions and options to the `Result`."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from math import inf
from time import perf_counter
from typing import Any

from numpy.typing import ArrayLike

from scalcg.compiler.backends import Backend
from scalcg.driver.conclusion import conclude
from scalcg.driver.observers import watching
from scalcg.driver.refinement import review
from scalcg.history import History
from scalcg.inputs.arrays import as_point, per_variable
from scalcg.inputs.objective import DifferencedObjective, Jac, wrap
from scalcg.inputs.preconditioner import as_preconditioner
from scalcg.inputs.units import Units
from scalcg.result import Result
from scalcg.solver.loop import Loop
from scalcg.solver.options import Options
from scalcg.solver.preconditioned import PreconditionedWorkspace
from scalcg.solver.state import Point, initial_state
from scalcg.solver.workspace import Workspace
from scalcg.status import Status, Stop


class Driver:
    """Sets the loop up, advances it as far as it is told, and keeps the time.

    Attributes:
        units: Those of `x_scale`, if it is given. The loop and its state are then in z.
        seconds: Those spent solving, which leaves out any pause and any wait for the compiler.
        stop: Why the loop ended, once it has.
    """

    def __init__(
        self, fun: Callable[..., Any], x0: ArrayLike, args: Any, jac: Jac, options: Options
    ) -> None:
        start = as_point(x0, "x0")
        shape, start = start.shape, start.ravel()
        objective = wrap(fun, jac, args, shape)
        self.units = units = None if options.x_scale is None else Units(options.x_scale, shape)
        if units:
            objective, start = units.objective(objective), units.z_at(start)
        eps = None if options.eps is None else per_variable("eps", options.eps, shape)
        if isinstance(objective, DifferencedObjective):
            objective.eps = eps
        self.options, self.objective = options, objective
        usual_budget = options.preset.budget(start.size) * objective.calls_per_point
        objective.maxfev = options.maxfev or usual_budget
        keeps_pair = options.update.method.keeps_pair
        self.state = state = initial_state(start, keeps_pair, objective.may_adopt)
        if options.preconditioner is None:
            work = Workspace(state, objective)
        else:
            apply = as_preconditioner(options.preconditioner, shape)
            apply = units.preconditioner(apply) if units else apply
            work = PreconditionedWorkspace(state, objective, apply)

        self.history = History() if options.history else None
        watch = watching(objective, self.history, options.disp, options.callback)
        if units and watch:
            watch = units.watch(watch)
        if isinstance(objective, DifferencedObjective):  # Half is left for their error.
            options = replace(options, gtol=options.gtol / 2)
        self.loop = Loop(state, options, work, watch)
        self.backend = Backend(self.loop, options.compiled)
        self.seconds = 0.0
        self.stop: Stop | None = None

    def finish(self) -> Result:
        while True:
            self.advance(inf)
            if result := self.conclude():
                return result

    def advance(self, rounds: float) -> None:
        """Take so many rounds of the loop, or go on to its end, which sets `stop`."""
        objective, stop = self.objective, self.stop
        if objective.built_in:
            objective.built_in.native()  # Compiles it, before the clock starts.
        start, waited = perf_counter(), self.backend.waited
        objective.deadline = start + self.options.maxtime - self.seconds
        try:
            if stop is not None and stop.status in (Status.CONVERGED, Status.SMALL_CHANGE):
                stop = _as_stop(self.loop.retest())  # It was resumed, perhaps to a new tolerance.
            self.stop = stop or _as_stop(self.backend.iterate(rounds))
        except Stop as raised:
            self.stop = raised.detached()
        if objective.interruption:
            self.stop = objective.interruption
        self.seconds += perf_counter() - start - (self.backend.waited - waited)

    def conclude(self) -> Result | None:
        """The result of a run whose loop has ended, or None if it goes on with new differences."""
        assert self.stop is not None
        point, stop = conclude(self.loop, self.stop)
        if isinstance(self.objective, DifferencedObjective):
            start = perf_counter()
            verdict = review(self.loop, self.objective, point, stop, self.options.gtol)
            if verdict is None:
                self.seconds += perf_counter() - start
                # A compiled loop has its own copy of the state, so it must take over anew.
                self.stop, self.backend = None, Backend(self.loop, self.options.compiled)
                return None
            point, stop = verdict
        self.objective.lender.release()
        result = self.result_at(point, stop)
        if self.options.disp:
            print(result.message)
        return result

    def result_at(self, point: Point, stop: Stop) -> Result:
        """It shares nothing with the run, which may yet be saved."""
        objective, state = self.objective, self.state
        if self.units:
            x, g = self.units.in_x(point.x, point.g)
            message = stop.message.replace("max|g|", "max|g * x_scale|")
        else:
            x, g, message = point.x.copy(), point.g.copy(), stop.message
        return Result(
            x=x.reshape(objective.shape),
            fun=point.f,
            jac=g.reshape(objective.shape),
            nit=self.loop.iterations(),
            nfev=objective.nfev,
            njev=objective.njev,
            status=stop.status,
            message=message,
            restarts=state.restarts,
            negative_gammas=state.negative_gammas,
            history=deepcopy(self.history),
        )


def _as_stop(status: Status | None) -> Stop | None:
    return None if status is None else Stop(status)
