"""The end of a run without a gradient: confirm its success, or refine its differences and go on."""

from math import ceil, inf

import numpy as np

from scalcg.formulas.stopping import small_gradient
from scalcg.inputs.differences import Axis
from scalcg.inputs.measuring import Estimate, glance, search
from scalcg.inputs.objective import DifferencedObjective
from scalcg.solver.direction import begin
from scalcg.solver.loop import Loop
from scalcg.solver.safeguards import NOISY
from scalcg.solver.state import Point
from scalcg.status import MESSAGES, Status, Stop

ENOUGH = 1 / 8  # The share of gtol to which the error of refined differences is brought.

_IN_DOUBT = (Status.CONVERGED, Status.STALLED, Status.SUSPECT_GRADIENT, Status.NOT_FINITE)


def review(
    loop: Loop, objective: DifferencedObjective, point: Point, stop: Stop, gtol: float
) -> tuple[Point, Stop] | None:
    """The point and verdict that the run may claim, or None if it has been made ready to go on.

    Only in that case does anything change, so a checkpoint can repeat a review that was cut short.
    """
    if stop.status not in _IN_DOUBT or not (point.is_finite() and np.isfinite(point.x).all()):
        return point, stop
    answer = min(point, loop.options.preset.answer(loop.state), key=lambda seen: seen.f)
    axes = objective.axes(point.x, point.f)
    try:
        found = _measure(axes, objective, gtol, loop.options.max_step)
        g, error = np.array([(e.slope, e.error) for e in found]).T
        measured = Point(point.x, g, point.f, float(np.abs(g).max()), evaluated=True)
        if _confirms(found, gtol):
            return measured, stop if stop.status is Status.CONVERGED else Stop(Status.CONVERGED)
        is_news = measured.is_finite() and not np.array_equal(g, point.g)
        shows_a_way = any(abs(e.slope) > max(2 * e.error, gtol / 2) for e in found)
        if is_news and shows_a_way and measured.gnorm < objective.refined_at / 2:
            objective.rungs, objective.widths = [e.rung for e in found], [e.width for e in found]
            objective.refined_at = measured.gnorm
            spacing = min(a.spacing(a.usable(e.rung)) for a, e in zip(axes, found, strict=True))
            _start_again(loop, measured, spacing)
            return None
    except Stop as spent:
        return answer, spent.detached()

    answer = measured if answer is point and measured.is_finite() else answer
    is_sharp = error.max() <= gtol / 2
    if stop.status is Status.NOT_FINITE or (stop.status is Status.STALLED and is_sharp):
        return answer, stop  # The differences are not to blame.
    seen = f" Differences give max|g| = {measured.gnorm:.1e}, give or take {error.max():.1e}."
    cause = NOISY if stop.message == NOISY else MESSAGES[Status.FINITE_DIFFERENCES]
    return answer, Stop(Status.FINITE_DIFFERENCES, cause + seen)


def _measure(
    axes: list[Axis], objective: DifferencedObjective, gtol: float, reach: float
) -> list[Estimate]:
    """By the formulas in use, if they suffice. Otherwise a better is sought for each poor one."""
    witnesses = ceil(4 / len(axes))  # Many variables will not all look smooth by chance.
    formulas = zip(axes, objective.rungs, objective.widths, strict=True)
    enough = ENOUGH * gtol
    # A long spacing takes all that is narrower for noise, which must be shown again at each point.
    found = [
        search(axis, enough, reach) if k > 0 else glance(axis, k, width, witnesses)
        for axis, k, width in formulas
    ]
    if _confirms(found, gtol):
        return found
    pairs = zip(axes, found, strict=True)
    return [e if e.error <= enough else search(axis, enough, reach) for axis, e in pairs]


def _confirms(found: list[Estimate], gtol: float) -> bool:
    return all(small_gradient(abs(e.slope) + e.error, gtol) for e in found)


def _start_again(loop: Loop, at: Point, length: float) -> None:
    """Step 1 from this point. The first trial is so short that f is known to be smooth there."""
    state, work = loop.state, loop.work
    if state.trial is state.best:
        state.trial, state.spare = state.spare, state.trial
    new = state.trial
    new.x[:], new.g[:], new.f, new.gnorm, new.evaluated = at.x, at.g, at.f, at.gnorm, True
    state.best = state.best if new.f > state.best.f else new
    work.gathered = False
    work.move()
    state.awaits_turn = False
    state.stagnation.lowest_gnorm = state.stagnation.halved_gnorm = inf  # Those were not true.
    begin(state, work, lambda norm, euclidean: length * norm / euclidean)
