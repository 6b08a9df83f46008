"""What the solver asks of a back end."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from scalcg.formulas.step import Direction

Vector = NDArray[np.float64]

Products = tuple[float, float, float, float, float, float, float, float, float]
"""max|g|, g'g, g'y, y'd, y'y, g's_r, g'y_r, y's_r and y'y_r."""


class Vectors(Protocol):
    """The vectors of one run. An iteration is point and slope for each trial, commit, combine.

    The step s = alpha d is never stored. NaN and inf pass through every operation without a
    warning. Every index is rounded alike, so a problem made of equal blocks keeps them equal.
    """

    x: Vector
    g: Vector
    d: Vector
    g_trial: Vector  # The gradient last given to `slope`, until `commit` or the next `slope`.
    g_spare: Vector  # Never touched here: the caller may fill it, or swap it with `g_trial`.

    def __init__(self, x0: Vector, keeps_pair: bool) -> None:
        """Start at a copy of x0, with g = d = 0, and with room for a restart pair if wanted."""

    def point(self, alpha: float) -> Vector:
        """x + alpha d, in an array that is the caller's to keep or overwrite."""

    def slope(self, gradient: Vector) -> float:
        """Copy a gradient (contiguous, of length n) to `g_trial`; return its product with d."""

    def commit(self, alpha: float) -> Products:
        """Move to the last trial, which was at alpha, and gather the inner products there."""

    def descend(self, scale: float) -> tuple[float, float]:
        """Set d = -scale g, whatever the other vectors hold. Returns g'd and d'd."""

    def combine(self, direction: Direction, alpha: float, store: bool) -> tuple[float, float]:
        """Replace d by `direction`, and if `store` the restart pair by s, y. Returns g'd and d'd.

        These two come from the vectors, since from the coefficients they would cancel.
        """
