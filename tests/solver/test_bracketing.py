"""The robust search, rule by rule. Unless stated, phi(0) = 0, phi'(0) = -1 and it tries 1 first."""

from math import inf, nan, sqrt
from types import SimpleNamespace

import pytest
from pytest import approx  # noqa: PT013

from scalcg.solver.linesearch import Outcome, SearchMemory
from scalcg.solver.linesearch.bracketing import Bracketing
from tests.solver.lines import ACCEPTS, GOES_ON, SETTLES, answers, downhill, parabola, search_along

TINY = 2.0**-30  # A slope too small to explain any change in f here. Sums with it are exact.


def fresh(phi, sigma1=1e-4, sigma2=0.9, **start):
    return search_along(Bracketing(sigma1, sigma2), phi, **start)


def on_parabola(start, alpha, slope):
    """The f and slope at alpha of the parabola that leaves the trial `start` and has that slope."""
    a, f, slope_a = start
    return f + (alpha - a) * (slope_a + slope) / 2, slope


class TestAim:
    @pytest.mark.parametrize("sign", [-1, 1])
    @pytest.mark.parametrize(("sigma2", "ratio"), [(0.9, 0.4), (0.1, 0.1)])
    def test_it_is_a_slope_ratio_of_0_4_unless_sigma2_is_stricter(self, sigma2, ratio, sign):
        assert fresh(answers((-2, sign * ratio)), sigma2=sigma2).ending == ACCEPTS
        assert fresh(answers((-2, sign * ratio * 1.001)), sigma2=sigma2).ending == GOES_ON

    @pytest.mark.parametrize(
        ("cosines", "ratio"),
        [([0.2], 0.4), ([0.05], 0.15), ([1e-3], 0.02), ([0.01, 1, 0], 0.12), ([0.04, 0.05], 0.15)],
    )
    def test_it_is_three_times_a_small_cosine_which_doubles_as_it_fades(self, cosines, ratio):
        for share, ending in ((0.999, ACCEPTS), (1.001, GOES_ON)):
            memory = SearchMemory()
            for cosine in cosines:
                memory.note(SimpleNamespace(f_old=0, ss=400, yy=0.25, ys=10 * cosine))
            assert fresh(answers((-2, share * ratio)), memory=memory).ending == ending

    def test_on_a_quadratic_it_is_a_hundred_thousandth(self):
        assert fresh(parabola(1 + 9e-6)).steps == [1]
        assert fresh(parabola(1 + 11e-6)).steps == approx([1, 1 + 11e-6], rel=1e-12)

    def test_after_five_trials_sigma2_is_enough(self):
        searched = fresh(lambda a: (-0.8 * a, -0.8))
        assert (len(searched.steps), searched.ending) == (6, ACCEPTS)

    @pytest.mark.parametrize(("f0", "allowed"), [(0, 3.2e-6), (-1e6, 4.2e-6)])
    @pytest.mark.parametrize(("share", "ending"), [(0.98, GOES_ON), (1.02, ACCEPTS)])
    def test_quadratic_means_to_a_millionth_or_to_rounding(self, f0, allowed, share, ending):
        f, slope = on_parabola((0, f0, -1), 4, -0.2)
        assert fresh(answers((f + share * allowed, slope)), f0=f0, alpha=4).ending == ending

    @pytest.mark.parametrize(("earlier", "trials"), [(downhill(1), 2), ((-2, 0), 1)])
    def test_one_line_that_is_not_quadratic_loosens_it_for_good(self, earlier, trials):
        memory = SearchMemory()
        fresh(answers(earlier), memory=memory)
        assert len(fresh(parabola(1.2), memory=memory).steps) == trials


class TestDecrease:
    @pytest.mark.parametrize(("f", "ending"), [(-1e-4, ACCEPTS), (-9e-5, GOES_ON), (-inf, GOES_ON)])
    def test_a_stationary_trial_must_be_low_enough_and_finite(self, f, ending):
        assert fresh(answers((f, 0))).ending == ending

    @pytest.mark.parametrize(
        ("f0", "rise", "ending"),
        [(0, 0, ACCEPTS), (8, 7.9e-12, ACCEPTS), (-8, 7.9e-12, ACCEPTS), (8, 8.1e-12, GOES_ON)],
    )
    def test_within_rounding_of_f_the_slopes_decide(self, f0, rise, ending):
        assert fresh(answers((f0 + rise, 0)), f0=f0).ending == ending

    @pytest.mark.parametrize(("slope", "ending"), [(0.09, ACCEPTS), (0.11, GOES_ON)])
    def test_the_slopes_must_then_show_enough_decrease(self, slope, ending):
        assert fresh(answers((0, slope)), sigma1=0.45).ending == ending


class TestExtrapolation:
    def test_it_goes_to_the_minimum_of_a_parabola(self):
        assert fresh(parabola(50), alpha=2).steps == approx([2, 50])

    def test_it_goes_to_the_minimum_of_a_cubic(self):
        assert fresh(lambda a: (a**3 / 75 - a, a * a / 25 - 1)).steps == approx([1, 5])

    def test_it_goes_at_most_ten_thousand_times_as_far(self):
        assert fresh(parabola(3e4), alpha=2).steps == approx([2, 2e4, 3e4], rel=1e-7)
        assert fresh(parabola(20_000.1), alpha=2).steps == [2, 2e4]

    @pytest.mark.parametrize(
        "answer",
        [(-9, -4), (-12, -3), (-0.5, -1.5), (-2, -1.5)],
        ids=["steeper", "as steep", "minimum behind", "minimum at the trial"],
    )
    def test_with_no_minimum_ahead_it_goes_ten_times_as_far(self, answer):
        assert fresh(answers(answer), slope0=-3, alpha=2).steps == [2, 20]

    def test_from_the_second_time_on_it_gains_at_least_a_tenth(self):
        phi = answers(downhill(0.5), on_parabola((0.5, -0.5, -1), 5, -0.02))
        assert fresh(phi, sigma2=0.01, alpha=0.5).steps == approx([0.5, 5, 5.5])

    @pytest.mark.parametrize("f", [0, 1e20])
    def test_where_f_is_flat_it_follows_the_slopes(self, f):
        assert fresh(answers((f, -0.75)), f0=f).steps == [1, 4]

    @pytest.mark.parametrize(("rise", "closes"), [(0, False), (5e-7, False), (2e-6, True)])
    def test_a_falling_trial_closes_the_bracket_if_it_is_above_the_last(self, rise, closes):
        """Rounding can account for 1e-6."""
        steps = fresh(answers((1e6 - 1, -1), (1e6 - 1 + rise, -1)), f0=1e6).steps
        assert 1 < steps[2] < 10 if closes else steps[2] == 100

    def test_a_falling_trial_level_with_the_last_leaves_the_bracket_open(self):
        assert fresh(answers((-1, -1), (-1, -1))).steps == [1, 10, 100]


class TestInterpolation:
    @pytest.mark.parametrize(
        ("slope", "step"),
        [(0.5, 7), (8, 2), (1e6, 1.009), (2e-4, 9.991)],
        ids=["low", "high", "near the short end", "near the long end"],
    )
    def test_it_takes_the_cubics_minimum_but_keeps_clear_of_the_ends(self, slope, step):
        phi = answers(downhill(1), on_parabola((1, -1, -1), 10, slope))
        assert fresh(phi, sigma2=1e-4).steps == approx([1, 10, step])

    def test_an_estimate_at_an_end_gives_way_to_the_geometric_mean(self):
        assert fresh(answers((-1, -1), (-1, 1e300))).steps == approx([1, 10, sqrt(10)])
        noisy = SearchMemory(noise=10)  # 16 is level with 8, but not with phi(0).
        assert fresh(answers((8, -1), (16, 0)), memory=noisy).steps == approx([1, 10, sqrt(10)])

    @pytest.mark.parametrize(("second", "third"), [(33, sqrt(3300)), (34, 56)])
    def test_so_does_one_that_follows_a_cut_of_under_34_percent(self, second, third):
        phi = answers((0, 100 - second), (0, -33))
        assert fresh(phi, slope0=-second, alpha=100).steps == approx([100, second, third])

    def test_the_cut_is_measured_against_the_last_bracket(self):
        phi = answers(downhill(1), on_parabola((1, -1, -1), 10, 3.5), (-4, -1))
        assert fresh(phi).steps == approx([1, 10, 3, sqrt(30)])

    def test_a_kink_is_located_to_ten_digits_and_taken(self):
        searched = fresh(lambda a: (abs(a - 300) - 300, -1 if a < 300 else 1))
        assert searched.ending == SETTLES
        assert 300 * (1 - 1e-10) <= searched.steps[-1] < 300
        assert min(a for a in searched.steps if a >= 300) - searched.steps[-1] > 300e-13


class TestNoise:
    @pytest.mark.parametrize(
        ("rise", "is_noise"), [(1800 * TINY, False), (1801 * TINY, True), (1, True), (1.01, False)]
    )
    def test_it_is_a_rise_far_beyond_the_slopes_yet_small_beside_f(self, rise, is_noise):
        """The slopes explain 18 TINY between 1 and 10, and |f| was once 1e4."""
        memory = SearchMemory()
        fresh(answers(), f0=-1e4, memory=memory)
        phi = answers((-TINY, -TINY), (rise - TINY, -TINY))
        steps = fresh(phi, slope0=-TINY, memory=memory).steps
        assert memory.noise == (2 * rise if is_noise else 0)
        assert steps[2] == 100 if is_noise else 1 < steps[2] < 10

    def test_a_run_starts_with_no_f_to_compare_it_with(self):
        memory = SearchMemory()
        fresh(answers((1e-6, -TINY)), f0=1e-9, slope0=-TINY, memory=memory)
        assert memory.noise == 0

    @pytest.mark.parametrize(("f", "ending"), [(1.9e-6, ACCEPTS), (2.1e-6, GOES_ON)])
    @pytest.mark.parametrize("f0", [-1, 1])
    def test_it_counts_as_error_at_once(self, f0, f, ending):
        phi = answers((f0 + 1e-6, -TINY), (f0 + f, 0))
        assert fresh(phi, f0=f0, slope0=-TINY).ending == ending

    @pytest.mark.parametrize(
        ("f", "slope", "noise", "reopens"),
        [(17, -TINY, 18, True), (17, 0, 9, False), (18, 0, 20, False), (18, TINY, 20, False)],
    )
    def test_it_reopens_the_bracket_only_if_f_still_falls(self, f, slope, noise, reopens):
        """The known error is 9. Where f does not fall, only a rise beyond that is news."""
        memory = SearchMemory(noise=10, largest=1e6)
        steps = fresh(answers((8, -TINY), (f, slope)), slope0=-TINY, memory=memory).steps
        assert (memory.noise, steps[2] > 10) == (noise, reopens)

    def test_it_fades_by_a_tenth_at_each_search(self):
        memory = SearchMemory(noise=100)
        for expected in (90, 81):
            fresh(parabola(1), memory=memory)
            assert memory.noise == approx(expected)


class TestWalls:
    @pytest.mark.parametrize("beyond", [(nan, nan), (inf, 1), (-inf, -1), (-9, -inf), (-9, nan)])
    def test_a_wall_is_approached_to_within_a_tenth_and_that_step_taken(self, beyond):
        searched = fresh(lambda a: downhill(a) if a < 2 else beyond)
        exponents = [0, 1, 1 / 2, 1 / 4, 3 / 8, 5 / 16, 9 / 32, 9 / 32]
        assert (searched.steps, searched.ending) == (approx([10**e for e in exponents]), SETTLES)

    def test_a_first_trial_beyond_it_is_divided_by_ten(self):
        searched = fresh(lambda a: parabola(0.01)(a) if a < 0.05 else (nan, nan))
        assert (searched.steps, searched.ending) == (approx([1, 0.1, 0.01]), ACCEPTS)

    @pytest.mark.parametrize(("f0", "f"), [(0, 0), (1, 1 - 1e-13)])
    def test_a_fall_within_rounding_is_not_worth_taking(self, f0, f):
        searched = fresh(answers((f, -1), (nan, nan)), sigma2=0.01, f0=f0, slope0=-10, alpha=9)
        assert (searched.steps, searched.ending) == ([9, 10], Outcome.NOT_FINITE)

    @pytest.mark.parametrize("again", [(0, -1), (nan, -1), (-inf, -1), (-1, nan)])
    def test_nor_is_one_that_a_second_evaluation_does_not_confirm(self, again):
        searched = fresh(answers(downhill(1), *[(nan, nan)] * 6, again))
        assert (searched.steps[-1], searched.ending) == (1, Outcome.NOT_FINITE)


class TestDiagnosis:
    def test_f_is_unbounded_if_it_still_falls_beyond_a_length_of_1e100(self):
        searched = fresh(downhill, norm=1e100)
        assert (searched.steps, searched.ending) == ([1, 10], Outcome.UNBOUNDED)

    @pytest.mark.parametrize(
        ("f0", "answer", "outcome"),
        [
            (0, (0, -1), Outcome.WRONG_SLOPE),
            (1, (1 - 1e-13, -1), Outcome.WRONG_SLOPE),
            (0, (1, -1), Outcome.WRONG_SLOPE),
            (0, (1, 0), Outcome.NO_DECREASE),
            (0, (1, 0.5), Outcome.NO_DECREASE),
            (0, (nan, -1), Outcome.NOT_FINITE),
            (0, (inf, -1), Outcome.NOT_FINITE),
            (0, (1, nan), Outcome.NOT_FINITE),
            (0, (-inf, -1), Outcome.UNBOUNDED),
        ],
    )
    def test_200_trials_that_all_look_alike(self, f0, answer, outcome):
        searched = fresh(lambda a: answer, f0=f0, alpha=1e100, norm=1e-100 if answer[0] else 1)
        assert (len(searched.steps), searched.ending) == (200, outcome)


@pytest.mark.parametrize(("rise", "taken"), [(0, True), (1e-12, True), (2e-12, False)])
def test_a_wolfe_step_that_is_evaluated_again_may_rise_only_by_rounding(rise, taken):
    """It meets sigma2 but not the aim, and every longer step is not finite."""
    values = iter([1024.0, 1024 + rise * 1024])

    def phi(alpha):
        return (next(values), -0.5 * TINY) if alpha == 1 else (nan, nan)

    search = Bracketing(1e-4, 0.9, aimed_trials=200)
    assert (search_along(search, phi, f0=1024.0, slope0=-TINY).ending == SETTLES) == taken


def test_a_step_whose_length_overflows_says_nothing_of_the_cosine():
    memory = SearchMemory()
    memory.note(SimpleNamespace(f_old=0, ss=inf, yy=1, ys=1))
    assert memory.cosine == 1
