"""End a solve that takes too long. Waiting for Numba's compiler does not count."""

import faulthandler
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any, Self

_LONGEST = 4e6  # Seconds; no longer wait fits every system's timers.
_SHORTEST = 1e-6
_INSIST_SECONDS = 0.1


class TimedOut(BaseException):
    """Not an `Exception`, which an objective might catch."""


class TimeLimit:
    """Notes the `longest` wall time of a run's solves. The subclasses also enforce a limit."""

    def __init__(self, seconds: float | None = None) -> None:
        self.seconds = seconds
        self.compilations = self._compiling = 0
        self.longest = self._spent = self._since = 0.0

    @contextmanager
    def enforced(self) -> Iterator[None]:
        self.longest = self._spent = 0.0
        with ExitStack() as stack:
            if events := sys.modules.get("numba.core.event"):
                events.Listener.register(TimeLimit)  # Numba accepts nothing else.
                stack.enter_context(events.install_listener("numba:compiler_lock", self))
            try:
                self._go_on()
                yield
            finally:
                self._pause()

    def restart(self) -> None:
        """Grant the whole time anew: the harness's extra solves are not the solver's fault."""
        self._pause()
        self._spent = 0.0
        self._go_on()

    def notify(self, event: Any) -> None:
        """Numba's compiler takes its lock, perhaps once more, or releases it."""
        if not self._compiling:
            self.compilations += 1
            self._pause()
        self._compiling += 1 if event.is_start else -1
        if not self._compiling:
            self._go_on()

    def _go_on(self) -> None:
        self._since = time.monotonic()
        if self.seconds:
            self._arm(min(max(self.seconds - self._spent, _SHORTEST), _LONGEST))

    def _pause(self) -> None:
        self._disarm()
        self._spent += time.monotonic() - self._since
        self.longest = max(self.longest, self._spent)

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
    def installed(self) -> Iterator[Self]:
        if sys.platform != "win32" and threading.current_thread() == threading.main_thread():
            earlier = signal.signal(signal.SIGALRM, self._ring)
            try:
                yield self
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
