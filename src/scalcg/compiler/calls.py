"""Calls out of the compiled loop: to a kernel, to a built-in problem, and back into Python.

The loop runs without the GIL, and takes it only for the last of these. Loads Numba.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from scalcg.compiler import layouts as at
from scalcg.compiler.kernels import Body, prototype, results_of, scalars_of
from scalcg.compiler.lanes import DOUBLE, INT64
from scalcg.compiler.layouts import data_of, length_of, peek
from scalcg.compiler.objects import ORIGINAL, Array, Invocable, Reference, types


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
        answer = _call(python, gil, word, _box(python, builder, signature.args, arguments))
        results = []
        for k, kind in enumerate(self.results):
            item = python.tuple_getitem(answer, k)
            is_float = kind == types.float64
            results += [python.float_as_double(item) if is_float else builder.ptrtoint(item, INT64)]
        python.decref(answer)
        python.gil_release(gil)
        return context.make_tuple(builder, signature.return_type, results)


class UsersFunction(Invocable):
    """The address of `fun`, to be called as `fun(x, g, as_pair)` with no Python in between.

    It lends a view of x, and fills g. It returns f, and whether anything still refers to the view.
    An answer other than a float and a vector like x is first given to the Python `as_pair`.
    """

    def returns(self, context: Any, arguments: Sequence[Any]) -> Any:
        return types.Tuple([types.float64, types.boolean])

    def emit(self, context: Any, builder: Any, signature: Any, word: Any, *arguments: Any) -> Any:
        (x, g, as_pair), python = arguments, context.get_python_api(builder)
        gil, references = python.gil_ensure(), peek(builder, x, at.REFERENCES)
        everything = python.get_c_object("_Py_EllipsisObject")
        view = python.object_getitem(builder.inttoptr(x, python.pyobj), everything)
        answer = _call(python, gil, word, [_checked(python, gil, view)])
        room = cgutils.alloca_once_value(builder, answer)
        unusual, usual = builder.append_basic_block(), builder.append_basic_block()
        for holds in _tests_of_a_usual(python, builder.ptrtoint(answer, INT64), x):
            builder.cbranch(holds, so_far := builder.append_basic_block(), unusual)
            builder.position_at_end(so_far)
        builder.branch(usual)
        with builder.goto_block(unusual):
            builder.store(_call(python, gil, as_pair, [answer]), room)
            builder.branch(usual)
        builder.position_at_end(usual)
        f, gradient = (python.tuple_getitem(builder.load(room), k) for k in (0, 1))
        f, source = python.float_as_double(f), data_of(builder, builder.ptrtoint(gradient, INT64))
        cgutils.raw_memcpy(builder, data_of(builder, g), source, length_of(builder, x), 8)
        python.decref(builder.load(room))
        is_kept = builder.icmp_signed("!=", peek(builder, x, at.REFERENCES), references)
        python.gil_release(gil)
        return context.make_tuple(builder, signature.return_type, [f, is_kept])


def _tests_of_a_usual(python: Any, answer: Any, x: Any) -> Iterator[Any]:
    """Each may be made only if those before it hold."""
    builder = python.builder
    read, same = partial(peek, builder), partial(builder.icmp_signed, "==")
    pair, number = (python.get_c_object(name) for name in ("PyTuple_Type", "PyFloat_Type"))
    yield same(read(answer, at.TYPE), builder.ptrtoint(pair, INT64))
    yield same(read(answer, at.HEADER), INT64(2))  # Its length.
    f, g = (python.tuple_getitem(builder.inttoptr(answer, python.pyobj), k) for k in (0, 1))
    f, g, number = (builder.ptrtoint(pointer, INT64) for pointer in (f, g, number))
    float64 = read(x, at.DTYPE, at.HEADER)  # A dtype begins with the class of its numbers.
    yield builder.or_(same(read(f, at.TYPE), number), same(read(f, at.TYPE), float64))
    for path in ([at.TYPE], [at.DTYPE], [at.RANK], [at.SHAPE, 0], [at.STRIDES, 0]):
        yield same(read(g, *path), read(x, *path))


def _call(python: Any, gil: Any, function: Any, arguments: Sequence[Any]) -> Any:
    """Call a Python function, and drop the arguments."""
    function = python.builder.inttoptr(function, python.pyobj)
    answer = python.call_function_objargs(function, arguments)
    for argument in arguments:
        python.decref(argument)
    return _checked(python, gil, answer)


def _checked(python: Any, gil: Any, result: Any) -> Any:
    with cgutils.if_unlikely(python.builder, cgutils.is_null(python.builder, result)):
        python.gil_release(gil)
        python.context.call_conv.return_exc(python.builder)
    return result


def _box(python: Any, builder: Any, kinds: Sequence[Any], values: Sequence[Any]) -> list[Any]:
    boxed = []
    for kind, value in zip(kinds, values, strict=True):
        if isinstance(kind, types.BaseTuple):
            boxed += _box(python, builder, kind, cgutils.unpack_tuple(builder, value))
        elif isinstance(kind, Reference | Array):
            if isinstance(kind, Reference):
                value = peek(builder, value, ORIGINAL)
            boxed.append(builder.inttoptr(value, python.pyobj))
            python.incref(boxed[-1])
        else:
            boxed.append(python.from_native_value(kind, value))
    return boxed
