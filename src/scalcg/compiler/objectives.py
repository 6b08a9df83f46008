"""How the compiled loop fills a point with f and g: three stand-ins for `Objective.fill`."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any

from scalcg.arithmetic.sums import Vector
from scalcg.inputs.objective import Objective
from scalcg.solver.points import Point
from scalcg.status import Status, Stop

# In Python the last two are addresses.
Fill = Callable[[Point], tuple[float, Vector]]
Call = Callable[[], tuple[float, Vector, Vector]]
Copy = Callable[[Vector, Vector], None]
Problem = Callable[[Vector, Vector], float]


@dataclass(frozen=True, slots=True)
class Long:
    """Python does it all, since only Python can adopt a gradient."""

    fill_in_python: Fill

    def fill(self, point: Point) -> None:
        point.f, point.g = self.fill_in_python(point)


@dataclass(slots=True)
class Short:
    """The loop copies x and g itself: for short vectors, asking NumPy to is most of the cost."""

    call: Call
    copy: Copy
    lent: Vector

    def fill(self, point: Point) -> None:
        self.copy(point.x, self.lent)
        point.f, g, self.lent = self.call()
        self.copy(g, point.g)


@dataclass(slots=True)
class BuiltIn:
    """A compiled problem, which is called without Python."""

    function: Problem
    nfev: int
    maxfev: float

    def fill(self, point: Point) -> None:
        if self.nfev >= self.maxfev:
            raise Stop(Status.MAX_EVALUATIONS)
        self.nfev += 1
        point.f = self.function(point.x, point.g)


def stand_in(objective: Objective, watched: bool, copy: Any) -> Long | Short | BuiltIn:
    """A built-in problem goes without Python, unless Python must see each call or the clock."""
    unattended = type(objective) is Objective and objective.deadline == inf and not watched
    if unattended and objective.built_in and (address := objective.built_in.native()):
        return BuiltIn(address, objective.nfev, objective.maxfev)
    if objective.may_adopt:
        return Long(objective.fill)
    evaluate, lender, g = objective.evaluate, objective.lender, None

    def call() -> tuple[float, Vector, Vector]:
        nonlocal g  # Which keeps the gradient alive while the loop copies it.
        g = None
        f, g = evaluate(lender.vector[...])
        return f, g, lender.free_vector()

    return Short(call, copy, lender.free_vector())
