"""Run on a Dask cluster. Each of its workers' threads solves in a `Child`, and so outlives a crash.

Dask could not say which run killed a worker: it blames every task assigned there.
"""

import os
import pickle
import re
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import Any
from uuid import uuid4

from scalcg.benchmark.running.child import Batch, Crew
from scalcg.benchmark.running.executors import Workers
from scalcg.benchmark.running.grid import Task
from scalcg.benchmark.running.rows import Key
from scalcg.benchmark.running.worker import Code, Lot, check_code, other_code
from scalcg.inputs.commandline import say
from scalcg.inputs.extras import require

_CONNECT_SECONDS = 10


@contextmanager
def cluster(address: str, code: Code, timeout: float | None) -> Iterator[Workers]:
    distributed = require("distributed", "cluster")
    if not re.fullmatch(r"(\w+://)?[^/\s]+:\d+", address):
        raise ValueError(f"a scheduler's address looks like tcp://HOST:8786, not {address!r}")
    try:
        with warnings.catch_warnings():  # `check` says in a line which mismatch matters.
            warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        workers = _Cluster(client, address, code, timeout)
        workers.check()
        try:
            yield workers
        finally:
            workers.ask(_dismiss)


class _Cluster(Workers):
    def __init__(self, client: Any, address: str, code: Code, timeout: float | None) -> None:
        self._client, self._address = client, address
        self._code, self._timeout = code, timeout
        self._run = uuid4().hex
        self._threads = -1
        self._lost = False

    def slots(self) -> int:
        with self._connected():
            before, self._threads = self._threads, sum(self._client.nthreads().values())
        if before and not self._threads:
            say(f"Waiting for a worker to join {self._address}")
        return 2 * max(1, self._threads)  # Two batches a thread hide the network's delay.

    def submit(self, tasks: Sequence[Task]) -> Any:
        call = _sealed(_serve, self._run, Batch.pack(tasks, self._code, self._timeout))
        with self._connected():
            return self._client.submit(pickle.loads, call, key=f"scalcg-{uuid4().hex}")

    def finished(self, futures: Collection[Any]) -> Iterator[tuple[Any, Lot | None]]:
        distributed = require("distributed", "cluster")
        with self._connected(), self._client.as_current(), suppress(TimeoutError):
            distributed.wait(list(futures), timeout=1, return_when="FIRST_COMPLETED")
        for future in [future for future in futures if future.done()]:
            try:
                with self._connected(distributed.comm.CommClosedError):  # A task may raise OSError.
                    lot = future.result()
            except distributed.KilledWorker:
                lot = None
            except Exception:
                if not self._lost:
                    self.check()  # A worker that joined later may be the cause.
                raise
            yield future, lot

    def current(self) -> list[Key]:
        return [key for keys in self.ask(_current) for key in keys]

    def ask(self, function: Callable[[str], Any]) -> list[Any]:
        """The answers about this run of those workers that can still be reached."""
        if not self._lost:
            with suppress(ConnectionError), self._connected():
                call = _sealed(function, self._run)
                return list(self._client.run(pickle.loads, call, on_error="ignore").values())
        return []

    def check(self) -> None:
        """Name the first machine whose versions differ from this one's."""
        with self._connected():
            versions = self._client.get_versions()
        machines = {f"the worker {name}": found for name, found in versions["workers"].items()}
        for machine, found in ({"the scheduler": versions["scheduler"]} | machines).items():
            for package in ("dask", "distributed"):
                ours = versions["client"]["packages"][package]
                if (theirs := found.get("packages", {}).get(package, ours)) != ours:
                    raise other_code(machine, f"{package} {theirs}, not {ours}")
        with self._connected():
            installed = self._client.run(find_spec, "scalcg", on_error="ignore")
            call = _sealed(check_code, self._code, "the worker")
            answers = self._client.run(pickle.loads, call, on_error="return")
        if lacking := [name for name, spec in installed.items() if spec is None]:
            raise ValueError(f"scalcg is not installed on {', '.join(lacking)}")
        for name, answer in answers.items():
            if isinstance(answer, ValueError):
                raise ValueError(f"at {name}, {answer}")
            if isinstance(answer, Exception) and not isinstance(answer, OSError):
                raise other_code(f"the worker {name}", f"another version of scalcg: {answer}")

    @contextmanager
    def _connected(self, broken: Any = OSError) -> Iterator[None]:
        """Explain an error that means that the scheduler is gone."""
        try:
            yield
        except Exception as error:
            if isinstance(error, broken | CancelledError) or self._client.status != "running":
                self._lost = True
                raise ConnectionError(
                    f"lost the scheduler at {self._address}; the same command resumes the run"
                ) from error
            raise


def _sealed(function: Callable[..., Any], *arguments: Any) -> bytes:
    """Bytes that `pickle.loads` turns into the result of the call.

    Dask itself thus unpickles nothing of ours, and another version of scalcg on a worker is an
    ordinary error of the task.
    """

    class Call:
        def __reduce__(self) -> tuple[Any, ...]:
            return function, arguments

    return pickle.dumps(Call())


# The rest runs on a Dask worker.

_crews: dict[str, Crew] = {}  # By run. One that is closed stays, to turn away a late batch.


def _serve(run: str, batch: Batch) -> Lot:
    # Dask's nanny sets this, and a child that inherits it maps fresh pages for every large array,
    # which multiplies its times. The worker itself read it at its start, and keeps the setting.
    os.environ.pop("MALLOC_TRIM_THRESHOLD_", None)
    return _crews.setdefault(run, Crew()).serve(batch)


def _current(run: str) -> list[Key]:
    return _crews.setdefault(run, Crew()).current()


def _dismiss(run: str) -> None:
    """End the run's children, so that one that hangs does not keep its worker from the next."""
    _crews.setdefault(run, Crew()).close()
