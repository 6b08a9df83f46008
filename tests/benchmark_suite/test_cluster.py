"""A real Dask scheduler and two workers, each a process on loopback."""

import os
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, nullcontext, suppress
from pathlib import Path
from types import SimpleNamespace

import dask
import distributed
import psutil
import pytest

from scalcg.benchmark import Solver, read_run, run
from scalcg.benchmark.running import cluster, provenance, runner
from scalcg.benchmark.running.rows import Row
from scalcg.benchmark.running.worker import Lot
from tests.benchmark_suite.support import (
    BOWL,
    FAILURES,
    HELD,
    RULE,
    SCALCG,
    UNRULY,
    failures,
    held_process_id,
    is_gone,
    python,
    run_here,
    small_grid,
    untimed,
    wait_for,
    write,
)

SCRIPT = str(Path(__file__).with_name("dask_node.py"))


def kill(node):
    """In a Windows venv the process that we started is a launcher, and the node is its child."""
    if node.poll() is None:
        launched = psutil.Process(node.pid).children()
        for process in launched:
            with suppress(psutil.Error):
                if SCRIPT in process.cmdline():
                    process.kill()
        node.kill()
        node.wait()


@pytest.fixture
def start_node(tmp_path, monkeypatch):
    monkeypatch.setenv("HOLD_FOLDER", str(tmp_path))
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with ExitStack() as stack:

        def start(*scheduler, **variables):
            options = {"stdout": subprocess.PIPE, "env": os.environ | variables}
            node = stack.enter_context(python(SCRIPT, *scheduler, **options))
            stack.callback(kill, node)
            return node

        yield start


def test_a_cluster_from_start_to_loss(tmp_path, start_node, monkeypatch):
    """One story, because a cluster takes seconds to start."""
    scheduler = start_node()
    address = scheduler.stdout.readline().strip()
    assert address.startswith("tcp://127.0.0.1:")
    workers = {node.pid: node for node in (start_node(address), start_node(address))}
    assert all(node.stdout.readline() for node in workers.values())

    # The workers never see the user's folder, as on another machine.
    home = tmp_path / "home"
    write(home / "shipped_rule.py", RULE)
    file = write(home / "mine.py", "from shipped_rule import rule\n" + HELD)
    write(home / "new" / "shipped_rule.py", RULE.replace("step.gy", "0.5 * step.gy"))
    twin = write(home / "new" / "mine.py", "from shipped_rule import rule")
    solvers = [Solver(f.parent.name, {"method": f"{f}:rule"}) for f in (file, twin)]
    grid = small_grid(solvers, [f"{file}:held", "tridia", "cosine"], range(2, 14))
    expected = untimed(run_here(grid))
    assert len({row.digest for row in expected if row.key[1:] == ("tridia", 13)}) == 2
    shutil.rmtree(home)

    def run_and_kill(victim, folder):
        hold = write(tmp_path / "hold", "")
        with ThreadPoolExecutor() as thread:
            outcome = thread.submit(run, grid, folder, scheduler=address, progress=False)
            try:
                ancestors = psutil.Process(held_process_id(tmp_path)).parents()
                [worker] = [workers[p.pid] for p in ancestors if p.pid in workers]
                kill(victim or worker)
            finally:
                hold.unlink()
        for file in tmp_path.glob("*.pid"):
            file.unlink()
        return outcome.result()

    # A worker dies in the middle of a run.
    rows = run_and_kill(None, tmp_path / "first")
    assert untimed(rows) == untimed(read_run(tmp_path / "first").rows) == expected

    # The worker that is left has other code.
    with monkeypatch.context() as patch:
        other = provenance.code() | {"fingerprint": "other"}
        patch.setattr(provenance, "code", lambda: other)
        with pytest.raises(ValueError, match=r"worker has other code.*fingerprint"):
            run(grid, tmp_path / "second", scheduler=address, progress=False)
    assert not (tmp_path / "second" / "runs.csv").exists()

    # The scheduler dies, and the run is finished elsewhere.
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 2)
    with pytest.raises(ConnectionError, match="lost the scheduler"):
        run_and_kill(scheduler, tmp_path / "third")
    saved = read_run(tmp_path / "third").rows
    resumed = run_here(grid, tmp_path / "third")
    assert set() < set(saved) < set(resumed)
    assert untimed(resumed) == expected


def test_one_worker_outlives_hangs_and_crashes(tmp_path, start_node, monkeypatch):
    address = start_node().stdout.readline().strip()
    worker = start_node(address)
    assert worker.stdout.readline()
    file = write(tmp_path / "mine.py", UNRULY + HELD)
    grid = small_grid([SCALCG], [f"{file}:unruly"], range(2, 14))
    rows = run(grid, scheduler=address, timeout=1, progress=False)
    assert (len(rows), failures(rows)) == (12, FAILURES)

    # Ctrl-C names the run that hangs, and frees its worker.
    finished, held = cluster._Cluster.finished, []

    def interrupting(self, futures):
        held.extend(psutil.Process(int(file.stem)) for file in tmp_path.glob("*.pid"))
        if held:
            raise KeyboardInterrupt
        return finished(self, futures)

    write(tmp_path / "hold", "")
    grid = small_grid([SCALCG], [f"{file}:held"], range(2, 7))
    with monkeypatch.context() as patch:
        patch.setattr(cluster._Cluster, "finished", interrupting)
        with pytest.raises(KeyboardInterrupt, match=r"under way: scalcg on held, n = 6$"):
            run(grid, scheduler=address, progress=False)
    wait_for(lambda: is_gone(held[0]), seconds=30)
    assert worker.poll() is None


def test_a_run_does_not_inherit_the_allocator_setting_of_dasks_nanny(tmp_path, start_node):
    nanny = dask.config.get("distributed.nanny.pre-spawn-environ")
    assert "MALLOC_TRIM_THRESHOLD_" in nanny
    address = start_node().stdout.readline().strip()
    assert start_node(address, **{k: str(v) for k, v in nanny.items()}).stdout.readline()
    source = """
import os

def plain(n):
    assert "MALLOC_TRIM_THRESHOLD_" not in os.environ
    return bowl(n)
"""
    grid = small_grid([SCALCG], [f"{write(tmp_path / 'mine.py', BOWL + source)}:plain"])
    assert failures(run(grid, scheduler=address, progress=False)) == {}


def test_a_worker_of_another_version_is_named(tmp_path, start_node):
    address = start_node().stdout.readline().strip()
    path = os.pathsep.join([str(tmp_path / "other"), *sys.path])
    write(tmp_path / "other" / "scalcg" / "__init__.py", "")
    worker = start_node(address, PYTHONPATH=path).stdout.readline().strip()
    with pytest.raises(ValueError, match=f"{worker} has other code.*another version of scalcg"):
        run(small_grid(), scheduler=address, progress=False)

    write(tmp_path / "other" / "dask-2020.1.dist-info" / "METADATA", "Name: dask\nVersion: 2020.1")
    # Older releases of Dask ask the module, and not its metadata.
    write(tmp_path / "other" / "sitecustomize.py", "import dask\ndask.__version__ = '2020.1'")
    worker = start_node(address, PYTHONPATH=path).stdout.readline().strip()
    with pytest.raises(ValueError, match=f"{worker} has other code.*dask 2020.1, not"):
        run(small_grid(), scheduler=address, progress=False)


class OneMachine:
    """As Dask does, it blames all that it holds when the run at n = 8 takes the machine down."""

    def slots(self):
        return 2

    def submit(self, tasks):
        return tuple(task.key for task in tasks)

    def finished(self, futures):
        down = any(n == 8 for keys in futures for *_, n in keys)
        for keys in futures:
            yield keys, None if down else Lot([Row(*key, "converged", solved=True) for key in keys])


def test_a_run_that_takes_its_machine_down_is_the_only_one_to_fail():
    tasks = small_grid([SCALCG], ["tridia"], range(2, 30)).tasks
    rows = [row for lot in runner._execute(tasks, OneMachine()) for row in lot.rows]
    assert sorted(row.key for row in rows) == [task.key for task in tasks]
    assert failures(rows) == {8: FAILURES[8]}


def test_a_death_reported_while_a_result_is_fetched_is_not_dropped(monkeypatch):
    class Finished:
        def done(self):
            return True

        def result(self):
            raise distributed.KilledWorker("task", None, 3)

    monkeypatch.setattr(distributed, "wait", lambda *_, **__: None)
    workers = cluster._Cluster(
        SimpleNamespace(status="running", as_current=nullcontext), "address", {}, None
    )
    future = Finished()
    assert list(workers.finished([future])) == [(future, None)]


def test_an_unreachable_scheduler_is_explained_and_costs_no_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    before = run_here(small_grid(), tmp_path)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(ValueError, match="cannot reach a Dask scheduler"):
            run(small_grid(), tmp_path, scheduler=address, fresh=True)
    assert read_run(tmp_path).rows == before


def test_an_address_needs_a_port():
    with pytest.raises(ValueError, match="looks like tcp://HOST:8786"):
        run(small_grid(), scheduler="127.0.0.1")
