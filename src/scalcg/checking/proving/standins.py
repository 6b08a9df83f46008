"""Replacements for the functions that insist on a float, or that decide which type of float it is.

While a formula runs on symbols, each is put wherever the formula would find the original.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from scalcg.checking.proving.symbolic import ELEMENTARY, Real, fail, from_numpy, real
from scalcg.checking.reach import ARRAY_FUNCTIONS, CannotFollow


class _StandIn:
    """The original, unless it is given a symbol."""

    def __init__(self, original: Any, symbolic: Callable[..., Any]) -> None:
        self.original, self.symbolic = original, symbolic
        if isinstance(original, type):
            self.dtype = np.dtype(original)  # For `np.finfo(float)` and `dtype=float`.

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        is_symbolic = _has_symbol([arguments, list(options.values())])
        return (self.symbolic if is_symbolic else self.original)(*arguments, **options)


def _has_symbol(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_has_symbol, value))
    return isinstance(value, Real) or (type(value) is np.ndarray and _has_symbol(value.tolist()))


def _in_math(name: str, *numbers: Any, **_: Any) -> Any:
    """`math` answers in Python's types, whatever it is given."""
    if name not in ELEMENTARY:
        fail(CannotFollow(f"it calls math.{name}, which a proof cannot follow"))
    value = ELEMENTARY[name](*(x[()] if isinstance(x, np.ndarray) else x for x in numbers))
    return value if isinstance(value, bool) else real(value).typed(is_numpy=False)


def _in_numpy(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    if "dtype" in options and np.dtype(options["dtype"]) == "float64":
        del options["dtype"]
    return from_numpy(function(*arguments, **options))


_SYMBOLIC: dict[Any, Callable[..., Any]] = {
    float: lambda x: real(x).typed(is_numpy=False),
    np.float64: lambda x: real(x).typed(is_numpy=True),
    **{function: partial(_in_numpy, function) for function in ARRAY_FUNCTIONS},
    **{f: partial(_in_math, name) for name, f in vars(math).items() if type(f) is type(math.sqrt)},
}
STAND_INS = {id(original): _StandIn(original, symbolic) for original, symbolic in _SYMBOLIC.items()}
"""By the `id` of the original."""
