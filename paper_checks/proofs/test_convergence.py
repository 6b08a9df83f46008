"""(51), (52) and Theorem 2.

Each theorem here is the inductive step, for one iteration. It concludes that f falls, so the next
iterate is in the level set too, and the next step has some length. The induction and the limit are
in ../coq/.
"""

from typing import Any, NamedTuple

from paper_checks.proofs.prover import Claim, checks_of, theorem
from paper_checks.proofs.test_directions import (
    bounded,
    restart,
)
from paper_checks.proofs.test_lemmas import (
    Search,
    lemma_1,
    meets_22,
    repaired_step_to_52,
    restart_bounds,
    smooth_along,
)
from paper_checks.proofs.test_scalings import Taken
from paper_checks.proofs.vectors import sealed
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


@theorem(states=["series-51"], kind=sealed, example=DOWNHILL)
def series_51(series: Series, search: Search, L, sigma1, sigma2):
    """(51). Downhill Wolfe steps have a finite sum of (g'd)^2 / |d|^2.

    This is the inductive step: the sum so far stays below a multiple of the fall in f.
    """
    fall, K = fall_in_one_step(search, L, sigma1, sigma2), L / (sigma1 * (1 - sigma2))
    return stays_bounded(series, term_of_51(search), K, search, fall.given, [fall])


def after_a_restart(last, theta, search):
    return search._replace(g=last.g, d=restart(last.g, last.s, last.y, theta), f=last.f)


@theorem(states=["series-52"], kind=sealed, example=DOWNHILL)
def series_52(series: Series, search: Search, M, L, sigma1, sigma2):
    """(52). If also g'd <= -|g|^2 / M, then the sum of |g|^4 / |d|^2 is finite.

    This is the inductive step. The repaired step to (52) gives M = L + L^2 / mu.
    """
    g, d, *_ = search
    fall, K = fall_in_one_step(search, L, sigma1, sigma2), M * M * L / (sigma1 * (1 - sigma2))
    given = [g @ g > 0, M > 0, g @ d <= -(g @ g) / M, *wolfe_step(search, L, sigma1, sigma2)]
    return stays_bounded(series, (g @ g) * (g @ g) / (d @ d), K, search, given, [fall])


@theorem("theorem-2", kind=sealed, example=DOWNHILL)
def series_of_squared_gradients(series: Series, search: Search, L, sigma1, sigma2, N):
    fall = fall_along_a_steep_direction(search, L, sigma1, sigma2, N)
    K = L * N / (sigma1 * (1 - sigma2))
    return stays_bounded(series, search.g @ search.g, K, search, fall.given, [fall])


@theorem(states=["theorem-2"], kind=sealed, example=ELLIPSE)
def theorem_2(series: Series, last: Taken, theta, search: Search, mu, L, sigma1, sigma2):
    """Theorem 2. Under (39) and (40), with (18), either scaling and Wolfe steps, g tends to 0.

    This is the inductive step: the sum of g'g so far stays below a multiple of the fall in f.
    """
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


test_proof, test_example_and_control, test_second_opinion = checks_of(globals())
