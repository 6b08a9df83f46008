"""Run a grid on many workers, saving rows as they finish."""

import sys
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from scalcg.benchmark.running import provenance
from scalcg.benchmark.running.executors import Workers, open_workers
from scalcg.benchmark.running.grid import Grid, Task
from scalcg.benchmark.running.peers import PEERS
from scalcg.benchmark.running.rows import ERROR, Key, Row
from scalcg.benchmark.running.scoring import failed_row
from scalcg.benchmark.running.store import locked_store
from scalcg.benchmark.running.worker import work
from scalcg.inputs.extras import require

Lot = tuple[list[Row], str | None]  # Rows, and the model of the CPU that ran them.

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
                solves = _execute(_in_turns(tasks, grid), pool, code)
                for rows, cpu in _fastest(solves, grid.settings.repeats or 1):
                    store.add(rows, cpu)
                    bar.update(len(rows))
            store.save(order)
        return [store.rows[key] for key in order]


def _in_turns(tasks: Sequence[Task], grid: Grid) -> list[Task]:
    """Every solve. Large sizes go first, so that no long run straggles.

    A problem's solvers take turns, and each round is opened by the next of them, so that none
    always meets cold caches or the same neighbour's load.
    """
    position = {problem.name: index for index, problem in enumerate(grid.problems)}

    def place(task: Task) -> tuple[int, int]:
        return -task.n, position[task.problem.name]

    solves: list[Task] = []
    for _, group in groupby(sorted(tasks, key=place), place):
        turns = deque(group)
        for _ in range(grid.settings.repeats or 1):
            solves += turns
            turns.rotate(-1)
    return solves


def _fastest(lots: Iterator[Lot], repeats: int) -> Iterator[Lot]:
    """A run's row once all its solves are in: an error if there was one, or else the fastest."""
    solves: defaultdict[Key, list[Row]] = defaultdict(list)
    for rows, cpu in lots:
        for row in rows:
            solves[row.key].append(row)
        done = [solves.pop(row.key) for row in rows if len(solves.get(row.key, ())) == repeats]
        yield [min(each, key=lambda row: (row.status != ERROR, row.seconds)) for each in done], cpu


def _execute(
    tasks: Sequence[Task], workers: Workers, code: Mapping[str, str | None]
) -> Iterator[Lot]:
    """Yield exactly one row for each task."""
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
