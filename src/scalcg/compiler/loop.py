"""Compile `Run.iterate` and all that it calls, from the source that Python runs. Loads Numba.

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
from scalcg.compiler import kernels, objectives, parts
from scalcg.compiler.calls import Hook, Kernel, ProblemFunction, UsersFunction
from scalcg.compiler.compiling import AS_A_PART, entry_point, numba
from scalcg.compiler.mirror import Mirror, share
from scalcg.compiler.objects import LAYOUTS, Array, Choice, Reference, lay_out, types
from scalcg.compiler.store import LOOP
from scalcg.formulas.methods import METHODS, Method
from scalcg.formulas.restarts import RESTARTS
from scalcg.formulas.scaling import anticipative, relative_delta
from scalcg.formulas.step import Direction, Step
from scalcg.inputs.objective import Objective
from scalcg.solver.advancing import Searching
from scalcg.solver.inferring import Inferring
from scalcg.solver.linesearch import Search
from scalcg.solver.loop import Run
from scalcg.solver.presets import Preset
from scalcg.solver.steering import Steering, breaks_down
from scalcg.solver.tally import Progress, Watch
from scalcg.solver.vectors import Products
from scalcg.status import Status

OPTIONS = {"error_model": "python", "_nrt": False, **AS_A_PART}  # As in Python, 1 / 0 raises.
PAUSE = 5_000_000  # Entries times iterations, after which Python gets to look for a Ctrl-C.


# Stand-ins.


def _anticipative(step: Step) -> float:
    return anticipative(step, relative_delta)  # Numba cannot take a function as a default.


_anticipative.original = anticipative  # type: ignore[attr-defined]


def _breaks_down(action: Any, step: Any) -> Any:
    def caught(action: Any, step: Any) -> bool:
        try:
            action(step)
        except Exception:  # Numba cannot be more particular, and nothing else is raised here.
            return True
        return False

    return caught


@dataclass(frozen=True, slots=True)
class KernelAddresses:
    __annotations__ = dict.fromkeys(BODIES, int)


# Teaching Numba the solver.

_BY_ANNOTATION: dict[Any, Any] = {
    float: types.float64,
    int: types.int64,
    bool: types.boolean,
    Vector: Array(),
    Products: types.NamedUniTuple(types.float64, len(Products._fields), Products),
    Watch: Hook(),
    objectives.Fill: Hook(types.float64, Array(), Array()),
    objectives.Lend: Hook(Array()),
    objectives.AsPair: Hook(),
    objectives.Fun: UsersFunction("fun"),
    objectives.Problem: ProblemFunction("problem"),
    Search: Reference(*parts.SEARCHES),
    Steering: Reference(*parts.STEERINGS),
    Searching: Reference(Searching, Inferring),
    Objective: Reference(objectives.Attended, objectives.BuiltIn, objectives.Direct),
    Kernels: Reference(KernelAddresses),
    **{
        annotation: Choice([_anticipative if f is anticipative else f for f in functions])
        for annotation, functions in parts.FORMULAS.items()
    },
}
# Only Python reads these.
_UNUSED = {
    Preset: ("search", "steering", "substitutes", "answer"),
    Method: ("_", "scaling"),
}


def _kind(annotation: Any) -> Any:
    if type(None) in get_args(annotation) and annotation not in _BY_ANNOTATION:
        annotation = get_args(annotation)[0]
    kind = _BY_ANNOTATION[annotation] if annotation in _BY_ANNOTATION else Reference(annotation)
    for cls in kind.classes if isinstance(kind, Reference) else ():
        if cls not in LAYOUTS:
            hints = get_type_hints(cls).items()
            lay_out(cls, {name: _kind(a) for name, a in hints if name not in _UNUSED.get(cls, ())})
    return kind


lay_out(KernelAddresses, {name: Kernel(body) for name, body in BODIES.items()})
RUN = _kind(Run)


def _admit_as_tuple(cls: type) -> None:
    """In compiled code, make this dataclass of floats a named tuple."""
    name, names = f"{cls.__name__}Tuple", [field.name for field in fields(cls)]
    twin = globals()[name] = namedtuple(name, names)  # A global, so that it can be pickled.
    kind = types.NamedUniTuple(types.float64, len(names), twin)

    @templates.infer_global(cls)
    class Constructor(templates.AbstractTemplate):  # type: ignore[misc]
        def generic(self, arguments: Any, keywords: Any) -> Any:
            return kind(*kind).replace(pysig=inspect.signature(cls))

    numba.extending.lower_builtin(cls, types.VarArg(types.Any))(
        lambda context, builder, signature, values: context.make_tuple(builder, kind, values)
    )


def _admit_the_source() -> None:
    rooms = ("scalcg.formulas.", "scalcg.solver.")
    modules = [module for name, module in list(sys.modules.items()) if name.startswith(rooms)]
    functions = {_anticipative} | {
        function
        for owner in (*modules, *(base for cls in LAYOUTS for base in cls.__mro__))
        for function in vars(owner).values()
        if inspect.isfunction(function)
        and function.__module__.startswith((*rooms, objectives.__name__))
    }
    for function in functions - {breaks_down}:
        numba.extending.register_jitable(**OPTIONS)(function)
    numba.extending.overload(breaks_down, jit_options=OPTIONS)(_breaks_down)
    _admit_as_tuple(Step)
    _admit_as_tuple(Direction)


_admit_the_source()


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def _run_at(typing_context: Any, address: Any) -> Any:
    return RUN(address), lambda context, builder, signature, arguments: arguments[0]


def _iterate(address: int, until: float) -> int:
    return int(_run_at(address).iterate(until).value)


def compiled_loop() -> Callable[[Run], "CompiledRun"]:
    loop = entry_point(LOOP, _iterate, (types.int64, types.float64), error_model="python")
    addresses = KernelAddresses(*map(kernels.address, BODIES.values()))
    share(addresses, *METHODS.values(), *RESTARTS.values(), *parts.EVERY_PRESET)
    return partial(CompiledRun, loop, addresses)


# Running it.


class CompiledRun:
    """Takes a run over from wherever it stands. From then on Python may only read the run."""

    def __init__(self, loop: Callable[[int, float], int], addresses: Any, run: Run) -> None:
        line, watch = run.line, run.tally.watch
        stand_in = objectives.stand_in(line.objective, watch is not None)
        stand_ins = {id(line.objective): stand_in, id(line.vectors.kernels): addresses}
        if watch is not None:
            run.tally.watch = lambda *seen: watch(Progress(*seen))
        self.loop, self.run, self.mirror = loop, run, Mirror(run, stand_ins)
        stand_in.lent = None  # The lender would take this reference for the user's.

    def iterate(self, maxiter: float) -> int:
        """As `Run.iterate`."""
        until, stretch = self.run.tally.iterations(), 1 + PAUSE // (self.run.line.vectors.n + 100)
        try:
            while True:
                until += stretch
                status = self.loop(self.mirror.address, min(until, maxiter))
                if status != Status.MAX_ITERATIONS or until >= maxiter:
                    return status
        finally:
            self.mirror.copy_back()
