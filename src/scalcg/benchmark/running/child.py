"""A child process that does a worker's solving, so that a crash or a hang costs one run only.

The child notes in a folder which task it has begun. So when it dies, the guilty run is known.
Whatever processes a run has started end with the child.
"""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, Self

from scalcg.benchmark.running.grid import Task
from scalcg.benchmark.running.pickling import dumps
from scalcg.benchmark.running.rows import Key
from scalcg.benchmark.running.scoring import failed_row, timed_out_row
from scalcg.benchmark.running.timelimit import Reporting, TimeLimit
from scalcg.benchmark.running.worker import Code, Lot, check_code, set_numbers, work
from scalcg.inputs.extras import require

DIED = "The worker died: a crash, or no memory"

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
_PID, _TURN, _TRACE = "pid", "turn", "trace"  # The files in a child's folder.
_WATCH_SECONDS = 0.05

# A third process cleans up, when told to or when its input ends with the parent, even by kill -9:
# a child that holds the GIL cannot notice that. The child's group includes its orphaned processes.
_WARDEN = f"""
import contextlib, os, pathlib, shutil, sys
if not sys.stdin.read(1) or hasattr(os, "killpg"):
    with contextlib.suppress(OSError, ValueError):
        getattr(os, "killpg", os.kill)(int(pathlib.Path(sys.argv[1], {_PID!r}).read_text()), 9)
shutil.rmtree(sys.argv[1], ignore_errors=True)
"""


@dataclass(frozen=True)
class Batch:
    """Up to 256 tasks. Only the child unpickles them, since that may run a user's code."""

    keys: list[Key]
    pickled: bytes
    code: Code
    timeout: float | None

    @classmethod
    def pack(cls, tasks: Sequence[Task], code: Code, timeout: float | None) -> Self:
        try:
            pickled = dumps(tasks)
        except (TypeError, pickle.PicklingError) as error:
            raise _unsendable(error) from error
        return cls([task.key for task in tasks], pickled, code, timeout)


class Child:
    """One thread calls `run`; any may call `current` and `close`."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._closed = False
        self._pool: Any = None
        self._keys: Sequence[Key] = ()

    def run(self, batch: Batch) -> Lot:
        """Rows for some of the batch, at least one. A run that crashes gets one more try."""
        death = require("loky", "reproduce").BrokenProcessPool
        chosen = slice(None)
        for _ in range(2):
            try:
                with suppress(death):
                    future = self._submit(batch, chosen)
                    while not wait([future], _WATCH_SECONDS).done and not self._is_lost():
                        pass
                    if future.done():
                        return future.result()
                with self._lock:
                    self._check_open()
                    turn, timed_out = self._turn(), self._has_timed_out()
                    guilty = self._keys[turn]
                    self._stop()
            finally:
                self._keys = ()
            if timed_out:
                return Lot([timed_out_row(guilty, batch.timeout)])
            chosen = slice(turn, turn + 1)
        return Lot([failed_row(guilty, DIED)])

    def current(self) -> list[Key]:
        """The run under way, if any."""
        with self._lock:
            keys = self._keys
            return [keys[self._turn()]] if self._pool and keys else []

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._stop()

    def _turn(self) -> int:
        return (self._folder / _TURN).read_bytes()[0]

    def _has_timed_out(self) -> bool:
        return (self._folder / _TRACE).stat().st_size > 0

    def _is_lost(self) -> bool:
        """Whether it is out of time, or dead. Loky misses a death if a descendant has its pipe."""
        with self._lock:
            self._check_open()
            # Between batches loky may replace a child that has grown, and that is no death.
            has_begun = (self._folder / _TURN).read_bytes()[1]
            living = (process.pid for process in multiprocessing.active_children())
            can_hide = has_begun and sys.platform != "win32"
            is_dead = can_hide and int((self._folder / _PID).read_bytes()) not in living
            return self._has_timed_out() or bool(is_dead)

    def _check_open(self) -> None:
        if self._closed:
            raise InterruptedError("the run has ended")

    def _submit(self, batch: Batch, chosen: slice) -> Future[Lot]:
        with self._lock, _spawning():
            self._check_open()
            if self._pool is None:
                self._start()
            with (self._folder / _TURN).open("r+b") as turn:
                turn.write(b"\0\0")  # The task's index, and whether the batch has begun.
            self._keys = batch.keys[chosen]
            future: Future[Lot] = self._pool.submit(_solve, self._folder, batch, chosen)
            return future

    def _start(self) -> None:
        self._folder = Path(mkdtemp(prefix="scalcg-"))
        for name in (_PID, _TURN, _TRACE):
            (self._folder / name).touch()
        command = [sys.executable, "-I", "-S", "-c", _WARDEN, str(self._folder)]
        self._warden = subprocess.Popen(
            command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
        )
        self._pool = require("loky", "reproduce").ProcessPoolExecutor(
            max_workers=1,
            env=dict.fromkeys(_THREAD_LIMITS, "1"),
            initializer=_sign_in,
            initargs=(self._folder,),
        )

    def _stop(self) -> None:
        pool, self._pool = self._pool, None
        if pool is not None:
            try:
                pool.shutdown(kill_workers=bool(self._keys))  # With all that descends from them.
            finally:
                self._warden.communicate(b"!")


class Crew:
    """A run's children: one for each thread that serves it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._children: dict[int, Child] = {}
        self._closed = False

    def serve(self, batch: Batch) -> Lot:
        with self._lock:
            if self._closed:
                return Lot([])
            child = self._children.setdefault(threading.get_ident(), Child())
        return child.run(batch)

    def current(self) -> list[Key]:
        return [key for child in list(self._children.values()) for key in child.current()]

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for child in self._children.values():
            child.close()


@contextmanager
def _spawning() -> Iterator[None]:
    """A process started here is deaf to Ctrl-C from birth. That is for its parent to handle."""
    multiprocessing.current_process().daemon = False  # A Dask worker is one, and so childless.
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # Starting it would unblock the signal.
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


def _sign_in(folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    multiprocessing.set_start_method(None, force=True)  # A user's pool cannot start by loky's.
    if sys.platform != "win32":
        os.setsid()  # The processes that it starts join its group.
    try:
        (folder / _PID).write_text(str(os.getpid()), encoding="ascii")
    except FileNotFoundError:  # The parent is gone already.
        os._exit(1)


def _solve(folder: Path, batch: Batch, chosen: slice) -> Lot:
    with (folder / _TURN).open("r+b", 0) as turn, (folder / _TRACE).open("ab") as trace:

        def announce(index: int) -> None:
            turn.seek(0)
            turn.write(bytes([index, True]))

        announce(0)
        _check_once(tuple(batch.code.items()))
        try:
            tasks = pickle.loads(batch.pickled)[chosen]
        except Exception as error:
            raise _unsendable(error) from error
        set_numbers(batch.code)
        limit = Reporting(batch.timeout, trace) if batch.timeout else TimeLimit()
        return work(tasks, limit, announce)


@cache
def _check_once(code: tuple[tuple[str, str | None], ...]) -> None:
    """A later edit does not reach the modules that this process has imported."""
    check_code(dict(code))


def _unsendable(error: Exception) -> ValueError:
    return ValueError(
        f"a solver or problem cannot be sent to the workers ({type(error).__name__}: {error}); "
        "give it as file.py:name, or use workers=0"
    )
