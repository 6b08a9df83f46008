"""Values and boundaries that whole runs seldom meet, or recover from."""

from types import SimpleNamespace

import pytest

from scalcg.formulas import directions, scaling
from scalcg.formulas.step import Direction
from scalcg.solver.linesearch import Trial
from scalcg.solver.linesearch.interpolation import cubic, misfit
from scalcg.solver.linesearch.shanno_phua import ShannoPhua
from tests.solver.lines import GOES_ON, SETTLES, answers, search_along


def test_the_directions_along_the_gradient():
    assert directions.steepest_descent(None, 3.0) == Direction(-1)
    assert directions.scaled_gradient(None, 3.0) == Direction(-3)


def test_the_scalings_from_a_pair():
    step = SimpleNamespace(ss=12.0, ys=4.0, yy=16.0)
    assert (scaling.spectral(step), scaling.oren_spedicato(step)) == (3, 0.25)


def test_a_gamma_of_zero_is_corrected():
    step = SimpleNamespace(f=1.0, f_old=2.0, alpha=1.0, gd_old=-1.0, ss=1.0, dd=1.0)
    assert scaling.anticipative(step, lambda f: 1.0) == 2  # eta = -1, so gamma = 2 / 2^2.


def test_the_cubic_of_a_parabola_whose_scale_is_one():
    assert cubic(Trial(0.0, 0.0, -0.25), Trial(3.0, 0.375, 0.5)) == pytest.approx(1)


def test_the_misfit_of_a_cubic_is_its_trapezoidal_error():
    # phi(a) = 5 - a + a^3, whose error is a^3 / 2.
    assert misfit(Trial(0.0, 5.0, -1.0), Trial(2.0, 11.0, 11.0)) == 4


@pytest.mark.parametrize(("slope", "ending"), [(-1, SETTLES), (0, GOES_ON), (0.75, GOES_ON)])
def test_at_the_longest_step_the_papers_search_settles_only_if_still_falling(slope, ending):
    phi = answers((0.0, slope))
    assert search_along(ShannoPhua(1e-4, 0.9), phi, longest=1.0).ending == ending
