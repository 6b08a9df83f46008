"""`scalcg.iterate`: the user's own loop gives the bits of `minimize`."""

from itertools import islice

import numpy as np
import pytest

import scalcg
from scalcg import Status, problems
from tests.solver.objectives import (
    ROSENBROCK_X0,
    Recorded,
    assert_describes_its_point,
    bowl,
    graded,
    rosenbrock,
    value,
)

WOOD = problems.get("ext_wood", 1000)
RUNS = {
    "quadratic": (graded(100, 1000), np.zeros(100), {}),
    "long gradients": (graded(2500, 10), np.zeros(2500), {}),
    "built in": (WOOD.fun_and_grad, WOOD.x0, {}),
    "paper": (rosenbrock, ROSENBROCK_X0, {"preset": "paper", "method": "conmin"}),
    "original": (rosenbrock, ROSENBROCK_X0, {"preset": "original"}),
    "differences": (value(rosenbrock), ROSENBROCK_X0, {"jac": None, "gtol": 1e-4}),
    "preconditioned": (rosenbrock, ROSENBROCK_X0, {"preconditioner": [1, 2, 3, 4]}),
    "maxiter": (rosenbrock, ROSENBROCK_X0, {"maxiter": 10}),
    "maxfev": (rosenbrock, ROSENBROCK_X0, {"maxfev": 25}),
    "stalls": (rosenbrock, np.float32(ROSENBROCK_X0), {"gtol": 0}),
    "starts at the solution": (bowl, [[1.5, 1.5]], {}),
}


def bits(state):
    arrays = {"x": state.x.tobytes(), "jac": state.jac.tobytes(), "shape": state.x.shape}
    history = getattr(state, "history", None)
    return vars(state) | arrays | {"history": history and history.f}


@pytest.mark.parametrize("chunk", [1, 10, 10_000])
@pytest.mark.parametrize("name", RUNS)
def test_chunks_of_any_size_give_the_bits_of_minimize(backend, name, chunk):
    fun, x0, options = RUNS[name]
    options = {"jac": True, "backend": backend, "history": True} | options
    expected, states = [], []
    whole = scalcg.minimize(
        fun,
        x0,
        callback=lambda intermediate_result: expected.append(intermediate_result),
        **options,
    )
    run = scalcg.iterate(fun, x0, **options)
    while taken := list(islice(run, chunk)):
        states += taken
        if (so_far := run.result()).message.startswith("Paused"):
            so_far.x[:] = so_far.jac[:] = np.nan  # They are the user's to spoil.
            so_far.history.f.clear()
    assert list(map(bits, states)) == list(map(bits, expected))
    assert bits(run.result()) == bits(whole)
    assert list(run) == []


def test_a_loop_can_stop_on_a_target_and_a_later_one_goes_on(backend):
    objective = Recorded(graded(100, 1000))
    run = scalcg.iterate(objective, np.zeros(100), jac=True, backend=backend)
    assert objective.calls == []
    state = next(state for state in run if state.fun < 1e-3)
    paused = run.result()
    assert (paused.status, paused.nit) == (Status.MAX_ITERATIONS, state.nit)
    assert (paused.fun, paused.nfev) == (state.fun, len(objective.calls))
    assert_describes_its_point(paused, objective.objective)
    assert next(run).nit == state.nit + 1


def test_the_result_before_any_iteration_is_the_start():
    result = scalcg.iterate(rosenbrock, ROSENBROCK_X0, jac=True).result()
    assert (result.nit, result.nfev, tuple(result.x)) == (0, 1, ROSENBROCK_X0)
    assert_describes_its_point(result, rosenbrock)


def test_maxtime_leaves_out_the_time_for_which_the_run_is_paused(monkeypatch):
    objective, pauses = Recorded(rosenbrock), []
    for module in ("driver.driver", "inputs.objective"):  # Each call takes one second.
        monkeypatch.setattr(
            f"scalcg.{module}.perf_counter", lambda: sum(pauses) + len(objective.calls)
        )
    run = scalcg.iterate(objective, ROSENBROCK_X0, jac=True, maxtime=12, backend="numpy")
    pauses.extend(100 for _ in run)
    assert (run.result().status, run.result().nfev) == (Status.MAX_TIME, 12)


@pytest.mark.parametrize(
    ("error", "arrives_as"), [(KeyboardInterrupt, KeyboardInterrupt), (StopIteration, RuntimeError)]
)
def test_after_an_exception_the_best_point_is_not_lost(backend, error, arrives_as):
    objective = Recorded(graded(2500, 100))

    def failing(x):
        if len(objective.calls) == 9:
            raise error
        return objective(x)

    run = scalcg.iterate(failing, np.zeros(2500), jac=True, backend=backend)
    with pytest.raises(arrives_as):
        list(run)
    assert run.result().fun == objective.lowest
    assert_describes_its_point(run.result(), objective.objective)
    with pytest.raises(RuntimeError, match="start a new one"):
        next(run)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"callback": print}, TypeError, "takes no callback"),
        ({"tol": 1}, TypeError, "unexpected keyword argument 'tol'"),
        ({"gtol": -1}, ValueError, "gtol must be at least 0"),
    ],
)
def test_bad_arguments_are_refused_at_once(options, error, words):
    with pytest.raises(error, match=words):
        scalcg.iterate(bowl, [0], jac=True, **options)
