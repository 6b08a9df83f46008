"""End a solve that takes too long. Waiting for Numba's compiler does not count."""

import faulthandler
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import IO, Any

_LONGEST = 4e6  # Seconds; no longer wait fits every system's timers.
_SHORTEST = 1e-6
_INSIST_SECONDS = 0.1


class TimedOut(BaseException):
    """Not an `Exception`, which an objective might catch."""


class TimeLimit:
    """No limit. The subclasses enforce one."""

    def __init__(self, seconds: float | None = None) -> None:
        self.seconds = seconds
        self._compiling = 0
        self._left = self._since = 0.0

    @contextmanager
    def enforced(self) -> Iterator[None]:
        with self._pausing() if self.seconds else nullcontext():
            try:
                self.restart()
                yield
            finally:
                self._disarm()

    def restart(self) -> None:
        """Grant the whole time anew: the harness's extra solves are not the solver's fault."""
        if self.seconds:
            self._start(self.seconds)

    def on_start(self, _: object) -> None:
        if not self._compiling:
            self._disarm()
            self._left -= time.monotonic() - self._since
        self._compiling += 1

    def on_end(self, _: object) -> None:
        self._compiling -= 1
        if not self._compiling:
            self._start(self._left)

    def _pausing(self) -> Any:
        if not (events := sys.modules.get("numba.core.event")):
            return nullcontext()
        listener = _listener_class(events.Listener)()
        listener.on_start, listener.on_end = self.on_start, self.on_end
        return events.install_listener("numba:compiler_lock", listener)

    def _start(self, seconds: float) -> None:
        self._left, self._since = seconds, time.monotonic()
        self._arm(min(max(seconds, _SHORTEST), _LONGEST))

    def _arm(self, seconds: float) -> None:
        pass

    def _disarm(self) -> None:
        pass


class Reporting(TimeLimit):
    """Write the stack to `trace`, which needs neither the GIL nor a signal, and wait to be killed.

    The parent watches that file. It can find this process's descendants only while this one lives.
    """

    def __init__(self, seconds: float, trace: IO[bytes]) -> None:
        super().__init__(seconds)
        self._trace = trace

    def _arm(self, seconds: float) -> None:
        faulthandler.dump_traceback_later(seconds, file=self._trace)

    def _disarm(self) -> None:
        faulthandler.cancel_dump_traceback_later()
        if os.fstat(self._trace.fileno()).st_size:  # Too late, and the next run must not be blamed.
            threading.Event().wait()


class Raising(TimeLimit):
    """Raise `TimedOut`, as soon as Python code runs, and again until the solve lets it pass."""

    _armed = False

    @contextmanager
    def installed(self) -> Iterator[None]:
        if sys.platform != "win32" and threading.current_thread() == threading.main_thread():
            earlier = signal.signal(signal.SIGALRM, self._ring)
            try:
                yield
            finally:
                self._disarm()
                signal.signal(signal.SIGALRM, earlier)
        else:
            raise ValueError(
                "with workers=0 a timeout needs the main thread, and not Windows; use workers=1"
            )

    def _ring(self, *_: object) -> None:
        if self._armed:
            raise TimedOut

    def _arm(self, seconds: float) -> None:
        self._armed = True
        if sys.platform != "win32":
            signal.setitimer(signal.ITIMER_REAL, seconds, _INSIST_SECONDS)

    def _disarm(self) -> None:
        self._armed = False
        if sys.platform != "win32":
            signal.setitimer(signal.ITIMER_REAL, 0)


@cache
def _listener_class(base: type) -> Any:
    """Numba accepts only subclasses of its own abstract class."""
    return type("Listener", (base,), {"on_start": None, "on_end": None})
