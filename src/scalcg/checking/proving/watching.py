"""Run a user's formula, and know all that its answer depends on besides its arguments.

A proof names each such value among its hypotheses, and is refused if one can be seen to change.
This guards against honest mistakes; it is no sandbox.
"""

import re
import reprlib
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import zip_longest
from types import CodeType
from typing import Any, NamedTuple

import numpy as np

from scalcg.checking.guard import with_float_constants
from scalcg.checking.proving.standins import STAND_INS
from scalcg.checking.reach import CONSTANTS, CannotFollow, Reach, is_plain_python
from scalcg.checking.writes import MUTABLE, Writes, quoted

_BRIEF = reprlib.Repr()
_BRIEF.maxother = 200
_INSTEAD = "For the count of steps or of variables, read step.k or step.n"


class Instruction(NamedTuple):
    """One that the user's code has carried out."""

    code: CodeType
    offset: int
    line: int
    lacks_attribute: bool

    def __str__(self) -> str:
        return quoted(self.code.co_filename, self.line)


class Watched:
    """A formula, and all that it could read when it was first seen.

    `files` are the user's, in which to look for writes besides those that hold the formula.

    Attributes:
        is_plain: Whether it keeps clear of NumPy, so that its constants can stay exact.
    """

    def __init__(self, formula: Callable[..., Any], files: Iterable[str] = ()) -> None:
        self.is_plain = is_plain_python(formula)
        self.formula = formula if self.is_plain else with_float_constants(formula)
        self.refusal: CannotFollow | None = None
        try:
            self.reach = Reach(self.formula)
            _require_unwritten(self.reach, files)
        except CannotFollow as refusal:
            self.refusal = refusal

    def readings(self) -> Iterator[tuple[str, str | None]]:
        """Each name that it reads from outside its arguments, with the value if that is data."""
        for name, value, _, _, is_part in [] if self.refusal else self.reach.places:
            if is_part or name.endswith("__"):
                continue
            if isinstance(value, (*MUTABLE, tuple, frozenset, str)):
                yield name, re.sub(r" at 0x\w+", "", _BRIEF.repr(value))
            else:
                yield name, str(value) if isinstance(value, CONSTANTS) else None

    def require_pure(self) -> None:
        """Raise `CannotFollow` unless every call so far has depended on its arguments alone."""
        if self.refusal:
            raise self.refusal
        for before, now in zip_longest(_snapshot(self.reach), _snapshot(Reach(self.formula))):
            if before != now:
                name = (now or before)[0]
                raise CannotFollow(f"it keeps state between calls, in or near `{name}`. {_INSTEAD}")

    def on_symbols(self, *arguments: Any) -> tuple[Any, list[Instruction]]:
        """Its answer, and the way that it took."""
        with ExitStack() as undo, _traced(self.reach.codes) as trail:
            for _, value, put, *_ in self.reach.places:
                if put and id(value) in STAND_INS:
                    put(STAND_INS[id(value)])
                    undo.callback(put, value)
            value = self.formula(*arguments)
        self.require_pure()
        # No hypothesis could name an attribute that is not there yet, and no write to it is sought.
        if missed := next((x for x in trail if x.lacks_attribute), None):
            raise CannotFollow(f"it catches the lack of an attribute, at {missed}. {_INSTEAD}")
        return value, trail

    def on_floats(self, *arguments: Any) -> tuple[Any, list[Instruction]]:
        """The same, as the solver would call it."""
        with np.errstate(all="ignore"), _traced(self.reach.codes) as trail:
            return with_float_constants(self.formula)(*arguments), trail


def _require_unwritten(reach: Reach, files: Iterable[str]) -> None:
    classes = [name for name, owner, *_ in reach.owners.values() if isinstance(owner, type)]
    writes = Writes({*files, *(code.co_filename for code in reach.codes)})
    for place in reach.places:
        if line := writes.to(place, classes):
            raise CannotFollow(f"it keeps state in `{place.name}`, which {line} writes. {_INSTEAD}")


def _snapshot(reach: Reach) -> Iterator[tuple[str, bytes | int]]:
    """What is at each place. An array's bytes are made anew each time, so they go by value."""
    return ((name, x if type(x) is bytes else id(x)) for name, x, *_ in reach.places)


@contextmanager
def _traced(codes: set[CodeType]) -> Iterator[list[Instruction]]:
    """List the instructions that this code carries out."""
    trail: list[Instruction] = []

    def note(frame: Any, event: str, detail: Any) -> Any:
        if frame.f_code not in codes or frame.f_globals.get("__name__", "").startswith("scalcg."):
            return None
        frame.f_trace = note  # Python 3.13 wants this before the next line.
        frame.f_trace_opcodes = True
        lacks = event == "exception" and issubclass(detail[0], AttributeError)
        if event == "opcode" or lacks:
            trail.append(Instruction(frame.f_code, frame.f_lasti, frame.f_lineno, lacks))
        return note

    previous = sys.gettrace()
    sys._getframe().f_trace_opcodes = True  # Python 3.12 wants this of some frame beforehand.
    sys.settrace(note)
    try:
        yield trail
    finally:
        sys.settrace(previous)
