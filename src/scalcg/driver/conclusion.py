"""Which point a finished run returns, and what it may honestly claim there."""

from math import isfinite

import numpy as np
from numpy.typing import NDArray

from scalcg.arithmetic.sums import Vector
from scalcg.formulas.stopping import small_gradient
from scalcg.inputs.objective import DifferencedObjective
from scalcg.solver.loop import Loop
from scalcg.solver.preconditioned import PreconditionedWorkspace
from scalcg.solver.safeguards import last_iterate
from scalcg.solver.stagnation import FLOAT32_BITS, ROUND_BITS
from scalcg.solver.state import Point
from scalcg.status import Status, Stop

_AT_THE_ITERATE = (Status.CONVERGED, Status.CALLBACK)
_AT_A_FLOOR = (Status.STALLED, Status.SUSPECT_GRADIENT)


def conclude(loop: Loop, stop: Stop, gtol: float) -> tuple[Point, Stop]:
    """An evaluated point, and the final verdict."""
    objective, state = loop.work.objective, loop.state
    differenced = isinstance(objective, DifferencedObjective)
    point = state.trial if stop.status is Status.CALLBACK else last_iterate(state)
    if not point.is_finite():
        return point, objective.interruption or _bad_start(point.f, point.g, differenced)

    fallback = loop.options.preset.answer(state)
    # A trial that the search had not yet accepted, or a budget cut off, can be a solution.
    if stop.status not in _AT_THE_ITERATE and small_gradient(fallback.gnorm, loop.options.gtol):
        point, stop = fallback, Stop(Status.CONVERGED)

    if stop.status is Status.CONVERGED and not np.isfinite(point.x).all():
        return point, Stop(
            Status.NOT_FINITE, "x overflowed: f may have no minimum at a finite point."
        )
    if stop.status in _AT_A_FLOOR and (cause := _cause_of_floor(loop, fallback)):
        stop = Stop(stop.status, cause)
    elif isinstance(objective, DifferencedObjective):
        stop = _allow_for_differences(objective, point, stop, gtol)
    return point if stop.status in _AT_THE_ITERATE else fallback, stop


_SINGLE_PRECISION = (
    "No further progress: the gradient is computed in single precision (float32), which limits "
    "its accuracy. Compute in float64, or raise gtol. If max|g| is still large, test the gradient "
    "with scalcg.check_gradient."
)


_SINGULAR = (
    "No further progress: the preconditioner is singular, or nearly so. It maps the gradient at x "
    "to almost 0, so no step can reduce that gradient. Make it positive definite."
)


def _cause_of_floor(loop: Loop, point: Point) -> str | None:
    """A more particular reason than rounding why the run got no further than this point."""
    if isinstance(loop.work, PreconditionedWorkspace) and loop.work.is_singular_along(point.g):
        return _SINGULAR
    return _SINGLE_PRECISION if _is_single_precision(loop, point) else None


def _is_single_precision(loop: Loop, point: Point) -> bool:
    """Whether g fits float32 though x does not, and not by one chance or by round numbers."""
    unround = np.unique(np.abs(point.g[~_fits(point.g, ROUND_BITS)]))
    is_no_accident = loop.state.stagnation.is_single_precision() or unround.size > 1
    g_fits, x_fits = (_fits(v, FLOAT32_BITS).all() for v in (point.g, point.x))
    return bool(is_no_accident and g_fits and not x_fits)


def _fits(values: Vector, bits: int) -> NDArray[np.bool_]:
    with np.errstate(invalid="ignore"):
        return np.asarray(np.fmod(np.frexp(values)[0] * 2**bits, 1) == 0)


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
    objective: DifferencedObjective, point: Point, stop: Stop, gtol: float
) -> Stop:
    """A small differenced gradient proves nothing until its error is known to be small too."""
    if stop.status in _AT_A_FLOOR:
        return Stop(Status.FINITE_DIFFERENCES)
    if stop.status is not Status.CONVERGED:
        return stop
    try:
        bound = np.abs(point.g) + objective.gradient_error(point.x, point.f, point.g)
    except Stop as spent:
        return spent.detached()
    return stop if small_gradient(bound.max(), gtol) else Stop(Status.FINITE_DIFFERENCES)
