"""The inner products are gathered once for each step, and early where that saves a pass."""

import numpy as np
import pytest

from scalcg.inputs.objective import Objective
from scalcg.solver.line import Line
from scalcg.solver.linesearch import Trial, is_finite
from scalcg.solver.vectors import Vectors
from tests.solver.objectives import bowl


def line_from_zero():
    line = Line(Objective(bowl, (1,)), Vectors(np.zeros(1), keeps_pair=False))
    line.vectors.d[:] = 1
    return line


def gathered_at(line, *alphas):
    return [line.phi(alpha) and line.gathered for alpha in alphas]


def test_a_first_trial_gathers_only_if_the_last_line_took_one():
    line = line_from_zero()
    for expected in ([True], [True, True], [False, True, True], [False], [True, True]):
        assert gathered_at(line, *range(1, len(expected) + 1)) == expected
        line.move()
    assert line.evaluations == 9


def test_an_inferred_step_counts_as_a_line_of_one_trial():
    line = line_from_zero()
    gathered_at(line, 1, 2)
    line.move_to_inferred(Trial(3.0, 0.0, 0.0), 1.5)
    assert gathered_at(line, 1) == [True]
    line.move()
    assert gathered_at(line, 1) == [True]


def test_products_that_were_not_gathered_early_are_gathered_once():
    line = line_from_zero()
    line.vectors.gathers_early = False
    assert gathered_at(line, 0.5) == [False]
    assert line.gather() is line.gather()
    assert line.products.gg == bowl(np.array([0.5]))[1][0] ** 2


def test_the_recalled_best_point_gets_its_own_products():
    line = line_from_zero()
    gathered_at(line, 1, 9)
    line.recall_best()
    assert line.gather().gg == bowl(np.ones(1))[1][0] ** 2


@pytest.mark.parametrize(("f", "slope"), [(np.nan, 0), (0, np.inf)])
def test_a_trial_is_finite_only_if_its_value_and_slope_both_are(f, slope):
    assert not is_finite(Trial(1, f, slope))


@pytest.mark.parametrize(("keeps_pair", "count"), [(False, 7), (True, 9)])
def test_a_run_holds_three_points_and_d_and_the_pair(keeps_pair, count):
    assert Vectors(np.zeros(100), keeps_pair).d.base.shape == (count, 100)
