"""Real worker processes: the same counts, and no row lost when something dies."""

import os
import re
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import numpy as np
import psutil
import pytest

from scalcg.benchmark import Family, Solver, read_run, run
from scalcg.benchmark.running import child
from scalcg.solver.presets import PAPER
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

posix = pytest.mark.skipif(os.name != "posix", reason="sends signals")

# A background job inherits an ignored Ctrl-C, which a terminal's would not.
COMMAND = (
    "import signal, scalcg.cli; signal.signal(signal.SIGINT, signal.default_int_handler); "
    "raise SystemExit(scalcg.cli.main())"
)


def test_counts_do_not_depend_on_the_workers(tmp_path):
    solvers = [
        Solver("object", {"preset": replace(PAPER, ftol=1e-12)}),
        Solver("file", {"method": f"{write(tmp_path / 'rule.py', RULE)}:rule"}),
        Solver("peer", peer="scipy-cg"),
    ]
    grid = small_grid(solvers, ["tridia", "ext_beale", "cosine"], [4, 9, 50])
    assert untimed(run(grid, workers=3, progress=False)) == untimed(run_here(grid))


def test_a_worker_has_one_thread_and_its_death_fails_one_run_only(tmp_path, monkeypatch):
    source = """
import os, threadpoolctl

def fatal(n):
    assert os.environ["VECLIB_MAXIMUM_THREADS"] == "1"  # Accelerate shows threadpoolctl no pool.
    assert {pool["num_threads"] for pool in threadpoolctl.threadpool_info()} <= {1}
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


def test_a_hang_or_a_crash_fails_its_own_run_only(tmp_path):
    problem = f"{write(tmp_path / 'mine.py', UNRULY)}:unruly"
    grid = small_grid([SCALCG], [problem], range(2, 12), repeats=3)
    before = set(psutil.Process().children())
    rows = run(grid, workers=1, timeout=1, progress=False)
    assert (len(rows), failures(rows)) == (10, FAILURES)
    left = set(psutil.Process().children()) - before
    assert [p for p in left if "resource_tracker" not in " ".join(p.cmdline())] == []


PARENT = """
import multiprocessing, os, shlex, subprocess, sys, time
from pathlib import Path

SLEEP = [sys.executable, "-c", "import time; time.sleep(300)"]

def note(pid):
    Path(__file__).with_name(f"{pid}.pid").touch()

def shell(ending):
    folder = shlex.quote(os.path.dirname(__file__))
    os.system(f"{shlex.join(SLEEP)} & touch {folder}/$!.pid; {ending}")

def pool():
    workers = multiprocessing.get_context("fork").Pool(1)
    note(workers.apply(os.getpid))
    return workers.apply_async(time.sleep, [300]), workers

def popen(**options):
    process = subprocess.Popen(SLEEP, **options)
    note(process.pid)
    process.wait()

def parent(n):
    if n == 6:
        STATEMENT
    return bowl(n)
"""


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("popen()", "Timed out after 2 s"),
        *(
            pytest.param(*case, marks=posix)
            for case in [
                ("popen(start_new_session=True)", "Timed out after 2 s"),
                ("shell('wait')", "Timed out after 2 s"),
                ("shell(''); time.sleep(300)", "Timed out after 2 s"),
                ("pool()[0].get()", "Timed out after 2 s"),
                ("kept = pool(); os._exit(0)", FAILURES[8]),
            ]
        ),
    ],
)
def test_the_processes_that_a_run_started_end_with_it(tmp_path, statement, message):
    file = write(tmp_path / "mine.py", BOWL + PARENT.replace("STATEMENT", statement))
    grid = small_grid([SCALCG], [f"{file}:parent"], [5, 6, 7])
    timeout = 2 if message.startswith("Timed") else None
    with ThreadPoolExecutor() as thread:
        outcome = thread.submit(run, grid, workers=1, timeout=timeout, progress=False)
        with suppress(psutil.NoSuchProcess):
            started = psutil.Process(held_process_id(tmp_path))
            try:
                wait_for(lambda: is_gone(started), seconds=60)
            finally:
                started.kill()
        assert failures(outcome.result()) == {6: message}


def test_a_run_that_ends_just_too_late_is_the_one_to_fail(tmp_path, monkeypatch):
    monkeypatch.setattr(child, "_WATCH_SECONDS", 2)  # The parent looks only after it has ended.
    source = "import time\ndef late(n):\n    time.sleep(0.6 * (n == 9))\n    return bowl(n)"
    file = write(tmp_path / "mine.py", BOWL + source)
    grid = small_grid([SCALCG], [f"{file}:late"], range(2, 10))
    rows = run(grid, workers=1, timeout=0.5, progress=False)
    assert failures(rows) == {9: "Timed out after 0.5 s"}


@posix
def test_a_timeout_in_this_process():
    def stubborn(x):
        with suppress(BaseException):
            time.sleep(120 * (x.size == 6))
        time.sleep(120 * (x.size == 6))
        return x @ x, 2 * x

    handler = signal.getsignal(signal.SIGALRM)
    family = Family("stubborn", lambda n: (stubborn, np.ones(n)))
    rows = run_here(small_grid([SCALCG], [family], [5, 6, 7]), timeout=1)
    assert failures(rows) == {6: "Timed out after 1 s"}
    assert (signal.getsignal(signal.SIGALRM), signal.getitimer(signal.ITIMER_REAL)[0]) == (
        handler,
        0,
    )


@posix
def test_compiling_does_not_count_towards_a_timeout():
    from numba.core.compiler_lock import global_compiler_lock

    def compiling(n):
        with global_compiler_lock, global_compiler_lock:
            time.sleep(0.7)
        time.sleep(120 * (n == 6))
        return (lambda x: (x @ x, 2 * x)), np.ones(n)

    rows = run_here(small_grid([SCALCG], [Family("slow", compiling)], [5, 6]), timeout=0.5)
    assert failures(rows) == {6: "Timed out after 0.5 s"}


def test_a_timeout_in_a_thread_needs_workers():
    with ThreadPoolExecutor() as thread, pytest.raises(ValueError, match="use workers=1"):
        thread.submit(run_here, small_grid(), timeout=1).result()


def test_an_interrupt_in_this_process_names_the_run():
    def interrupted(n):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt, match=r"2 of 2 runs.*under way: scalcg on p, n = 8$"):
        run_here(small_grid([SCALCG], [Family("p", interrupted)]))


@posix
def test_ctrl_c_while_the_workers_start_is_one_line(tmp_path):
    """Each new interpreter sends Ctrl-C to the whole group, before it has imported anything."""
    source = """
import os, signal, sys, time
if any("popen_loky" in word for word in sys.orig_argv):
    os.killpg(0, signal.SIGINT)
    time.sleep(0.5)
"""
    path = [str(write(tmp_path / "sitecustomize.py", source).parent), *sys.path]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(path)}
    arguments = ["bench", "--workers=1", "--quiet", "--out", tmp_path / "out"]
    options = {"stderr": subprocess.PIPE, "process_group": 0, "env": environment}
    with python("-c", COMMAND, *arguments, **options) as command:
        assert re.fullmatch(
            "scalcg: interrupted; 70 of 70 .*\n", command.communicate(timeout=60)[1]
        )
    assert command.returncode == 130


@posix
@pytest.mark.parametrize("how", ["ctrl-c", "kill -9"])
def test_an_interrupted_run_leaves_no_process_and_resumes(tmp_path, monkeypatch, how):
    monkeypatch.setenv("HOLD_FOLDER", str(tmp_path))
    problem, out = f"{write(tmp_path / 'mine.py', HELD)}:held", tmp_path / "out"
    grid = small_grid([Solver("scalcg", {"method": "scalcg"})], [problem], [5, 6, 7, 8])
    hold = write(tmp_path / "hold", "GIL")
    arguments = ["bench", "--problems", problem, "--sizes", 5, 6, 7, 8, "--workers=1", "--out", out]
    arguments += ["--backend=numpy"]
    with python("-c", COMMAND, *arguments, stderr=subprocess.PIPE, process_group=0) as command:
        try:
            worker = psutil.Process(held_process_id(tmp_path))
            family = psutil.Process(command.pid).children(recursive=True)
            with pytest.raises(ValueError, match="another run is writing"):
                run_here(grid, out)
            if how == "ctrl-c":
                os.killpg(command.pid, signal.SIGINT)
                said = command.communicate(timeout=60)[1]
                assert "Traceback" not in said
                assert said.endswith(
                    "2 of 4 runs are unfinished; under way: scalcg on held, n = 6\n"
                )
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
