import numpy as np
import pytest

import scalcg
from scalcg import problems
from scalcg.benchmark import PEERS, Family, Solver
from scalcg.benchmark.running import scoring
from scalcg.benchmark.running.peers import Answer, Peer
from tests.benchmark_suite.support import BOWL, SCALCG, run_here, small_grid, write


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
