import numpy as np
import pytest

from scalcg import problems
from scalcg.problems import Problem
from scalcg_reproduction.duplicates import among_our_own, duplicates, shared


def quartic(key, n=12, start=2.0, constant=0.0, factor=1.0):
    def fun_and_grad(x):
        return factor * (x**4).sum() + constant, factor * 4 * x**3

    return Problem(key, np.full(n, start), fun_and_grad)


@pytest.mark.parametrize(
    ("other", "is_the_same"),
    [
        ({}, True),
        ({"constant": 5.0}, True),
        ({"factor": 1 + 1e-14}, True),
        ({"factor": 1 + 1e-7}, False),
        ({"start": 3.0}, False),
        ({"n": 13}, False),
        ({"n": 1}, False),
    ],
)
def test_a_duplicate_has_the_same_start_and_gradients(other, is_the_same):
    assert duplicates([quartic("A"), quartic("B", **other)]) == ({"B": "A"} if is_the_same else {})


def test_every_copy_names_the_first():
    assert duplicates([quartic(key) for key in "ABC"]) == {"B": "A", "C": "A"}


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_problems_that_are_not_finite_are_not_taken_for_one(value):
    assert duplicates([quartic("A", factor=value), quartic("B", factor=value)]) == {}


def test_two_of_our_70_differ_only_by_a_constant():
    assert among_our_own() == {"diagonal6": "raydan2"}


def test_a_problem_is_not_new_if_one_of_ours_has_its_values_or_its_name():
    wood = problems.get("ext_wood", 12, backend="numpy")
    chosen = [Problem("WOODS", np.zeros(12), wood.fun_and_grad)]
    chosen += [quartic(key) for key in ("TRIDIA", "DIXMAANE1", "DIXMAANM1", "DQRTIC")]
    assert shared(chosen) == ["WOODS", "TRIDIA", "DIXMAANE1"]
