"""Keep signal handlers from raising inside code that cannot bear it, such as Numba's.

A handler runs between any two bytecodes. Its exception would leave a package half imported, or be
swallowed by a callback from C, or be mistaken for an error of the code that it cut short.
"""

import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any


class _Hold(threading.local):
    """Each thread has its own, so a child that another thread forks inherits none."""

    waiting: dict[int, Callable[[], object]] | None = None


_hold = _Hold()


class _Unwinding(BaseException):
    """Leaves the block in place of a handler's exception, which the block might catch."""


@contextmanager
def held() -> Iterator[None]:
    """Python's handlers wait for `attend` or the block's end. What they raise comes out there."""
    if _hold.waiting is not None:
        yield
        return
    handlers = {n: h for n in range(1, signal.NSIG) if callable(h := signal.getsignal(n))}
    waiting: dict[int, Callable[[], object]] = {}

    def note(number: int, frame: Any) -> None:
        if _hold.waiting is waiting:
            waiting.setdefault(number, partial(handlers[number], number, frame))
        else:
            handlers[number](number, frame)

    try:
        _hold.waiting = waiting
        for number in handlers:
            with suppress(ValueError):  # Not the main thread, so no handler runs here.
                _replace(number, note)
        with suppress(_Unwinding):
            yield
    finally:
        _hold.waiting = None
        with ExitStack() as duties:  # It runs them all, from the last, even if one raises.
            for handle in reversed(waiting.values()):
                duties.callback(handle)
            for number, handler in handlers.items():
                if signal.getsignal(number) is note:
                    duties.callback(_replace, number, handler)
            waiting.clear()


def _replace(number: int, handler: Callable[..., object]) -> None:
    """As `signal.signal`, which would also undo what C has set, such as faulthandler's handler."""
    sigaction = (lambda *_: 0) if sys.platform == "win32" else ctypes.CDLL(None).sigaction
    action = ctypes.create_string_buffer(512)  # Room for any system's struct sigaction.
    sigaction(number, None, action)
    signal.signal(number, handler)
    sigaction(number, action, None)


def attend() -> None:
    """Run the handlers that wait. Call it only where an exception can safely unwind the stack."""
    waiting = _hold.waiting or {}
    for number in list(waiting):
        try:
            waiting.pop(number)()
        except BaseException as error:
            waiting[number] = partial(_raise, error)
            raise _Unwinding from None


def _raise(error: BaseException) -> None:
    raise error from error.__cause__  # Without the unwinding as its context.
