"""Each pass of `scalcg.arithmetic.kernels`, traced into a C function. Loads Numba.

The function takes the pass's own parameters, each vector as its NumPy object, and then a pointer
to room for the results. The compiled loop calls it directly, and Python through ctypes.
"""

import ctypes
from collections.abc import Callable
from functools import cache, partial
from typing import Any, Self

import numpy as np
from llvmlite import ir

from scalcg.arithmetic.kernels import BODIES, Kernels
from scalcg.arithmetic.passes import Gathered
from scalcg.compiler.compiling import c_function
from scalcg.compiler.lanes import DOUBLE, INT64, Lanes, Place
from scalcg.compiler.layouts import data_of, length_of
from scalcg.compiler.store import KERNELS
from scalcg.compiler.sweeps import sweep
from scalcg.inputs import signals

Body = Callable[..., Gathered]


def scalars_of(body: Body) -> list[bool]:
    """For each parameter, whether it is a scalar."""
    return [kind is float for name, kind in body.__annotations__.items() if name != "return"]


@cache
def results_of(body: Body) -> int:
    return len(body(*(0.0 if scalar else np.zeros(1) for scalar in scalars_of(body))))


def prototype(body: Body) -> Any:
    parameters = [DOUBLE if scalar else INT64 for scalar in scalars_of(body)]
    return ir.FunctionType(INT64, [*parameters, DOUBLE.as_pointer()])


class _Entries(Lanes):
    """The entries of a vector at one place. As under NumPy, `v[...] = ...` writes them."""

    def __init__(self, place: Place, data: Any) -> None:
        super().__init__(place, place.load(data).value)
        self.data = data

    def __setitem__(self, _: Any, new: Lanes) -> None:
        self.place.store(self.data, new)
        self.value = new.value

    def __iadd__(self, other: Any) -> Self:
        self[:] = self + other
        return self

    def __imul__(self, other: Any) -> Self:
        self[:] = self * other
        return self


def _emit(body: Body, builder: Any, *parameters: Any) -> Any:
    *arguments, results = parameters
    operands = [a if a.type == DOUBLE else data_of(builder, a) for a in arguments]

    def visit(place: Place) -> tuple[list[Any], list[Any]]:
        asked = body(
            *(place.spread(a) if a.type == DOUBLE else _Entries(place, a) for a in operands)
        )
        return [a[0] * a[1] for a in asked if len(a) == 2], [a[0] for a in asked if len(a) == 1]

    sums, peaks = sweep(builder, length_of(builder, arguments[0]), visit)
    for k, result in enumerate([*peaks, *sums]):
        builder.store(result, builder.gep(results, [INT64(k)]))
    return INT64(0)


@cache
def address(body: Body) -> int:
    signals.attend()
    return c_function(f"{KERNELS}-{body.__name__}", prototype(body), partial(_emit, body))


@cache
def compiled_kernels() -> Kernels:
    return Kernels(*map(_from_python, BODIES.values()))


def _from_python(body: Body) -> Callable[..., tuple[float, ...]]:
    parameters = [ctypes.c_double if scalar else ctypes.py_object for scalar in scalars_of(body)]
    function = ctypes.CFUNCTYPE(None, *parameters, ctypes.c_void_p)(address(body))
    room = ctypes.c_double * results_of(body)

    def call(*arguments: Any) -> tuple[float, ...]:
        function(*arguments, results := room())
        return tuple(results[:])

    return call
