"""Look a problem up, and bind it to a size and a back end."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from scalcg.arithmetic.sums import Vector
from scalcg.compiler import availability
from scalcg.inputs.arrays import real_array
from scalcg.inputs.extras import require
from scalcg.inputs.names import lookup

# Importing a family enters its problems in DEFINITIONS.
from scalcg.problems import arrowhead, banded, blocks, dense, dixmaan, separable  # noqa: F401
from scalcg.problems.definition import DEFINITIONS, summed_left_to_right
from scalcg.problems.problem import Problem

_NUMBERED = {d.number: key for key, d in DEFINITIONS.items() if d.number is not None}

ANDREI70: tuple[str, ...] = tuple(_NUMBERED[number] for number in range(1, 71))
"""The keys of the 70 problems, in order."""

COMPILED_FROM = 1000  # Smaller problems save too little to repay the loading of Numba.

_FLOAT64 = np.dtype(np.float64)


def get(key: str, n: int = 1000, backend: str = "auto") -> Problem:
    """Return the problem `key` in `n` variables.

    `backend` is "numpy", "numba", or "auto": Numba if it is installed and n >= 1000. All give
    the same bits. Nothing is compiled before the first call of `fun_and_grad`.
    """
    definition = lookup("problem", key, DEFINITIONS)
    if isinstance(n, bool) or not isinstance(n, int | np.integer):
        raise TypeError(f"n must be an integer, got {n!r}")
    n = int(n)
    if n < definition.smallest_size():
        raise ValueError(f"{key} needs n >= {definition.smallest_size()}, got n = {n}")
    return Problem(
        key,
        definition.start(n),
        Objective(key, n, _compiles(backend, n)).fun_and_grad,
        name=definition.name,
        cute=definition.cute,
        minimum=definition.least_value(n),
        formula=definition.formula,
    )


def left_to_right(key: str, n: int) -> Problem:
    """The problem with its sums taken term by term, for studying what that rounding changes."""
    objective = Objective(key, n, _compiles("auto", n), left_to_right=True)
    return replace(get(key, n), fun_and_grad=objective.fun_and_grad)


def _compiles(backend: str, n: int) -> bool:
    wanted = lookup("backend", backend, {"auto": None, "numpy": False, "numba": True})
    if wanted:
        require("numba", "fast")
    return n >= COMPILED_FROM and availability.installed() if wanted is None else wanted


def _quietly(function: Callable[..., Any], *arguments: Any) -> float:
    with np.errstate(all="ignore"):
        return float(function(*arguments))


class Objective:
    """Guards a problem's evaluator, which trusts its arguments and checks no bounds."""

    def __init__(self, key: str, n: int, compiled: bool, left_to_right: bool = False) -> None:
        self.key = key
        self.n = n
        self.compiled = compiled
        self.left_to_right = left_to_right
        self.definition = (
            summed_left_to_right(DEFINITIONS[key]) if left_to_right else DEFINITIONS[key]
        )
        self.shape = (n,)

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker loads its own kernel."""
        return Objective, (self.key, self.n, self.compiled, self.left_to_right)

    @cached_property
    def evaluate(self) -> Callable[[Vector, Vector], float]:
        """The function `(x, g) -> f`, which is compiled or loaded when first asked for."""
        if self.compiled and availability.usable():
            from scalcg.problems.kernels import kernel

            return kernel(self.definition)
        return partial(_quietly, self.definition.evaluate)

    def native(self) -> int | None:
        """For compiled callers: a C function's address. None under NumPy.

        It is `double f(const double *x, double *g, int64_t n)`. It writes all of g and nothing
        else, needs no GIL, and lasts as long as the process.
        """
        if not (self.compiled and availability.usable()):
            return None
        from scalcg.problems.kernels import address

        return address(self.definition)

    def fun_and_grad(self, x: Vector) -> tuple[float, Vector]:
        """Return f(x) and a new array holding its gradient. Overflow gives inf or NaN, quietly."""
        if not (type(x) is np.ndarray and x.dtype is _FLOAT64 and x.flags.c_contiguous):
            x = real_array(x, "x").copy()  # A copy is contiguous.
        if x.shape != self.shape:
            raise ValueError(f"{self.key} takes x of shape {self.shape}, got shape {x.shape}")
        g = np.empty(self.n)
        return self.evaluate(x, g), g
