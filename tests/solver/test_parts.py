"""The public parts from which a variant of the method is put together."""

from dataclasses import replace
from math import exp, inf, nan

import numpy as np
import pytest

import scalcg
from scalcg import METHODS, Direction, Method, strong_wolfe
from tests.solver.objectives import ROSENBROCK_X0, rosenbrock


def solve(**options):
    result = scalcg.minimize(rosenbrock, ROSENBROCK_X0, jac=True, backend="numpy", **options)
    return result.x.tolist(), result.nfev, result.restarts


@pytest.mark.parametrize("preset", ["robust", "paper", "original"])
@pytest.mark.parametrize("name", METHODS)
def test_a_copy_of_a_built_in_method_runs_as_its_name_does(name, preset):
    assert solve(method=replace(METHODS[name]), preset=preset) == solve(method=name, preset=preset)


def test_the_built_in_methods_cannot_be_changed():
    with pytest.raises(TypeError):
        METHODS["scalcg"] = METHODS["scg"]
    with pytest.raises(AttributeError):
        METHODS["scalcg"].periodic = True


@pytest.mark.parametrize("parts", [{"direction": "scalcg"}, {"direction": min, "scaling": "x"}])
def test_a_name_in_place_of_a_rule_fails_at_once_with_a_hint(parts):
    with pytest.raises(TypeError, match=r"must be a function.*METHODS"):
        Method(**parts)


def test_a_restart_test_of_ones_own_can_be_powells_or_none():
    assert solve(restart=lambda step: abs(step.gg - step.gy) >= step.gg / 5) == solve()
    assert solve(restart=lambda step: np.False_) == solve(restart="none") != solve()


def test_a_restart_test_sees_the_count_of_steps_and_decides_the_next():
    def steepest(step, theta):
        return Direction(g=-1)

    options = {"method": steepest, "restart": lambda step: step.k % step.n == 0, "maxiter": 10}
    result = scalcg.minimize(rosenbrock, ROSENBROCK_X0, jac=True, history=True, **options)
    assert np.flatnonzero(result.history.restart).tolist() == [5, 9]


@pytest.mark.parametrize("answer", [None, 0.2, "powell"])
def test_a_restart_test_must_answer_yes_or_no(answer):
    with pytest.raises(TypeError, match="must return True or False"):
        solve(restart=lambda step: answer)


def valley(a):
    return (exp(a) - 5 * a, exp(a) - 5) if a < 700 else (inf, inf)


@pytest.mark.parametrize("sigma2", [0.9, 0.1, 1e-3])
@pytest.mark.parametrize("first", [1e-12, 0.3, 2.4, 50, 1e9])
def test_strong_wolfe_ends_at_a_step_that_meets_both_conditions(first, sigma2):
    tried = []
    alpha = strong_wolfe(lambda a: tried.append(a) or valley(a), 1, -4, first, sigma2=sigma2)
    f, slope = valley(alpha)
    assert f <= 1 - 4e-4 * alpha
    assert abs(slope) <= 4 * sigma2
    assert (tried[0], tried[-1]) == (first, alpha)


@pytest.mark.parametrize(
    ("phi", "slope0"),
    [(lambda a: (-a, -1), -1), (lambda a: (nan, nan), -1), (lambda a: (a, 1), 1), (valley, nan)],
)
def test_strong_wolfe_gives_up_where_there_is_no_such_step(phi, slope0):
    assert strong_wolfe(phi, 0.0, slope0, 1.0) is None


def test_the_function_is_the_named_search():
    def wrapped(phi, f0, slope0, alpha):
        return strong_wolfe(phi, f0, slope0, alpha, sigma2=0.1)

    assert solve(search=wrapped) == solve(search="strong-wolfe", sigma2=0.1)
    assert solve(search=strong_wolfe) == solve(search="strong-wolfe") != solve(search=wrapped)


def test_the_types_are_those_that_users_receive():
    run = scalcg.iterate(rosenbrock, ROSENBROCK_X0, jac=True, history=True)
    received = (run, next(run), run.result().history)
    assert tuple(map(type, received)) == (scalcg.Iterations, scalcg.Iterate, scalcg.History)
