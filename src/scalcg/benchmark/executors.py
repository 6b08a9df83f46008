"""Where the runs happen: in this process, in local workers, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

from scalcg.extras import require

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
    with _Processes() as executor:
        yield Workers(executor, lambda: count, (death,))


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
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            say(f"Waiting for a worker to join {address}")
        # Two calls a worker hide the network's delay.
        yield Workers(
            client.get_executor(pure=False),
            lambda: 2 * max(1, len(client.nthreads())),
            (distributed.KilledWorker,),
        )
