"""From a step at which Z3 breaks a claim to runs that may break it too.

The witness is one step, after a direction that the method may never take. So the method is first
led along a few steps of its own, and Z3 is asked for a last step from there. Whatever comes of that
is only a candidate: the search runs it like any other case, and judges it.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import Any

from scalcg.checking.exact import Move, Turn, Walk, across, follow
from scalcg.checking.guard import Breakdown
from scalcg.checking.proving.agreement import Point
from scalcg.checking.proving.branches import RESTART, Witness
from scalcg.checking.proving.deciding import FOR_A_SEARCH, Patience, implies, insist
from scalcg.checking.proving.symbolic import reals
from scalcg.checking.searches import Slopes
from scalcg.checking.vectors import array
from scalcg.formulas.methods import Method

_EFFORT = 100_000  # For each last step.
_LONGEST = 2000  # In bits. Z3 is not asked about a direction with longer fractions.
_LEAST_DECREASE = Fraction(1, 10)  # As in the search, so that (21) holds.
_AXES = [array([Fraction(i == j) for j in range(4)]) for i in range(4)]


def facts(witness: Witness) -> dict[str, Fraction]:
    """The witness, as the fields of a `Step` and theta."""
    branch, goal, values = witness
    if branch.scaled:  # Z3 may have done without the scaling, and then chosen theta freely.
        given = [*branch.premises(goal)[-1], *branch.scaled, *branch.state.generic]
        values = insist([given], goal).witness or values
    point = Point(values, branch.case)
    inputs = {name: point.of(x) for name, x in branch.state.inputs.items()}
    has_pair = bool(inputs["yr_sr"])
    return {name: x for name, x in inputs.items() if has_pair or not name.endswith(("_sr", "_yr"))}


def walks_to(
    witness: Witness, step: dict[str, Fraction], method: Method, slopes: Slopes
) -> Iterator[Walk]:
    """Walks of a guarded method that end as the witness does, whose `facts` are `step`."""
    assert method.scaling is not None
    patience = Patience(FOR_A_SEARCH)
    for lead in _leads(step, slopes):
        try:
            turns = list(follow(method, method.scaling, lead))
        except Breakdown:
            continue
        if len(turns) < len(lead.moves) or not all(turn.usable for turn in turns):
            continue
        with patience:
            move = _last_move(witness, lead, turns, slopes)
        if move:
            before, idle = int(step["k"]) - len(turns) - 1, int(step["n"]) - len(_AXES)
            yield Walk(lead.g0, [*lead.moves, move], max(before, 0), max(idle, 0))


def _leads(step: dict[str, Fraction], slopes: Slopes) -> Iterator[Walk]:
    """Ways to start: on the witness's scale, and with its slope ratio or an extreme one."""
    g0 = _AXES[0] * _root(step["gg_old"])
    own = step["gs"] / (step["gs"] - step["ys"])
    ratios = list(dict.fromkeys([*slopes.extremes(), slopes.nearest(own), Fraction(0)]))
    yield Walk(g0, [])
    for length, ratio, push in product((1, 2), ratios, (0, 1, 10)):
        moves = [
            Move(step["alpha"], ratio, Fraction(1, 2), _AXES[k + 1] * g0[0] * push, True, False)
            for k in range(length)
        ]
        yield Walk(g0, moves)


def _last_move(witness: Witness, lead: Walk, turns: list[Turn], slopes: Slopes) -> Move | None:
    """A move from the end of the lead that puts the witness's branch at fault, if Z3 finds one."""
    branch = witness.branch
    step: Any = branch.state.step
    g_old, d = (turns[-1].g, turns[-1].d) if turns else (lead.g0, -lead.g0)
    if turns and turns[-1].bits() > _LONGEST:
        return None
    # The new gradient is ratio * g_old + u * sideways + w * the last axis, which no lead uses.
    sideways = across(g_old, d)
    ratio, u, w, decrease = reals("ratio u w decrease")
    gg_old, gd_old, side = g_old @ g_old, g_old @ d, sideways @ sideways
    known = [
        (step.gg_old, gg_old),
        (step.gd_old, gd_old),
        (step.dd, d @ d),
        (step.theta_old, turns[-1].theta if turns else 1),
        (step.gs, step.alpha * ratio * gd_old),
        (step.gg, ratio * ratio * gg_old + (2 * ratio + u) * u * side + w * w),
        (step.gg - step.gy, ratio * gg_old + u * side),
        (step.f - step.f_old, decrease * step.alpha * gd_old),
    ]
    given = [*branch.state.simple, *branch.case.conditions, *branch.scaled]
    given += [(symbol - value).sign == 0 for symbol, value in known]
    given.append((decrease - _LEAST_DECREASE).sign >= 0)
    if not (found := implies(given, witness.goal, _EFFORT).witness):
        return None
    t, along, off = (found.get(name, Fraction(0)) for name in ("ratio", "u", "w"))
    push = sideways * along + _AXES[-1] * off
    restart = branch.role == RESTART
    return Move(found["alpha"], slopes.nearest(t), found["decrease"], push, True, restart)


def _root(square: Fraction) -> Fraction:
    """A simple number near the square root."""
    halved = (square.numerator.bit_length() - square.denominator.bit_length()) // 2
    return Fraction(2) ** halved
