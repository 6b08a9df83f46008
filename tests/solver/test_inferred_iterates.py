"""The loop around an inferred step, on scripted values. The first trial is always at (1, 0)."""

from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest

import scalcg
from scalcg.solver.presets import ROBUST
from tests.solver.scripted import script

F0 = 1024.0
BOLD = replace(ROBUST, first_trial=lambda step, gd, dd, restarted: 1e3)


def visited(t, *later, **options):
    """The points evaluated if the first line is a parabola with its minimiser at (t, 0)."""
    script = [lambda _: (F0, [-3, 0]), lambda _: (first_f(t), [3 / t - 3, 0.5]), *later]
    points = []

    def objective(x):
        points.append(x.copy())
        return script[min(len(points), len(script)) - 1](points)

    options |= {"jac": True, "backend": "numpy", "maxfev": len(script) + 1}
    scalcg.minimize(objective, np.zeros(2), **options)
    return points


def first_f(t):
    return F0 - 3 + 1.5 / t


def unit(vector):
    return pytest.approx(vector / np.linalg.norm(vector))


@pytest.mark.parametrize(("t", "least"), [(3, 4), (1.5, 1.5)])
@pytest.mark.parametrize("share", [0.99, 1.01])
def test_an_inferred_point_is_within_max_step_and_half_of_it_from_the_trial(t, least, share):
    is_inferred = len(visited(t, max_step=share * least, maxiter=1)) == 2
    assert is_inferred == (share > 1)


@pytest.mark.parametrize(("t", "is_inferred"), [(0.51, True), (0.49, False)])
def test_no_step_is_inferred_from_a_trial_above_the_last_point_shown(t, is_inferred):
    assert (len(visited(t, maxiter=1)) == 2) == is_inferred


def test_the_next_trial_has_what_is_left_of_max_step():
    points = visited(3, max_step=5, preset=BOLD)
    assert abs(points[2] - [3, 0]).max() == pytest.approx(5 - 2)


@pytest.mark.parametrize(
    ("rise", "slope", "goes_on"),
    [
        (0.5e-12, -0.1, "along d"),
        (0.5e-12, 1e-3, "along -g"),
        (2e-12, -0.1, "from the best point"),
    ],
)
def test_a_contradicted_iterate_is_evaluated_and_kept_only_if_it_is_low(rise, slope, goes_on):
    def gradient(points):
        d = points[2] - [3, 0]
        return (slope * d + [d[1], -d[0]]) / np.linalg.norm(d)

    points = visited(
        3,
        lambda _: (nan, [nan, nan]),
        lambda points: (first_f(3) * (1 + rise), gradient(points)),
    )
    assert points[3] == pytest.approx([3, 0])
    start, direction = {
        "along d": (points[3], points[2] - points[3]),
        "along -g": (points[3], -gradient(points)),
        "from the best point": (points[1], np.array([2, -0.5])),
    }[goes_on]
    move = points[4] - start
    assert move / np.linalg.norm(move) == unit(direction)


def corrected_to(g):
    """At (2, 0) the inferred gradient is (0, 4). A trial belies it, and it proves to be g."""
    return script((0, [-4, 0]), (-3, [-2, 2]), (nan, [nan, nan]), (-4, g), (-5, [0, 0]))


def heading(objective):
    move = objective.points[4] - [2, 0]
    return (move / np.abs(move).max()).tolist()


ALONG_MINUS_G = {"jac": True, "method": lambda *_: scalcg.Direction(-1), "restart": "none"}


@pytest.mark.parametrize(
    ("g", "onward"), [([1, 1], [0, -1]), ([1, 0], [-1, 0]), ([1e308, 1e308], [-1, -1])]
)
def test_the_old_direction_is_kept_only_if_its_slope_is_negative_and_finite(g, onward):
    objective = corrected_to(g)
    scalcg.minimize(objective, [0, 0], maxfev=5, **ALONG_MINUS_G)
    assert heading(objective) == onward


def test_a_run_that_converged_at_a_corrected_iterate_is_resumed_along_minus_g(tmp_path):
    objective, path = corrected_to([0.25, -0.25]), tmp_path / "run.npz"
    options = ALONG_MINUS_G | {"history": True}
    run = scalcg.iterate(objective, [0, 0], gtol=0.25, **options)
    list(run)
    run.save(path)
    assert run.result().success
    result = scalcg.minimize(objective, [0, 0], resume=path, **options)
    assert (heading(objective), result.history.restart[-1]) == ([-1, 1], True)


def test_a_contradicted_iterate_that_proves_to_be_a_solution_ends_the_run():
    points = visited(3, lambda _: (nan, [nan, nan]), lambda _: (first_f(3), [0, 0]))
    assert len(points) == 4


@pytest.mark.parametrize(("rise", "accepted"), [(0, True), (1e-12, True), (2e-12, False)])
def test_a_first_trial_that_meets_gtol_may_lie_above_x0_only_by_rounding(rise, accepted):
    def objective(x):
        return (F0 + rise * F0, [0.0, 0.0]) if x[0] == 1 else (F0, [-3.0, 0.0])

    result = scalcg.minimize(objective, np.zeros(2), jac=True, backend="numpy", maxfev=2)
    assert result.success == accepted


def test_a_first_trial_at_minus_infinity_is_no_solution():
    def objective(x):
        return (-inf, [0.0, 0.0]) if x[0] else (F0, [-3.0, 0.0])

    result = scalcg.minimize(objective, np.zeros(2), jac=True, backend="numpy")
    assert (result.success, result.fun) == (False, F0)


def test_a_search_that_fails_from_an_evaluated_iterate_is_not_repeated():
    result = scalcg.minimize(lambda x: (x[0], [-1.0]), [0], jac=True, maxfev=400, backend="numpy")
    assert result.status is scalcg.Status.SUSPECT_GRADIENT
