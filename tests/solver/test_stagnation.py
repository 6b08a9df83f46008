"""When a run that makes no more progress is ended, and what is blamed."""

from itertools import count
from math import inf, nan
from statistics import median

import numpy as np
import pytest

from scalcg import Status
from scalcg.solver.stagnation import Stagnation
from tests.solver.objectives import Recorded, graded


def stalls_at(n, f, gnorm):
    stagnation = Stagnation(n)
    for k in count(1):
        stagnation.note(k, k, f(k), gnorm(k))
        if k > 9999 or stagnation.has_set_in(k):
            return k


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


@pytest.mark.parametrize(("fall", "stalls"), [(1e-3, True), (0.1, False)])
@pytest.mark.parametrize("level", [0.1, 1000.1])
def test_a_record_of_f_must_gain_more_than_f_has_risen_by_noise(level, fall, stalls):
    assert (stalls_at(2, lambda k: level + k % 2 - fall * k, lambda k: 5.0) < 99) == stalls


def test_nan_and_inf_set_no_record():
    assert stalls_at(2, lambda k: nan, lambda k: inf) == 21


@pytest.mark.parametrize(
    ("last_bit", "values", "stalls"),
    [
        (2.0**-23, 3, 181),
        (2.0**-12, 3, 181),
        (2.0**-24, 3, 1201),
        (2.0**-23, 2, 1201),
        (2.0**-11, 3, 1201),
    ],
    ids=["float32", "just not round", "too many digits", "too few values", "round values"],
)
def test_in_single_precision_patience_is_two_fifths_of_the_evaluations_and_40(
    last_bit, values, stalls
):
    def f(k):
        return 1 + last_bit * (2 * min(k, values) - 1)

    assert stalls_at(1000, f, lambda k: 1 / min(k, 100)) == stalls


@pytest.mark.parametrize(
    ("f", "gnorm", "trials", "suspects"),
    [
        (lambda k: 0.1, lambda k: 1, 1, True),
        (lambda k: -k, lambda k: 1, 6, True),
        (lambda k: -k, lambda k: 1, 5, False),
        (lambda k: 0.1, lambda k: 0.5**k, 6, False),
    ],
    ids=["f is level", "long searches", "sound steps", "max|g| keeps halving"],
)
def test_noise_is_suspected_after_eight_troubled_steps(f, gnorm, trials, suspects):
    stagnation, found = Stagnation(10), []
    for k in range(9):
        stagnation.note(k, trials * k, f(k), gnorm(k))
        found.append(stagnation.suspects_noise())
    assert found == [False] * 8 + [suspects]


@pytest.mark.parametrize(("trials", "gnorm", "troubles"), [(5, 0.51, 3), (6, 0.51, 4), (6, 0.5, 0)])
def test_a_long_search_is_a_trouble_until_the_gradient_has_halved(trials, gnorm, troubles):
    stagnation = Stagnation(10, evaluations=100, halved_gnorm=1, troubles=3)
    stagnation.note(50, 100 + trials, 0.1, gnorm)
    assert stagnation.troubles == troubles


@pytest.mark.parametrize(
    ("yy", "noise", "allowed"), [(0, False, inf), (1, False, 16), (1.1, True, 16)]
)
def test_a_second_gradient_confirms_noise_or_puts_off_the_next_test(yy, noise, allowed):
    stagnation = Stagnation(10, troubles=8)
    assert stagnation.confirms_noise(4, yy) is noise
    assert (stagnation.troubles, stagnation.troubles_allowed) == (0, allowed)


def noisy(in_f, in_g, seed):
    exact, rng = graded(10, 10), np.random.default_rng(seed)
    return lambda x: (
        exact(x)[0] + in_f * rng.standard_normal(),
        exact(x)[1] + in_g * rng.standard_normal(10),
    )


@pytest.mark.parametrize("in_f", [1e-6, 0])
def test_on_a_noisy_objective_it_stops_soon_after_the_floor_and_says_why(solve, in_f):
    results = [solve(noisy(in_f, 1e-4, seed), np.zeros(10)) for seed in range(7)]
    assert median(result.nfev for result in results) <= 200
    assert all(result.status is Status.STALLED for result in results)
    assert all(np.abs(result.x - 1).max() < 1e-3 for result in results)
    assert sum("noisy" in result.message for result in results) >= 6


def test_noise_in_f_alone_does_not_stop_a_run(solve):
    assert all(solve(noisy(1e-6, 0, seed), np.zeros(10)).success for seed in range(7))


def test_a_deterministic_objective_is_tested_for_noise_only_once(solve):
    exact = graded(50, 1e4)
    objective = Recorded(lambda x: (1e20, exact(x)[1]))
    assert solve(objective, np.zeros(50), infer=False).success
    assert len(objective.calls) == len(np.unique(objective.points, axis=0)) + 1
