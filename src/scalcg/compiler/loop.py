"""Compile `Loop.iterate` and all that it calls, from the source that Python runs. Loads Numba.

That source keeps to what Numba can type: numbers, tuples, and objects whose fields are annotated.
Only the stand-ins, here and in `objectives`, are written twice, and they compute nothing.
"""

import inspect
import sys
from collections import namedtuple
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, get_args, get_type_hints

from numba.core.typing import templates

from scalcg.arithmetic.kernels import BODIES, Kernels
from scalcg.arithmetic.sums import Vector
from scalcg.compiler import kernels, objectives, parts, sources
from scalcg.compiler.calls import Hook, Kernel, ProblemFunction, UsersFunction
from scalcg.compiler.compiling import AS_A_PART, entry_point, numba
from scalcg.compiler.mirror import Mirror, share
from scalcg.compiler.objects import LAYOUTS, Array, Choice, Reference, Uncompilable, lay_out, types
from scalcg.compiler.store import LOOP
from scalcg.formulas.methods import METHODS, Method
from scalcg.formulas.restarts import RESTARTS
from scalcg.formulas.scaling import anticipative, relative_delta
from scalcg.formulas.step import Direction, Step
from scalcg.inputs.objective import Objective
from scalcg.solver.direction import try_formulas
from scalcg.solver.linesearch import Search
from scalcg.solver.loop import Loop, Watch
from scalcg.solver.options import Options
from scalcg.solver.presets import Preset
from scalcg.solver.state import State
from scalcg.solver.workspace import Products
from scalcg.status import Status

OPTIONS = {"error_model": "python", "_nrt": False, **AS_A_PART}  # As in Python, 1 / 0 raises.
PAUSE = 5_000_000  # Entries times iterations, after which Python gets to look for a Ctrl-C.


# Stand-ins.


def _anticipative(step: Step) -> float:
    return anticipative(step, relative_delta)  # Numba cannot take a function as a default.


_anticipative.original = anticipative  # type: ignore[attr-defined]


def _try_formulas(action: Any, state: Any, work: Any, step: Any) -> Any:
    def caught(action: Any, state: Any, work: Any, step: Any) -> bool:
        try:
            action(state, work, step)
        except Exception:  # Numba cannot be more particular, and nothing else is raised here.
            return False
        return True

    return caught


@dataclass(frozen=True, slots=True)
class KernelAddresses:
    __annotations__ = dict.fromkeys(BODIES, int)


# Teaching Numba the solver.


def _as_tuple(cls: type) -> Any:
    """In compiled code, make this dataclass of floats a named tuple. Returns that type."""
    name, names = f"{cls.__name__}Tuple", [field.name for field in fields(cls)]
    twin = globals()[name] = namedtuple(name, names)  # A global, so that it can be pickled.
    twin.original = cls  # type: ignore[attr-defined]
    kind = types.NamedUniTuple(types.float64, len(names), twin)

    @templates.infer_global(cls)
    class Constructor(templates.AbstractTemplate):  # type: ignore[misc]
        def generic(self, arguments: Any, keywords: Any) -> Any:
            return kind(*kind).replace(pysig=inspect.signature(cls))

    numba.extending.lower_builtin(cls, types.VarArg(types.Any))(
        lambda context, builder, signature, values: context.make_tuple(builder, kind, values)
    )
    return kind


_BY_ANNOTATION: dict[Any, Any] = {
    float: types.float64,
    int: types.int64,
    bool: types.boolean,
    Vector: Array(),
    Products: types.NamedUniTuple(types.float64, len(Products._fields), Products),
    Step: _as_tuple(Step),
    Direction: _as_tuple(Direction),
    Watch: Hook(),
    objectives.Fill: Hook(types.float64, Array(), Array()),
    objectives.Lend: Hook(Array()),
    objectives.AsPair: Hook(),
    objectives.Fun: UsersFunction("fun"),
    objectives.Problem: ProblemFunction("problem"),
    Search: Reference(*parts.SEARCHES),
    Objective: Reference(objectives.Attended, objectives.BuiltIn, objectives.Direct),
    Kernels: Reference(KernelAddresses),
}
_ONLY_FOR_PYTHON = {
    Preset: ("search", "substitutes", "answer"),
    Method: ("_", "scaling"),
    State: ("twins",),
    Options: Options.__slots__[Options.__slots__.index("maxfev") :],
}


def _kind(cls: type, name: str, annotation: Any) -> Any:
    """The type of one field."""
    if functions := parts.FORMULAS.get(cls, {}).get(name):
        return Choice([_anticipative if f is anticipative else f for f in functions])
    if type(None) in get_args(annotation) and annotation not in _BY_ANNOTATION:
        annotation = get_args(annotation)[0]
    if annotation in _BY_ANNOTATION:
        return _laid_out(_BY_ANNOTATION[annotation])
    if isinstance(annotation, type) and annotation.__module__.startswith("scalcg."):
        return _laid_out(Reference(annotation))
    raise TypeError(
        f"the compiler has no type for {cls.__name__}.{name}, which is annotated {annotation}. Use "
        "float, int, bool, Vector or a class of the solver; for a function, list in "
        "compiler/parts.py those that the field may hold"
    )


def _laid_out(kind: Any) -> Any:
    for cls in kind.classes if isinstance(kind, Reference) else ():
        if cls not in LAYOUTS:
            hints, unread = get_type_hints(cls).items(), _ONLY_FOR_PYTHON.get(cls, ())
            lay_out(cls, {name: _kind(cls, name, a) for name, a in hints if name not in unread})
    return kind


lay_out(KernelAddresses, {name: Kernel(body) for name, body in BODIES.items()})
ROOT = _laid_out(Reference(Loop))


def _admit_the_source() -> None:
    """Only from the files whose edits the cache notices."""
    rooms = ("scalcg.formulas.", "scalcg.solver.")
    modules = [module for name, module in list(sys.modules.items()) if name.startswith(rooms)]
    functions = {_anticipative} | {
        function
        for owner in (*modules, *(base for cls in LAYOUTS for base in cls.__mro__))
        for function in vars(owner).values()
        if inspect.isfunction(function)
        and function.__name__ != "__annotate__"  # From Python 3.14, annotations are a function.
        and function.__module__.startswith((*rooms, objectives.__name__))
        and function.__module__ not in sources.NEVER_COMPILED
    }
    for function in functions - {try_formulas}:
        numba.extending.register_jitable(**OPTIONS)(function)
    numba.extending.overload(try_formulas, jit_options=OPTIONS)(_try_formulas)


_admit_the_source()


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def _loop_at(typing_context: Any, address: Any) -> Any:
    return ROOT(address), lambda context, builder, signature, arguments: arguments[0]


_PAUSED = -1


def _iterate(address: int, rounds: float) -> int:
    status = _loop_at(address).iterate(rounds)
    if status is None:
        return _PAUSED
    return int(status.value)


def compiled_loop() -> Callable[[Loop], "CompiledLoop"]:
    try:
        code = entry_point(LOOP, _iterate, (types.int64, types.float64), error_model="python")
    except Uncompilable as fault:
        raise TypeError(*fault.args) from None
    addresses = KernelAddresses(*map(kernels.address, BODIES.values()))
    share(addresses, *METHODS.values(), *RESTARTS.values(), *parts.EVERY_PRESET)
    return partial(CompiledLoop, code, addresses)


# Running it.


class CompiledLoop:
    """Takes a run over from wherever it stands. From then on Python may only read its state."""

    def __init__(self, code: Callable[[int, float], int], addresses: Any, loop: Loop) -> None:
        work = loop.work
        stand_in = objectives.stand_in(work.objective, loop.watch is not None)
        stand_ins = {id(work.objective): stand_in, id(work.kernels): addresses}
        self.code, self.mirror = code, Mirror(loop, stand_ins)
        self.stretch = 1 + PAUSE // (loop.state.n + 100)
        stand_in.lent = None  # The lender would take this reference for the user's.

    def iterate(self, rounds: float) -> Status | None:
        """As `Loop.iterate`."""
        try:
            while (status := self.code(self.mirror.address, min(rounds, self.stretch))) == _PAUSED:
                if (rounds := rounds - self.stretch) <= 0:
                    return None
            return Status(status)
        finally:
            self.mirror.copy_back()
