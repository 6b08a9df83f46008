"""`jac=None` and the gradient checker."""

import numpy as np
import pytest

from scalcg import Status, check_gradient
from tests.solver.objectives import (
    ROSENBROCK_X0,
    Recorded,
    bowl,
    ellipse,
    gradient,
    rosenbrock,
    value,
)


@pytest.mark.parametrize("jac", [None, False])
def test_differences_solve_and_every_call_is_counted(solve, jac):
    objective = Recorded(rosenbrock)
    result = solve(value(objective), ROSENBROCK_X0, jac=jac)
    assert result.success
    assert np.abs(rosenbrock(result.x)[1]).max() <= 1e-6
    # 2n + 1 calls a point, and 2n to estimate the error at the last.
    assert result.nfev == len(objective.calls) == 9 * result.njev + 8


def test_maxfev_holds_in_the_middle_of_a_gradient(solve):
    needed = solve(value(bowl), [0, 1], jac=None).nfev
    for maxfev in range(1, needed + 1):
        objective = Recorded(bowl)
        result = solve(value(objective), [0, 1], jac=None, maxfev=maxfev)
        assert result.status is (Status.CONVERGED if maxfev == needed else Status.MAX_EVALUATIONS)
        assert result.nfev == len(objective.calls) == maxfev
        assert result.fun == bowl(result.x)[0] <= 2.5


@pytest.mark.parametrize(
    ("fun", "x0", "gtol"),
    [
        (lambda x: 1e15 + bowl(x)[0], [0, 1], 1e-6),  # Every difference rounds to 0.
        (lambda x: 1e7 + ellipse(x)[0], np.ones(5), 1e-6),
        (lambda x: float(np.sum(np.exp(1e3 * x) - 1e3 * x)), [1e-3], 1e-6),  # Truncation.
        (value(rosenbrock), ROSENBROCK_X0, 1e-13),
        (lambda x: float(np.float32(10 + bowl(x)[0])), [0.3, 1.2], 1e-6),
        (lambda x: float(np.float32(10 + bowl(x)[0])), [1.51, 1.5], 1e-6),
        (lambda x: (1e9 + bowl(x)[0]) - 1e9, [0.3, 1.2], 1e-6),
    ],
    ids=[
        "rounds to zero",
        "large f",
        "small x",
        "tight gtol",
        "float32",
        "float32 start",
        "cancels",
    ],
)
def test_differences_that_cannot_resolve_gtol_say_so(solve, fun, x0, gtol):
    with np.errstate(over="ignore"):
        result = solve(fun, x0, jac=None, gtol=gtol)
    assert result.status is Status.FINITE_DIFFERENCES
    assert "Supply the gradient" in result.message
    assert result.fun == fun(result.x) <= fun(np.array(x0, dtype=float))


@pytest.mark.parametrize(
    "fun", [lambda x: 3.0, lambda x: 1 + x[0] ** 4, lambda x: max(x[0], 0) ** 2]
)
def test_differences_that_are_rightly_zero_are_a_success(solve, fun):
    assert solve(fun, -1e-6, jac=None).success


def test_differences_are_one_sided_at_the_edge_of_the_domain(solve):
    result = solve(lambda x: bowl(x)[0] if x[0] >= 0 and x[1] <= 3 else np.inf, [0, 3], jac=None)
    assert result.x == pytest.approx([1.5, 1.5])


def test_no_differences_are_taken_where_f_is_not_finite(solve):
    result = solve(lambda x: np.nan, [0, 1], jac=None)
    assert (result.status, result.nfev) == (Status.NOT_FINITE, 1)
    assert "gradient" not in result.message


def test_the_spacing_grows_with_x(solve):
    result = solve(lambda x: (x[0] / 1e12 - 2) ** 2, 1e12, jac=None, gtol=1e-18)
    assert result.x == pytest.approx(2e12)


@pytest.mark.parametrize("scale", [1, 1e-30, 1e30])
@pytest.mark.parametrize("offset", [0, 1e7])
def test_a_right_gradient_passes(scale, offset):
    def objective(x):
        f, g = rosenbrock(x)
        return scale * (f + offset), scale * g

    for x in (ROSENBROCK_X0, np.ones(4)):
        report = check_gradient(objective, x)
        assert report
        assert "all 4" in repr(report)


@pytest.mark.parametrize("factor", [1.0001, -1, 0, np.nan])
def test_the_wrong_components_are_named(factor):
    report = check_gradient(
        value(rosenbrock), ROSENBROCK_X0, jac=lambda x: rosenbrock(x)[1] * [1, factor, 1, factor]
    )
    assert not report
    assert report.wrong == [1, 3]
    assert f"g[3] is {-150.0 * factor:.8g}; differences give -150" in repr(report)


def test_rtol_sets_what_counts_as_wrong():
    assert check_gradient(lambda x: (bowl(x)[0], 1.001 * bowl(x)[1]), [0, 1], rtol=0.01)


def test_a_long_vector_is_sampled_with_both_ends():
    objective = Recorded(lambda x: (bowl(x)[0], -bowl(x)[1]))
    report = check_gradient(objective, np.zeros(500), max_components=30)
    assert (report.wrong[0], report.wrong[-1], len(set(report.wrong))) == (0, 499, 30)
    assert len(objective.calls) == 121
    assert "and 20 more" in repr(report)


def test_the_checker_takes_args_and_shapes():
    assert check_gradient(lambda x, c: bowl(x @ c), np.ones((2, 2)), (np.eye(2),))


def test_the_checker_names_bad_input():
    with pytest.raises(ValueError, match="no gradient to check"):
        check_gradient(value(bowl), [1], jac=None)
    with pytest.raises(ValueError, match="f is inf"):
        check_gradient(lambda x: np.inf, [1], jac=gradient(bowl))


W = np.linspace(1, 2, 200, dtype="f4")
NOISY = {
    "float32": lambda x: ((x.astype("f4") - W) ** 2).sum(),
    "float32, rescaled": lambda x: float(((x.astype("f4") - W) ** 2).sum()) / 3 * 3.0000001,
    "large": lambda x: 1e11 + ((x - W) ** 2).sum(),
    "cancels": lambda x: (1e11 + ((x - W) ** 2).sum()) - 1e11,
    "jitter": lambda x: ((x - W) ** 2).sum() + 1e-5 * np.sin(1e13 * (x @ W)),
}


@pytest.mark.parametrize("at", [0.0, 0.37])
@pytest.mark.parametrize("fun", NOISY.values(), ids=NOISY)
def test_a_noisy_f_is_judged_with_a_step_that_suits_it(fun, at):
    x = np.full(W.size, at)
    assert check_gradient(fun, x, jac=lambda x: 2 * (x - W), max_components=40)
    negated = check_gradient(fun, x, jac=lambda x: -2 * (x - W), max_components=40)
    assert negated.wrong == negated.components


def test_a_negated_gradient_of_a_long_sum_in_float32_is_wrong():
    w = np.linspace(1, 2, 1000, dtype="f4")
    report = check_gradient(
        lambda x: (((x.astype("f4") - w) ** 2).sum(), -2 * (x.astype("f4") - w)), np.zeros(1000)
    )
    assert len(report.wrong) == 1000
    assert report.differenced == pytest.approx(-2 * w, rel=0.01)


def test_a_variable_on_a_tiny_scale_gets_a_shorter_step():
    def wave(x):
        return np.sin(1e6 * x).sum(), 1e6 * np.cos(1e6 * x)

    assert check_gradient(wave, [1e-7])
    assert check_gradient(lambda x: (wave(x)[0], -wave(x)[1]), [1e-7]).wrong == [0]


@pytest.mark.parametrize("sign", [1, -1, 0])
def test_where_no_step_can_tell_it_says_so_and_is_false(sign):
    report = check_gradient(lambda x: (1e20 + bowl(x)[0], sign * bowl(x)[1]), [0, 1])
    assert (bool(report), report.wrong, report.undecided) == (False, [], [0, 1])
    assert repr(report).startswith("Cannot tell in 2 of 2")


def test_a_gradient_for_a_variable_that_f_ignores_is_wrong():
    assert check_gradient(lambda x: (x[0] ** 2, 2 * x), [0.3, 0.7]).wrong == [1]
