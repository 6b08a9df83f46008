"""A worker's side of a run: check that it has the right code, then score a batch of tasks."""

import threading
import time
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from scalcg.benchmark.running import provenance
from scalcg.benchmark.running.grid import Task
from scalcg.benchmark.running.peers import PEERS
from scalcg.benchmark.running.rows import Row
from scalcg.benchmark.running.scoring import score
from scalcg.inputs.extras import require

_BATCH_SECONDS = 0.1
_one_at_a_time = threading.Lock()  # A cluster's worker may have threads, which would share a clock.
_own_code = cache(provenance.code)


def work(tasks: Sequence[Task], expected: Mapping[str, str | None]) -> tuple[list[Row], str]:
    """Rows for as many leading tasks as fit in a moment, at least one, and this CPU's model.

    Short runs thus share the cost of a message, and nothing queues behind a long run.
    """
    _check_code(expected)
    rows = []
    peers = frozenset(PEERS[task.solver.peer].package for task in tasks if task.solver.peer)
    with _one_at_a_time, _thread_pools(peers).limit(limits=1):
        deadline = time.monotonic() + _BATCH_SECONDS
        for task in tasks:
            rows.append(score(task))
            if time.monotonic() > deadline:
                break
    return rows, provenance.cpu_model()


def _check_code(expected: Mapping[str, str | None]) -> None:
    for name, wanted in expected.items():
        found = _own_code()[name] if name in _own_code() else provenance.version(name)
        if found != wanted:
            raise ValueError(
                f"a worker has other code than this run ({name} {found}, not {wanted}). After an "
                "edit, restart Python and run again; on a cluster, install the same scalcg and "
                "packages on every machine and restart the workers"
            )


@cache
def _thread_pools(peer_packages: frozenset[str]) -> Any:
    if "scipy" in peer_packages:
        require("scipy.optimize", "peers")  # It brings a BLAS of its own, which must be found.
    return require("threadpoolctl", "reproduce").ThreadpoolController()
