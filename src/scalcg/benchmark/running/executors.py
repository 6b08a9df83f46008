"""Where the runs happen on this machine: in this process, or in local workers."""

from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext
from typing import Any

from scalcg.benchmark.running.child import Batch, Crew
from scalcg.benchmark.running.grid import Task
from scalcg.benchmark.running.rows import Key
from scalcg.benchmark.running.timelimit import Raising, TimeLimit
from scalcg.benchmark.running.worker import Code, Lot, check_code, work


class Workers:
    """The seam between the runner and the machines. This one solves in the runner's process."""

    def __init__(self, limit: TimeLimit) -> None:
        self._limit = limit
        self._current: list[Key] = []

    def slots(self) -> int:
        """How many batches to keep submitted. A cluster may grow."""
        return 1

    def submit(self, tasks: Sequence[Task]) -> Any:
        """A future of the batch's lot."""

        def announce(index: int) -> None:
            self._current = [tasks[index].key]

        future: Future[Lot] = Future()
        future.set_result(work(tasks, self._limit, announce))
        self._current = []
        return future

    def finished(self, futures: Collection[Any]) -> Iterator[tuple[Any, Lot | None]]:
        """Wait a moment for some to end. None stands for a batch that was lost with its machine."""
        for future in wait(futures, timeout=1, return_when=FIRST_COMPLETED).done:
            yield future, future.result()

    def current(self) -> list[Key]:
        """The runs under way."""
        return self._current


class Children(Workers):
    def __init__(self, count: int, code: Code, timeout: float | None) -> None:
        self._count, self._code, self._timeout = count, code, timeout
        self._threads, self._crew = ThreadPoolExecutor(count), Crew()

    def slots(self) -> int:
        return self._count

    def submit(self, tasks: Sequence[Task]) -> Future[Lot]:
        return self._threads.submit(self._crew.serve, Batch.pack(tasks, self._code, self._timeout))

    def current(self) -> list[Key]:
        return self._crew.current()

    def close(self) -> None:
        self._crew.close()
        self._threads.shutdown()


@contextmanager
def this_process(code: Code, timeout: float | None) -> Iterator[Workers]:
    check_code(code)
    with Raising(timeout).installed() if timeout else nullcontext(TimeLimit()) as limit:
        yield Workers(limit)
