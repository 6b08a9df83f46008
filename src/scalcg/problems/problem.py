"""A function to minimise, with its starting point."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field

from scalcg.arithmetic.sums import Vector as Vector
from scalcg.inputs.arrays import as_point


@dataclass(frozen=True, eq=False)
class Problem:
    """A test problem of one size. `Problem(key, x0, fun_and_grad)` wraps a function of your own."""

    key: str
    """The short name under which results are stored."""
    x0: Vector = field(repr=False)
    """The starting point, a float64 copy of what was given."""
    fun_and_grad: Callable[[Vector], tuple[float, Vector]] = field(repr=False)
    """Returns the value and the gradient at a point."""
    n: int = field(init=False)
    """The number of variables."""
    _: KW_ONLY
    name: str | None = None
    """The title under which the literature knows it."""
    cute: str | None = None
    """Its name in the CUTE collection, if it comes from there."""
    minimum: float | None = None
    """The least value of the function, if that has a closed form. x0 need not lead to it."""
    formula: str | None = field(default=None, repr=False)
    """The function, as one line of text."""

    def __post_init__(self) -> None:
        if not isinstance(self.key, str):
            raise TypeError(f"key must be a string, not {type(self.key).__name__}")
        if not callable(self.fun_and_grad):
            raise TypeError(f"fun_and_grad of {self.key} must be callable, and return (f, g)")
        x0 = as_point(self.x0, "x0").copy()
        if x0.ndim != 1:
            raise ValueError(f"x0 of {self.key} must be a vector, got shape {x0.shape}")
        object.__setattr__(self, "x0", x0)
        object.__setattr__(self, "n", x0.size)
