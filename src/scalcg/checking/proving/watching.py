"""Run a user's formula, and make sure that its answer depends on its arguments alone.

That would fail if it kept state, asked for a number's type, drew on the world outside or caught
an error. This guards against honest mistakes; it is no sandbox.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import CodeType
from typing import Any, NamedTuple

import numpy as np

from scalcg.checking.guard import with_float_constants
from scalcg.checking.proving.standins import STAND_INS
from scalcg.checking.reach import CannotFollow, Place, Reach, is_plain_python
from scalcg.inputs.loading import explain


class Instruction(NamedTuple):
    """One that the user's code has carried out."""

    code: CodeType
    offset: int
    line: int


class Watched:
    """A formula, and all that it could read when it was first seen.

    Attributes:
        is_plain: Whether it keeps clear of NumPy, so that its constants can stay exact.
    """

    def __init__(self, formula: Callable[..., Any]) -> None:
        self.is_plain = is_plain_python(formula)
        self.formula = formula if self.is_plain else with_float_constants(formula)
        self.refusal: CannotFollow | None = None
        try:
            self.reach = Reach(self.formula)
        except CannotFollow as refusal:
            self.refusal = refusal

    def require_pure(self) -> None:
        """Raise `CannotFollow` unless every call so far has depended on its arguments alone."""
        if self.refusal:
            raise self.refusal
        now = Reach(self.formula).places
        for before, after in zip([*self.reach.places, None], [*now, None], strict=False):
            if before is not after and not (before and after and _same(before, after)):
                name = next(place.name for place in (after, before) if place)
                raise CannotFollow(f"it keeps state between calls, in or near `{name}`")

    def on_symbols(self, *arguments: Any) -> tuple[Any, list[Instruction]]:
        """Its answer, and the way that it took."""
        self.require_pure()
        with ExitStack() as undo, _traced(self.reach.codes) as trail:
            for _, value, put in self.reach.places:
                if put and id(value) in STAND_INS:
                    put(STAND_INS[id(value)])
                    undo.callback(put, value)
            value = self.formula(*arguments)
        self.require_pure()
        return value, trail

    def on_floats(self, *arguments: Any) -> tuple[Any, list[Instruction]]:
        """The same, as the solver would call it."""
        with np.errstate(all="ignore"), _traced(self.reach.codes) as trail:
            return with_float_constants(self.formula)(*arguments), trail


def _same(before: Place, after: Place) -> bool:
    a, b = before.value, after.value
    return before.name == after.name and (a is b or (type(a) is type(b) is bytes and a == b))


@contextmanager
def _traced(codes: set[CodeType]) -> Iterator[list[Instruction]]:
    """List the instructions of the user's code, and refuse it if it recovers from an error.

    Floats and symbols do not raise the same errors.
    """
    trail: list[Instruction] = []
    caught: list[BaseException] = []

    def enter(frame: Any, *_: Any) -> Any:
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        if package in ("z3", "numpy", "scalcg") or package in sys.stdlib_module_names:
            return None
        frame.f_trace = note  # Python 3.13 wants this before the next line.
        frame.f_trace_opcodes = frame.f_code in codes  # And not, say, a callback of the collector.
        return note

    def note(frame: Any, event: str, argument: Any) -> Any:
        if event == "opcode":
            trail.append(Instruction(frame.f_code, frame.f_lasti, frame.f_lineno))
        elif event == "exception" and not isinstance(argument[1], StopIteration | GeneratorExit):
            caught.append(argument[1])
        return note

    previous = sys.gettrace()
    sys._getframe().f_trace_opcodes = True  # Python 3.12 wants this of some frame beforehand.
    sys.settrace(enter)
    try:
        yield trail
    finally:
        sys.settrace(previous)
    if caught:
        raise CannotFollow(f"it catches {explain(caught[0])}")
