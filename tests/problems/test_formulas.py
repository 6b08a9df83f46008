"""Each problem computes the formula it states, and attains the minimum it states."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize

from scalcg import problems
from tests.problems import notation
from tests.problems.common import KEYS, assert_same, near_start, smallest_size

SIZES = (12, 13, 14, 15)  # Every remainder on division by 2, 3 and 4.


@pytest.mark.parametrize("key", KEYS)
def test_value_and_gradient_are_those_of_the_stated_formula(key):
    for n in (smallest_size(key), *SIZES):
        problem = problems.get(key, n, "numpy")
        x = near_start(problem)
        assert_same(problem.fun_and_grad(x), notation.value_and_gradient(problem.formula, x))


def repeat(*block):
    return lambda i, n: np.resize(np.array(block, dtype=float), n)


def with_last(rest, last):
    return lambda i, n: np.where(i < n, rest, last(n))


def eg2_minimiser(i, n):
    trough = 3 * np.pi / 2
    first = (np.sqrt(5 + 4 * trough) - 1) / 2  # The root of t + t^2 - 1 = trough.
    return np.where(i < n, first, np.sqrt(trough))


def broyden_minimiser(i, n):
    def residuals(inner):
        x = np.r_[0, inner, 0]
        return (3 - 2 * inner) * inner - x[:-2] - 2 * x[2:] + 1

    return np.r_[0, optimize.root(residuals, -np.ones(n - 1), tol=1e-14).x]


AT_ZERO = """ext_trigonometric perturbed_quadratic raydan1 raydan2 diagonal4 diagonal5 ext_powell
    quad_diag_perturbed nondquar dqdrtic partial_perturbed_quadratic almost_perturbed_quadratic
    tridiag_perturbed_quadratic diagonal6 staircase_s1_cumulative"""
AT_ONE = """ext_rosenbrock ext_white_holst ext_bd1 ext_wood nondia vardim liarwhd fletchcr
    ext_denschnf sinquad dixon3dq_unit"""
MINIMISERS = {
    **dict.fromkeys(AT_ZERO.split(), repeat(0)),
    **dict.fromkeys(AT_ONE.split(), repeat(1)),
    **{f"dixmaan{letter}": repeat(0) for letter in "abcdefghijkl"},
    "ext_freudenstein_roth": repeat(5, 4),
    "ext_beale": repeat(3, 0.5),
    "diagonal1": lambda i, n: np.log(i),
    "diagonal2": lambda i, n: -np.log(i),
    "hager": lambda i, n: np.log(i) / 2,
    "ext_tridiagonal1": repeat(1, 2),
    "ext_three_exp": repeat(-np.log(2) / 2, 0),
    "ext_himmelblau": repeat(3, 2),
    "ext_cliff": repeat(3, 3 + np.log(20) / 20),
    "ext_hiebert": repeat(10, 5000),
    "quadratic_qf1": with_last(0, lambda n: 1 / n),
    "ext_qp1": lambda i, n: np.where(i < n, np.sqrt(2.5 / n), 0),
    "ext_qp2": with_last(0, lambda n: 10.0),
    "tridia": lambda i, n: 2 ** (1 - i),
    "arwhead": with_last(1, lambda n: 0.0),
    "eg2": eg2_minimiser,
    "broyden_tridiagonal": broyden_minimiser,
    "staircase_s1": lambda i, n: i / 2 - 1 / 4,
    "dixon3dq": lambda i, n: 2 - i / (n + 1),
    "cosine": repeat((1 + np.sqrt(1 + 16 * np.pi)) / 4),  # The root of t^2 - t/2 = pi.
    "ext_denschnb": repeat(2, -1),
}


def test_every_stated_minimum_has_a_minimiser_here():
    assert set(MINIMISERS) == {key for key in KEYS if problems.get(key).minimum is not None}


@pytest.mark.parametrize("key", MINIMISERS)
def test_the_minimum_is_attained_at_a_stationary_point(key):
    for n in (smallest_size(key), *SIZES, 100):
        problem = problems.get(key, n, "numpy")
        f, g = problem.fun_and_grad(MINIMISERS[key](np.arange(1.0, n + 1), n))
        assert f == pytest.approx(problem.minimum, rel=1e-13, abs=1e-20)
        assert np.abs(g).max() < 1e-11


@pytest.mark.parametrize("key", MINIMISERS)
def test_another_solver_finds_nothing_below_the_minimum(key):
    problem = problems.get(key, 13, "numpy")
    found = optimize.minimize(problem.fun_and_grad, problem.x0, jac=True, method="L-BFGS-B")
    assert found.fun >= problem.minimum - 1e-12 * max(1, abs(problem.minimum))


def documented_rows():
    page = (Path(__file__).parents[2] / "docs" / "problems.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (\d+) \| `(\w+)` \| (.*) \|$", page, flags=re.MULTILINE)
    return [(int(number), key, *rest.split(" | ")) for number, key, rest in rows]


def test_the_documented_table_lists_the_70_in_order():
    assert [row[:2] for row in documented_rows()] == list(enumerate(problems.ANDREI70, start=1))


def test_the_documented_table_gives_each_name_formula_start_and_minimum():
    n = 12
    for _, key, name, formula, start, minimum, _ in documented_rows():
        problem = problems.get(key, n)
        assert name == problem.name
        assert problem.cute in (None, name.removeprefix("Extended "))
        if not key.startswith("dixmaan"):  # These are abbreviated, and compared with CUTEst.
            assert formula == f"`{problem.formula}`"
        if start.startswith("`"):
            x0 = [eval(notation.translate(start[1:-1]), {"i": i + 1, "n": n}) for i in range(n)]
        else:
            x0 = np.resize([float(entry) for entry in start.split(",")], n)
        np.testing.assert_array_equal(problem.x0, x0, err_msg=key)
        if problem.minimum is None:
            assert minimum == "-"
        else:
            stated = notation.value(minimum.strip("`"), problem.x0)
            assert problem.minimum == pytest.approx(stated, rel=1e-14), key
