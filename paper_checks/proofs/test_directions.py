"""How steep and how long (18) and (31) are: Theorem 1, and all that the later proofs need.

Both directions are -Hg, for an H made from theta I by one or two BFGS updates. So one lemma, on
what an update does to the bounds on H, serves for both.
"""

import z3

from paper_checks.proofs.prover import Claim, checks_of, theorem
from paper_checks.proofs.vectors import combinations, direction, same, sealed
from scalcg.formulas import directions
from scalcg.formulas.methods import METHODS

# Two steps on f = (x1^2 + 4 x2^2) / 2, for the examples that Z3 cannot find unaided.
ELLIPSE = {"s_r": (-2, -2), "y_r": (-2, -8), "s": (-1, 1), "y": (-1, 4), "g": (1, 2)}


def bounded(g, d, M, C):
    """What d = -Hg meets if the eigenvalues of a symmetric H lie between 1/M and C."""
    return [M > 0, C > 0, g @ g <= -M * (g @ d), d @ d <= -C * (g @ d)]


def pair_within(s, y, A, B):
    return [y @ s > 0, y @ y <= A * (y @ s), s @ s <= B * (y @ s)]


def restart(g, s, y, theta):
    return direction(METHODS["scalcg"].restart_direction, g, s, y, theta)


def standard(g, s, y, s_r, y_r, theta):
    return direction(METHODS["scalcg"].direction, g, s, y, theta, pair=(s_r, y_r))


def steepest(g, theta):
    return direction(directions.scaled_gradient, g, g, g, theta)


@theorem("definite", states=["theorem-1"])
def theorem_1(g, s, y, theta):
    """Theorem 1. If y's > 0, theta > 0 and g != 0, then (18) is downhill, and meets (23):

    g'd <= -(g's)^2 / y's.
    """
    slope, bound = g @ restart(g, s, y, theta), -(g @ s) * (g @ s) / (y @ s)
    return Claim(
        given=[y @ s > 0, theta > 0, g @ g > 0],
        then=[slope < 0, slope <= bound],  # (23)
        but_not=slope < bound,
    )


# The BFGS update of H by s and y takes -Hz to a direction, in three moves.


def moved(g, s, y):
    """t, and the z = g - ty that is orthogonal to s."""
    t = (g @ s) / (y @ s)
    return t, g - y * t


def projected(e, s, y):
    return e - s * ((y @ e) / (y @ s))


def updated(e, g, s, y):
    """The new -Hg, where e is the old -Hz."""
    return projected(e, s, y) - s * moved(g, s, y)[0]


@theorem("bounds", kind=combinations)
def restart_is_one_update(g, s, y, theta):
    d, e = restart(g, s, y, theta), steepest(moved(g, s, y)[1], theta)
    return Claim(
        given=[y @ s > 0],
        then=[same(d, updated(e, g, s, y), g)],
        but_not=same(d, updated(steepest(g, theta), g, s, y), g),
    )


@theorem("bounds", kind=combinations)
def standard_is_an_update_of_restart(g, s, y, s_r, y_r, theta):
    d, e = standard(g, s, y, s_r, y_r, theta), restart(moved(g, s, y)[1], s_r, y_r, theta)
    return Claim(
        given=[y @ s > 0, y_r @ s_r > 0],
        then=[same(d, updated(e, g, s, y), g)],
        but_not=same(d, restart(g, s, y, theta), g),
    )


@theorem("bounds", kind=combinations)
def slope_after_an_update(e, g, s, y):
    (t, z), slope = moved(g, s, y), g @ updated(e, g, s, y)
    return Claim(
        given=[y @ s > 0],
        then=[slope == z @ e - t * t * (y @ s)],
        but_not=slope == z @ e,
    )


@theorem("bounds")
def projection_is_bounded(e, s, y, A, B):
    v = projected(e, s, y)
    return Claim(
        given=pair_within(s, y, A, B),
        then=[v @ v <= A * B * (e @ e), A > 0, B > 0],
        but_not=v @ v <= e @ e,
    )


def cauchy(part, v, whole, t, P, p, Q, q):
    """For two vectors that differ by tv."""
    return Claim(
        given=[P > 0, Q > 0, part @ part <= P * p, v @ v <= Q * q],
        then=[whole @ whole <= (P + Q) * (p + t * t * q)],
        but_not=whole @ whole < (P + Q) * (p + t * t * q),
    )


@theorem("bounds")
def length_before_a_move(u, v, t, P, p, Q, q):
    return cauchy(u - v * t, v, u, t, P, p, Q, q)


@theorem("bounds")
def length_after_a_move(u, v, t, P, p, Q, q):
    return cauchy(u, v, u - v * t, t, P, p, Q, q)


@theorem(states=["bounds"], kind=sealed, example=ELLIPSE)
def update_keeps_bounds(e, g, s, y, M, C, A, B):
    """Ours. A BFGS update with y'y <= A y's and s's <= B y's takes (M, C) to (M + A, ABC + B).

    The old H is `bounded` by M and C at z, and the new one is then bounded at g.
    """
    (t, z), d, ys = moved(g, s, y), updated(e, g, s, y), y @ s
    return Claim(
        given=[*pair_within(s, y, A, B), *bounded(z, e, M, C)],
        then=bounded(g, d, M + A, A * B * C + B),
        but_not=z3.And(bounded(g, d, M, C)),
        by=[
            slope_after_an_update(e, g, s, y),
            projection_is_bounded(e, s, y, A, B),
            length_before_a_move(g, y, t, M, -(z @ e), A, ys),
            length_after_a_move(projected(e, s, y), s, t, A * B * C, -(z @ e), B, ys),
        ],
    )


@theorem("bounds")
def steepest_is_bounded(g, theta, M, C):
    d = steepest(g, theta)
    return Claim(
        given=[theta > 0, M * theta >= 1, theta <= C],
        then=bounded(g, d, M, C),
        but_not=d @ d < -C * (g @ d),
    )


@theorem("bounds", kind=sealed, example=ELLIPSE)
def restart_is_bounded(g, s, y, theta, M, C, A, B):
    z, d = moved(g, s, y)[1], restart(g, s, y, theta)
    start = steepest_is_bounded(z, theta, M, C)
    return Claim(
        given=[*pair_within(s, y, A, B), *start.given],
        then=bounded(g, d, M + A, A * B * C + B),
        but_not=z3.And(bounded(g, d, M, C)),
        by=[
            start,
            update_keeps_bounds(steepest(z, theta), g, s, y, M, C, A, B),
            restart_is_one_update(g, s, y, theta),
        ],
    )


@theorem("bounds", kind=sealed, example=ELLIPSE)
def standard_is_bounded(g, s, y, s_r, y_r, theta, M, C, A, B):
    z, d = moved(g, s, y)[1], standard(g, s, y, s_r, y_r, theta)
    start = restart_is_bounded(z, s_r, y_r, theta, M, C, A, B)
    M_r, C_r = M + A, A * B * C + B
    return Claim(
        given=[*pair_within(s, y, A, B), *start.given],
        then=bounded(g, d, M_r + A, A * B * C_r + B),
        but_not=z3.And(bounded(g, d, M, C)),
        by=[
            start,
            update_keeps_bounds(restart(z, s_r, y_r, theta), g, s, y, M_r, C_r, A, B),
            standard_is_an_update_of_restart(g, s, y, s_r, y_r, theta),
        ],
    )


@theorem("descent-31", "descent-step-7")
def any_two_pairs_are_bounded(s, y, s_r, y_r):
    A, B = bounds_of_both(s, y, s_r, y_r)
    return Claim(
        given=[y @ s > 0, y_r @ s_r > 0],
        then=[*pair_within(s, y, A, B), *pair_within(s_r, y_r, A, B)],
        but_not=y @ y >= A * (y @ s),
    )


@theorem("descent-31", "descent-step-7")
def length_is_not_negative(v):
    return Claim(given=[], then=[v @ v >= 0], but_not=v @ v > 0)


def bounds_of_both(s, y, s_r, y_r):
    ys, ys_r = y @ s, y_r @ s_r
    return (y @ y) / ys + (y_r @ y_r) / ys_r, (s @ s) / ys + (s_r @ s_r) / ys_r


@theorem("definite", states=["descent-31", "descent-step-7"], kind=sealed, example=ELLIPSE)
def standard_is_downhill(g, s, y, s_r, y_r, theta):
    """If theta > 0 and both pairs have y's > 0, then (31) is downhill, and meets (23) too.

    Nothing ties theta to either pair, so the stored one may be that of (28) or of Step 7.
    """
    slope, (A, B) = g @ standard(g, s, y, s_r, y_r, theta), bounds_of_both(s, y, s_r, y_r)
    z = moved(g, s, y)[1]
    return Claim(
        given=[y @ s > 0, y_r @ s_r > 0, theta > 0, g @ g > 0],
        then=[slope < 0, slope <= -(g @ s) * (g @ s) / (y @ s)],  # As (23).
        but_not=slope <= -theta * (g @ g),
        by=[
            any_two_pairs_are_bounded(s, y, s_r, y_r),
            standard_is_bounded(g, s, y, s_r, y_r, theta, 1 / theta, theta, A, B),
            restart_is_bounded(z, s_r, y_r, theta, 1 / theta, theta, A, B),
            length_is_not_negative(z),
            slope_after_an_update(restart(z, s_r, y_r, theta), g, s, y),
            standard_is_an_update_of_restart(g, s, y, s_r, y_r, theta),
        ],
    )


test_proof, test_example_and_control, test_second_opinion = checks_of(globals())
