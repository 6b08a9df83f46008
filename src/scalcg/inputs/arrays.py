"""Turn what users pass and return into float64, or say what is wrong with it."""

from collections.abc import Mapping
from math import nan, prod
from typing import Any

import numpy as np

from scalcg.arithmetic.sums import Vector


def real_array(value: Any, name: str) -> Vector:
    """`value` as a float64 array, sharing its memory where that is possible.

    A masked entry has no value, so it becomes NaN, and never the filler that lies under the mask.
    """
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    if hasattr(value, "detach"):  # A PyTorch tensor, which may be part of a graph.
        value = value.detach()
    for densify in ("toarray", "to_dense", "todense"):  # SciPy's, PyTorch's and JAX's.
        if hasattr(value, densify):
            value = getattr(value, densify)()
            break
    try:
        array = np.asarray(_unmasked(value))
        # NumPy itself would read None as NaN, parse strings and drop imaginary parts.
        if array.dtype == object:
            array = np.array([_number(item) for item in array.flat]).reshape(array.shape)
    except TypeError as error:
        raise TypeError(f"{name} must be real-valued: {error}") from None
    except ValueError as error:
        raise TypeError(
            f"{name} must be real-valued, in one array; join parts of different shapes with "
            f"numpy.concatenate ({error})"
        ) from None
    if array.dtype.kind == "c":
        raise TypeError(
            f"{name} must be real-valued, not of type {array.dtype}. For complex variables z, "
            "minimise over x = z.view(float), and get z back inside fun as x.view(complex)"
        )
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be real-valued, not of type {array.dtype}")
    return array.astype(np.float64, copy=False)


def _unmasked(value: Any) -> Any:
    if isinstance(value, Mapping):  # At any depth, as in JAX's trees of parameters.
        raise TypeError(
            f"give one array, not a {type(value).__name__}. Join the values with "
            "numpy.concatenate, and split x again inside fun"
        )
    if isinstance(value, list | tuple) and not set(map(type, value)) <= {float, int, np.float64}:
        return [_unmasked(item) for item in value]
    if hasattr(value, "filled") and hasattr(value, "mask"):
        return np.where(value.mask, nan, value.filled(0))
    return value


def _number(item: Any) -> float | complex:
    return item if isinstance(item, complex) else float(_unmasked(item))


def as_point(value: Any, name: str) -> Vector:
    """A point of any shape. As in SciPy, a scalar becomes a vector of length 1."""
    x = np.atleast_1d(real_array(value, name))
    if x.size == 0:
        raise ValueError(f"{name} is empty")
    if not np.isfinite(x).all():
        index = np.argwhere(~np.isfinite(x))[0].tolist()
        entry = f"{x[tuple(index)]}{' or masked' * hasattr(value, 'filled')}"
        raise ValueError(f"{name} must be finite, but {name}{index} is {entry}")
    return x


def per_variable(name: str, value: Any, shape: tuple[int, ...]) -> Vector:
    """A positive number for each variable, in a new flat vector."""
    given = as_point(value, name)
    if given.min() <= 0:
        raise ValueError(f"{name} must be above 0, but it holds {given.min()}")
    try:
        return np.broadcast_to(given, shape).flatten()
    except ValueError:
        raise ValueError(
            f"{name} has shape {given.shape}, which does not broadcast to {shape}, that of x"
        ) from None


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


def as_gradient(value: Any, shape: tuple[int, ...], name: str = "the gradient (jac)") -> Vector:
    """A gradient as a contiguous vector. It may come in the shape of x, or as a row or column."""
    g = real_array(value, name)
    is_flat = g.squeeze().ndim <= 1 and g.size == prod(shape)
    if not (g.shape == shape or is_flat):
        raise ValueError(f"{name} has shape {g.shape}, but x0 has shape {shape}")
    return g.ravel()
