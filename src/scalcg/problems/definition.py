"""How a family module states a problem, for every size and both back ends at once."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar

import numpy as np

from scalcg.arithmetic.elementary import Real
from scalcg.arithmetic.sums import Vector
from scalcg.problems.scaffolds import LEFT_TO_RIGHT, WIDTHS

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True, eq=False)
class Definition:
    """A problem of any size.

    With `over`, f is that scaffold's sum of the term `function`. Without, it is
    `function(*constants, x, g)`, which returns f and writes every entry of the gradient g.
    """

    key: str
    function: Callable[..., Any]
    number: int | None
    """Its place among the 70; None for another reading of one of them."""
    name: str
    formula: str
    x0: tuple[float, ...] | Callable[[Vector, int], Vector]
    """A pattern to repeat, or a function of the indices i = 1..n and of n."""
    minimum: float | Callable[[Vector, int], float] | None = None
    """A number, or a function of the indices i = 1..n and of n."""
    cute: str | None = None
    over: Callable[..., Any] | None = None
    constants: tuple[float, ...] = ()
    smallest: int = 1
    """The least n at which the formula makes sense, if the scaffold does not already say."""

    def smallest_size(self) -> int:
        return max(self.smallest, WIDTHS[self.over] if self.over else 1)

    def start(self, n: int) -> Vector:
        if callable(self.x0):
            return self.x0(np.arange(1.0, n + 1), n)
        return np.tile(np.array(self.x0, dtype=np.float64), n // len(self.x0) + 1)[:n]

    def least_value(self, n: int) -> float | None:
        if self.minimum is None:
            return None
        return float(
            self.minimum(np.arange(1.0, n + 1), n) if callable(self.minimum) else self.minimum
        )

    def evaluate(self, x: Vector, g: Vector) -> Real:
        """Return f and write g. NumPy runs this on arrays, and the compiler traces it."""
        if self.over is None:
            return self.function(*self.constants, x, g)
        return self.over(self.function, x, g)


@cache
def summed_left_to_right(definition: Definition) -> Definition:
    """The same problem with each of its sums taken as a Fortran loop would, which is noisier."""

    def evaluate(x: Vector, g: Vector) -> Real:
        token = LEFT_TO_RIGHT.set(True)
        try:
            return definition.evaluate(x, g)
        finally:
            LEFT_TO_RIGHT.reset(token)

    key = f"{definition.key}_left_to_right"  # Its compiled code has this name.
    return replace(definition, key=key, function=evaluate, over=None, constants=())


DEFINITIONS: dict[str, Definition] = {}


def problem(
    number: int | None, name: str, formula: str, *, key: str | None = None, **details: Any
) -> Callable[[F], F]:
    """Enter the decorated function in `DEFINITIONS`, under its own name unless `key` is given."""

    def enter(function: F) -> F:
        definition = Definition(
            key or function.__name__, function, number, name, formula, **details
        )
        DEFINITIONS[definition.key] = definition
        return function

    return enter
