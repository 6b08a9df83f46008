"""Compile with Numba under the project's floating-point rules. Importing this loads Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from scalcg.extras import require

numba = require("numba", "fast")

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile on first use, with IEEE semantics, and cache on disk where a folder is writable.

    No fast-math flag applies to the function as a whole. NaN and inf therefore survive, and a
    vectorised loop rounds every index alike, in its body and in its tail.
    """
    options = {"error_model": "numpy", "nogil": True}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Numba found nowhere to write.
        return cast(F, numba.njit(**options)(function))


def reduction(function: F) -> F:
    """Compile one step of a sum, which may be reordered and fused so that its loop vectorises."""
    return cast(F, numba.njit(fastmath={"reassoc", "contract"})(function))


@reduction
def add(total: float, term: float) -> float:
    return total + term


@reduction
def add_product(total: float, a: float, b: float) -> float:
    return total + a * b
