"""Turn what users pass and return into float64, or say what is wrong with it."""

from math import prod
from typing import Any

import numpy as np

from scalcg.arithmetic.kernels import Vector


def real_array(value: Any, name: str) -> Vector:
    """`value` as a float64 array, sharing its memory where that is possible."""
    if hasattr(value, "detach"):  # A PyTorch tensor, which may be part of a graph.
        value = value.detach()
    try:
        array = np.asarray(value)
        # NumPy itself would read None as NaN, parse strings and drop imaginary parts.
        if array.dtype == object:
            array = np.array([float(item) for item in array.flat]).reshape(array.shape)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must be real-valued: {error}") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be real-valued, not of type {array.dtype}")
    return array.astype(np.float64, copy=False)


def as_point(value: Any, name: str) -> Vector:
    """A point of any shape. As in SciPy, a scalar becomes a vector of length 1."""
    x = np.atleast_1d(real_array(value, name))
    if x.size == 0:
        raise ValueError(f"{name} is empty")
    if not np.isfinite(x).all():
        index = np.argwhere(~np.isfinite(x))[0].tolist()
        raise ValueError(f"{name} must be finite, but {name}{index} is {x[tuple(index)]}")
    return x


def as_value(value: Any) -> float:
    """The one number that an objective returned."""
    if isinstance(value, float):
        return float(value)
    if isinstance(value, tuple) and len(value) == 2:
        raise TypeError("fun returned a pair where f was expected; if it is (f, g), pass jac=True")
    f = real_array(value, "the value of fun")
    if f.size != 1:
        raise ValueError(f"fun must return one number as f, not an array of shape {f.shape}")
    return float(f.item())


def as_gradient(value: Any, shape: tuple[int, ...]) -> Vector:
    """A gradient as a contiguous vector. It may come in the shape of x, or as a row or column."""
    g = real_array(value, "the gradient (jac)")
    is_flat = g.squeeze().ndim <= 1 and g.size == prod(shape)
    if not (g.shape == shape or is_flat):
        raise ValueError(f"the gradient (jac) has shape {g.shape}, but x0 has shape {shape}")
    return g.ravel()
