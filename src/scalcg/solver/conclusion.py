"""Which point a finished run returns, and what it may honestly claim there."""

from math import isfinite

import numpy as np

from scalcg.arithmetic.kernels import Vector
from scalcg.inputs.objective import DifferencedObjective
from scalcg.solver.driver import Run
from scalcg.solver.stopping import small_gradient
from scalcg.status import Status, Stop


def conclude(run: Run, stop: Stop, gtol: float) -> tuple[Vector, float, Vector, Stop]:
    """x, f and g, in arrays of their own, and the final verdict."""
    objective = run.objective
    started = isfinite(run.f) and isfinite(run.gnorm)
    keeps_iterate = stop.status in (Status.CONVERGED, Status.CALLBACK)
    if started and run.settings.preset.safeguarded and not keeps_iterate:
        x, f, g = run.line.best()
        g = g.copy()
        # A trial that the search had not yet accepted, or a budget cut off, can be a solution.
        if small_gradient(max(g.max(), -g.min()), run.settings.gtol):
            stop = Stop(Status.CONVERGED)
    else:
        x, f, g = run.vectors.x.copy(), run.f, run.vectors.g.copy()

    if not started:
        stop = objective.interruption or _bad_start(
            f, g, isinstance(objective, DifferencedObjective)
        )
    elif stop.status is Status.CONVERGED and not np.isfinite(x).all():
        stop = Stop(Status.NOT_FINITE, "x overflowed: f may have no minimum at a finite point.")
    elif isinstance(objective, DifferencedObjective):
        stop = _allow_for_differences(objective, x, f, g, stop, gtol)
        if keeps_iterate and stop.status not in (Status.CONVERGED, Status.CALLBACK):
            x, f, g = run.line.best()
    return x, f, g, stop


def _bad_start(f: float, g: Vector, differenced: bool) -> Stop:
    faults = [] if isfinite(f) else [f"f is {f}"]
    if not (np.isfinite(g).all() or (differenced and faults)):
        i = int(np.argmin(np.isfinite(g)))
        faults.append(f"component {i} of the gradient is {g[i]}")
    return Stop(
        Status.NOT_FINITE,
        f"Not finite at x0: {' and '.join(faults)}. Start inside the domain of f, and look for an "
        "overflow or a division by zero.",
    )


def _allow_for_differences(
    objective: DifferencedObjective, x: Vector, f: float, g: Vector, stop: Stop, gtol: float
) -> Stop:
    """A small differenced gradient proves nothing until its error is known to be small too."""
    if stop.status in (Status.STALLED, Status.SUSPECT_GRADIENT):
        return objective.interruption or Stop(Status.FINITE_DIFFERENCES)
    if stop.status is not Status.CONVERGED:
        return stop
    try:
        bound = np.abs(g) + objective.gradient_error(x, f, g)
    except Stop as spent:
        return spent
    return stop if small_gradient(bound.max(), gtol) else Stop(Status.FINITE_DIFFERENCES)
