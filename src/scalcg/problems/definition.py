"""How a family module states a problem, for every size and both back ends at once."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from scalcg.problems.problem import Vector
from scalcg.problems.scaffolds import WIDTHS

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

    def evaluator(self) -> Callable[..., Any]:
        """The function `(*constants, x, g) -> f`, which NumPy runs and Numba compiles."""
        scaffold, term = self.over, self.function
        if scaffold is None:
            return self.function
        return lambda x, g: scaffold(term, x, g)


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


def source_digest() -> str:
    """A fingerprint of the files that go into a compiled problem, as they now stand on disk."""
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), *here.parent.glob("compiler/*.py")]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:10]


DIGEST_AT_IMPORT = source_digest()
