"""When to restart, to correct gamma and to stop: each test at its threshold."""

from itertools import count
from math import inf, nan
from types import SimpleNamespace

import pytest

from scalcg.formulas.restarts import angle, powell
from scalcg.formulas.scaling import anticipative
from scalcg.solver.stopping import Stagnation, small_change, small_gradient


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


def stalls_at(n, f, gnorm):
    stagnation = Stagnation(n)
    return next(k for k in count(1) if k > 9999 or stagnation.sets_in(k, k, f(k), gnorm(k)))


@pytest.mark.parametrize("record", ["f", "gnorm"])
@pytest.mark.parametrize(
    ("n", "last_record", "patience"), [(2, 1, 20), (2, 50, 52), (300, 50, 350), (10**6, 50, 1050)]
)
def test_patience_grows_with_n_and_with_the_time_to_the_last_record(
    record, n, last_record, patience
):
    """It is that time plus min(n, 1000), and at least 20. To equal a record is not to set one."""
    course = {
        "f": lambda k: 5.1,
        "gnorm": lambda k: 5.0,
        record: lambda k: 0.1 / min(k, last_record),
    }
    assert stalls_at(n, **course) == last_record + patience + 1


def test_a_fall_that_sets_no_record_is_no_progress():
    def wandering(k):
        return 1 + (k > 1) / k

    assert stalls_at(2, wandering, wandering) == 22


def test_nan_and_inf_set_no_record():
    assert stalls_at(2, lambda k: nan, lambda k: inf) == 21


@pytest.mark.parametrize(("last_bit", "stalls"), [(2.0**-23, 181), (2.0**-24, 1201)])
def test_in_single_precision_patience_is_two_fifths_of_the_evaluations_and_40(last_bit, stalls):
    assert stalls_at(1000, lambda k: 1 + last_bit, lambda k: 1 / min(k, 100)) == stalls
