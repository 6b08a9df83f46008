"""Check an option that is a number or a switch, or say what is wrong with it."""

from math import inf
from numbers import Real
from typing import Any

import numpy as np


def switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True, False or None, not {value!r}")
    return bool(value)


def positive(name: str, value: Any) -> float:
    if non_negative(name, value) == 0:
        raise ValueError(f"{name} must be above 0")
    return float(value)


def non_negative(name: str, value: Any) -> float:
    """A tolerance or a time."""
    if isinstance(value, bool) or not isinstance(value, float | int | Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not float(value) >= 0:
        raise ValueError(f"{name} must be at least 0, not {value!r}")
    return float(value)


def count(name: str, value: Any, least: int) -> float:
    """A whole number, which may be written like 1e5, or inf for no limit."""
    number = non_negative(name, value)
    if number < least or not (number == inf or number.is_integer()):
        raise ValueError(f"{name} must be a whole number, at least {least}, not {value!r}")
    return number


def wolfe_constants(sigma1: Any, sigma2: Any) -> tuple[float, float]:
    """The constants of (21) and (22)."""
    first, second = non_negative("sigma1", sigma1), non_negative("sigma2", sigma2)
    if not 0 < first <= second < 1:
        raise ValueError(f"need 0 < sigma1 <= sigma2 < 1, not {sigma1=} and {sigma2=}")
    return first, second
