"""Run a grid on many workers, saving rows as they finish."""

import math
import sys
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from scalcg.benchmark.running import provenance
from scalcg.benchmark.running.child import DIED
from scalcg.benchmark.running.cluster import cluster
from scalcg.benchmark.running.executors import Children, Workers, this_process
from scalcg.benchmark.running.grid import Grid, Task
from scalcg.benchmark.running.peers import PEERS
from scalcg.benchmark.running.rows import ERROR, UNREPEATABLE, Key, Row, describe_run
from scalcg.benchmark.running.scoring import failed_row
from scalcg.benchmark.running.store import locked_store
from scalcg.benchmark.running.worker import Code, Lot
from scalcg.inputs.commandline import say
from scalcg.inputs.extras import require

_LARGEST_BATCH = 64
_RUNS_NAMED = 8


def run(
    grid: Grid,
    folder: str | Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
    progress: bool = True,
    timeout: float | None = None,
) -> list[Row]:
    """The grid's rows, in grid order: by solver, then problem, then size.

    Rows already in `folder` are reused if they hold for this code and these settings, and are set
    aside if not; `fresh` discards them. Error rows are run again. Without a folder nothing is kept.
    `workers` defaults to one a core, and 0 runs in this process. `scheduler` is the address of a
    Dask cluster. A solve that takes over `timeout` seconds gets an error row.
    """
    if workers is not None and workers < 0:
        raise ValueError(f"workers must be at least 0, not {workers}")
    if workers is not None and scheduler is not None:
        raise ValueError("give a number of local workers or a scheduler, not both")
    if timeout is not None and not 0 < timeout <= math.inf:
        raise ValueError(f"timeout must be a positive number of seconds, not {timeout}")
    tqdm = require("tqdm", "reproduce").tqdm
    require("threadpoolctl", "reproduce")
    describer = provenance.Describer()
    description = describer.grid(grid)
    peers = (PEERS[solver.peer].package for solver in grid.solvers if solver.peer)
    code = description["code"] | {package: provenance.version(package) for package in peers}
    code |= describer.vouch(grid)
    order = [task.key for task in grid.tasks]

    with ExitStack() as stack:
        if folder is None:
            folder = stack.enter_context(TemporaryDirectory(prefix="scalcg-"))
        store = stack.enter_context(locked_store(Path(folder), description))
        if not fresh:
            store.resume(set(order), timeout)
        if tasks := [task for task in grid.tasks if task.key not in store.rows]:
            pool = stack.enter_context(_open(workers, scheduler, code, timeout))
        if (saved := len(order) - len(tasks)) and progress:
            say(f"Reusing {saved} of {len(order)} rows from {folder}")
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
                solves = _execute(_in_turns(tasks, grid), pool)
                try:
                    for lot in _fastest(solves, grid.settings.repeats or 1):
                        store.add(*lot)
                        bar.update(len(lot.rows))
                except KeyboardInterrupt as interrupt:
                    missing = sum(key not in store.rows for key in order)
                    interrupt.add_note(_unfinished(missing, len(order), pool.current()))
                    raise
            store.save(order)
    if odd := [describe_run(key) for key in order if store.rows[key].message == UNREPEATABLE]:
        say(
            f"Warning: repeats disagree in {len(odd)} of {len(order)} runs, such as {odd[0]}. "
            "Such rows depend on chance or on earlier runs; look for state that your code keeps"
        )
    return [store.rows[key] for key in order]


def _open(
    workers: int | None, scheduler: str | None, code: Code, timeout: float | None
) -> AbstractContextManager[Workers]:
    if scheduler is not None:
        return cluster(scheduler, code, timeout)
    if workers == 0:
        return this_process(code, timeout)
    return closing(Children(workers or require("loky", "reproduce").cpu_count(), code, timeout))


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
    """One row for each run: its first error, or else the fastest of its solves."""
    solves: defaultdict[Key, list[Row]] = defaultdict(list)
    failed: set[Key] = set()
    for rows, cpu, waits in lots:
        done = []
        for row in rows:
            if row.key in failed:
                continue
            solves[row.key].append(row)
            if row.status == ERROR:
                failed.add(row.key)
                done.append(row)
            elif len(solves[row.key]) == repeats:
                best = min(solves[row.key], key=lambda row: row.seconds)
                is_steady = len({solve.digest for solve in solves.pop(row.key)}) == 1
                done.append(best if is_steady else replace(best, message=UNREPEATABLE))
        yield Lot(done, cpu, waits)


def _execute(tasks: Sequence[Task], workers: Workers) -> Iterator[Lot]:
    """Yield a row for each task, apart from the repeats of a run that has failed."""
    waiting = deque(tasks)
    # Tasks lost with their machine. Any one may be the cause, so at the end each runs alone.
    suspects: deque[Task] = deque()
    running: dict[Any, list[Task]] = {}
    failed: set[Key] = set()
    alone = False
    while waiting or suspects or running:
        slots = workers.slots()
        while waiting and len(running) < slots:
            size = min(_LARGEST_BATCH, 1 + len(waiting) // (2 * slots))
            if batch := [t for _ in range(size) if (t := waiting.popleft()).key not in failed]:
                running[workers.submit(batch)] = batch
        if suspects and not running:
            alone, batch = True, [suspects.popleft()]
            running[workers.submit(batch)] = batch
        for future, lot in workers.finished(list(running)) if running else ():
            batch = running.pop(future)
            if lot is None and not alone:
                suspects.extend(batch)
                continue
            lot = lot or Lot([failed_row(batch[0].key, DIED)])
            failed.update(row.key for row in lot.rows if row.status == ERROR)
            for row in lot.rows:  # A batch may hold several repeats of a run.
                del batch[[task.key for task in batch].index(row.key)]
            waiting.extendleft(reversed(batch))
            yield lot


def _unfinished(missing: int, total: int, current: Sequence[Key]) -> str:
    names = [describe_run(key) for key in current[:_RUNS_NAMED]]
    if len(current) > _RUNS_NAMED:
        names.append(f"{len(current) - _RUNS_NAMED} more")
    under_way = f"; under way: {'; '.join(names)}" if names else ""
    return f"{missing} of {total} runs are unfinished{under_way}"
