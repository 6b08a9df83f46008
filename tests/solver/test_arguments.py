"""What `minimize` accepts, what it refuses, and what it leaves to the caller."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import scalcg
from tests.solver.objectives import (
    ROSENBROCK_X0,
    Recorded,
    assert_describes_its_point,
    bowl,
    gradient,
    rosenbrock,
    value,
)


def summary(result):
    return result.x.tolist(), result.fun, result.jac.tolist(), result.nit, result.nfev


@pytest.mark.parametrize(
    "x0",
    [
        [0.0, 1.0],
        3,
        np.float32(0.25),
        np.array(2.0),
        np.arange(3),
        np.ones(3, dtype=np.float32),
        np.arange(6.0)[::-2],
        np.ones(2, dtype=">f8"),
        [Fraction(1, 3)],
    ],
    ids=repr,
)
def test_x0_is_promoted_to_float64(solve, x0):
    objective = Recorded(bowl)
    result = solve(objective, x0)
    assert result.success
    assert result.x.dtype == objective.points.dtype == np.float64
    assert objective.points[0].tolist() == np.atleast_1d(x0).astype(float).tolist()


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("jac", ["pair", "flat", "callable", None])
def test_the_shape_of_x0_is_kept(solve, jac, order):
    target = np.arange(6.0).reshape(2, 3)

    def objective(x):
        assert x.shape == (2, 3)
        g = np.asarray(2 * (x - target), order=order)
        return np.sum((x - target) ** 2), g.ravel() if jac == "flat" else g

    seen, x0 = [], np.asarray(target**2, order=order)
    if jac in ("pair", "flat"):
        result = solve(objective, x0, callback=seen.append)
    else:
        result = solve(value(objective), x0, jac=jac and gradient(objective), callback=seen.append)
    assert result.x == pytest.approx(target, abs=1e-6)
    assert result.jac.shape == seen[0].shape == (2, 3)


@pytest.mark.parametrize("args", [(2.0,), 2.0, np.array([2.0, 2.0])], ids=repr)
def test_args_reach_both_functions(solve, args):
    result = solve(lambda x, c: np.sum((x - c) ** 2), [0, 0], args, jac=lambda x, c: 2 * (x - c))
    assert result.x == pytest.approx([2, 2])


def read_only(g):
    g.flags.writeable = False
    return g


class Tensor:
    """Like a PyTorch tensor in a graph: it converts only once it is detached."""

    def __init__(self, data):
        self.detach = lambda: np.asarray(data)


@pytest.mark.parametrize(
    ("as_f", "as_g"),
    [
        (np.float64, list),
        (np.array, tuple),
        (lambda f: np.array([f]), lambda g: g[:, None]),
        (lambda f: [[f]], lambda g: np.repeat(g, 2)[::2]),
        (Fraction, read_only),
        (np.longdouble, lambda g: g.astype(">f8")),
        (Tensor, Tensor),
    ],
)
def test_the_forms_in_which_f_and_g_may_come(solve, as_f, as_g):
    result = solve(lambda x: (as_f(rosenbrock(x)[0]), as_g(rosenbrock(x)[1])), ROSENBROCK_X0)
    assert summary(result) == summary(solve(rosenbrock, ROSENBROCK_X0))
    assert type(result.fun) is float


def test_f_may_be_a_view_of_a_reused_buffer(solve):
    out = np.empty(5)

    def packed(x):
        out[0], out[1:] = rosenbrock(x)
        return out[:1], out[1:]

    assert summary(solve(packed, ROSENBROCK_X0)) == summary(solve(rosenbrock, ROSENBROCK_X0))


def test_the_gradient_may_be_the_argument(solve):
    assert solve(lambda x: (x @ x / 2, x), [3.0, -4.0]).success


@pytest.mark.parametrize("separate", [False, True])
def test_the_objective_may_overwrite_its_argument_and_reuse_its_buffer(solve, separate):
    buffer = np.empty(4)

    def untidy(x):
        f, buffer[:] = rosenbrock(x)
        x[:] = 0
        return f, buffer

    for maxfev in (*range(1, 20), None):
        x0 = np.array(ROSENBROCK_X0)
        fun, jac = (value(untidy), gradient(untidy)) if separate else (untidy, True)
        result = solve(fun, x0, jac=jac, maxfev=maxfev, callback=lambda x: x.fill(7))
        buffer[:] = np.nan
        assert summary(result) == summary(solve(rosenbrock, ROSENBROCK_X0, maxfev=maxfev))
        assert tuple(x0) == ROSENBROCK_X0


@pytest.mark.parametrize(
    "keep", [lambda x: x, lambda x: x[1:], memoryview], ids=["x", "view", "buffer"]
)
def test_the_objective_may_keep_its_argument_and_its_gradient(solve, keep):
    kept = []

    def hoarder(x):
        f, g = rosenbrock(x)
        kept.extend((keep(array), np.array(keep(array))) for array in (x, g))
        return f, g

    result = solve(hoarder, ROSENBROCK_X0)
    result.x[:] = result.jac[:] = 0
    assert all(np.array_equal(array, copy) for array, copy in kept)


def test_the_objective_may_freeze_its_argument(solve):
    result = solve(lambda x: rosenbrock(read_only(x)), read_only(np.array(ROSENBROCK_X0)))
    assert summary(result) == summary(solve(rosenbrock, ROSENBROCK_X0))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"x0": []}, ValueError, "x0 is empty"),
        ({"x0": [[0, 1], [np.nan, 0]]}, ValueError, r"x0\[1, 0\] is nan"),
        ({"x0": [np.inf]}, ValueError, "x0 must be finite"),
        ({"x0": [1j]}, TypeError, "x0 must be real"),
        ({"x0": "1.5"}, TypeError, "x0 must be real"),
        ({"x0": None}, TypeError, "x0 must be real"),
        ({"x0": [[1], [2, 3]]}, TypeError, "x0 must be real"),
        ({"fun": 3}, TypeError, "fun must be callable"),
        ({"fun": value(bowl)}, TypeError, r"jac=True, fun must return the pair \(f, g\)"),
        ({"fun": lambda x: (x, x)}, ValueError, "fun must return one number"),
        ({"fun": lambda x: (None, x)}, TypeError, "value of fun must be real"),
        ({"fun": lambda x: (1j, x)}, TypeError, "value of fun must be real"),
        ({"fun": lambda x: (0.0, np.ones(3))}, ValueError, r"gradient \(jac\) has shape \(3,\)"),
        ({"fun": lambda x: (0.0, 1.0)}, ValueError, r"gradient \(jac\) has shape \(\)"),
        ({"fun": lambda x: (0.0, 1j * x)}, TypeError, r"gradient \(jac\) must be real"),
        ({"fun": lambda x: (0, x.T), "x0": np.ones((2, 3))}, ValueError, r"shape \(3, 2\)"),
        ({"jac": None}, TypeError, "pass jac=True"),
        ({"jac": "2-point"}, TypeError, "jac must be"),
        ({"method": "scalgc"}, ValueError, "method 'scalgc' .did you mean 'scalcg'"),
        ({"method": ["scg"]}, ValueError, "unknown method"),
        ({"scaling": "Spectral"}, ValueError, "scaling 'Spectral' .did you mean 'spectral'"),
        ({"restart": None}, ValueError, "restart None .*choose from powell, angle, both, none"),
        ({"preset": "fast"}, ValueError, "unknown preset"),
        ({"backend": "cuda"}, ValueError, "unknown backend"),
        ({"gtol": -1e-9}, ValueError, "gtol must be at least 0"),
        ({"gtol": np.nan}, ValueError, "gtol"),
        ({"gtol": "1e-6"}, TypeError, "gtol must be a number"),
        ({"ftol": -1}, ValueError, "ftol"),
        ({"maxiter": -1}, ValueError, "maxiter"),
        ({"maxiter": np.nan}, ValueError, "maxiter"),
        ({"maxiter": True}, TypeError, "maxiter"),
        ({"maxfev": 0}, ValueError, "maxfev must be at least 1"),
        ({"maxfev": 0.5}, ValueError, "maxfev must be at least 1"),
        ({"maxtime": -1}, ValueError, "maxtime"),
        ({"sigma1": 0}, ValueError, "sigma1"),
        ({"sigma1": 0.5, "sigma2": 0.4}, ValueError, "sigma1 <= sigma2"),
        ({"sigma2": 1}, ValueError, "sigma2"),
        ({"eps": 0}, ValueError, "eps must be above 0"),
        ({"eps": [1, 2, 3]}, ValueError, r"eps has shape \(3,\)"),
        ({"callback": 1}, TypeError, "callback must be callable"),
        ({"tol": 1}, TypeError, "tol"),
    ],
    ids=lambda part: next(iter(part)) if isinstance(part, dict) else "",
)
def test_bad_input_is_named(solve, options, error, message):
    with pytest.raises(error, match=message):
        solve(**{"fun": bowl, "x0": [0.0, 1.0], **options})


LAYER = {"w": np.ones((2, 2)), "b": np.ones(2)}


@pytest.mark.parametrize(
    "x0", [LAYER, [LAYER, LAYER], (1.0, [LAYER]), [np.ones(3), LAYER], np.array([LAYER])]
)
def test_a_dict_at_any_depth_gets_the_hint_to_join_its_values(x0):
    with pytest.raises(TypeError, match=r"x0 .* one array, not a dict.*numpy.concatenate"):
        scalcg.minimize(bowl, x0, jac=True)


def test_a_fractional_budget_is_rounded_down(solve):
    assert solve(rosenbrock, ROSENBROCK_X0, maxiter=2.9).nit == 2
    assert solve(rosenbrock, ROSENBROCK_X0, maxfev=np.float32(7.5)).nfev == 7


def test_options_at_the_ends_of_their_ranges(solve):
    assert solve(bowl, [0, 1], sigma1=0.4, sigma2=0.4, maxfev=np.inf, maxiter=1e3).success


@pytest.mark.parametrize(
    "error", [KeyboardInterrupt, StopIteration, ZeroDivisionError, OverflowError, ValueError]
)
@pytest.mark.parametrize("fatal_call", [1, 2, 9])
def test_an_error_in_the_objective_propagates_at_once(solve, error, fatal_call):
    objective = Recorded(rosenbrock)

    def failing(x):
        answer = objective(x)
        if len(objective.calls) == fatal_call:
            raise error("mine")
        return answer

    with pytest.raises(error, match="mine"):
        solve(failing, ROSENBROCK_X0, callback=lambda x: None)
    assert len(objective.calls) == fatal_call


def test_the_objective_runs_under_the_callers_floating_point_settings(solve):
    def checking(x):
        assert set(np.geterr().values()) == {"raise"}
        return bowl(x)

    with np.errstate(all="raise"):
        assert solve(checking, [0, 1]).success


def test_solves_in_threads_do_not_disturb_each_other(solve):
    starts = np.random.default_rng(0).uniform(-2, 2, (16, 12))
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(lambda x0: summary(solve(rosenbrock, x0)), starts))
    assert together == [summary(solve(rosenbrock, x0)) for x0 in starts]


def test_a_nested_solve_that_spends_its_budget_does_not_disturb_the_outer_one(solve):
    def outer(x):
        assert_describes_its_point(solve(rosenbrock, x, maxfev=3), rosenbrock)
        return rosenbrock(x)

    assert summary(solve(outer, ROSENBROCK_X0)) == summary(solve(rosenbrock, ROSENBROCK_X0))


def test_a_result_can_be_pickled(solve):
    result = solve(rosenbrock, ROSENBROCK_X0, history=True)
    copy = pickle.loads(pickle.dumps(result))
    assert (summary(copy), copy.success, copy.history.f) == (
        summary(result),
        True,
        result.history.f,
    )


def test_the_public_names():
    """These are promised for good: add to them on purpose, and never take one away."""
    assert scalcg.__all__ == [
        "METHODS", "Direction", "History", "Iterate", "Iterations", "Method", "Result", "Status",
        "Step", "check_gradient", "iterate", "minimize", "scipy_method", "strong_wolfe",
    ]  # fmt: skip
    assert {status.name: status.value for status in scalcg.Status} == {
        "CONVERGED": 0, "MAX_ITERATIONS": 1, "STALLED": 2, "NOT_FINITE": 3, "MAX_EVALUATIONS": 4,
        "MAX_TIME": 5, "SMALL_CHANGE": 6, "UNBOUNDED": 7, "SUSPECT_GRADIENT": 8,
        "FINITE_DIFFERENCES": 9, "CALLBACK": 99,
    }  # fmt: skip
