"""Real worker processes: the same counts, and no row lost when something dies."""

import os
import signal
import subprocess
import threading
from dataclasses import replace

import psutil
import pytest

from scalcg.benchmark import Family, Solver, read_run, run
from scalcg.solver.presets import PAPER
from tests.benchmark_suite.support import (
    BOWL,
    HELD,
    RULE,
    SCALCG,
    held_process_id,
    python,
    run_here,
    small_grid,
    untimed,
    wait_for,
    write,
)


def test_counts_do_not_depend_on_the_workers(tmp_path):
    solvers = [
        Solver("object", {"preset": replace(PAPER, ftol=1e-12)}),
        Solver("file", {"method": f"{write(tmp_path / 'rule.py', RULE)}:rule"}),
        Solver("peer", peer="cg-descent"),
    ]
    grid = small_grid(solvers, ["tridia", "ext_beale", "cosine"], [4, 9, 50])
    assert untimed(run(grid, workers=3, progress=False)) == untimed(run_here(grid))


def test_a_worker_has_one_thread_and_its_death_fails_one_run_only(tmp_path, monkeypatch):
    source = """
import os, threadpoolctl

def fatal(n):
    assert {pool["num_threads"] for pool in threadpoolctl.threadpool_info()} == {1}
    return os._exit(1) if n == 8 else bowl(n)
"""
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    file = write(tmp_path / "mine.py", BOWL + source)
    rows = run(small_grid([SCALCG], [f"{file}:fatal"], range(2, 10)), workers=1, progress=False)
    assert len(rows) == 8
    [failed] = [row for row in rows if not row.solved]
    assert (failed.n, failed.status) == (8, "error")
    assert "worker died" in failed.message


def test_what_cannot_be_sent_to_a_worker_is_explained():
    lock = threading.Lock()

    def unsendable(n):
        return lock

    with pytest.raises(ValueError, match=r"cannot be sent.*lock"):
        run(small_grid([SCALCG], [Family("p", unsendable)]), workers=1, progress=False)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.parametrize("how", ["ctrl-c", "kill -9"])
def test_an_interrupted_run_leaves_no_process_and_resumes(tmp_path, monkeypatch, how):
    monkeypatch.setenv("HOLD_FOLDER", str(tmp_path))
    problem, out = f"{write(tmp_path / 'mine.py', HELD)}:held", tmp_path / "out"
    grid = small_grid([Solver("scalcg", {"method": "scalcg"})], [problem], [5, 6, 7, 8])
    hold = write(tmp_path / "hold", "")
    # A background job inherits an ignored Ctrl-C, which a terminal's would not.
    script = (
        "import signal, scalcg.cli; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "raise SystemExit(scalcg.cli.main())"
    )
    arguments = ["bench", "--problems", problem, "--sizes", 5, 6, 7, 8, "--workers=1", "--out", out]
    with python("-c", script, *arguments, stderr=subprocess.PIPE, process_group=0) as command:
        try:
            worker = psutil.Process(held_process_id(tmp_path))
            family = psutil.Process(command.pid).children(recursive=True)
            with pytest.raises(ValueError, match="another run is writing"):
                run_here(grid, out)
            if how == "ctrl-c":
                os.killpg(command.pid, signal.SIGINT)
                assert "Traceback" not in command.communicate(timeout=60)[1]
                assert command.returncode == 130
            else:
                command.kill()
            assert worker in family
            wait_for(lambda: all(map(is_gone, family)), seconds=30)
        finally:
            hold.unlink()
            command.kill()

    saved = read_run(out).rows
    assert [row.n for row in saved] == [8, 7]
    resumed = run_here(grid, out)
    assert set(saved) < set(resumed)
    assert untimed(read_run(out).rows) == untimed(run_here(grid))
