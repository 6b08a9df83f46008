"""When a run that makes no more progress is ended, and what is blamed."""

from itertools import count
from math import inf, nan
from statistics import median

import numpy as np
import pytest

import scalcg
from scalcg import Status
from scalcg.solver.stagnation import Stagnation
from tests.solver.objectives import Recorded, graded


def stalls_at(n, f, gnorm):
    stagnation = Stagnation()
    for k in count(1):
        stagnation.note(k, k, f(k), gnorm(k))
        if k > 9999 or stagnation.has_set_in(k, n):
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


def probed(f, gnorm, trials, steps, noise=0.0):
    """The steps after which a run evaluates its iterate again, and the result.

    f, max|g| and the trials of each search are functions of the step. The second gradient at an
    iterate differs from the first by `noise`.
    """
    k, is_searching, probes = 0, True, []

    def objective(x):
        probes.extend([] if is_searching else [k])
        return f(k), np.array([gnorm(k), 0 if is_searching else noise, *[0] * 98])

    def search(phi, f0, slope0, alpha):
        nonlocal k, is_searching
        k, is_searching = k + 1, True
        for _ in range(trials(k)):
            phi(1.0)
        is_searching = False
        return 1.0

    options = {"search": search, "maxiter": steps, "gtol": 0}
    return probes, scalcg.minimize(objective, np.zeros(100), jac=True, **options)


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
    assert probed(f, gnorm, lambda k: trials, 12)[0] == [8] * suspects


@pytest.mark.parametrize(("trials", "gnorm", "probe"), [(5, 0.51, 9), (6, 0.51, 8), (6, 0.5, 12)])
def test_a_long_search_is_a_trouble_until_the_gradient_has_halved(trials, gnorm, probe):
    """The fourth step has these trials and this max|g|. Every other search is long."""
    course = (lambda k: -k, lambda k: 1 if k < 4 else gnorm, lambda k: trials if k == 4 else 6)
    assert probed(*course, 14)[0] == [probe]


@pytest.mark.parametrize(
    ("noise", "probes"), [(0, [8]), (0.5, [8, 24, 56]), (2, [8, 24, 56]), (2.01, [8])]
)
def test_a_second_gradient_confirms_noise_or_puts_off_the_next_test(noise, probes):
    found, result = probed(lambda k: -k, lambda k: 4, lambda k: 6, 60, noise)
    assert (found, "noisy" in result.message) == (probes, noise > 2)
    assert result.status is (Status.STALLED if noise > 2 else Status.MAX_ITERATIONS)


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
