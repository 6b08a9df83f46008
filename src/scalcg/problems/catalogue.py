"""Look a problem up, and bind it to a size and a back end."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from scalcg.arithmetic.sums import Vector
from scalcg.compiler import backends, changeover
from scalcg.inputs.arrays import real_array
from scalcg.inputs.names import lookup
from scalcg.inputs.objective import BuiltIn

# Importing a family enters its problems in DEFINITIONS.
from scalcg.problems import arrowhead, banded, blocks, dense, dixmaan, separable  # noqa: F401
from scalcg.problems.definition import DEFINITIONS, Definition, summed_left_to_right
from scalcg.problems.problem import Problem

_NUMBERED = {d.number: key for key, d in DEFINITIONS.items() if d.number is not None}

ANDREI70: tuple[str, ...] = tuple(_NUMBERED[number] for number in range(1, 71))
"""The keys of the 70 problems, in order."""

COMPILED_FROM = 1000  # Smaller problems save too little to repay the loading of Numba.

_FLOAT64 = np.dtype(np.float64)

_Loaded = tuple[Callable[[Vector, Vector], float], int | None]  # An evaluator, and its address.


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
        Objective(key, n, _compiles(backend, n), insists=backend == "numba").fun_and_grad,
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
    wish = backends.wanted(backend)
    return n >= COMPILED_FROM and changeover.installed() if wish is None else wish


def _with_numba(definition: Definition) -> _Loaded:
    from scalcg.problems.kernels import address, kernel

    return kernel(definition), address(definition)


def _quietly(function: Callable[..., Any], *arguments: Any) -> float:
    with np.errstate(all="ignore"):
        return float(function(*arguments))


class Objective(BuiltIn):
    """Guards a problem's evaluator, which trusts its arguments and checks no bounds.

    If it `insists`, a failure to compile is an error. Otherwise NumPy stands in.
    """

    def __init__(
        self, key: str, n: int, compiled: bool, left_to_right: bool = False, insists: bool = False
    ) -> None:
        self.key = key
        self.n = n
        self.compiled, self.insists = compiled, insists
        self.left_to_right = left_to_right
        self.definition = (
            summed_left_to_right(DEFINITIONS[key]) if left_to_right else DEFINITIONS[key]
        )
        self.shape = (n,)
        self._loaded: _Loaded | None = None  # A cached_property's lock would not survive a fork.

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker loads its own kernel."""
        return Objective, (self.key, self.n, self.compiled, self.left_to_right, self.insists)

    def _load(self) -> _Loaded:
        make = partial(_with_numba, self.definition)
        compiled = changeover.obtain(self.definition, make, self.insists) if self.compiled else None
        self._loaded = compiled or (partial(_quietly, self.definition.evaluate), None)
        return self._loaded

    def evaluate(self, x: Vector, g: Vector) -> float:
        """Write g and return f. The first call compiles the problem, or loads it."""
        return (self._loaded or self._load())[0](x, g)

    def native(self) -> int | None:
        """For compiled callers: a C function's address. None under NumPy.

        It is `double f(const double *x, double *g, int64_t n)`. It writes all of g and nothing
        else, needs no GIL, and lasts as long as the process.
        """
        return (self._loaded or self._load())[1]

    def fun_and_grad(self, x: Vector) -> tuple[float, Vector]:
        """Return f(x) and a new array holding its gradient. Overflow gives inf or NaN, quietly."""
        if not (type(x) is np.ndarray and x.dtype is _FLOAT64 and x.flags.c_contiguous):
            x = real_array(x, "x").copy()  # A copy is contiguous.
        if x.shape != self.shape:
            raise ValueError(f"{self.key} takes x of shape {self.shape}, got shape {x.shape}")
        g = np.empty(self.n)
        return self.evaluate(x, g), g
