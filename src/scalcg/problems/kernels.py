"""Compile a problem, or load it from Numba's disk cache. Loads Numba."""

import inspect
import sys
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, cast

from scalcg.compiler.compiling import compiled, numba
from scalcg.problems import loops, scaffolds
from scalcg.problems.definition import DEFINITIONS, DIGEST_AT_IMPORT, Definition, source_digest

# The families were read at import and the loops only now. Both moments count, or an edit between
# them would leave old code in the cache under the name of the new.
_VERSION = DIGEST_AT_IMPORT + source_digest()

_KERNELS: dict[Callable[..., Any], Callable[..., float]] = {}


def kernel(definition: Definition) -> Callable[..., float]:
    """The compiled evaluator. Problems that differ only in their constants share one."""
    if definition.function not in _KERNELS:
        _KERNELS[definition.function] = _compile(definition)
    return _KERNELS[definition.function]


def _compile(definition: Definition) -> Callable[..., float]:
    _admit_functions()
    evaluator = definition.evaluator()
    copy = FunctionType(evaluator.__code__, evaluator.__globals__, closure=evaluator.__closure__)
    # Numba names its cache files after __qualname__, and notices an edit only in the outermost
    # function's file. This name keeps workers that compile different problems out of each other's
    # files, and retires the cache when a term, a loop or a compiler flag changes.
    copy.__qualname__ = f"{definition.function.__name__}_{_VERSION}"

    # One signature serves writable and read-only x alike, so each cache index has a single entry.
    real = numba.float64
    x, g = numba.types.Array(real, 1, "C", readonly=True), real[::1]
    dispatcher: Any = compiled(copy)
    if not numba.config.DISABLE_JIT:
        dispatcher.compile((*(real for _ in definition.constants), x, g))
        dispatcher.disable_compile()
    return cast(Callable[..., float], dispatcher)


@cache
def _admit_functions() -> None:
    """Let compiled code call the functions of the families, which must not import Numba."""
    families = {definition.function.__module__ for definition in DEFINITIONS.values()}
    functions = [
        function
        for family in families
        for _, function in inspect.getmembers(sys.modules[family], inspect.isfunction)
        if function.__module__ == family
    ]
    for function in (scaffolds.cube, scaffolds.fourth, *functions):
        numba.extending.register_jitable(**loops.OPTIONS)(function)
