"""A run that is saved and resumed, copied or pickled ends on the bits of one that is left alone."""

import copy
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice
from pathlib import Path

import cloudpickle
import numpy as np
import pytest

import scalcg
from scalcg import Direction, Status, problems
from tests.solver.objectives import METHODS, ROSENBROCK_X0, Recorded, graded, rosenbrock, value

ROOT = Path(__file__).parents[2]
WOOD = problems.get("ext_wood", 12)


def prp_plus(step, theta):
    return Direction(g=-1, s=max(step.gy, 0) / (step.alpha * step.gg_old))


def dai_yuan(step, theta):
    return Direction(g=-1, s=step.gg / step.ys)


def walled(x):
    """Its searches fail, and its best point is often a rejected trial."""
    f, g = rosenbrock(x)
    return (f, g) if x[1] > 0.4 else (np.nan, g)


RUNS = {
    "inferred steps": (graded(40, 100), np.zeros(40), {}),
    "long gradients": (graded(2500, 3), np.zeros(2500), {}),
    "built in": (WOOD.fun_and_grad, WOOD.x0, {}),
    "a matrix": (lambda x: graded(6, 9)(x.ravel()), np.zeros((2, 3)), {}),
    "failing searches": (walled, ROSENBROCK_X0, {}),
    "stalls": (graded(5, 10, minimum=0.1 * np.arange(5)), np.ones(5), {"gtol": 0}),
    **{
        f"{method}, {preset}": (rosenbrock, ROSENBROCK_X0, {"method": method, "preset": preset})
        for method in METHODS
        for preset in ("robust", "paper", "original")
    },
    **{
        name: (rosenbrock, ROSENBROCK_X0, options)
        for name, options in {
            "anticipative": {"scaling": "anticipative", "restart": "both"},
            "preconditioned": {"preconditioner": [1, 2, 3, 4]},
            "preconditioned, paper": {"preconditioner": [1, 2, 3, 4], "preset": "paper"},
            "max_step": {"max_step": 0.2},
            "own rule": {"method": prp_plus, "search": "strong-wolfe"},
            "own restart": {"restart": lambda step: step.k % 5 == 0},
        }.items()
    },
    "preconditioned, inferred": (graded(40, 100), np.zeros(40), {"preconditioner": [1, 2] * 20}),
    "max_step, inferred": (graded(40, 100), np.zeros(40), {"max_step": 0.1}),
    "differences": (value(rosenbrock), ROSENBROCK_X0, {"jac": None, "gtol": 1e-4}),
}


def case(name, **more):
    fun, x0, options = RUNS[name]
    return fun, x0, {"jac": True, "history": True, "backend": "numpy"} | options | more


def bits(result):
    """All of it, in a form that tells -0 from 0 and lets NaN equal itself."""
    history = result.history and [getattr(result.history, n) for n in result.history.__slots__]
    return repr(
        vars(result) | {"x": result.x.tolist(), "jac": result.jac.tolist(), "history": history}
    )


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)  # Thousands of them would be slow.
    return tmp_path / "run.npz"


def saved(path, name="scalcg, robust", iterations=5, **more):
    fun, x0, options = case(name, **more)
    run = scalcg.iterate(fun, x0, **options)
    list(islice(run, iterations))
    run.save(path)
    return run


def resumed(path, name="scalcg, robust", **more):
    fun, x0, options = case(name, **more)
    return scalcg.minimize(fun, x0, resume=path, **options)


def uninterrupted(name="scalcg, robust", **more):
    return resumed(None, name, **more)


# The same bits.


@pytest.mark.parametrize("name", RUNS)
def test_a_run_resumed_again_and_again_ends_on_the_same_bits(path, name):
    """It is saved before it begins, at each of its first pauses, and after its end."""
    fun, x0, options = case(name)
    expected = uninterrupted(name)
    scalcg.iterate(fun, x0, **options).save(path)
    seen = []
    for chunk in [1] * 12 + [7, 7, 10**6, 1]:
        run = scalcg.iterate(fun, np.zeros_like(x0), resume=path, **options)
        seen += [state.nit for state in islice(run, chunk)]
        run.save(path)
    assert seen == list(range(1, expected.nit + 1))
    assert bits(run.result()) == bits(resumed(path, name)) == bits(expected)


@pytest.mark.parametrize("name", [*list(RUNS)[:6], "preconditioned", "conmin, original"])
@pytest.mark.parametrize(("first", "second"), [("numpy", "numba"), ("numba", "numpy")])
def test_either_back_end_resumes_the_other(path, name, first, second):
    saved(path, name, backend=first)
    assert bits(resumed(path, name, backend=second)) == bits(uninterrupted(name))
    watched_by_none = resumed(path, name, backend=second, history=False)
    assert bits(watched_by_none) == bits(uninterrupted(name, history=False))


def test_another_process_resumes_it(path):
    saved(path, "own rule")
    script = (
        "from tests.solver.test_checkpoints import bits, resumed;"
        f"print(bits(resumed({str(path)!r}, 'own rule')))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert printed.strip() == bits(uninterrupted("own rule"))


def test_saving_changes_nothing_and_calls_nothing(path, backend):
    fun, x0, options = case("inferred steps", backend=backend)
    run = scalcg.iterate(objective := Recorded(fun), x0, **options)
    for _ in run:
        run.save(path)
    assert bits(run.result()) == bits(uninterrupted("inferred steps"))
    assert len(objective.calls) == run.result().nfev


def test_spoiling_the_result_does_not_spoil_a_later_save(path):
    run = saved(path, "long gradients", 10**6, maxiter=4)
    result = run.result()
    result.x[:] = result.jac[:] = np.nan
    result.history.f.clear()
    run.save(path)
    assert bits(resumed(path, "long gradients")) == bits(uninterrupted("long gradients"))


# Going on with more.


@pytest.mark.parametrize("budget", ["maxiter", "maxfev"])
@pytest.mark.parametrize("name", RUNS)
def test_a_run_that_spent_its_budget_goes_on_with_more(path, name, budget):
    """Many of these budgets end in the middle of a search, or of a differenced gradient."""
    fun, x0, options = case(name)
    expected, last = uninterrupted(name), None
    total = expected.nit if budget == "maxiter" else expected.nfev
    for allowed in sorted({*range(1, min(total, 14)), total // 2, total - 2, total - 1}):
        run = scalcg.iterate(fun, x0, resume=last, **options, **{budget: allowed})
        list(run)
        assert bits(run.result()) == bits(uninterrupted(name, **{budget: allowed}))
        run.save(last := path)
    assert bits(resumed(path, name)) == bits(expected)


def test_budgets_count_from_the_first_start(path):
    so_far = saved(path, iterations=10).result()
    assert resumed(path, maxiter=12).nit == 12
    assert resumed(path, maxfev=so_far.nfev + 3).nfev == so_far.nfev + 3
    for spent, status in [({"maxiter": 3}, Status.MAX_ITERATIONS),
                          ({"maxfev": 3}, Status.MAX_EVALUATIONS)]:  # fmt: skip
        result = resumed(path, **spent)
        assert (result.status, result.nfev, result.fun) == (status, so_far.nfev, so_far.fun)


def test_so_does_the_time(path, monkeypatch):
    objective = Recorded(rosenbrock)
    for module in ("driver.driver", "inputs.objective"):  # Each call takes one second.
        monkeypatch.setattr(f"scalcg.{module}.perf_counter", lambda: len(objective.calls))
    options = {"jac": True, "history": True, "backend": "numpy"}
    run = scalcg.iterate(objective, ROSENBROCK_X0, maxtime=12, **options)
    list(run)
    run.save(path)
    again = scalcg.minimize(objective, ROSENBROCK_X0, maxtime=20, resume=path, **options)
    assert (again.status, len(objective.calls)) == (Status.MAX_TIME, 20)
    assert bits(resumed(path)) == bits(uninterrupted())


@pytest.mark.parametrize("gtol", [1e9, 1.0, 1e-2])
@pytest.mark.parametrize("name", [n for n in RUNS if n not in ("stalls", "failing searches")])
def test_a_run_that_met_a_loose_gtol_goes_on_to_a_tighter(path, name, gtol):
    loose = saved(path, name, 10**6, gtol=gtol).result()
    assert bits(resumed(path, name, gtol=gtol)) == bits(loose)
    tight = resumed(path, name)
    assert tight.success
    assert tight.history.f[: loose.nit + 1] == loose.history.f
    if "paper" in name:  # Its steps do not depend on gtol.
        assert bits(tight) == bits(uninterrupted(name))


def test_so_does_one_that_met_a_loose_ftol(path):
    assert saved(path, "inferred steps", 10**6, ftol=1.0).result().status is Status.SMALL_CHANGE
    assert bits(resumed(path, "inferred steps")) == bits(uninterrupted("inferred steps"))


# Refusals.


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"method": "scg"}, "method = scalcg, but this call has scg"),
        ({"method": dai_yuan}, "this call has .*dai_yuan"),
        ({"preset": "paper"}, "preset = robust, but this call has paper"),
        ({"scaling": "anticipative"}, "scaling = spectral"),
        ({"restart": "none"}, "restart = powell"),
        ({"sigma2": 0.5}, "sigma2 = 0.9"),
        ({"infer": False}, "infer = True"),
        ({"preconditioner": [1, 2, 3, 4]}, "preconditioner = None"),
        ({"jac": None}, "jac = given"),
    ],
)
def test_other_choices_are_refused(path, change, words):
    saved(path)
    with pytest.raises(ValueError, match=f"cannot resume from .*run.npz: its run has .*{words}"):
        resumed(path, **change)


def test_the_same_choices_may_be_spelt_otherwise(path):
    saved(path)
    spelt = {"method": scalcg.METHODS["scalcg"], "infer": True, "max_step": np.inf}
    assert bits(resumed(path, **spelt)) == bits(uninterrupted())


@pytest.mark.parametrize("shape", [5, (2, 2)])
def test_another_shape_is_refused(path, shape):
    saved(path)
    with pytest.raises(ValueError, match=r"shape = \(4,\), but this call has"):
        scalcg.minimize(rosenbrock, np.zeros(shape), jac=True, resume=path)


def test_a_history_cannot_begin_halfway(path):
    saved(path, history=False)
    with pytest.raises(ValueError, match="kept no history"):
        resumed(path)


def test_a_file_that_is_cut_or_has_a_wrong_byte_is_refused_or_read_rightly(path):
    saved(path)
    whole, expected = path.read_bytes(), bits(uninterrupted(maxiter=8))
    for length in [0, 1, 3, 4, *range(5, len(whole), 997), len(whole) - 1]:
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match="cut short or damaged"):
            resumed(path)
    refusals = 0
    for at in np.random.default_rng(0).integers(len(whole), size=100):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 0x10]) + whole[at + 1 :])
        try:
            result = resumed(path, maxiter=8)
        except ValueError:
            refusals += 1
        else:  # The archive does not use that byte.
            assert bits(result) == expected
    assert refusals > 50


@pytest.mark.parametrize(
    "write",
    [
        lambda file: np.savez(file, x=np.ones(4)),
        lambda file: np.savez(file, format="another program's"),
        lambda file: np.save(file, np.ones(4)),
        lambda file: file.write(b"x,f\n1,2\n"),
        lambda file: pickle.dump(uninterrupted(), file),
    ],
)
def test_a_foreign_file_is_refused(path, write):
    with path.open("wb") as file:
        write(file)
    with pytest.raises(ValueError, match="not a checkpoint of scalcg"):
        resumed(path)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 2}, "format 2, and this release reads up to 1"),
        ({"state.d": np.ones(3)}, r"state.d has shape \(3,\)"),
        ({"state.d": np.ones(4, np.float32)}, "state.d has .*float32"),
        ({"state.alpha": "one"}, "state.alpha is not one float"),
        ({"state.alpha": None}, "damaged.*state.alpha"),
        ({"state.d": np.array([{}] * 4)}, "allow_pickle"),
    ],
)
def test_a_newer_or_altered_file_is_refused(path, change, words):
    saved(path)
    with np.load(path) as file:
        entries = {
            name: entry for name, entry in (dict(file) | change).items() if entry is not None
        }
    np.savez(path, **entries)
    with pytest.raises(ValueError, match=words):
        resumed(path)


def test_a_missing_file_is_not_taken_for_a_fresh_start(path):
    with pytest.raises(FileNotFoundError, match=r"run\.npz"):
        resumed(path)
    with pytest.raises(TypeError, match="path of a checkpoint, not bool"):
        resumed(True)


# The file.


def test_it_is_one_archive_of_plain_arrays_under_the_name_given(tmp_path):
    run = saved(str(tmp_path / "job"))
    assert os.listdir(tmp_path) == ["job"]
    with np.load(tmp_path / "job", allow_pickle=False) as file:
        assert {entry.dtype.kind for entry in file.values()} == set("fibU")
        assert (file["format"], file["version"]) == ("scalcg checkpoint", 1)
        np.testing.assert_array_equal(file["state.best.x"], run.result().x)


STORED = {
    "plain": (WOOD.fun_and_grad, {"jac": True, "history": True}),
    "every_part": (value(WOOD.fun_and_grad), {"preconditioner": [1, 2] * 6, "x_scale": 2}),
}


@pytest.mark.parametrize("name", STORED)
def test_a_checkpoint_of_format_1_still_opens(path, name):
    """Never write these files again. A change to the state needs a new format, and a migration."""
    (fun, options), stored = STORED[name], Path(__file__).with_name(f"checkpoint_1_{name}.npz")
    result = scalcg.minimize(fun, np.zeros(12), resume=stored, **options)
    assert result.success
    where_it_was = scalcg.minimize(fun, np.zeros(12), resume=stored, maxiter=0, **options)
    assert (where_it_was.nit, where_it_was.fun) == (10, WOOD.fun_and_grad(where_it_was.x)[0])

    list(islice(run := scalcg.iterate(fun, WOOD.x0, **options), 10))
    run.save(path)
    with np.load(stored) as old, np.load(path) as new:
        assert (old["version"], sorted(old)) == (new["version"], sorted(new))


def test_a_save_that_fails_leaves_the_last_checkpoint_and_the_run(path, monkeypatch):
    run = saved(path)
    before = path.read_bytes()
    next(run)
    with pytest.raises(FileNotFoundError, match=r"nowhere.run\.npz'"):
        run.save(path.parent / "nowhere" / "run.npz")

    def fill_the_disk(file, **entries):
        file.write(b"PK")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "savez", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        run.save(path)
    assert (os.listdir(path.parent), path.read_bytes()) == (["run.npz"], before)
    list(run)
    assert bits(run.result()) == bits(uninterrupted())


KILLED_IN_MID_SAVE = """
import os, signal, sys, numpy
from tests.solver.test_checkpoints import saved
run = saved(sys.argv[1])
next(run)
def write_half(file, **entries):
    file.write(b"PK" * 10_000)
    os.kill(os.getpid(), signal.SIGKILL)
numpy.savez = write_half
run.save(sys.argv[1])
"""


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs SIGKILL")
def test_a_kill_in_mid_save_leaves_the_last_checkpoint_whole(path):
    killed = subprocess.run([sys.executable, "-c", KILLED_IN_MID_SAVE, path], cwd=ROOT)
    assert killed.returncode == -signal.SIGKILL
    assert bits(resumed(path)) == bits(uninterrupted())


# Copies and pickles.

COPIERS = {
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": lambda run: pickle.loads(pickle.dumps(run)),
    "cloudpickle": lambda run: pickle.loads(cloudpickle.dumps(run)),
}


@pytest.mark.parametrize("iterations", [0, 3, 10**6])
@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_is_an_independent_run(path, backend, copier, iterations):
    expected = uninterrupted("built in")
    run = saved(path, "built in", iterations, backend=backend)
    twin, orphan = COPIERS[copier](run), COPIERS[copier](run)
    left = list(range(iterations + 1, expected.nit + 1))
    assert [(a.nit, b.nit) for a, b in zip(run, twin, strict=True)] == [(k, k) for k in left]
    assert bits(run.result()) == bits(twin.result()) == bits(expected)
    del run, twin
    assert [state.nit for state in orphan] == left
    assert bits(orphan.result()) == bits(expected)


def test_a_copy_of_a_resumed_run_does_not_need_the_file(path):
    saved(path)
    fun, x0, options = case("scalcg, robust")
    run = scalcg.iterate(fun, x0, resume=path, **options)
    path.unlink()
    list(twin := copy.deepcopy(run))
    assert bits(twin.result()) == bits(uninterrupted())


# A run that is busy or broken.


def test_a_busy_run_says_so_to_another_thread(path):
    has_begun, may_end = threading.Event(), threading.Event()

    def slow(x):
        has_begun.set()
        may_end.wait()
        return rosenbrock(x)

    run = scalcg.iterate(slow, ROSENBROCK_X0, jac=True, history=True)
    with ThreadPoolExecutor() as pool:
        pool.submit(list, run)
        has_begun.wait()
        try:
            for use in (run.result, run.__next__, run.__getstate__, partial(run.save, path)):
                with pytest.raises(RuntimeError, match="busy"):
                    use()
        finally:
            may_end.set()
    assert bits(run.result()) == bits(uninterrupted())


def test_an_exception_at_x0_leaves_no_result_and_says_so(path, backend):
    run = scalcg.iterate(lambda x: 1 / 0, ROSENBROCK_X0, jac=True, backend=backend)
    with pytest.raises(ZeroDivisionError):
        next(run)
    for use in (run.result, run.__next__, partial(run.save, path)):
        with pytest.raises(RuntimeError, match="at x0, so it has no result"):
            use()


def test_a_run_cut_short_does_not_overwrite_its_last_checkpoint(path):
    fun, x0, options = case("scalcg, robust")
    objective = Recorded(fun)
    run = scalcg.iterate(
        lambda x: objective(x) if len(objective.calls) < 9 else 1 / 0, x0, **options
    )
    next(run)
    run.save(path)
    with pytest.raises(ZeroDivisionError):
        list(run)
    with pytest.raises(RuntimeError, match="resume its last checkpoint"):
        run.save(path)
    assert bits(resumed(path)) == bits(uninterrupted())
