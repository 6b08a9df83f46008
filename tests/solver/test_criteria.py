"""When to restart, to correct gamma and to stop: each test at its threshold."""

from math import nan
from types import SimpleNamespace

import pytest

from scalcg.formulas.restarts import angle, powell
from scalcg.formulas.scaling import anticipative
from scalcg.formulas.stopping import small_change, small_gradient


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize(("overlap", "restarts"), [(1.99, False), (2, True), (nan, True)])
def test_powell_restarts_from_an_overlap_of_a_fifth(overlap, restarts, sign):
    assert powell(SimpleNamespace(gg=10, gy=10 - sign * overlap)) is restarts


@pytest.mark.parametrize(
    ("cosine", "restarts"), [(1, False), (1e-3, False), (0.999e-3, True), (-1, True), (nan, True)]
)
def test_the_angle_test_restarts_under_a_cosine_of_a_thousandth(cosine, restarts):
    assert angle(gd=-cosine * 2 * 4, dd=4, gg=16) is restarts


def test_a_gamma_of_zero_is_corrected():
    """f is on the tangent. So (34) makes the step 1/2 + 24/16, and (35) gives 48 / (16 * 2^2)."""
    step = SimpleNamespace(f_old=10, f=2, alpha=0.5, gd_old=-16, dd=16, ss=4)
    assert anticipative(step, delta=lambda f: 24) == 4 / 3


@pytest.mark.parametrize(("gnorm", "stops"), [(0, True), (0.5, True), (0.51, False), (nan, False)])
def test_the_gradient_test(gnorm, stops):
    assert small_gradient(gnorm, 0.5) is stops


@pytest.mark.parametrize(("f", "stops"), [(24, True), (-24, True), (23.9, False), (nan, False)])
def test_the_test_of_the_change_in_f(f, stops):
    assert small_change(alpha=3, gd=-2, f=f, ftol=0.25) is stops
