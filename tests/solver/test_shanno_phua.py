"""The search of the paper's experiment, rule by rule. Unless stated, phi(0) = 0, phi'(0) = -1."""

from math import inf, nan

import pytest
from pytest import approx  # noqa: PT013

from scalcg.formulas import wolfe
from scalcg.solver.linesearch import Outcome, Trial, shanno_phua
from scalcg.solver.linesearch.shanno_phua import ShannoPhua
from tests.solver.lines import ACCEPTS, GOES_ON, SETTLES, answers, downhill, parabola, search_along

SEARCH = ShannoPhua(1e-4, 0.9)
HUMP = (1.0, -1.0)
NOT_FINITE = [(nan, -0.1), (inf, 0.1), (-inf, 0.0), (-1.0, nan), (-1.0, inf), (-1.0, -inf)]


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize(
    ("search", "earlier", "ratio"),
    [
        (SEARCH, [], 0.5),
        (SEARCH, [(-1, -1)], 0.9),
        (SEARCH, [HUMP], 0.9),
        (ShannoPhua(1e-4, 0.1), [], 0.1),
        (ShannoPhua(1e-4, 0.9, first_sigma2=1e-6), [], 1e-6),
    ],
    ids=["first trial", "second trial", "after a hump", "strict sigma2", "conmin"],
)
def test_the_largest_ratio_of_slopes_that_is_accepted(search, earlier, ratio, sign):
    assert search_along(search, answers(*earlier, (-2, sign * ratio))).ending == ACCEPTS
    assert search_along(search, answers(*earlier, (-2, sign * ratio * 1.001))).ending == GOES_ON


def test_the_curvature_condition_can_be_the_printed_one():
    printed = ShannoPhua(1e-4, 0.9, curvature=wolfe.curvature)
    assert search_along(printed, answers((-1, 50))).ending == ACCEPTS


@pytest.mark.parametrize(
    ("f", "slope", "ending"),
    [(-1e-4, 0.1, ACCEPTS), (-9e-5, 0.1, GOES_ON), (-1e-9, 0, ACCEPTS), (0, 0, GOES_ON)],
)
def test_too_little_decrease_is_accepted_only_at_a_lower_stationary_point(f, slope, ending):
    assert search_along(SEARCH, answers((f, slope))).ending == ending


@pytest.mark.parametrize("minimiser", [0.02, 0.4, 3, 1e6])
def test_a_parabola_takes_two_trials(minimiser):
    searched = search_along(SEARCH, parabola(minimiser))
    assert (searched.steps, searched.ending) == (approx([1, minimiser], rel=1e-3), ACCEPTS)


def test_the_cubic_goes_through_the_last_two_trials():
    """From 1 on, phi is a parabola with its minimum at 51. The origin is not on it."""
    assert search_along(SEARCH, answers((-1, -1), (-1.99, -0.98))).steps == approx([1, 2, 51])


SAFEGUARDS = {  # Slopes at 100 and 200: the next trial, by the cubic's minimiser.
    (-0.5, 0.5): {100.9: 150, 101: 101, 198: 198, 198.1: 150, nan: 150},
    (0.5, -0.5): {50: 150, 120: 120, 300: 150},
    (-0.5, -0.5): {150: 400, 202: 400, 202.1: 202.1, 1e9: 1e9, nan: 400},
    (0.5, 0.5): {-1: 50, 0: 50, 1e-9: 1e-9, 98.9: 98.9, 99: 50, 150: 50, nan: 50},
}
for level in [(0, -0.5), (-0.5, 0), (0, 0.5), (0.5, 0)]:  # A zero slope counts as opposite.
    SAFEGUARDS[level] = SAFEGUARDS[0.5, -0.5]


@pytest.mark.parametrize("slopes", SAFEGUARDS, ids=str)
def test_the_safeguards_on_the_cubic(slopes):
    short, long = (100, 0, slopes[0]), (200, 0, slopes[1])
    for estimate, expected in SAFEGUARDS[slopes].items():
        assert shanno_phua.safeguarded(estimate, Trial(*short), Trial(*long)) == expected
        assert shanno_phua.safeguarded(estimate, Trial(*long), Trial(*short)) == expected


@pytest.mark.parametrize("setback", [HUMP, *NOT_FINITE], ids=str)
def test_a_hump_or_a_hole_divides_the_step_by_3_and_pairs_it_with_the_origin(setback):
    phi = answers(downhill(3), setback, parabola(40)(2))
    assert search_along(SEARCH, phi, alpha=3).steps == approx([3, 6, 2, 40])


@pytest.mark.parametrize(("f", "slope", "step"), [(0, -1, 2), (1, 0, 1 / 9), (0.25, 0.5, 0.27129)])
def test_a_hump_is_strictly_higher_and_strictly_downhill(f, slope, step):
    """The last two cubics are -a + 5a^2 - 3a^3 and -a + 2.25a^2 - a^3."""
    assert search_along(SEARCH, answers((f, slope))).steps == approx([1, step], rel=1e-4)


def test_the_search_ends_after_20_interpolations():
    searched = search_along(SEARCH, downhill)
    assert (searched.steps, searched.ending) == ([2**k for k in range(21)], SETTLES)


def test_humps_do_not_count_as_interpolations():
    searched = search_along(SEARCH, answers(*[HUMP] * 30, *[(-1, -1)] * 30))
    assert (len(searched.steps), searched.ending) == (30 + 21, SETTLES)


@pytest.mark.parametrize(("answer", "ending"), [(HUMP, SETTLES), ((nan, nan), Outcome.NOT_FINITE)])
def test_no_step_shorter_than_1e_30_is_tried(answer, ending):
    searched = search_along(SEARCH, lambda a: answer, alpha=9, norm=1e-30)
    assert (searched.steps, searched.ending) == ([9, 3, 1], ending)
    assert len(search_along(SEARCH, lambda a: answer).steps) == 63  # 3^62 < 1e30 < 3^63
