"""The classical theorems: descent by induction, and convergence by three general arguments."""

from fractions import Fraction
from types import SimpleNamespace

import pytest
import z3

from paper_checks.proofs.branching import decide
from scalcg import Direction, Method
from scalcg.checking.proving.convergence import (
    BOUNDED,
    FACTOR,
    PROPERTY_STAR,
    SLOW_GROWTH,
    SUFFICIENT_DESCENT,
    bounds,
)
from scalcg.checking.proving.induction import Invariant
from scalcg.checking.proving.orders import Orders
from scalcg.checking.proving.symbolic import reals
from scalcg.formulas import directions
from scalcg.formulas.scaling import anticipative
from tests.checking.proving import attempt, prover, published

FLETCHER_REEVES = published("fletcher_reeves")


@pytest.mark.parametrize(
    ("rule", "m", "sigma2"),
    [
        ("fletcher_reeves", 1, "0.4"),
        ("fletcher_reeves", 1, "0.49"),
        ("sfr", 1, "0.1"),
        ("gilbert_nocedal", 1, "0.4"),
        ("wei_yao_liu", 2, "0.2"),
    ],
)
def test_induction_finds_the_published_bounds(rule, m, sigma2):
    """For |beta| <= m times Fletcher and Reeves's."""
    t = m * Fraction(sigma2)
    least, most = (1 - 2 * t) / (1 - t), 1 / (1 - t)
    proof = attempt(rule, "sufficient-descent", sigma2=sigma2, c=least)
    assert (proof.proved, proof.best_c, proof.best_c_is_sharp) == (True, least, True)
    assert proof.invariant == str(Invariant(rule == "sfr", least, most))


def test_a_larger_constant_is_not_proved():
    proof = attempt("fletcher_reeves", "sufficient-descent", sigma2="0.4", c="0.34")
    assert (proof.proved, proof.best_c) == (False, Fraction(1, 3))


@pytest.mark.parametrize(
    ("rule", "search", "sigma2", "descends"),
    [
        ("fletcher_reeves", "strong-wolfe", "0.5", True),
        ("fletcher_reeves", "strong-wolfe", "0.500001", False),
        ("fletcher_reeves", "wolfe", "0.1", False),
        ("wei_yao_liu", "strong-wolfe", "0.26", False),
        ("prp_plus", "strong-wolfe", "0.01", False),
    ],
)
def test_induction_stops_where_the_theorems_do(rule, search, sigma2, descends):
    assert attempt(rule, search=search, sigma2=sigma2).proved == descends


def restarting_along(length):
    return Method(FLETCHER_REEVES, restart_direction=lambda step, theta: Direction(-length))


def test_every_restart_is_inside_the_invariant():
    """After d = -2g the next direction has r >= 1 - 2 sigma2, and after -3g it can point uphill."""
    assert attempt(restarting_along(2), "sufficient-descent", sigma2="0.4").best_c == Fraction(1, 5)
    assert not attempt(restarting_along(3), sigma2="0.4").proved
    scaled = Method(FLETCHER_REEVES, restart_direction=directions.scaled_gradient)
    assert not attempt(scaled, sigma2="0.4").proved
    assert not attempt(Method(directions.fletcher_reeves), sigma2="0.4").proved


def test_the_first_step_is_inside_the_invariant():
    """Were it not for d = -g at the start, r <= 1/60 would be inherited, and give descent."""

    def short(step, theta):
        return Direction(Fraction(-1, 100), FLETCHER_REEVES(step, theta).s)

    method = Method(short, restart_direction=lambda step, theta: Direction(Fraction(-1, 100)))
    assert not attempt(method, sigma2="0.4").proved
    branches = prover(method, sigma2="0.4").branches
    too_low = Invariant(False, Fraction(1, 300), Fraction(1, 60))
    assert all(too_low.assumed(branch).decide(too_low.is_met(branch)) for branch in branches)
    assert not too_low.is_inherited(branches)


def liu_storey_plus(step, theta):
    return Direction(-1, max(-step.gy / step.gd_old, 0) / step.alpha)


def hager_zhang_above_zero(step, theta):
    return Direction(-1, max(step.gy - 2 * step.yy * step.gs / step.ys, 0) / step.ys)


def dai_liao_above_zero(step, theta):
    return Direction(-1, max(step.gy - step.gs / 10, 0) / step.ys)


def disguised_fletcher_reeves(step, theta):
    return Direction(-1, -step.gg * step.gd_old / (step.gg_old * (step.ys - step.gs)))


CONVEX = {"convex": True}


@pytest.mark.parametrize(
    ("rule", "options", "theorem", "is_conditional"),
    [
        ("hager_zhang_plus", {"search": "wolfe"}, PROPERTY_STAR, False),
        ("dai_kou_plus", {"search": "wolfe"}, PROPERTY_STAR, False),
        (hager_zhang_above_zero, {"search": "wolfe"}, PROPERTY_STAR, False),
        ("hybrid_hs_dy", {}, PROPERTY_STAR, False),
        ("wei_yao_liu", {"sigma2": "0.2"}, PROPERTY_STAR, False),
        ("fletcher_reeves", {"sigma2": "0.49"}, SLOW_GROWTH, False),
        (disguised_fletcher_reeves, {"sigma2": "0.4"}, SLOW_GROWTH, False),
        ("gilbert_nocedal", {"sigma2": "0.4"}, SLOW_GROWTH, False),
        ("sfr", {"sigma2": "0.4"}, SLOW_GROWTH, False),
        ("dai_yuan", {"search": "wolfe"}, SLOW_GROWTH, False),
        ("hybrid_hs_dy", {"search": "wolfe"}, SLOW_GROWTH, False),
        ("scalcg", CONVEX, BOUNDED, False),
        ("scalcg", {"scaling": anticipative, "search": "wolfe", **CONVEX}, BOUNDED, False),
        ("hager_zhang", CONVEX, BOUNDED, False),
        ("three_term_prp", CONVEX, BOUNDED, False),
        ("dai_liao_plus", {}, PROPERTY_STAR, True),
        ("prp_plus", {}, PROPERTY_STAR, True),
        ("hs_plus", {"search": "wolfe"}, PROPERTY_STAR, True),
        (liu_storey_plus, {}, PROPERTY_STAR, True),
        (dai_liao_above_zero, {}, PROPERTY_STAR, True),
    ],
)
def test_the_published_theorems_are_reached(rule, options, theorem, is_conditional):
    proof = attempt(rule, "global-convergence", **options)
    assert (proof.theorem, proof.conditional) == (theorem, is_conditional)
    assert proof.proved != is_conditional
    assert (SUFFICIENT_DESCENT in proof.assumes) == is_conditional


def nearly_prp_plus(step, theta):
    return Direction(-1, (max(step.gy / step.gg_old, 0) + Fraction(1, 10**30)) / step.alpha)


@pytest.mark.parametrize(
    ("rule", "options", "reason"),
    [
        ("prp", {}, "beta < 0"),
        ("prp", CONVEX, "is not shown to be at most C |g|"),
        ("hestenes_stiefel", {}, "beta < 0"),
        ("hager_zhang", {}, "beta < 0"),
        ("scalcg", {}, "the term in g of the rule is not shown to be bounded"),
        ("fletcher_reeves", {"sigma2": "0.51"}, "both to descend and"),
        (nearly_prp_plus, {}, "property (*)"),
        ("prp_plus", {"search": "armijo"}, "Wolfe"),
        (Method(published("prp_plus"), restart_direction=FLETCHER_REEVES), {}, "restart direction"),
    ],
)
def test_convergence_is_not_proved_outside_the_theorems(rule, options, reason):
    proof = attempt(rule, "global-convergence", **options)
    assert (proof.proved, proof.theorem) == (False, None)
    assert reason in proof.reason


# For each: a number, a bound, and whether the first is within a constant times the second at every
# Wolfe step, for a smooth f and for a strongly convex one.
ORDERS = {
    "Lipschitz": (lambda p: p.ys, lambda p: p.ss, True, True),
    "curvature": (lambda p: p.ss, lambda p: p.ys, False, True),
    "Cauchy-Schwarz": (lambda p: p.gy * p.gy, lambda p: p.gg * p.ss, True, True),
    "its converse": (lambda p: p.gg * p.ss, lambda p: p.gy * p.gy, False, False),
    "a sum": (lambda p: p.gg, lambda p: p.gg + p.yy, True, True),
    "a sum that may cancel": (lambda p: p.gg, lambda p: p.gg - p.yy, False, False),
    "one that cannot": (lambda p: p.ys, lambda p: p.ys - p.gs, True, True),
    "k grows": (lambda p: p.k, lambda p: 1, False, False),
    "n does not": (lambda p: p.n, lambda p: 1, True, True),
    "alpha is free": (lambda p: p.alpha, lambda p: 1, False, False),
    "g may vanish": (lambda p: 1, lambda p: p.gg, False, False),
}


@pytest.mark.parametrize("name", ORDERS)
def test_orders_show_the_true_bounds_and_no_others(name):
    number, bound, *expected = ORDERS[name]
    for convex, holds in zip((False, True), expected, strict=True):
        proofs = prover(directions.steepest_descent, convex=convex)
        orders = Orders(proofs.branches[0], proofs.slopes)
        assert orders.show(orders.within(number(orders.step), bound(orders.step))) == holds


def test_each_bound_on_beta_gives_property_star():
    """In a run where |g| <= high, |y| <= L |s| and |s| <= D, and three products exceed `low`."""
    names = "gg gg_old gd_old gy gs ys yy ss"
    step = SimpleNamespace(**dict(zip(names.split(), reals(names), strict=True)))
    beta, low, high, L, D, s, y, B = reals("beta low high L D s y B")

    def hold(*differences):
        return [x.sign >= 0 for x in differences]

    cauchy = hold(high * y - step.gy, high * y + step.gy, high * s - step.gs, high * s + step.gs)
    cauchy += hold(y * s - step.ys, y * y - step.yy, s * s - step.ss)
    lengths = hold(high, L, s, y, L * s - y, D - s)
    products = (step.gy, -step.gy, step.gs, -step.gs, step.ys, step.yy, step.ss)
    multiple = (1 + L) * (high + (1 + L) * D)
    assert all(decide(cauchy + lengths, (multiple * s - x).sign >= 0) for x in products)

    run = [low.sign > 0, *hold(step.gg - low, step.gg_old - low, -step.gd_old - low, B)]
    run += hold(*(B - x for x in products))  # B is that multiple of |s|.
    at_most_k_s = (low * beta - FACTOR * B).sign <= 0
    assert all(decide([*run, bound], at_most_k_s) for bound in bounds(beta, step))
    assert decide(run, at_most_k_s).outcome == "refuted"

    # Then beta <= K |s|, and |s| is at most D, the diameter of the level set.
    beta, K, D, s = z3.Reals("beta K D s")
    b, given = 2 + K * D, [K > 0, s >= 0, s <= D, beta <= K * s]
    assert decide(
        given, z3.And(b > 1, beta <= b, z3.Implies(2 * b * K * s <= 1, 2 * b * beta <= 1))
    )
