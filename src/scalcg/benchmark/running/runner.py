"""Run a grid on many workers, saving rows as they finish."""

import sys
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from scalcg.benchmark.running import provenance
from scalcg.benchmark.running.executors import Workers, open_workers
from scalcg.benchmark.running.grid import Grid, Task
from scalcg.benchmark.running.peers import PEERS
from scalcg.benchmark.running.rows import Row
from scalcg.benchmark.running.scoring import failed_row
from scalcg.benchmark.running.store import locked_store
from scalcg.benchmark.running.worker import work
from scalcg.inputs.extras import require

_LARGEST_BATCH = 32


def run(
    grid: Grid,
    folder: str | Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
    progress: bool = True,
) -> list[Row]:
    """The grid's rows, in grid order: by solver, then problem, then size.

    Rows already in `folder` are reused if they hold for this code and these settings, and are set
    aside if not; `fresh` discards them. Without a folder nothing is kept. `workers` defaults to
    one a core, and 0 runs in this process. `scheduler` is the address of a Dask cluster.
    """
    if workers is not None and workers < 0:
        raise ValueError(f"workers must be at least 0, not {workers}")
    if workers is not None and scheduler is not None:
        raise ValueError("give a number of local workers or a scheduler, not both")
    tqdm = require("tqdm", "reproduce").tqdm
    require("threadpoolctl", "reproduce")
    description = provenance.describe(grid)
    peers = (PEERS[solver.peer].package for solver in grid.solvers if solver.peer)
    code = description["code"] | {package: provenance.version(package) for package in peers}
    order = [task.key for task in grid.tasks]

    with ExitStack() as stack:
        if folder is None:
            folder = stack.enter_context(TemporaryDirectory(prefix="scalcg-"))
        store = stack.enter_context(locked_store(Path(folder), description))
        if not fresh:
            store.resume(_say)
        if tasks := [task for task in grid.tasks if task.key not in store.rows]:
            pool = stack.enter_context(open_workers(workers, scheduler, _say))
        if (saved := len(order) - len(tasks)) and progress:
            _say(f"Reusing {saved} of {len(order)} rows from {folder}")
        store.save(order)
        if tasks:
            with tqdm(
                total=len(order),
                initial=saved,
                unit="run",
                miniters=1,
                mininterval=0.1 if sys.stderr.isatty() else 10,  # Spare the logs.
                disable=not progress,
            ) as bar:
                for rows, cpu in _execute(_longest_first(tasks, grid), pool, code):
                    store.add(rows, cpu)
                    bar.update(len(rows))
            store.save(order)
        return [store.rows[key] for key in order]


def _longest_first(tasks: Sequence[Task], grid: Grid) -> list[Task]:
    """Large sizes first, so that no long run straggles. A problem's runs stay together."""
    position = {problem.name: index for index, problem in enumerate(grid.problems)}
    return sorted(tasks, key=lambda task: (-task.n, position[task.problem.name]))


def _execute(
    tasks: Sequence[Task], workers: Workers, code: Mapping[str, str | None]
) -> Iterator[tuple[list[Row], str | None]]:
    """Yield exactly one row for each task, in lots, with the model of the CPU that ran them."""
    waiting = deque(tasks)
    suspects: deque[Task] = deque()  # Their worker died. Each gets one more try, by itself.
    running: dict[Future[tuple[list[Row], str]], tuple[list[Task], bool]] = {}
    while waiting or suspects or running:
        slots = workers.slots()
        while (waiting or suspects) and len(running) < slots:
            if last_try := bool(suspects):
                batch = [suspects.popleft()]
            else:
                size = min(_LARGEST_BATCH, 1 + len(waiting) // (2 * slots))
                batch = [waiting.popleft() for _ in range(size)]
            running[workers.executor.submit(work, batch, code)] = batch, last_try
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            batch, last_try = running.pop(future)
            try:
                rows, cpu = future.result()
            except workers.death:
                if last_try:
                    yield [failed_row(batch[0], "The worker died: a crash, or no memory")], None
                else:
                    suspects.extend(batch)
            else:
                waiting.extendleft(reversed(batch[len(rows) :]))
                yield rows, cpu


def _say(message: str) -> None:
    print(message, file=sys.stderr)
