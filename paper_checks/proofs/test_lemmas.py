"""Lemmas 1 to 3, and the repaired step to (52)."""

from typing import Any, NamedTuple

import pytest

from paper_checks.constants import bound_44, bound_48
from paper_checks.proofs.branching import prove
from paper_checks.proofs.prover import Claim, checks_of, theorem
from paper_checks.proofs.test_directions import bounded, pair_within, restart, restart_is_bounded
from paper_checks.proofs.test_scalings import (
    Taken,
    range_of_either_theta,
    range_of_the_anticipative_theta,
    range_of_the_spectral_theta,
    section_4,
)
from paper_checks.proofs.trusted import lipschitz
from paper_checks.proofs.vectors import sealed
from scalcg.checking.proving.symbolic import reals
from scalcg.checking.vectors import Array, make_step
from scalcg.formulas import scaling, wolfe


class Search(NamedTuple):
    """A step alpha d, from f and g to f_next and g_next."""

    g: Array
    d: Array
    g_next: Array
    alpha: Any
    f: Any
    f_next: Any


def meets_22(search, sigma2):
    g, d, g_next, alpha, *_ = search
    return [alpha > 0, sigma2 < 1, wolfe.curvature(g @ d, g_next @ d, sigma2)]


def smooth_along(search, L):
    return lipschitz(search.d * search.alpha, search.g_next - search.g, L)


@pytest.mark.statement("curvature")
def test_the_strong_form_of_22_implies_it():
    """The solver's searches ask for the strong form, and the proofs use (22) as printed."""
    at = reals("slope0 slope sigma2")

    def whether(premise, conclusion):
        return prove(lambda: not premise(*at) or conclusion(*at), given=[]).outcome

    assert whether(wolfe.strong_curvature, wolfe.curvature) == "proved"
    assert whether(wolfe.strong_curvature, lambda *_: False) == "refuted"  # It can be met.
    assert whether(wolfe.curvature, wolfe.strong_curvature) == "refuted"


@theorem(states=["curvature"])
def wolfe_steps_have_positive_curvature(search: Search, sigma2):
    """A downhill step that meets (22) has y's > 0."""
    g, d, g_next, alpha, *_ = search
    ys = (g_next - g) @ (d * alpha)
    return Claim(
        given=[g @ d < 0, *meets_22(search, sigma2)],
        then=[ys > 0],
        but_not=ys > (sigma2 - 1) * alpha * (g @ d),
    )


@theorem(states=["lemma-1"])
def lemma_1(search: Search, L, sigma2):
    """Lemma 1. Under (40), a downhill step that meets (22) has

    alpha >= (1 - sigma2) |g'd| / (L |d|^2).
    """
    g, d, _, alpha, *_ = search
    least = (1 - sigma2) / L * -(g @ d) / (d @ d)
    return Claim(
        given=[g @ d < 0, *meets_22(search, sigma2), *smooth_along(search, L)],
        then=[d @ d > 0, alpha >= least],  # (42)
        but_not=alpha > least,
    )


def pair_bounds(mu, L):
    """The A and B of `update_keeps_bounds`, from the paper's own (45) and (46)."""
    return L * L / mu, 1 / mu


@theorem("lemma-2", "lemma-3")
def pair_is_bounded(s, y, mu, L):
    ys, (A, B) = y @ s, pair_bounds(mu, L)
    return Claim(
        given=section_4(s, y, mu, L),
        then=[*pair_within(s, y, A, B), mu <= L],
        but_not=y @ y < A * ys,
    )


@theorem("lemma-2", "lemma-3")
def length_is_bounded(g, d, C, larger):
    return Claim(
        given=[C > 0, d @ d <= -C * (g @ d), larger >= C],
        then=[d @ d <= larger * larger * (g @ g)],
        but_not=d @ d < larger * larger * (g @ g),
    )


def restart_is_no_longer_than(constant, g, s, y, theta, theta_range, m, mu, L):
    """Lemmas 2 and 3 differ only in why theta <= 1/m."""
    d, (A, B) = restart(g, s, y, theta), pair_bounds(mu, L)
    return Claim(
        given=section_4(s, y, mu, L) + theta_range.given,
        then=[d @ d <= constant * constant * (g @ g)],
        but_not=d @ d <= (constant / 2) * (constant / 2) * (g @ g),
        by=[
            pair_is_bounded(s, y, mu, L),
            theta_range,
            restart_is_bounded(g, s, y, theta, L, 1 / m, A, B),
            length_is_bounded(g, d, A * B * (1 / m) + B, constant),
        ],
    )


@theorem(states=["lemma-2"], kind=sealed, example={"s": (1, 0), "y": (1, 7), "mu": 1})
def lemma_2(g, s, y, mu, L):
    """Lemma 2. Under (39) and (40), with the spectral theta, (18) has

    |d| <= (2 / mu + 2L / mu^2 + L^2 / mu^3) |g|.
    """
    theta = scaling.SCALINGS["spectral"](make_step(g, s, y))
    theta_range = range_of_the_spectral_theta(g, s, y, mu, L)
    return restart_is_no_longer_than(bound_44(mu, L), g, s, y, theta, theta_range, mu, mu, L)


PAIR = {"last.s": (1, 0), "last.y": (1, 7), "last.alpha": 1, "mu": 1, "m": 1, "theta": 1}


@theorem(states=["lemma-3"], kind=sealed, example=PAIR)
def lemma_3(last: Taken, theta, m, mu, L):
    """Lemma 3. Under (39) and (40), with the anticipative theta, (18) has

        |d| <= (1 / m + 2L / (m mu) + 1 / mu + L^2 / (m mu^2)) |g|.

    m is any lower bound on the curvature along s. It may be mu, and needs no Hessian.
    """
    g, s, y, *_ = last
    theta_range = range_of_the_anticipative_theta(last, theta, m, L)
    return restart_is_no_longer_than(bound_48(mu, L, m), g, s, y, theta, theta_range, m, mu, L)


def restart_bounds(mu, L):
    """The M and C of (18)."""
    A, B = pair_bounds(mu, L)
    return L + A, A * B * B + B


@theorem(states=["step-to-52"], kind=sealed, example=PAIR)
def repaired_step_to_52(last: Taken, theta, mu, L):
    """Ours. From the paper's (45) and (46), (18) has g'd <= -|g|^2 / (L + L^2 / mu)."""
    g, s, y, *_ = last
    d, (A, B) = restart(g, s, y, theta), pair_bounds(mu, L)
    theta_range = range_of_either_theta(last, theta, mu, L)
    return Claim(
        given=theta_range.given,
        then=[g @ d <= -(g @ g) / (L + L * L / mu), *bounded(g, d, *restart_bounds(mu, L))],
        but_not=g @ d <= -(g @ g) / mu,  # As printed.
        by=[
            pair_is_bounded(s, y, mu, L),
            theta_range,
            restart_is_bounded(g, s, y, theta, L, B, A, B),
        ],
    )


test_proof, test_example_and_control, test_second_opinion = checks_of(globals())
