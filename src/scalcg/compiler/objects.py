"""The solver's objects as Numba types, so that their methods compile as they are written.

An object is a pointer to a block of 8-byte words: its class, the address of the Python object
that it mirrors, and then each annotated field. `scalcg.compiler.mirror` fills such blocks.
Loads Numba.
"""

import inspect
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numba
from llvmlite import ir
from numba.core import cgutils, imputils
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model

from scalcg.compiler.lanes import INT64
from scalcg.compiler.layouts import peek
from scalcg.inputs import signals

types: Any = numba.types  # Its stubs leave out much.

CLASS, ORIGINAL, FIRST_FIELD = 0, 1, 2


class Uncompilable(BaseException):
    """Says what to mend in the solver's source. Numba would bury an `Exception` in its own."""


class Word(types.Type):  # type: ignore[misc]
    """A value that compiled code holds as a 64-bit integer. 0 stands for None."""

    def __init_subclass__(cls) -> None:
        register_model(cls)(lambda manager, kind: models.PrimitiveModel(manager, kind, INT64))


class Reference(Word):
    """The address of an object of one of these classes."""

    def __init__(self, *classes: type) -> None:
        self.classes = classes
        super().__init__("|".join(cls.__name__ for cls in classes))


class Array(Word):
    """The address of a NumPy vector, which Python keeps alive. Only the kernels look inside."""

    def __init__(self) -> None:
        super().__init__("Vector")


class Invocable(Word, types.Callable):  # type: ignore[misc]
    """A word that can be called."""

    def returns(self, context: Any, arguments: Sequence[Any]) -> Any:
        """The type of the result."""
        raise NotImplementedError

    def emit(self, context: Any, builder: Any, signature: Any, word: Any, *arguments: Any) -> Any:
        raise NotImplementedError

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        if keywords:
            return None
        arguments = [types.unliteral(argument) for argument in arguments]
        return templates.signature(self.returns(context, arguments), *arguments, recvr=self)

    def get_call_signatures(self) -> tuple[tuple[()], bool]:
        return (), True

    def get_impl_key(self, signature: Any) -> type:
        return Invocable


@lower_builtin(Invocable, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
def _invoke(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, *parameters = signature.args
    return kind.emit(context, builder, signature.return_type(*parameters), *arguments)


class Switch(Invocable):
    """Calls one of several Python functions, each compiled once: the one that the word selects."""

    def cases(self, arguments: Sequence[Any]) -> list[tuple[Callable[..., Any], tuple[Any, ...]]]:
        """Each function, with the types of all its arguments."""
        raise NotImplementedError

    def select(self, builder: Any, word: Any, arguments: Any) -> tuple[Any, Any]:
        """The case, counted from 1, and the values of its arguments."""
        raise NotImplementedError

    def returns(self, context: Any, arguments: Sequence[Any]) -> Any:
        results = [_resolve(context, *case)[1].return_type for case in self.cases(arguments)]
        return context.unify_types(*map(types.unliteral, results))

    def emit(self, context: Any, builder: Any, signature: Any, word: Any, *arguments: Any) -> Any:
        selector, values = self.select(builder, word, arguments)
        result = cgutils.alloca_once(builder, context.get_value_type(signature.return_type))
        cases = self.cases(signature.args)
        blocks = [builder.append_basic_block("case") for _ in cases]
        switch, after = builder.switch(selector, blocks[-1]), builder.append_basic_block("after")
        for number, (block, case) in enumerate(zip(blocks, cases, strict=True), start=1):
            switch.add_case(INT64(number), block)
            builder.position_at_end(block)
            function, resolved = _resolve(context.typing_context, *case)
            value = context.get_function(function, resolved)(builder, values)
            value = context.get_dummy_value() if value is None else value
            value = context.cast(builder, value, resolved.return_type, signature.return_type)
            builder.store(value, result)
            builder.branch(after)
        builder.position_at_end(after)
        return builder.load(result)


def _resolve(context: Any, function: Callable[..., Any], arguments: Any) -> tuple[Any, Any]:
    kind = context.resolve_value_type(function)
    return kind, context.resolve_function_type(kind, arguments, {})


class Choice(Switch):
    """A field that holds one of these functions, as its place among them."""

    def __init__(self, functions: Sequence[Callable[..., Any]]) -> None:
        self.functions = functions
        super().__init__("|".join(function.__name__ for function in functions))

    def cases(self, arguments: Sequence[Any]) -> list[tuple[Callable[..., Any], tuple[Any, ...]]]:
        return [(function, tuple(arguments)) for function in self.functions]

    def select(self, builder: Any, word: Any, arguments: Any) -> tuple[Any, Any]:
        return word, arguments


class BoundMethod(Switch):
    """A method, as the address of its object."""

    def __init__(self, owner: Reference, method: str) -> None:
        self.owner, self.method = owner, method
        super().__init__(f"{owner}.{method}")

    def cases(self, arguments: Sequence[Any]) -> list[tuple[Callable[..., Any], tuple[Any, ...]]]:
        classes = self.owner.classes
        return [(getattr(cls, self.method), (Reference(cls), *arguments)) for cls in classes]

    def select(self, builder: Any, word: Any, arguments: Any) -> tuple[Any, Any]:
        return peek(builder, word, CLASS), (word, *arguments)


class Field(NamedTuple):
    place: int
    kind: Any


LAYOUTS: dict[type, dict[str, Field]] = {}


def lay_out(cls: type, kinds: dict[str, Any]) -> None:
    """Let compiled code read and write these fields."""
    LAYOUTS[cls], place = {}, FIRST_FIELD
    for name, kind in kinds.items():
        LAYOUTS[cls][name] = Field(place, kind)
        place += len(kind) if isinstance(kind, types.BaseTuple) else 1


def _attribute(owner: Reference, name: str) -> Any:
    signals.attend()  # Numba comes here all through its work, and is ready for an exception.
    if inspect.isfunction(getattr(owner.classes[0], name, None)):
        return BoundMethod(owner, name)
    for cls in owner.classes:
        if name not in LAYOUTS[cls]:
            raise Uncompilable(
                f"the loop uses {cls.__name__}.{name}, which the compiler does not know. Annotate "
                f"that field in the body of class {cls.__name__} in {inspect.getfile(cls)}, as in "
                f"`{name}: float`"
            )
    (field,) = {LAYOUTS[cls][name] for cls in owner.classes}  # As it is if they inherit it.
    return field.kind


@templates.infer_getattr
class _Attributes(templates.AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, owner: Reference, name: str) -> Any:
        return _attribute(owner, name)


def _field(context: Any, builder: Any, owner: Reference, address: Any, name: str) -> Any:
    place, kind = LAYOUTS[owner.classes[0]][name]
    word = builder.gep(builder.inttoptr(address, INT64.as_pointer()), [INT64(place)])
    return builder.bitcast(word, context.get_data_type(kind).as_pointer())


@imputils.lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, owner: Reference, address: Any, name: str) -> Any:
    kind = _attribute(owner, name)
    if isinstance(kind, BoundMethod):
        return address
    return context.unpack_value(builder, kind, _field(context, builder, owner, address, name))


@imputils.lower_setattr_generic(Reference)  # type: ignore[untyped-decorator]
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (owner, given), (address, value) = signature.args, arguments
    kind = _attribute(owner, name)
    field = _field(context, builder, owner, address, name)
    context.pack_value(builder, kind, context.cast(builder, value, given, kind), field)


@lower_builtin(operator.is_, Reference, Reference)  # type: ignore[untyped-decorator]
def _is_same(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.icmp_unsigned("==", *arguments)


@lower_builtin(operator.is_, Word, types.none)  # type: ignore[untyped-decorator]
def _is_none(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.icmp_unsigned("==", arguments[0], ir.Constant(INT64, 0))
