"""Make sure that what a user's formula does to symbols is what it does to floats, at every call.

That would fail if it kept state, asked for a number's type, drew on the world outside or caught
an error. This guards against honest mistakes; it is no sandbox.
"""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from scalcg.checking.proving.reach import Place, Reach
from scalcg.checking.proving.symbolic import ELEMENTARY, CannotFollow, Real
from scalcg.inputs.loading import explain


def _on_symbols(original: Callable[..., Any], symbolic: Callable[..., Any]) -> Any:
    def either(*numbers: Any) -> Any:
        plain = [x[()] if isinstance(x, np.ndarray) else x for x in numbers]
        return symbolic(*plain) if any(isinstance(x, Real) for x in plain) else original(*numbers)

    return staticmethod(either)  # Callable, and not bound if it is a class's attribute.


# These insist on a float, so while a formula runs they are replaced wherever it would find them.
_STAND_INS = {id(float): _on_symbols(float, lambda x: x)} | {
    id(original): _on_symbols(original, symbolic)
    for name, symbolic in ELEMENTARY.items()
    if (original := getattr(math, name, None))
}


class Watched:
    """A formula, and all that it could read when it was first seen."""

    def __init__(self, formula: Callable[..., Any]) -> None:
        self.formula = formula
        self.refusal: CannotFollow | None = None
        try:
            self.places = Reach(formula).places
        except CannotFollow as refusal:
            self.refusal = refusal

    def require_pure(self) -> None:
        """Raise `CannotFollow` unless every call so far has depended on its arguments alone."""
        if self.refusal:
            raise self.refusal
        now = Reach(self.formula).places
        for before, after in zip([*self.places, None], [*now, None], strict=False):
            if before is not after and not (before and after and _same(before, after)):
                name = next(place.name for place in (after, before) if place)
                raise CannotFollow(f"it keeps state between calls, in or near `{name}`")

    def __call__(self, *arguments: Any) -> Any:
        self.require_pure()
        with ExitStack() as undo, _nothing_caught():
            for _, value, put in self.places:
                if put and id(value) in _STAND_INS:
                    put(_STAND_INS[id(value)])
                    undo.callback(put, value)
            value = self.formula(*arguments)
        self.require_pure()
        return value


def _same(before: Place, after: Place) -> bool:
    a, b = before.value, after.value
    return before.name == after.name and (a is b or (type(a) is type(b) is bytes and a == b))


@contextmanager
def _nothing_caught() -> Iterator[None]:
    """Refuse a formula that recovers from an error, which floats might not have raised."""
    caught: list[BaseException] = []

    def trace(frame: Any, event: str, argument: Any) -> Any:
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        if package in ("z3", "numpy", "scalcg") or package in sys.stdlib_module_names:
            return None
        if event == "exception" and not isinstance(argument[1], StopIteration | GeneratorExit):
            caught.append(argument[1])
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(previous)
    if caught:
        raise CannotFollow(f"it catches {explain(caught[0])}")
