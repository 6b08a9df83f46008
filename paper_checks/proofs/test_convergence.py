"""(51), (52) and Theorem 2, and then a linear rate for the whole algorithm.

Each theorem here is the inductive step, for one iteration. It concludes that f falls, so the next
iterate is in the level set too, and the next step has some length.
"""

from typing import Any, NamedTuple

from paper_checks.constants import rate, secant_squared
from paper_checks.proofs.prover import Claim, checks_of, theorem
from paper_checks.proofs.test_directions import (
    bounded,
    restart,
    standard,
    standard_is_bounded,
    steepest,
    steepest_is_bounded,
)
from paper_checks.proofs.test_lemmas import (
    Search,
    lemma_1,
    meets_22,
    pair_bounds,
    pair_is_bounded,
    repaired_step_to_52,
    restart_bounds,
    smooth_along,
)
from paper_checks.proofs.test_scalings import Taken, range_of_either_theta, section_4
from paper_checks.proofs.trusted import taylor
from paper_checks.proofs.vectors import sealed
from scalcg.checking.vectors import Array
from scalcg.formulas import wolfe

# Examples: a search along -g, and two steps on f = (x1^2 + 4 x2^2) / 2.
DOWNHILL = {"search.g": (1, 0), "search.d": (-1, 0), "L": 1}
ELLIPSE = {
    "last.s": (-2, -2), "last.y": (-2, -8), "last.g": (2, -2), "last.alpha": 1, "theta": "2/5",
    "s": (-1, 1), "y": (-1, 4), "search.g": (1, 2), "mu": 1, "L": 4, "kappa": 4,
}  # fmt: skip


def wolfe_step(search, L, sigma1, sigma2):
    g, d, _, alpha, f, f_next = search
    decreases = wolfe.sufficient_decrease(f, g @ d, alpha, f_next, sigma1)
    return [sigma1 > 0, decreases, *meets_22(search, sigma2), *smooth_along(search, L)]


def term_of_51(search):
    g, d, *_ = search
    return (g @ d) * (g @ d) / (d @ d)


@theorem("series-51", kind=sealed, example=DOWNHILL)
def fall_in_one_step(search: Search, L, sigma1, sigma2):
    fall, least = search.f - search.f_next, sigma1 * (1 - sigma2) / L * term_of_51(search)
    return Claim(
        given=[search.g @ search.d < 0, *wolfe_step(search, L, sigma1, sigma2)],
        then=[search.d @ search.d > 0, fall > 0, fall >= least],
        but_not=fall > least,
        by=[lemma_1(search, L, sigma2)],
    )


def steep(g, d, N):
    """d is downhill, at an angle to -g whose cosine is at least 1 / sqrt(N)."""
    return [N > 0, g @ d < 0, (g @ g) * (d @ d) <= N * (g @ d) * (g @ d)]


@theorem("theorem-2", "rate")
def bounded_directions_are_steep(g, d, M, C, N):
    return Claim(
        given=[g @ g > 0, *bounded(g, d, M, C), M * C <= N],
        then=steep(g, d, N),
        but_not=(g @ g) * (d @ d) < N * (g @ d) * (g @ d),
    )


@theorem("theorem-2", "rate", kind=sealed, example=DOWNHILL)
def fall_along_a_steep_direction(search: Search, L, sigma1, sigma2, N):
    g, d, *_ = search
    fall, least = search.f - search.f_next, sigma1 * (1 - sigma2) / (L * N) * (g @ g)
    return Claim(
        given=[*steep(g, d, N), *wolfe_step(search, L, sigma1, sigma2)],
        then=[fall > 0, fall >= least],
        but_not=fall > least,
        by=[fall_in_one_step(search, L, sigma1, sigma2)],
    )


# The three series of the paper's proof.


class Series(NamedTuple):
    """The sum of the terms so far, f at the start, and a lower bound on f."""

    total: Any
    f_0: Any
    f_least: Any


@theorem("series-51", "theorem-2")
def falls_add_up(series: Series, term, K, f, f_next):
    """A sum that is at most K times the fall in f stays so, and hence stays bounded."""
    total, f_0, f_least = series
    return Claim(
        given=[total <= K * (f_0 - f), f_least <= f_next, K > 0, term <= K * (f - f_next)],
        then=[total + term <= K * (f_0 - f_next), total + term <= K * (f_0 - f_least)],
        but_not=total + term <= K * (f_0 - f),
    )


def stays_bounded(series, term, K, search, given, by):
    adding = falls_add_up(series, term, K, search.f, search.f_next)
    return Claim(
        given=adding.given[:2] + given,
        then=[search.f_next < search.f, *adding.then],
        but_not=adding.but_not,
        by=[*by, adding],
    )


@theorem("series-51", kind=sealed, example=DOWNHILL)
def series_51(series: Series, search: Search, L, sigma1, sigma2):
    fall, K = fall_in_one_step(search, L, sigma1, sigma2), L / (sigma1 * (1 - sigma2))
    return stays_bounded(series, term_of_51(search), K, search, fall.given, [fall])


def after_a_restart(last, theta, search):
    return search._replace(g=last.g, d=restart(last.g, last.s, last.y, theta), f=last.f)


@theorem("series-52", kind=sealed, example=DOWNHILL)
def series_52(series: Series, search: Search, M, L, sigma1, sigma2):
    """For directions that meet the repaired step to (52), with M = L + L^2 / mu."""
    g, d, *_ = search
    fall, K = fall_in_one_step(search, L, sigma1, sigma2), M * M * L / (sigma1 * (1 - sigma2))
    given = [g @ g > 0, M > 0, g @ d <= -(g @ g) / M, *wolfe_step(search, L, sigma1, sigma2)]
    return stays_bounded(series, (g @ g) * (g @ g) / (d @ d), K, search, given, [fall])


@theorem("theorem-2", kind=sealed, example=DOWNHILL)
def series_of_squared_gradients(series: Series, search: Search, L, sigma1, sigma2, N):
    fall = fall_along_a_steep_direction(search, L, sigma1, sigma2, N)
    K = L * N / (sigma1 * (1 - sigma2))
    return stays_bounded(series, search.g @ search.g, K, search, fall.given, [fall])


@theorem("theorem-2", kind=sealed, example=ELLIPSE)
def theorem_2(series: Series, last: Taken, theta, search: Search, mu, L, sigma1, sigma2):
    """With (18) and either scaling, the sum of g'g is bounded. So g tends to 0."""
    search, (M, C) = after_a_restart(last, theta, search), restart_bounds(mu, L)
    g, d, *_ = search
    bounds = repaired_step_to_52(last, theta, mu, L)
    adding = series_of_squared_gradients(series, search, L, sigma1, sigma2, M * C)
    return Claim(
        given=[*adding.given[:2], g @ g > 0, *bounds.given, *wolfe_step(search, L, sigma1, sigma2)],
        then=adding.then,
        but_not=adding.but_not,
        by=[bounds, bounded_directions_are_steep(g, d, M, C, M * C), adding],
    )


# The rate, in terms of kappa = L / mu.


class Minimum(NamedTuple):
    """The step u from the iterate to the minimiser, and f there."""

    u: Array
    f: Any


@theorem("rate")
def gradient_bounds_the_gap(g, f, minimum: Minimum, mu, L):
    u, gap = minimum.u, f - minimum.f
    return Claim(
        given=[mu > 0, *taylor(-gap, g @ u, u @ u, mu, L)],
        then=[2 * mu * gap <= g @ g],
        but_not=2 * mu * gap < g @ g,
    )


@theorem("rate", kind=sealed, example=DOWNHILL)
def gap_along_a_steep_direction(search: Search, minimum: Minimum, mu, kappa, sigma1, sigma2, N):
    L = kappa * mu
    fall = fall_along_a_steep_direction(search, L, sigma1, sigma2, N)
    gap = gradient_bounds_the_gap(search.g, search.f, minimum, mu, L)
    bound = (1 - 2 * sigma1 * (1 - sigma2) / (kappa * N)) * (search.f - minimum.f)
    return Claim(
        given=fall.given + gap.given,
        then=[search.f_next < search.f, search.f_next - minimum.f <= bound],
        but_not=search.f_next - minimum.f < bound,
        by=[fall, gap],
    )


def standard_bounds(mu, L):
    """The M and C of (31)."""
    (A, B), (M, C) = pair_bounds(mu, L), restart_bounds(mu, L)
    return M + A, A * B * C + B


@theorem("rate")
def one_angle_serves_all_directions(mu, kappa):
    L, N = kappa * mu, secant_squared(kappa)
    (M_18, C_18), (M_31, C_31) = restart_bounds(mu, L), standard_bounds(mu, L)
    return Claim(
        given=[mu > 0, kappa >= 1],
        then=[N >= 1, M_18 * C_18 <= N, M_31 * C_31 <= N],
        but_not=M_31 * C_31 < N,
    )


def contracts(search, M, C, given, by, minimum, mu, kappa, sigma1, sigma2):
    """The rate, along a direction that the lemmas `by` bound by M and C."""
    g, d, _, _, f, f_next = search
    L, N, c = kappa * mu, secant_squared(kappa), rate(kappa, sigma1, sigma2)
    gap = gradient_bounds_the_gap(g, f, minimum, mu, L)
    return Claim(
        given=[g @ g > 0, kappa >= 1, *given, *wolfe_step(search, L, sigma1, sigma2), *gap.given],
        then=[g @ d < 0, f_next < f, f_next - minimum.f <= (1 - c) * (f - minimum.f)],
        but_not=f_next - minimum.f <= (1 - sigma1) * (f - minimum.f),
        by=[
            *by,
            one_angle_serves_all_directions(mu, kappa),
            bounded_directions_are_steep(g, d, M, C, N),
            gap_along_a_steep_direction(search, minimum, mu, kappa, sigma1, sigma2, N),
        ],
    )


@theorem("rate", kind=sealed, example=ELLIPSE)
def rate_along_the_gradient(theta, search: Search, minimum: Minimum, mu, kappa, sigma1, sigma2):
    """The first step, and any fall-back. theta only sets the length of d."""
    search, M = search._replace(d=steepest(search.g, theta)), 1 / theta
    by = [steepest_is_bounded(search.g, theta, M, theta)]
    return contracts(search, M, theta, [theta > 0], by, minimum, mu, kappa, sigma1, sigma2)


@theorem("rate", kind=sealed, example=ELLIPSE)
def rate_of_a_restart_step(
    last: Taken, theta, search: Search, minimum: Minimum, mu, kappa, sigma1, sigma2
):
    L = kappa * mu
    search, (M, C) = after_a_restart(last, theta, search), restart_bounds(mu, L)
    bounds = repaired_step_to_52(last, theta, mu, L)
    return contracts(search, M, C, bounds.given, [bounds], minimum, mu, kappa, sigma1, sigma2)


@theorem("rate", kind=sealed, example=ELLIPSE)
def rate_of_a_standard_step(
    last: Taken, theta, s, y, search: Search, minimum: Minimum, mu, kappa, sigma1, sigma2
):
    """`last` is the step that led to the last restart, however long ago, and gave its theta."""
    L = kappa * mu
    g, (A, B), (M, C) = search.g, pair_bounds(mu, L), standard_bounds(mu, L)
    search = search._replace(d=standard(g, s, y, last.s, last.y, theta))
    theta_range = range_of_either_theta(last, theta, mu, L)
    by = [
        pair_is_bounded(last.s, last.y, mu, L),
        pair_is_bounded(s, y, mu, L),
        theta_range,
        standard_is_bounded(g, s, y, last.s, last.y, theta, L, B, A, B),
    ]
    given = theta_range.given + section_4(s, y, mu, L)
    return contracts(search, M, C, given, by, minimum, mu, kappa, sigma1, sigma2)


test_proof, test_example_and_control = checks_of(globals())
