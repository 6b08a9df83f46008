"""Compile a problem, or load it from the disk cache. Loads Numba."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from llvmlite import ir

import scalcg.problems.loops  # noqa: F401  Enters the scaffolds' twins.
from scalcg.arithmetic.sums import Vector
from scalcg.compiler.arrays import Array
from scalcg.compiler.compiling import c_function, entry_point, numba
from scalcg.compiler.lanes import DOUBLE, INT64, Place
from scalcg.problems.definition import Definition

_DOUBLES = DOUBLE.as_pointer()
_SIGNATURE = ir.FunctionType(DOUBLE, [_DOUBLES, _DOUBLES, INT64])


@cache
def address(definition: Definition) -> int:
    """Of the C function `double f(const double *x, double *g, int64_t n)`."""

    def emit(builder: Any, x: Any, g: Any, n: Any) -> Any:
        size = Place(builder).spread(n, INT64)
        traced: Any = (Array(x, size), Array(g, size))
        return definition.evaluate(*traced).first()

    # The cache notices edits within the package only.
    ours = definition.function.__module__.startswith("scalcg.problems.")
    return c_function(f"problem_{definition.key}" if ours else None, _SIGNATURE, emit)


def kernel(definition: Definition) -> Callable[[Vector, Vector], float]:
    """The same function as `(x, g) -> f`, for contiguous float64 vectors of one length."""
    return partial(_caller(), address(definition))


@cache
def _caller() -> Callable[..., float]:
    """One way in from Python serves every problem."""
    x = numba.types.Array(numba.float64, 1, "C", readonly=True)
    types = (numba.intp, x, numba.float64[::1])
    return entry_point("call_problem", lambda address, x, g: _call(address, x, g), types)


def _type_call(_: Any, address: Any, x: Any, g: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        point = context.make_array(x)(context, builder, arguments[1])
        gradient = context.make_array(g)(context, builder, arguments[2])
        function = builder.inttoptr(arguments[0], _SIGNATURE.as_pointer())
        return builder.call(function, [point.data, gradient.data, point.nitems])

    return numba.float64(address, x, g), emit


_call = numba.extending.intrinsic(_type_call)
