"""Compile with Numba under the project's floating-point rules. Importing this loads Numba."""

import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

from scalcg.inputs.extras import require

numba = require("numba", "fast")

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F, **more_options: Any) -> F:
    """Compile on first use, with IEEE semantics, and cache on disk where a folder is writable.

    No fast-math flag applies to the function as a whole. NaN and inf therefore survive, and a
    vectorised loop rounds every index alike, in its body and in its tail.
    """
    options = {"error_model": "numpy", "nogil": True, **more_options}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Numba found nowhere to write.
        return cast(F, numba.njit(**options)(function))


def _source_digest() -> str:
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]


_SOURCE = _source_digest()


def entry_point(name: str, function: F, signature: tuple[Any, ...], **options: Any) -> F:
    """Compile now or load from the cache, to be called bare with arguments of exactly these types.

    Numba notices an edit only in the outermost function's own file, so the cache goes by `name`
    and by a digest of the whole package. `name` must tell apart all else that the code depends on.
    """
    copy = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    copy.__qualname__ = f"{name}_{_SOURCE}"
    dispatcher: Any = compiled(copy, _nrt=False, no_cfunc_wrapper=True, **options)
    return cast(F, dispatcher.compile(signature))


def kernel(function: F) -> F:
    """Compile now, for contiguous float64 vectors and the annotated scalars, to be called bare.

    Skipping Numba's dispatch and reference counting saves two thirds of the cost of a call. So
    the function may not allocate, and the caller answers for the layout of the arrays.
    """
    if numba.config.DISABLE_JIT:
        return function
    scalars = {float: numba.float64, bool: numba.boolean}
    parameters = inspect.signature(function).parameters.values()
    types = tuple(scalars.get(p.annotation, numba.float64[::1]) for p in parameters)
    dispatcher: Any = compiled(function, _nrt=False)
    return cast(F, dispatcher.compile(types))


def reduction(function: F) -> F:
    """Compile one step of a sum, which may be reordered and fused so that its loop vectorises."""
    return cast(F, numba.njit(fastmath={"reassoc", "contract"})(function))


@reduction
def add(total: float, term: float) -> float:
    return total + term


@reduction
def add_product(total: float, a: float, b: float) -> float:
    return total + a * b
