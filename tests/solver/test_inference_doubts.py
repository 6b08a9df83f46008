"""When a step is inferred, and when it is in doubt, each rule at its threshold.

A line is given as the f and slope of its first trial, in units in which phi(0) = 0, phi'(0) = -1
and that trial is at 1.
"""

from contextlib import suppress
from dataclasses import astuple, replace
from math import inf, nan

import numpy as np
import pytest

import scalcg
from scalcg import Direction, Method
from scalcg.solver.presets import PAPER
from tests.solver.lines import OutOfAnswersError
from tests.solver.scripted import script

INFERRED, SEARCHED, CONTRADICTED = "inferred", "searched", "contradicted"
HOLE = (nan, nan)


def parabola(t, distortion=0.0):
    """With its minimiser t times as far as the trial, and f off by a share of its bend."""
    slope = 1 / t - 1
    return (slope - 1) / 2 + distortion * (slope + 1), slope


def first_trials_at(alpha):
    return replace(
        PAPER, initial_length=lambda norm, _: alpha * norm, first_trial=lambda *_: alpha, ftol=0.0
    )


def fates(*lines, unit=1.0, alpha=2.0, **options):
    """What becomes of each line, in a run of steepest descent in the plane.

    The gradient is `unit` long at first, and turns by a right angle at each minimiser.
    """
    f, g, x, g_trial = 0.0, np.array([unit, 0]), np.zeros(2), None
    found = []

    def objective(point):
        nonlocal g_trial
        if np.array_equal(point, x):
            found[-1:] = [CONTRADICTED] if found else []
            return f, g.copy()
        if len(found) == len(lines):
            raise OutOfAnswersError
        rise, slope = lines[len(found)]
        found.append(INFERRED)
        g_trial = -slope * g + (1 + slope) * np.array([-g[1], g[0]])
        return f + rise * alpha * (g @ g), g_trial.copy()

    def search(phi, f0, slope0, first):
        phi(first)
        found[-1] = SEARCHED
        return first

    def rule(step, theta):
        nonlocal f, g, x
        t = step.alpha / alpha
        f, g, x = step.f, g + t * (g_trial - g), x - step.alpha * g
        return Direction(-1)

    options |= {"method": rule, "restart": "none", "search": search, "infer": True, "gtol": 0}
    with suppress(OutOfAnswersError):
        scalcg.minimize(objective, x, jac=True, preset=first_trials_at(alpha), **options)
    return found


def is_inferred(line, f0=0.0, unit=1.0, across=1e3, turn=0.0, length=1.0):
    """Whether the step is inferred on one line, along which d is `length` times the first axis.

    The second component of g is `across` at the inferred point, and `across - turn` at the start.
    """
    (rise, slope), alpha = line, 2 / length
    at_trial = across - turn + (turn * (1 + slope) if turn else 0)
    objective = script(
        (f0 + 99 * unit, unit * np.array([-2, 0])),
        (f0, unit * np.array([-1, across - turn])),
        (f0 + 2 * unit * rise, unit * np.array([slope, at_trial])),
    )
    searches = []

    def search(phi, f0, slope0, first):
        searches.append(first)
        return first if len(searches) == 1 else None

    def along_s(step, theta):
        return Direction(s=length / step.ss**0.5)

    preset = replace(first_trials_at(alpha), initial_length=lambda *_: 1.0)
    options = {"method": Method(along_s), "restart": "none", "search": search, "infer": True}
    result = scalcg.minimize(
        objective, [0, 0], jac=True, preset=preset, gtol=0, maxiter=2, maxfev=3, **options
    )
    assert result.nfev == 3
    return len(searches) == 1


@pytest.mark.parametrize(
    ("line", "trusted"), [(parabola(9.99), True), (parabola(10.01), False), (parabola(0.5), True)]
)
def test_it_goes_at_most_ten_times_as_far(line, trusted):
    assert is_inferred(line) is trusted


def test_ten_times_as_far_is_allowed():
    assert is_inferred((-0.95, -0.9), unit=10)


def test_it_may_go_far_less_far_if_the_trial_is_below_the_last_point_shown():
    assert fates(parabola(8), parabola(1 / 8)) == [INFERRED, INFERRED]


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize(("t", "most"), [(0.75, 1.2e-2), (3, 5e-4), (1.001, 0.1)])
def test_the_further_it_is_from_the_trial_the_less_misfit_it_bears(t, most, sign):
    assert is_inferred(parabola(t, sign * most * 0.99))
    assert not is_inferred(parabola(t, sign * most * 1.01))


def test_a_misfit_of_exactly_a_tenth_is_borne():
    assert is_inferred((-0.4, 0), unit=10)


@pytest.mark.parametrize(("f0", "trusted"), [(1e13, True), (-1e13, True), (1e3, False)])
def test_a_misfit_within_the_rounding_of_f_does_not_count(f0, trusted):
    assert is_inferred((-2.5, -0.5), f0=f0) is trusted


@pytest.mark.parametrize(
    "line", [(-1, -1), (-1.5, -2), (nan, 0), (inf, 0), (-inf, 0), (-0.5, nan), (0, inf)], ids=str
)
def test_a_line_with_no_finite_minimum_is_searched(line):
    assert not is_inferred(line)


@pytest.mark.parametrize("unit", [1, 1 / 16, 16])
@pytest.mark.parametrize("length", [1, 4])
@pytest.mark.parametrize(
    ("across", "turn", "trusted"),
    [(0.51, 0, True), (0.49, 0, False), (2.51, 2, True), (2.49, 2, False)],
)
def test_in_any_units_the_error_must_be_small_beside_g_and_the_cosine(
    across, turn, trusted, length, unit
):
    """The error is half the tolerance. |y| and the secant are each sqrt(1 + turn^2)."""
    line = parabola(2, 7.5e-4)
    assert is_inferred(line, unit=unit, across=across, turn=turn, length=length) is trusted


@pytest.mark.parametrize(("share", "trusted"), [(1.02e-6, True), (0.98e-6, False)])
def test_products_that_would_cancel_are_not_worked_out(share, trusted):
    """g'g is about 1/4 at the trial, and this share of that at the minimiser."""
    assert is_inferred(parabola(2), across=(share / 4) ** 0.5) is trusted


def test_nothing_is_inferred_from_numbers_that_overflow():
    assert not is_inferred(parabola(2), across=2e154, turn=2e154 - 1)
    assert not is_inferred(parabola(2), across=1.4e154, turn=0.5e154)
    assert not is_inferred((0, 1.7e308))
    assert fates((0, 1), unit=1e4, alpha=1e300) == [SEARCHED]


def test_nor_from_a_y_that_underflows():
    assert not is_inferred(parabola(2), unit=1e-170, across=1e170)


def test_a_step_may_reach_max_step_itself():
    assert fates(parabola(2), max_step=4) == [INFERRED]


@pytest.mark.parametrize(("t", "chain"), [(4, 3), (2, 30)])
def test_an_error_that_steps_keep_multiplying_ends_the_chain_and_a_search_clears_it(t, chain):
    """It grows as 1, 4, 13 or as 1, 2, 3, and is carried on only while that is under 30."""
    assert fates(*[parabola(t)] * (2 * chain + 2)) == ([INFERRED] * chain + [SEARCHED]) * 2


@pytest.mark.parametrize("unit", [1, 1 / 16, 16])
@pytest.mark.parametrize(
    ("line", "fate"),
    [
        (parabola(0.1, 0.099), SEARCHED),
        (parabola(0.1, 0.101), CONTRADICTED),
        ((-4.5, 0.3), SEARCHED),
        ((-4.5, 0.31), CONTRADICTED),
        ((-4.5, -0.31), CONTRADICTED),
        ((0, 0), CONTRADICTED),
        (HOLE, CONTRADICTED),
    ],
)
def test_a_trial_that_is_neither_good_nor_on_a_parabola_contradicts(line, fate, unit):
    assert fates(parabola(2), line, unit=unit) == [INFERRED, fate]


def test_an_evaluated_iterate_is_never_contradicted():
    assert fates((-4.5, 0.5)) == [SEARCHED]


def test_each_contradiction_costs_one_more_search_than_the_last():
    lines, expected = [], []
    for rest in (1, 2, 3):
        lines += [parabola(2), HOLE, *[parabola(2)] * rest]
        expected += [INFERRED, CONTRADICTED, *[SEARCHED] * rest]
    assert fates(*lines, parabola(2)) == [*expected, INFERRED]


def test_the_inferred_values_are_those_of_the_parabola_and_of_the_vectors():
    """On a quadratic they are those that an exact search finds."""
    weights, seen = np.geomspace(1, 30, 7), {True: [], False: []}
    for infer, steps in seen.items():

        def restart(step, steps=steps):
            steps.append(astuple(step))
            return False

        method = Method(lambda *_: Direction(-1, 0.1, 0.1, 0.1, 0.01), keeps_pair=True)
        options = {"method": method, "restart": restart, "infer": infer, "search": "exact"}
        result = scalcg.minimize(
            lambda x: (weights @ x**2 / 2, weights * x), np.ones(7), jac=True,
            maxiter=6, history=True, **options,
        )  # fmt: skip
        assert any(result.history.inferred[2:]) == infer
    assert np.array(seen[True]) == pytest.approx(np.array(seen[False]), rel=1e-8, abs=1e-10)
