"""Which point a finished run returns, and what it may honestly claim there."""

from contextlib import suppress
from math import isfinite

import numpy as np

from scalcg.arithmetic.sums import Vector, total
from scalcg.formulas.stopping import small_gradient
from scalcg.inputs.objective import DifferencedObjective
from scalcg.solver.loop import Loop
from scalcg.solver.preconditioned import PreconditionedWorkspace
from scalcg.solver.safeguards import NOISY, last_iterate, stop_if_stagnant
from scalcg.solver.state import Point
from scalcg.status import MESSAGES, Status, Stop

_AT_THE_ITERATE = (Status.CONVERGED, Status.CALLBACK)
_AT_A_FLOOR = (Status.STALLED, Status.SUSPECT_GRADIENT)


def conclude(loop: Loop, stop: Stop) -> tuple[Point, Stop]:
    """An evaluated point, and the verdict. Without a gradient, `refinement` has the last word."""
    objective, state = loop.work.objective, loop.state
    differenced = isinstance(objective, DifferencedObjective)
    point = state.trial if stop.status is Status.CALLBACK else last_iterate(state)
    if not point.is_finite():
        return point, objective.interruption or _bad_start(point.f, point.g, differenced)

    looks = [loop.options.preset.answer(state)]
    if stop.message == MESSAGES[stop.status]:  # The loop has not been more particular.
        stop = _explain(loop, stop, looks)
    fallback = min(filter(Point.is_finite, looks), key=lambda look: look.f)
    # A trial that the search had not yet accepted, or a budget cut off, can be a solution.
    if stop.status not in _AT_THE_ITERATE and small_gradient(fallback.gnorm, loop.options.gtol):
        point, stop = fallback, Stop(Status.CONVERGED)

    if stop.status is Status.CONVERGED and not np.isfinite(point.x).all():
        return point, Stop(Status.NOT_FINITE, "x overflowed: f may have no finite minimiser.")
    return point if stop.status in _AT_THE_ITERATE else fallback, stop


_ROUNDING = (
    "No further progress: rounding error. The last digits of x change g by as much as is left of "
    "it, so gtol cannot be reached in these units. Raise gtol, or rescale with x_scale."
)
_SINGLE_PRECISION = (
    "No further progress: f and g are computed in single precision (float32), which limits their "
    "accuracy. Compute in float64, or raise gtol."
)
_SINGULAR = (
    "No further progress: the preconditioner is singular, or nearly so. It maps the gradient at x "
    "to almost 0, so no step can reduce that gradient. Make it positive definite."
)
_GROWN = (
    "Converged: max|g| <= gtol, but perhaps only because x has grown: f does not change with the "
    "scale of x, so g shrinks as x grows. Scale x back to the size of x0, and run again from there."
)


def _explain(loop: Loop, stop: Stop, looks: list[Point]) -> Stop:
    """It may evaluate up to five more points, which it adds to `looks`."""
    if loop.options.preset.review is not stop_if_stagnant:  # Such a preset's counts are studied.
        is_stuck = stop.status in (Status.SMALL_CHANGE, *_AT_A_FLOOR)
        return Stop(stop.status, stop.message + (' Or try preset="robust".' if is_stuck else ""))
    # The result outlives a spent budget or a point outside the domain of f. The cause stays open.
    with suppress(Stop, ArithmeticError, ValueError, MemoryError), np.errstate(all="ignore"):
        if stop.status in _AT_A_FLOOR:
            return _cause_of_floor(loop, looks) or stop
        if stop.status is Status.CONVERGED and _has_outgrown_gtol(loop, looks):
            return Stop(Status.CONVERGED, _GROWN)
    return stop


def _look(loop: Loop, looks: list[Point], step: Vector) -> Point:
    """Evaluate beside the iterate. That counts like any other call, but leaves the state alone."""
    x = loop.state.current.x + step
    f, g = loop.work.objective.evaluate(x.copy())
    looks.append(Point(x, g.copy(), f, np.abs(g).max(), evaluated=True))
    return looks[-1]


def _has_outgrown_gtol(loop: Loop, looks: list[Point]) -> bool:
    """If f(c x) = f(x), then x'g = 0 everywhere, and g shrinks as x grows."""
    here, seen, options = loop.state.current, loop.state.stagnation, loop.options
    growth = np.abs(here.x).max() / seen.size_0 if abs(seen.radial_0) < 1e-5 * seen.size_0 else 1.0
    if growth < 10 or growth * here.gnorm <= options.gtol:
        return False
    inner = _look(loop, looks, -min(0.5, options.max_step / (growth * seen.size_0)) * here.x)
    return bool(abs(total(inner.x * inner.g)) < 1e-5 * np.abs(inner.x).max() * inner.gnorm)


def _cause_of_floor(loop: Loop, looks: list[Point]) -> Stop | None:
    """A cause for which there is evidence that no other would leave. H is the Hessian."""
    x, seen, max_step = loop.state.current.x, loop.state.stagnation, loop.options.max_step
    # Each variable moves in proportion to itself, by steps that even float32 resolves.
    v = np.random.default_rng(0).uniform(-1, 1, x.size) * np.abs(x).clip(0, 100 * max_step)
    here, again, near, far = (_look(loop, looks, h * v) for h in (0, 0, 1e-5, 1e-3))
    if abs(again.g - here.g).max() > here.gnorm / 2 or abs(again.f - here.f) > 1e-6 * abs(here.f):
        return Stop(Status.STALLED, NOISY)
    hv, size = (far.g - here.g) / 1e-3, np.abs(x).max()
    if not np.abs((near.g - here.g) / 1e-5 - hv).max() < np.abs(hv).max() / 2:
        return None  # g is not smooth.

    values = np.append(far.g, (here.f, near.f, far.f))
    is_single = (values.astype(np.float32) == values).all()
    precision = 1e-6 if is_single else 1e-13  # In x, with room for rounding to build up.
    if size > 2 * seen.size_0 and seen.f_0 - here.f < precision * abs(total(v * hv)):  # x'Hx is 0.
        has_run_away = size > 1e12 * (seen.size_0 or 1.0) and here.f < -abs(seen.f_0)
        return Stop(Status.UNBOUNDED) if has_run_away else None
    if here.gnorm < precision * np.abs(hv).max():
        return Stop(Status.STALLED, _SINGLE_PRECISION if is_single else _ROUNDING)
    if isinstance(loop.work, PreconditionedWorkspace):
        gpg, typical = (total(u * loop.work.apply(u)) for u in (here.g, hv))
        s = -min(1e-6 * size, max_step) / here.gnorm * here.g  # Would f fall, but for P?
        if gpg < 1e-12 * typical and _look(loop, looks, s).f - here.f < 0.9 * total(here.g * s):
            return Stop(Status.STALLED, _SINGULAR)
    return None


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
