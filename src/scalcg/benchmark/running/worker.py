"""A worker's side of a run: check that it has the right code, then score a batch of tasks."""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from scalcg.benchmark.running import provenance
from scalcg.benchmark.running.grid import Task
from scalcg.benchmark.running.peers import PEERS
from scalcg.benchmark.running.rows import Key, Row
from scalcg.benchmark.running.scoring import score
from scalcg.benchmark.running.timelimit import TimeLimit
from scalcg.inputs.extras import require

Code = Mapping[str, str | None]  # A fingerprint, versions by package, and hashes by module.

_BATCH_SECONDS = 0.1
_own_code = cache(provenance.code)


class Lot(NamedTuple):
    """Rows for some of a batch, the model of the CPU, and the wall time that each run took."""

    rows: list[Row]
    cpu: str | None = None
    waits: Sequence[tuple[Key, float]] = ()


def work(tasks: Sequence[Task], limit: TimeLimit, announce: Callable[[int], object]) -> Lot:
    """Rows for as many leading tasks as fit in a moment, at least one.

    Short runs thus share the cost of a message, and nothing queues behind a long run. `announce`
    gets the index of each task as it starts.
    """
    rows, waits = [], []
    peers = frozenset(task.solver.peer for task in tasks if task.solver.peer)
    with _thread_pools(peers).limit(limits=1):
        deadline = time.monotonic() + _BATCH_SECONDS
        for index, task in enumerate(tasks):
            announce(index)
            rows.append(score(task, limit))
            waits.append((task.key, limit.longest))
            if time.monotonic() > deadline:
                break
    return Lot(rows, provenance.cpu_model(), waits)


def check_code(expected: Code, worker: str = "a worker") -> None:
    for name, wanted in expected.items():
        if name.startswith(provenance.NUMBERS):
            continue
        if name.startswith(provenance.MODULE):  # One that is missing may be sent by value.
            found = provenance.module_digest(name.removeprefix(provenance.MODULE)) or wanted
        else:
            found = _own_code()[name] if name in _own_code() else provenance.version(name)
        if found != wanted:
            raise other_code(worker, f"{name} {found}, not {wanted}")


def set_numbers(code: Code) -> None:
    """Repeat here what the caller did with lines such as `models.T = 2`."""
    for entry, numbers in code.items():
        if entry.startswith(provenance.NUMBERS):
            with suppress(ImportError):  # Then it was sent by value.
                module = import_module(entry.removeprefix(provenance.NUMBERS))
                vars(module).update(json.loads(str(numbers)))


def other_code(worker: str, difference: str) -> ValueError:
    return ValueError(
        f"{worker} has other code than this run ({difference}). After an edit, restart Python and "
        "run again; on a cluster, install the same scalcg and packages on every machine and "
        "restart the workers"
    )


@cache
def _thread_pools(peers: frozenset[str]) -> Any:
    for peer in peers:
        PEERS[peer].load()  # SciPy brings a BLAS of its own, which must be found.
    return require("threadpoolctl", "reproduce").ThreadpoolController()
