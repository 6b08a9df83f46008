"""Compile with Numba under the project's floating-point rules. Importing this loads Numba."""

import pickle
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numba as numba
from llvmlite import ir
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from scalcg.compiler import store

F = TypeVar("F", bound=Callable[..., Any])

_ALIVE: list[Any] = []  # Callers hold bare addresses, so no compiled code may ever be freed.


def entry_point(name: str, function: F, signature: tuple[Any, ...], **options: Any) -> F:
    """Compile now or load from the cache, to be called bare with arguments of exactly these types.

    Numba's own cache notices an edit only in the outermost function's file, so ours goes by `name`
    and by a digest of all its source. `name` must tell apart all else that the code depends on.
    """
    copy = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    copy.__qualname__ = name
    fixed = {"error_model": "numpy", "nogil": True, "_nrt": False, "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**fixed | options)(copy)
    dispatcher._cache = _Cache(name, repr((signature, options)))
    _ALIVE.append(dispatcher)
    return cast(F, dispatcher.compile(signature))


class _Part(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into an entry point, and is optimised and assembled there.

    Numba would do both for each function, with all that it calls, which doubles the wait.
    """

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # Which keeps a copy.
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"


class _PartCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, _: None, *rest: Any) -> None:
        super().__init__(typing, target, _Part(target.codegen(), "part"), *rest)


AS_A_PART = {"pipeline_class": _PartCompiler, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
"""Numba's options for a function that only compiled code calls."""


def c_function(name: str | None, signature: Any, emit: Callable[..., Any]) -> int:
    """The address of a C function, whose body and result `emit(builder, *arguments)` writes.

    If it has a name, it is cached as an entry point is. Numba has nothing to type here.
    """
    symbol = f"scalcg_{name or len(_ALIVE)}"
    with global_compiler_lock:
        codegen = cpu_target.target_context.codegen()
        if name and (saved := store.load(name, _target())) is not None:
            library = codegen.unserialize_library(pickle.loads(saved))
        else:
            library = codegen.create_library(symbol)
            library.enable_object_caching()
            module = library.create_ir_module(symbol)
            function = ir.Function(module, signature, symbol)
            builder = ir.IRBuilder(function.append_basic_block())
            builder.ret(emit(builder, *function.args))
            library.add_ir_module(module)
            library.finalize()
            if name:
                store.save(name, _target(), pickle.dumps(library.serialize_using_object_code()))
        _ALIVE.append(library)
        return int(library.get_pointer_to_function(symbol))


def _target() -> str:
    """The processor, and the settings of Numba that change what it emits."""
    settings = ("OPT", "BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE")
    processor = cpu_target.target_context.codegen().magic_tuple()
    return repr((processor, [getattr(numba.config, name, None) for name in settings]))


class _Cache(NullCache):  # type: ignore[misc]
    """Stands in for a dispatcher's disk cache, and keeps the code in `store`."""

    def __init__(self, name: str, variant: str) -> None:
        self.name = name
        self.target = _target() + variant

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (saved := store.load(self.name, self.target)) is None:
            return None
        # Numba would load all its implementations here, which takes longer than importing it.
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *pickle.loads(saved))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # Those are addresses in this process.
            store.save(self.name, self.target, serialize.dumps(result._reduce()))
