"""How the compiled loop fills a point with f and g: three stand-ins for `Objective`."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any, cast

from scalcg.arithmetic.sums import Vector
from scalcg.compiler.layouts import HAS_PLAIN_HEADER
from scalcg.inputs.objective import Objective
from scalcg.solver.state import Point
from scalcg.status import Status, Stop

Fill = Callable[[Point], tuple[float, Vector, Vector]]  # Gives f, g and the next room for x.
Lend = Callable[[], tuple[Vector]]
AsPair = Callable[[Any], tuple[float, Vector]]
Fun = Callable[..., tuple[float, bool]]  # As compiled code calls the user's function.
Problem = Callable[[Vector, Vector], float]  # In Python it is an address.


@dataclass(slots=True)
class StandIn:
    lent: Vector | None

    def room_for_x(self) -> Vector | None:
        return self.lent


@dataclass(slots=True)
class Attended(StandIn):
    """Python counts the calls, reads the clock, and adopts a long gradient."""

    fill_in_python: Fill

    def fill(self, point: Point) -> None:
        point.f, point.g, self.lent = self.fill_in_python(point)


@dataclass(slots=True)
class Unattended(StandIn):
    nfev: int
    maxfev: float

    def spend(self) -> None:
        if self.nfev >= self.maxfev:
            raise Stop(Status.MAX_EVALUATIONS)
        self.nfev += 1


@dataclass(slots=True)
class BuiltIn(Unattended):
    """A compiled problem, which is called without Python."""

    function: Problem

    def fill(self, point: Point) -> None:
        self.spend()
        point.f = self.function(point.x, point.g)


@dataclass(slots=True)
class Direct(Unattended):
    """Python runs only the user's function. For short vectors that saves a third of the cost."""

    fun: Fun
    as_pair: AsPair
    lend: Lend

    def fill(self, point: Point) -> None:
        self.spend()
        point.f, is_kept = self.fun(self.lent, point.g, self.as_pair)
        if is_kept:
            self.lent = self.lend()[0]


def stand_in(objective: Objective, watched: bool) -> StandIn:
    unattended = type(objective) is Objective and objective.deadline == inf and not watched
    budget, lend = (objective.nfev, objective.maxfev), objective.lender.free_vector
    if unattended and objective.built_in and (address := objective.built_in.native()):
        return BuiltIn(None, *budget, cast(Problem, address))
    if unattended and not objective.may_adopt and HAS_PLAIN_HEADER:
        return Direct(lend(), *budget, objective.fun, objective.as_pair, lambda: (lend(),))

    def fill(point: Point) -> tuple[float, Vector, Vector]:
        objective.fill(point)
        return point.f, point.g, lend()

    return Attended(lend(), fill)
