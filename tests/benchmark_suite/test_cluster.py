"""A real Dask scheduler and two workers, each a process on loopback."""

import shutil
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

from scalcg.benchmark import Solver, read_run, run
from scalcg.benchmark.running import executors, provenance
from tests.benchmark_suite.support import (
    HELD,
    RULE,
    SCALCG,
    held_process_id,
    python,
    run_here,
    small_grid,
    untimed,
    write,
)


@pytest.fixture
def start_node(tmp_path, monkeypatch):
    monkeypatch.setenv("HOLD_FOLDER", str(tmp_path))
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with ExitStack() as stack:

        def start(*scheduler):
            script = Path(__file__).with_name("dask_node.py")
            node = stack.enter_context(python(script, *scheduler, stdout=subprocess.PIPE))
            stack.callback(node.kill)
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
    solvers = [SCALCG, Solver("mine", {"method": f"{file}:rule"})]
    grid = small_grid(solvers, [f"{file}:held", "tridia", "cosine"], range(2, 14))
    expected = untimed(run_here(grid))
    shutil.rmtree(home)

    def run_and_kill(victim, folder):
        hold = write(tmp_path / "hold", "")
        with ThreadPoolExecutor() as thread:
            outcome = thread.submit(run, grid, folder, scheduler=address, progress=False)
            try:
                process = victim(held_process_id(tmp_path))
                process.kill()
                process.wait()
            finally:
                hold.unlink()
        for file in tmp_path.glob("*.pid"):
            file.unlink()
        return outcome.result()

    # A worker dies in the middle of a run.
    rows = run_and_kill(workers.get, tmp_path / "first")
    assert untimed(rows) == untimed(read_run(tmp_path / "first").rows) == expected

    # The worker that is left has other code.
    with monkeypatch.context() as patch:
        other = provenance.code() | {"fingerprint": "other"}
        patch.setattr(provenance, "code", lambda: other)
        with pytest.raises(ValueError, match=r"worker has other code.*fingerprint"):
            run(grid, tmp_path / "second", scheduler=address, progress=False)
    assert read_run(tmp_path / "second").rows == []

    # The scheduler dies, and the run is finished elsewhere.
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 2)
    with pytest.raises(ConnectionError, match="lost the scheduler"):
        run_and_kill(lambda _: scheduler, tmp_path / "third")
    saved = read_run(tmp_path / "third").rows
    resumed = run_here(grid, tmp_path / "third")
    assert set() < set(saved) < set(resumed)
    assert untimed(resumed) == expected


def test_an_unreachable_scheduler_is_explained_and_costs_no_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 0.2)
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
