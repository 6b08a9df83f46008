"""STALLED is a claim that no more can be done, so a second call must not refute it."""

import numpy as np
import pytest
from hypothesis import event, example, given
from hypothesis import strategies as st

import scalcg
from scalcg import Status, problems
from tests.solver.objectives import rosenbrock

U = 2.0**-53


@st.composite
def runs(draw):
    """A smooth function, in units that a power of two changes exactly, and a start."""
    key = draw(st.sampled_from(["rosenbrock", *problems.ANDREI70]))
    n = draw(st.sampled_from([6, 10, 17, 65, 100, 257]))
    start = draw(st.sampled_from([None, 0.0, 1.0, -1.0, 0.5]))
    return key, n, start, draw(st.sampled_from([1.0, 2.0, 8.0, 16.0, 0.25]))


def depth_of_valley(fun, x):
    """What Newton's step would gain, or inf if the Hessian at x is not positive definite."""
    g, h = fun(x)[1], 1e-6
    hessian = np.array([fun(x + e)[1] - fun(x - e)[1] for e in h * np.eye(len(x))]) / (2 * h)
    return g @ np.linalg.solve(hessian, g) / 2 if np.linalg.eigvalsh(hessian)[0] > 0 else np.inf


@pytest.mark.filterwarnings("ignore:overflow", "ignore:invalid")
@given(runs(), st.sampled_from([1e-6, 1e-13, 0.0]))
@example(("rosenbrock", 257, 0.0, 16.0), 1e-6)
@example(("eg2", 6, None, 1.0), 0.0)  # A rejected trial lies far below the minimum that it finds.
@example(("ext_tridiagonal2", 6, 0.5, 8.0), 0.0)  # The second call leaps to another valley.
def test_after_a_stall_a_second_call_does_little_better(run, gtol):
    key, n, start, unit = run
    if key == "rosenbrock":
        problem = problems.Problem(key, np.resize([-1.2, 1], n), rosenbrock)
    else:
        problem = problems.get(key, n, "numba")

    def fun(z):
        f, g = problem.fun_and_grad(unit * z)
        return f, unit * g

    x0 = (problem.x0 if start is None else np.full(n, start)) / unit
    options = {"jac": True, "gtol": gtol, "maxfev": 5000, "backend": "numba"}
    first = scalcg.minimize(fun, x0, **options)
    event(first.status.name)
    if first.status is Status.STALLED:
        gain = first.fun - scalcg.minimize(fun, first.x, **options).fun
        # A millionth of what the first call gained, or what rounding a sum of n terms allows.
        little = 1e-6 * (fun(x0)[0] - first.fun) + 10 * n * U * max(abs(first.fun), 1)
        # From a strict local minimum, a first trial of length 1 can land lower by luck.
        assert gain <= little or depth_of_valley(fun, first.x) <= little
