import math

import numpy as np
import pytest

from scalcg_reproduction.ratios import geometric_mean


def test_a_geometric_mean_weighs_every_problem_alike():
    costs, rival = np.array([[1.0, 1.0], [800.0, 800.0]]), np.array([[8.0, 8.0], [400.0, 400.0]])
    assert geometric_mean(costs, rival) == pytest.approx((1 / 2, 1 / 8, 2))


def test_only_the_chosen_problems_enter_the_mean():
    costs = np.array([[2.0, 1e6], [1e6, 1e6], [16.0, 16.0]])
    assert geometric_mean(costs, np.ones((3, 2)), costs < 100) == pytest.approx((8, 2, 16))


def test_no_problem_gives_no_estimate():
    costs = np.ones((3, 2))
    assert np.isnan(geometric_mean(costs, costs, where=False)).all()


def test_a_cost_of_zero_counts_as_half_the_least():
    assert geometric_mean(np.array([[0.0]]), np.array([[4.0]])).value == pytest.approx(0.5)
    assert geometric_mean(np.zeros((1, 1)), np.zeros((1, 1))).value == 1


def test_the_interval_is_that_of_the_functions_however_many_sizes_repeat_them():
    logs = np.random.default_rng(1).normal(size=(70, 1))
    costs = np.exp(np.tile(logs, 10))
    _, low, high = geometric_mean(costs, np.ones_like(costs))
    half_width = 1.96 * logs.std() / math.sqrt(70)  # Resampling all 700 would give a third of it.
    assert math.log(high / low) / 2 == pytest.approx(half_width, rel=0.04)
    assert math.log(high * low) / 2 == pytest.approx(logs.mean(), abs=0.05 * half_width)
