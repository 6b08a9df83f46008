"""Looking problems up, wrapping one's own, and what bad input is told."""

import pickle
import sys

import numpy as np
import pytest

from scalcg import problems
from scalcg.inputs.extras import MissingExtraError
from tests.problems.common import BACKENDS, OTHER_READINGS


def test_there_are_70_and_the_other_readings_are_not_among_them():
    assert len(set(problems.ANDREI70)) == 70
    assert not set(OTHER_READINGS) & set(problems.ANDREI70)


def test_a_problem_describes_itself():
    problem = problems.get("dixon3dq", np.int64(4))
    assert (problem.key, problem.name, problem.cute) == ("dixon3dq", "DIXON3DQ", "DIXON3DQ")
    assert (problem.n, problem.minimum, *problem.x0) == (4, 0.2, -1, -1, -1, -1)
    assert problems.get("dixon3dq").n == 1000


@pytest.mark.parametrize("key", ["tridia", "ext_penalty"])
def test_a_start_can_be_overwritten_without_harm(key):
    problems.get(key, 3).x0[:] = np.nan
    assert problems.get(key, 3).x0[0] == 1


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (("rosenbrock",), ValueError, "unknown problem .* mean 'ext_rosenbrock'"),
        (("TRIDIA",), ValueError, "mean 'tridia'"),
        ((3,), ValueError, "unknown problem 3"),
        (("tridia", 10, "cuda"), ValueError, "unknown backend .* auto, numpy, numba"),
        (("tridia", 10.0), TypeError, "n must be an integer"),
        (("tridia", "10"), TypeError, "n must be an integer"),
        (("raydan1", True), TypeError, "n must be an integer"),
        (("raydan1", 0), ValueError, "raydan1 needs n >= 1, got n = 0"),
        (("tridia", -5), ValueError, "needs n >= 2"),
        (("ext_rosenbrock", 1), ValueError, "needs n >= 2"),
        (("dixmaana", 2), ValueError, "needs n >= 3"),
        (("ext_powell", 3), ValueError, "needs n >= 4"),
        (("bdqrtic", 4), ValueError, "needs n >= 5"),
    ],
)
def test_a_bad_request_is_explained(arguments, error, message):
    with pytest.raises(error, match=message):
        problems.get(*arguments)


def is_compiled(problem):
    return problem.fun_and_grad.__self__.compiled


def test_auto_compiles_from_1000_variables():
    assert not is_compiled(problems.get("tridia", 999))
    assert is_compiled(problems.get("tridia", 1000))


def test_without_numba_auto_falls_back_and_numba_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    assert not is_compiled(problems.get("tridia", 1000))
    with pytest.raises(MissingExtraError, match="numba is not installed"):
        problems.get("tridia", 1000, "numba")


@pytest.fixture(params=BACKENDS)
def rosenbrock(request):
    return problems.get("ext_rosenbrock", 4, request.param)


X = np.array([1.0, 2.0, 3.0, 4.0])
FORMS_OF_X = {
    "list": [1, 2, 3, 4],
    "integers": X.astype(np.int8),
    "float32": X.astype(np.float32),
    "big-endian": X.astype(">f8"),
    "strided": np.repeat(X, 2)[::2],
    "reversed": X[::-1].copy()[::-1],
    "read-only": np.frombuffer(X.tobytes()),
    "unaligned": np.frombuffer(b"\0" + X.tobytes(), offset=1),
}


@pytest.mark.parametrize("form", FORMS_OF_X)
def test_x_may_be_any_real_vector(rosenbrock, form):
    f, g = rosenbrock.fun_and_grad(FORMS_OF_X[form])
    assert (type(f), g.dtype) == (float, np.float64)
    assert (f, *g) == (2604, -400, 200, 6004, -1000)


@pytest.mark.parametrize("shape", [(), (0,), (3,), (5,), (2, 2), (4, 1)])
def test_x_of_another_shape_is_refused(rosenbrock, shape):
    with pytest.raises(ValueError, match=r"ext_rosenbrock takes x of shape \(4,\), got shape"):
        rosenbrock.fun_and_grad(np.ones(shape))


@pytest.mark.parametrize("x", [X + 1j, list("1234"), None])
def test_x_that_is_not_real_is_refused(rosenbrock, x):
    with pytest.raises(TypeError, match="x must be real-valued"):
        rosenbrock.fun_and_grad(x)


def test_each_gradient_is_a_new_array(rosenbrock):
    first, second = (rosenbrock.fun_and_grad(X)[1] for _ in range(2))
    assert not np.shares_memory(first, second)


def test_a_problem_can_be_sent_to_a_worker_after_use(rosenbrock):
    f, _ = rosenbrock.fun_and_grad(X)
    copy = pickle.loads(pickle.dumps(rosenbrock))
    assert copy.fun_and_grad(X)[0] == f
    assert is_compiled(copy) == is_compiled(rosenbrock)


def bowl(x):
    return x @ x, 2 * x


def test_a_problem_of_ones_own():
    problem = problems.Problem("bowl", [3, 4], bowl)
    assert (problem.n, problem.x0.dtype, problem.minimum) == (2, np.float64, None)
    assert problem.fun_and_grad(problem.x0)[0] == 25
    assert not np.shares_memory(problems.Problem("bowl", X, bowl).x0, X)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((bowl, X, "bowl"), TypeError, "key must be a string"),
        (("bowl", bowl, X), TypeError, "fun_and_grad of bowl must be callable"),
        (("bowl", [], bowl), ValueError, "x0 is empty"),
        (("bowl", np.eye(2), bowl), ValueError, "x0 of bowl must be a vector"),
        (("bowl", [1, np.nan], bowl), ValueError, "x0 must be finite"),
        (("bowl", [1j], bowl), TypeError, "x0 must be real-valued"),
    ],
)
def test_a_bad_problem_of_ones_own_is_explained(arguments, error, message):
    with pytest.raises(error, match=message):
        problems.Problem(*arguments)
