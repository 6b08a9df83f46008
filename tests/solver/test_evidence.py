"""The evidence that a run needs before it names a cause, each rule at its threshold."""

from math import inf

import numpy as np
import pytest

import scalcg
from scalcg import Status
from tests.solver.failures import named
from tests.solver.scripted import script, taking

F = 0.1  # It does not fit float32.


def stall(*, x0=4.0, x=5.0, f0=9.0, f=F, g=1.0, hv=1e3, again=(0, 0), kink=0, fall=0, **options):
    """A run in one variable that takes one step, and stalls. Returns the result and its points.

    Beside x the gradient changes at the rate hv, or 1 + kink times that very near. A second call
    at x adds `again` to f and g, and a last one downhill finds this share of the fall due.
    """
    calls, cast = [], options.pop("cast", float)

    def objective(point):
        calls.append(point[0])
        if len(calls) == 1:
            return f0, [-1.0]
        beside = [(0, 0), (0, 0), again, (0, 1e-5 * hv * (1 + kink)), (0, 1e-3 * hv)]
        df, dg = [*beside, (fall * g * (point[0] - x), 0)][len(calls) - 2]
        return float(cast(f + df)), [float(cast(g + dg))]

    result = scalcg.minimize(objective, [x0], jac=True, gtol=0, search=taking(x - x0), **options)
    return result, np.array(calls)


def cause(**evidence):
    return named(stall(**evidence)[0])


@pytest.mark.parametrize(
    ("again", "is_noise"),
    [
        ((0, 2), False),
        ((0, 2.01), True),
        ((0, -2.01), True),
        ((0.9e-7, 0), False),
        ((1.1e-7, 0), True),
    ],
)
def test_noise_is_a_change_of_half_of_g_or_a_millionth_of_f(again, is_noise):
    assert ("noisy" in stall(g=4, again=again)[0].message) == is_noise


def test_an_f_of_0_that_stays_0_is_not_noisy():
    assert cause(f=0.0) is None


@pytest.mark.parametrize(("g", "found"), [(0.9e-10, "rounding"), (1.1e-10, None)])
def test_rounding_leaves_a_gradient_that_the_last_three_digits_of_x_could_make(g, found):
    assert cause(g=g) == found


@pytest.mark.parametrize(("g", "is_blamed"), [(0.9e-3, True), (1.1e-3, False)])
def test_in_single_precision_it_is_the_last_digit(g, is_blamed):
    assert ("float32" in stall(g=g, cast=np.float32)[0].message) == is_blamed


@pytest.mark.parametrize(("kink", "found"), [(0.49, "rounding"), (0.51, None), (-0.51, None)])
def test_g_must_change_at_one_rate_to_within_a_half(kink, found):
    assert cause(g=1e-11, kink=kink) == found


def test_a_gradient_that_does_not_change_shows_no_cause():
    assert cause(x=1e20, f0=1, f=-1e20, hv=0) is None


def test_the_points_beside_x_are_at_distances_in_proportion_to_it():
    moves = [stall(x=x)[1][2:] - x for x in (5.0, 500.0)]
    assert moves[1] == pytest.approx(100 * moves[0])
    assert moves[0] / moves[0][-1] == pytest.approx([0, 0, 0.01, 1])
    assert abs(moves[0][-1]) < 5e-3


def test_no_variable_moves_by_over_a_thousandth_of_itself():
    objective = script(*[(F, [1.0] * 100)] * 5)
    scalcg.minimize(objective, np.ones(100), jac=True, search=taking())
    moves = objective.points[-1] - 1
    assert -1e-3 <= moves.min() < -0.9e-3 < 0.9e-3 < moves.max() <= 1e-3


def test_under_max_step_they_are_those_of_an_x_a_hundred_times_as_large():
    limited = stall(x0=999.0, x=1000.0, max_step=2)[1][2:] - 1000
    assert limited == pytest.approx(stall(x=200.0)[1][2:] - 200)


@pytest.mark.parametrize(
    ("run", "is_unbounded"),
    [
        ({}, True),
        ({"x0": 0.0, "x": 1e12 + 1}, True),
        ({"x0": 0.0, "x": 1e12}, False),
        ({"x": 3.9e12}, False),
        ({"f": -9.0}, False),
        ({"f0": -9.0, "f": -9.1}, True),
        ({"f": -1e9 - F}, False),
    ],
    ids=str,
)
def test_f_is_unbounded_if_x_has_run_away_and_f_has_fallen_with_no_curvature(run, is_unbounded):
    result, _ = stall(**{"x": 4.1e12, "f": -9.1, "hv": 1e6} | run)
    assert (result.status is Status.UNBOUNDED) == is_unbounded


@pytest.mark.parametrize(("x", "found"), [(8.0, "rounding"), (8.1, None)])
def test_rounding_is_not_blamed_once_x_has_doubled_for_no_fall_in_f(x, found):
    assert cause(x=x, f0=F, g=1e-11) == found


def squashing(eigenvalue):
    """A preconditioner that scales only the gradient at the stall, which is 2."""
    return lambda u: eigenvalue * u if u[0] == 2 else u


@pytest.mark.parametrize(
    ("eigenvalue", "fall", "is_blamed"),
    [(2.4e-7, 0.91, True), (2.6e-7, 0.91, False), (2.4e-7, 0.89, False)],
)
def test_a_singular_preconditioner_annihilates_a_gradient_along_which_f_falls(
    eigenvalue, fall, is_blamed
):
    """It makes g'Pg a share of 1e-12 of that of hv."""
    result, _ = stall(g=2, fall=fall, preconditioner=squashing(eigenvalue))
    assert ("singular" in result.message) == is_blamed


@pytest.mark.parametrize(("max_step", "move"), [(inf, 5e-6), (2.0**-20, 2.0**-20)])
def test_that_fall_is_sought_a_millionth_of_x_away_or_at_max_step(max_step, move):
    options = {"preconditioner": squashing(1e-9), "max_step": max_step}
    _, points = stall(x0=5 - 2.0**-21, g=2, **options)
    assert points[-1] - 5 == pytest.approx(-move)


def success(growth=16.0, radial_0=0.0, gnorm=0.25, radial=0.0, **options):
    """A run from (4, 0) that meets gtol = 1 at (4, 4 growth). Returns it and its points.

    `radial_0` and `radial` are the cosines between x and g, at x0 and at any point further in.
    """
    objective = script(
        (9, [8 * radial_0, -8]), (1, [gnorm, 0]), (2, [8, 8 * (radial - 1 / growth)])
    )
    options |= {"search": taking(growth / 2), "gtol": 1}
    return scalcg.minimize(objective, [4, 0], jac=True, **options), objective.points


@pytest.mark.parametrize(
    ("run", "looks"),
    [
        ({"growth": 10}, True),
        ({"growth": 9.9}, False),
        ({"gnorm": 0.063}, True),
        ({"gnorm": 0.0625}, False),
        ({"radial_0": 0.9e-5}, True),
        ({"radial_0": 1e-5}, False),
    ],
    ids=str,
)
def test_a_success_is_looked_into_if_only_the_growth_of_x_could_explain_it(run, looks):
    result, _ = success(**run)
    assert (result.success, result.nfev) == (True, 2 + looks)


@pytest.mark.parametrize(("radial", "is_warned"), [(0.9e-5, True), (1.1e-5, False)])
def test_it_is_warned_of_if_g_is_orthogonal_to_x_halfway_back_to_0(radial, is_warned):
    result, points = success(radial=radial)
    assert ("x has grown" in result.message) == is_warned
    assert points[-1].tolist() == [2, 32]


def test_the_way_back_is_no_longer_than_max_step():
    objective = script(
        (9, [0, -8]), *[(8 - k, [0, -8]) for k in range(3)], (1, [0.25, 0]), (2, [8, 0])
    )
    scalcg.minimize(objective, [4, 0], jac=True, search=taking(2, 2, 2, 2), gtol=1, max_step=16)
    assert objective.points[-2:].tolist() == [[4, 64], [3, 48]]
