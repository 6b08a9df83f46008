import hashlib
import os
import struct
import subprocess
import time

import numpy as np
import pytest

import scalcg
from scalcg import problems
from scalcg.benchmark import PEERS, Family, Solver
from scalcg.benchmark.running import scoring
from scalcg.benchmark.running.peers import Answer, Peer
from tests.benchmark_suite.support import BOWL, SCALCG, SCG, python, run_here, small_grid, write


def test_a_row_says_what_the_solver_did():
    options = {"scaling": "anticipative", "preset": "paper"}
    [row] = run_here(small_grid([Solver("s", options)], ["ext_rosenbrock"], [10]))
    problem = problems.get("ext_rosenbrock", n=10)
    result = scalcg.minimize(problem.fun_and_grad, problem.x0, jac=True, **options)
    assert (row.status, row.solved, row.message) == ("converged", True, "")
    assert (row.iterations, row.evaluations) == (result.nit, result.nfev)
    assert (row.restarts, row.negative_gammas) == (result.restarts, result.negative_gammas)
    assert (row.f, row.gnorm) == (result.fun, np.abs(result.jac).max())


def test_the_harness_does_not_trust_a_claim_of_convergence():
    [row] = run_here(small_grid([Solver("lax", {"gtol": 1.0})], ["tridia"], [20]))
    assert (row.status, row.solved) == ("converged", False)


@pytest.mark.parametrize(("f", "x"), [(np.nan, 0.0), (np.inf, 0.0), (0.0, np.inf)])
def test_a_zero_gradient_is_no_solution_unless_all_is_finite(monkeypatch, f, x):
    liar = Peer("numpy", lambda *_, **__: Answer(np.array([x]), 1, "converged"))
    monkeypatch.setitem(PEERS, "liar", liar)
    flat = Family("flat", (lambda _: (f, np.zeros(1)), [1.0]))
    [row] = run_here(small_grid([Solver("liar", peer="liar")], [flat]))
    assert (row.gnorm, row.solved) == (0, False)


def test_a_run_that_raises_is_a_failed_row_and_the_rest_go_on(tmp_path):
    source = "def bad(n):\n    raise (SystemExit(3) if n == 4 else OSError('two\\nlines'))\n"
    file = write(tmp_path / "mine.py", source + BOWL)
    rows = run_here(small_grid([SCALCG], [f"{file}:bad", f"{file}:bowl"]))
    assert [(row.status, row.solved, row.message) for row in rows] == [
        ("error", False, "SystemExit: 3 (mine.py, line 2)"),
        ("error", False, "OSError: two lines (mine.py, line 2)"),
        *[("converged", True, "")] * 2,
    ]


def test_the_digest_is_the_documented_hash():
    def digest(f):
        [task] = small_grid([SCALCG], ["tridia"], [2]).tasks
        reported = {"status": "stopped", "iterations": 3, "evaluations": 5}
        return scoring.judge(task, lambda x: (f, -x), np.array([1.0, 0.1]), reported).digest

    def documented(bits_of_f):
        numbers = struct.pack("<2dQ2d", 1, 0.1, bits_of_f, -1, -0.1)
        return hashlib.sha256(numbers + b"stopped,3,5,,").hexdigest()[:16]

    assert digest(2.0) == documented(0x4000 << 48)
    for nan in (0x7FF8 << 48, 0xFFF8 << 48, 0x7FF8 << 48 | 7):
        assert digest(*struct.unpack("<d", struct.pack("<Q", nan))) == documented(0x7FF8 << 48)


@pytest.fixture
def solves(monkeypatch):
    """The keywords of each whole solve from now on."""
    calls, minimize = [], scalcg.minimize

    def spy(*arguments, **keywords):
        if keywords.get("maxfev") == 100_000:
            calls.append(keywords)
        return minimize(*arguments, **keywords | {"backend": "numpy"})

    monkeypatch.setattr(scalcg, "minimize", spy)
    return calls


@pytest.mark.parametrize(
    ("repeats", "order", "seconds"),
    [(None, "aabb", [5, 3]), (1, "ab", [9, 5]), (3, "abbaab", [4, 2])],
)
def test_solvers_take_turns_and_keep_their_least_time(monkeypatch, solves, repeats, order, seconds):
    costs = np.array([9, 5, 3, 4, 8, 2]) / 1024
    monkeypatch.setattr(scoring, "clock", lambda: costs[: len(solves)].sum())
    rows = run_here(small_grid([SCALCG, SCG], ["tridia"], [8], repeats=repeats))
    assert "".join("b" if "method" in keywords else "a" for keywords in solves) == order
    assert [row.seconds * 1024 for row in rows] == seconds


@pytest.mark.parametrize(
    ("grid", "options", "backend"),
    [
        ("auto", {}, "numba"),
        ("auto", {"backend": "auto"}, "numba"),
        ("auto", {"backend": "numpy"}, "numpy"),
        ("numpy", {}, "numpy"),
        ("numpy", {"backend": "numba"}, "numba"),
    ],
)
def test_a_timed_solve_never_changes_its_back_end(solves, grid, options, backend):
    run_here(small_grid([Solver("s", options)], ["tridia"], [8], backend=grid))
    assert {keywords["backend"] for keywords in solves} == {backend}


def test_compilation_is_never_timed(monkeypatch):
    import numba

    late, calls = numba.njit(lambda x: x + 1), []

    def fun_and_grad(x):
        calls.append(None)
        if len(calls) == 20:  # After the warm-up.
            late(1)
        return tridia.fun_and_grad(x)

    # This clock advances only when something is compiled.
    monkeypatch.setattr(scoring, "clock", lambda: len(late.signatures))
    tridia = problems.get("tridia", n=50)
    [row] = run_here(small_grid([SCALCG], [Family("late", (fun_and_grad, tridia.x0))]))
    assert late.signatures
    assert (row.solved, row.seconds) == (True, 0)


IMPORTS_UNDER_THE_LIMIT = """
import contextlib, sys
from scalcg.benchmark import Grid, Perturbation, Solver
from scalcg.benchmark.running import scoring, timelimit

class Watching(timelimit.TimeLimit):
    @contextlib.contextmanager
    def enforced(self):
        before = set(sys.modules)
        yield
        print(sorted(set(sys.modules) - before))

settings = {"backend": sys.argv[1], "perturbation": Perturbation(1)}
grid = Grid([Solver("s")], ["cosine"], [10, 1000], **settings)
for task in grid.tasks:
    assert scoring.score(task, Watching()).solved
"""


@pytest.mark.parametrize("backend", ["auto", "numpy"])
def test_a_new_worker_imports_nothing_under_the_time_limit(backend):
    with python("-c", IMPORTS_UNDER_THE_LIMIT, backend, stdout=subprocess.PIPE) as worker:
        assert (worker.communicate()[0], worker.returncode) == ("[]\n[]\n", 0)


@pytest.mark.skipif(os.name != "posix", reason="needs a timeout in this process")
@pytest.mark.parametrize("option", ["method", "search"])
def test_a_rule_or_a_search_that_hangs_is_under_the_time_limit(option):
    solver = Solver("hangs", {option: lambda *_: time.sleep(120)})
    [row] = run_here(small_grid([solver], ["tridia"], [8]), timeout=0.2)
    assert row.message == "Timed out after 0.2 s"
