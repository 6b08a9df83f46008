"""A linear rate for the whole algorithm, in terms of kappa = L / mu.

Each theorem is the inductive step, for one iteration. The standard direction is covered with either
stored pair: that of (28), and that of Step 7 as printed. The induction is in ../coq/.
"""

from typing import Any, NamedTuple

from paper_checks.constants import bounds_18, bounds_31, rate, secant_squared
from paper_checks.proofs.prover import Claim, checks_of, theorem
from paper_checks.proofs.test_bounds import (
    THREE_STEPS,
    bounds_of_a_restart_direction,
    bounds_of_a_standard_direction,
)
from paper_checks.proofs.test_convergence import (
    DOWNHILL,
    ELLIPSE,
    after_a_restart,
    bounded_directions_are_steep,
    fall_along_a_steep_direction,
    wolfe_step,
)
from paper_checks.proofs.test_directions import (
    standard,
    steepest,
    steepest_is_bounded,
)
from paper_checks.proofs.test_lemmas import Search
from paper_checks.proofs.test_scalings import Taken
from paper_checks.proofs.trusted import taylor
from paper_checks.proofs.vectors import sealed
from scalcg.checking.vectors import Array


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


@theorem("rate")
def one_angle_serves_all_directions(mu, kappa):
    N, (M_18, C_18), (M_31, C_31) = (
        secant_squared(kappa),
        bounds_18(mu, kappa),
        bounds_31(mu, kappa),
    )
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
    search, (M, C) = after_a_restart(last, theta, search), bounds_18(mu, kappa)
    bounds = bounds_of_a_restart_direction(last, theta, mu, kappa)
    return contracts(search, M, C, bounds.given, [bounds], minimum, mu, kappa, sigma1, sigma2)


@theorem(states=["rate-step-7"], kind=sealed, example=THREE_STEPS)
def rate_of_a_standard_step_with_any_stored_pair(
    last: Taken, theta, s_r, y_r, s, y, search: Search, minimum: Minimum, mu, kappa, sigma1, sigma2
):
    """Ours. Under Step 7 as printed, the linear rate holds with the same c.

    This is the inductive step. Step 7 stores the step after `last`, which is a `convex_step` too.
    """
    g, (M, C) = search.g, bounds_31(mu, kappa)
    search = search._replace(d=standard(g, s, y, s_r, y_r, theta))
    bounds = bounds_of_a_standard_direction(last, theta, s_r, y_r, g, s, y, mu, kappa)
    return contracts(search, M, C, bounds.given, [bounds], minimum, mu, kappa, sigma1, sigma2)


@theorem(states=["rate"], kind=sealed, example=ELLIPSE)
def rate_of_a_standard_step(
    last: Taken, theta, s, y, search: Search, minimum: Minimum, mu, kappa, sigma1, sigma2
):
    """Ours. Under (39) and (40), each Wolfe step has f_next - f* <= (1 - c)(f - f*), where

        c = 2 sigma1 (1 - sigma2) / (3 kappa^2 (1 + kappa + kappa^2)).

    This is the inductive step along (31), for which (28) stores `last` itself. The steps along -g
    and along (18) are above.
    """
    claim = rate_of_a_standard_step_with_any_stored_pair(
        last, theta, last.s, last.y, s, y, search, minimum, mu, kappa, sigma1, sigma2
    )
    return Claim(claim.given, claim.then, claim.but_not, by=[claim])


test_proof, test_example_and_control, test_second_opinion = checks_of(globals())
