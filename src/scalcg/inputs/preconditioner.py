"""Turn any form of `preconditioner` into the function g -> P g on flat vectors."""

from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np

from scalcg.arithmetic.sums import Vector
from scalcg.inputs.arrays import as_gradient, real_array

ASYMMETRY = 1e-3  # Of the largest entry. A computed inverse is symmetric only up to rounding.


def as_preconditioner(given: Any, shape: tuple[int, ...]) -> Callable[[Vector], Vector]:
    """The function leaves its argument alone. Its result holds until the next call."""
    n = prod(shape)
    result = "the preconditioner's result"
    if hasattr(given, "matvec") or hasattr(given, "toarray"):  # An operator, or a sparse matrix.
        if tuple(given.shape) != (n, n):
            raise _wrong_shape(given.shape, shape)
        multiply = getattr(given, "matvec", None) or given.dot
        return lambda g: as_gradient(multiply(g.copy()), shape, result)
    if callable(given):
        return lambda g: as_gradient(given(g.reshape(shape).copy()), shape, result)

    entries = real_array(given, "the preconditioner")
    if entries.shape in (shape, (n,)):
        weights = _positive(entries.ravel(), "weight")
        return np.errstate(all="ignore")(lambda g: weights * g)
    if entries.shape != (n, n):
        raise _wrong_shape(entries.shape, shape)
    largest = _positive(entries.diagonal(), "diagonal entry").max()
    if not np.abs(entries - entries.T).max() <= ASYMMETRY * largest:
        raise ValueError("the preconditioner must be a finite, symmetric matrix")
    return np.errstate(all="ignore")(lambda g: entries @ g)


def _positive(numbers: Vector, kind: str) -> Vector:
    if not (good := (numbers > 0) & np.isfinite(numbers)).all():
        i = int(np.argmin(good))
        raise ValueError(
            f"the preconditioner must be finite and positive definite, but {kind} {i} is "
            f"{numbers[i]}"
        )
    return numbers


def _wrong_shape(found: tuple[int, ...], shape: tuple[int, ...]) -> ValueError:
    n = prod(shape)
    return ValueError(
        f"the preconditioner has shape {tuple(found)}, but x0 needs weights of shape {shape} or a "
        f"matrix of shape {(n, n)}"
    )
