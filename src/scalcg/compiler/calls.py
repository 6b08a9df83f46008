"""Calls out of the compiled loop: to a kernel, to a built-in problem, and back into Python.

The loop runs without the GIL, and takes it only for the last of these. Loads Numba.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from scalcg.compiler.kernels import Body, data_of, length_of, prototype, results_of, scalars_of
from scalcg.compiler.lanes import DOUBLE, INT64
from scalcg.compiler.objects import ORIGINAL, Array, Invocable, Reference, types, word_at


class Kernel(Invocable):
    """The address of a traced pass."""

    def __init__(self, body: Body) -> None:
        self.body = body
        super().__init__(f"kernel {body.__name__}")

    def returns(self, context: Any, arguments: Sequence[Any]) -> Any:
        return types.BaseTuple.from_types([types.float64] * results_of(self.body))

    def emit(self, context: Any, builder: Any, signature: Any, word: Any, *arguments: Any) -> Any:
        count = results_of(self.body)
        room = cgutils.alloca_once(builder, DOUBLE, size=max(count, 1))
        parameters = zip(arguments, signature.args, scalars_of(self.body), strict=True)
        values = [
            context.cast(builder, value, kind, types.float64 if scalar else Array())
            for value, kind, scalar in parameters
        ]
        builder.call(builder.inttoptr(word, prototype(self.body).as_pointer()), [*values, room])
        results = [builder.load(builder.gep(room, [INT64(k)])) for k in range(count)]
        return context.make_tuple(builder, signature.return_type, results)


class ProblemFunction(Invocable):
    """The address of `double f(x, g, n)`, to be called as `f(x, g)`."""

    def __init__(self) -> None:
        super().__init__("problem")

    def returns(self, context: Any, arguments: Sequence[Any]) -> Any:
        return types.float64

    def emit(self, context: Any, builder: Any, signature: Any, word: Any, *arguments: Any) -> Any:
        x, g = (data_of(builder, array) for array in arguments)
        kind = ir.FunctionType(DOUBLE, [x.type, g.type, INT64])
        function = builder.inttoptr(word, kind.as_pointer())
        return builder.call(function, [x, g, length_of(builder, arguments[0])])


class Hook(Invocable):
    """The address of a Python function. What it raises passes through the loop to the caller.

    It is given the Python originals of objects, and the entries of a tuple one by one. It returns
    a tuple of floats and vectors, or nothing; a vector must stay alive without that tuple.
    """

    def __init__(self, *results: Any) -> None:
        self.results = results
        super().__init__(f"hook -> {results}")

    def returns(self, context: Any, arguments: Sequence[Any]) -> Any:
        return types.BaseTuple.from_types(self.results)

    def emit(self, context: Any, builder: Any, signature: Any, word: Any, *arguments: Any) -> Any:
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        boxed = _box(python, builder, signature.args, arguments)
        answer = python.call_function_objargs(builder.inttoptr(word, python.pyobj), boxed)
        for argument in boxed:
            python.decref(argument)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, answer)):
            python.gil_release(gil)
            context.call_conv.return_exc(builder)
        results = []
        for k, kind in enumerate(self.results):
            item = python.tuple_getitem(answer, k)
            is_float = kind == types.float64
            results += [python.float_as_double(item) if is_float else builder.ptrtoint(item, INT64)]
        python.decref(answer)
        python.gil_release(gil)
        return context.make_tuple(builder, signature.return_type, results)


def _box(python: Any, builder: Any, kinds: Sequence[Any], values: Sequence[Any]) -> list[Any]:
    boxed = []
    for kind, value in zip(kinds, values, strict=True):
        if isinstance(kind, types.BaseTuple):
            boxed += _box(python, builder, kind, cgutils.unpack_tuple(builder, value))
        elif isinstance(kind, Reference | Array):
            if isinstance(kind, Reference):
                value = builder.load(word_at(builder, value, ORIGINAL))
            boxed.append(builder.inttoptr(value, python.pyobj))
            python.incref(boxed[-1])
        else:
            boxed.append(python.from_native_value(kind, value))
    return boxed
