"""Where the runs happen: in this process, in local workers, or on a Dask cluster."""

import os
import re
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from importlib.util import find_spec
from pickle import PicklingError
from typing import Any

from scalcg.inputs.extras import require

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Workers:
    """The seam between the runner and the machines."""

    executor: Executor
    slots: Callable[[], int]  # How many calls to keep submitted; a cluster may grow.
    death: tuple[type[BaseException], ...] = ()  # What a future raises when its worker died.


def open_workers(
    count: int | None, scheduler: str | None, say: Callable[[str], None]
) -> AbstractContextManager[Workers]:
    if scheduler is not None:
        return _cluster(scheduler, say)
    if count == 0:
        return nullcontext(Workers(_ThisProcess(), lambda: 1))
    return _local(count or require("loky", "reproduce").cpu_count())


class _ThisProcess(Executor):
    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


class _Processes(Executor):
    """A pool of its own for each worker, so that a death takes no other worker's call with it."""

    def __init__(self) -> None:
        self._latest: dict[Any, Future[Any]] = {}

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        loky = require("loky", "reproduce")
        pool = next((pool for pool, future in self._latest.items() if future.done()), None)
        pool = pool or loky.ProcessPoolExecutor(
            max_workers=1,
            env=dict.fromkeys(_THREAD_LIMITS, "1"),
            initializer=_follow_parent,
            initargs=(os.getpid(),),
        )
        try:
            self._latest[pool] = pool.submit(fn, *args, **kwargs)
        except loky.BrokenProcessPool:
            del self._latest[pool]
            pool.shutdown(kill_workers=True)
            return self.submit(fn, *args, **kwargs)
        return self._latest[pool]

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for pool, future in self._latest.items():
            pool.shutdown(wait, kill_workers=not future.done())


@contextmanager
def _local(count: int) -> Iterator[Workers]:
    death = require("loky.process_executor", "reproduce").TerminatedWorkerError
    try:
        with _Processes() as executor:
            yield Workers(executor, lambda: count, (death,))
    except (PicklingError, BrokenExecutor) as error:
        cause = str(error.__cause__ or error).strip('"\n ').splitlines()[-1]
        raise ValueError(
            f"a solver or problem cannot be sent to the workers ({cause}); "
            "give it as file.py:name, or use workers=0"
        ) from error


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and exit if the parent is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # Elsewhere a process keeps the id of its dead parent.
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str, say: Callable[[str], None]) -> Iterator[Workers]:
    distributed = require("distributed", "cluster")
    if not re.fullmatch(r"(\w+://)?[^/\s]+:\d+", address):
        raise ValueError(f"a scheduler's address looks like tcp://HOST:8786, not {address!r}")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    lost = ConnectionError(f"lost the scheduler at {address}; the same command resumes the run")
    count = -1

    def slots() -> int:
        nonlocal count
        try:
            before, count = count, len(client.nthreads())
        except OSError as error:
            raise lost from error
        if before and not count:
            say(f"Waiting for a worker to join {address}")
        return 2 * max(1, count)  # Two calls a worker hide the network's delay.

    with client:
        found = client.run(find_spec, "scalcg")
        found["the scheduler"] = client.run_on_scheduler(find_spec, "scalcg")
        if lacking := [machine for machine, spec in found.items() if spec is None]:
            raise ValueError(f"scalcg is not installed on {', '.join(lacking)}")
        try:
            yield Workers(client.get_executor(pure=False), slots, (distributed.KilledWorker,))
        except Exception as error:
            if isinstance(error, CancelledError) or client.status != "running":
                raise lost from None
            raise
