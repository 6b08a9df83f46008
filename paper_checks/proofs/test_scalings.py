"""Proposition 3, and the other bounds on gamma and theta."""

from typing import Any, NamedTuple

import z3

from paper_checks import printed
from paper_checks.proofs.prover import Claim, checks_of, returns, theorem
from paper_checks.proofs.trusted import lipschitz, mean_value, strongly_convex, taylor
from paper_checks.proofs.vectors import sealed
from scalcg.checking.vectors import Array, make_step
from scalcg.formulas import scaling, wolfe
from scalcg.formulas.methods import METHODS


class Taken(NamedTuple):
    """A step s = alpha d, which took f from f_old to f and the gradient from g - y to g."""

    g: Array
    s: Array
    y: Array
    alpha: Any
    f_old: Any
    f: Any

    @property
    def step(self):
        return make_step(self.g, self.s, self.y, alpha=self.alpha, f_old=self.f_old, f=self.f)


def curved(step, least, most):
    """A step of some length, along which the curvature lies between `least` and `most`."""
    rise, slope = step.f - step.f_old, step.alpha * step.gd_old
    return [step.alpha > 0, step.ss > 0, *taylor(rise, slope, step.ss, least, most)]


@theorem(states=["proposition-3"])
def proposition_3(last: Taken, share, u, L):
    """Proposition 3. If the gradient has the Lipschitz constant L, then gamma <= 2L in (33).

    The proof takes the paper's route, by the mean value theorem.
    """
    step = last.step
    rise, slope = step.f - step.f_old, step.alpha * step.gd_old
    return Claim(
        given=[step.alpha > 0, step.ss > 0, *mean_value(rise, slope, last.s, share, u, L)],
        then=[scaling.gamma(step) <= 2 * L],  # (37)
        but_not=scaling.gamma(step) < L,
    )


@theorem("proposition-3")
def sharp_form_of_proposition_3(last: Taken, L):
    gamma = scaling.gamma(last.step)
    return Claim(given=curved(last.step, -L, L), then=[gamma <= L], but_not=gamma < L)


def wolfe_step_between(last, f_between, least, L, sigma2):
    """A step that meets (22), along which the curvature lies between `least` and L.

    For given slopes at the ends, f falls most if its curvature is `least` up to some share of the
    way, and then L. So apply Taylor's theorem from each end to that point, where f is `f_between`.
    """
    step = last.step
    share = (L - step.ys / step.ss) / (L - least)
    rest, slope_old = 1 - share, step.alpha * step.gd_old
    from_each_end = [
        *taylor(f_between - step.f_old, share * slope_old, share * share * step.ss, least, L),
        *taylor(f_between - step.f, -rest * step.gs, rest * rest * step.ss, least, L),
    ]
    return [
        step.gd_old < 0,
        sigma2 < 1,
        wolfe.curvature(step.gd_old, step.gs / step.alpha, sigma2),
        *lipschitz(last.s, last.y, L),
        *curved(step, least, L),
        z3.Implies(z3.And(share >= 0, share <= 1), z3.And(from_each_end)),
    ]


@theorem(states=["gamma-convex"])
def gamma_is_positive_on_a_convex_function(last: Taken, f_between, L, sigma2):
    """If f is convex and smooth, the gamma of (33) is positive after a Wolfe step."""
    step = last.step
    return Claim(
        given=wolfe_step_between(last, f_between, 0, L, sigma2),
        then=[scaling.gamma(step) > 0],
        but_not=scaling.gamma(step) >= step.ys / step.ss,
    )


@theorem("step-34", "gamma-35")
def correction_lengthens_the_step_and_is_positive(last: Taken, delta):
    step = last.step
    return Claim(
        given=[step.alpha > 0, step.gd_old < 0, scaling.gamma(step) <= 0, delta > 0],
        then=[scaling.eta(step, delta) < 0, scaling.corrected_gamma(step, delta) > 0],
        but_not=scaling.eta(step, delta) > 0,
    )


@theorem("gamma-35-bound")
def slope_is_small_where_35_is_used(last: Taken, f_between, L, sigma2, root2):
    step = last.step
    slope, bound = -step.alpha * step.gd_old, (root2 - 1) * L * step.ss / (1 - sigma2)
    wolfe_step = wolfe_step_between(last, f_between, -L, L, sigma2)
    return Claim(
        given=[*wolfe_step, scaling.gamma(step) <= 0, root2 > 0, root2 * root2 == 2],
        then=[slope <= bound],
        but_not=slope < bound,
    )


UNITS = {"last.s": (1, 0), "last.alpha": 1, "L": 1}


@theorem(states=["gamma-35-bound"], kind=sealed, example=UNITS)
def sharp_bound_for_35(last: Taken, f_between, L, sigma2, root2, delta):
    """Ours. In (35), after a Wolfe step, gamma <= (sqrt(2) - 1) L / (2 (1 - sigma2))."""
    small_slope = slope_is_small_where_35_is_used(last, f_between, L, sigma2, root2)
    gamma, fall = scaling.corrected_gamma(last.step, delta), last.f_old - last.f
    most = (root2 - 1) * L / (2 * (1 - sigma2))
    return Claim(
        given=[*small_slope.given, delta > 0],
        then=[gamma <= 4 * delta * fall / ((fall + delta) * (fall + delta)) * most, gamma <= most],
        but_not=gamma < most,
        by=[small_slope],
    )


@theorem("gamma-35-bound", kind=sealed, example=UNITS)
def bound_for_35_with_the_papers_sigma2(last: Taken, f_between, L, root2, delta):
    sharp = sharp_bound_for_35(last, f_between, L, z3.Q(9, 10), root2, delta)
    gamma, fall = scaling.corrected_gamma(last.step, delta), last.f_old - last.f
    return Claim(
        given=sharp.given,
        then=[1000 * gamma <= 2072 * L, z3.Implies(100 * delta <= 68 * fall, gamma <= 2 * L)],
        but_not=z3.Implies(100 * delta <= 69 * fall, gamma <= 2 * L),
        by=[sharp],
    )


def is_anticipative(theta, last):
    """That theta is what `scaling="anticipative"` gives."""
    return returns(theta, scaling.SCALINGS["anticipative"], last.step)


def is_ours(delta, f):
    """Our delta is 10^-8 |f|. Where that would underflow, the solver uses a constant."""
    return z3.And(10**8 * delta == z3.If(f > 0, f, -f), 10**300 * delta >= 1)


@theorem("theta-lower-bound", states=["theta-36"], kind=sealed, example=UNITS)
def anticipative_theta_where_33_is_positive(last: Taken, theta, L):
    """The solver's anticipative scaling is (36): theta = 1 / gamma, with (33) or else with (35).

    This is the case of (33), and the next theorem is that of (35).
    """
    step = last.step
    gamma = printed.gamma_33(step.f, step.f_old, step.alpha, step.gd_old, step.dd)
    return Claim(
        given=[*curved(step, -L, L), gamma > 0, is_anticipative(theta, last)],
        then=[theta * gamma == 1, L * theta >= 1],  # (36)
        but_not=L * theta > 1,
    )


@theorem("theta-36", kind=sealed, example=UNITS)
def anticipative_theta_where_33_is_not_positive(last: Taken, theta, delta):
    """test_identities.py checks `corrected_gamma` against (35)."""
    step = last.step
    downhill = [step.alpha > 0, step.ss > 0, step.gd_old < 0]
    ours = [is_ours(delta, step.f), is_anticipative(theta, last)]
    return Claim(
        given=[*downhill, scaling.gamma(step) <= 0, *ours],
        then=[theta > 0, theta * scaling.corrected_gamma(step, delta) == 1],  # (36)
        but_not=theta * scaling.gamma(step) == 1,
    )


CONCAVE = UNITS | {"last.g": (-63, 0), "last.y": (7, 0), "last.s": (17, 0)}


@theorem(states=["theta-lower-bound"], kind=sealed, example=CONCAVE)
def lower_bound_on_theta_where_35_is_used(last: Taken, theta, delta, f_between, L, root2):
    """Ours. With sigma2 = 0.9, the anticipative theta is at least 1 / (2.072 L) after a Wolfe step.

    Our delta is not small enough for the paper's 1 / (2L).
    """
    inverse = anticipative_theta_where_33_is_not_positive(last, theta, delta)
    bound = bound_for_35_with_the_papers_sigma2(last, f_between, L, root2, delta)
    return Claim(
        given=inverse.given + bound.given,
        then=[2072 * L * theta >= 1000],
        but_not=2 * L * theta >= 1,
        by=[inverse, bound],
    )


def section_4(s, y, mu, L):
    """(45) and (46), for a step of some length."""
    return [s @ s > 0, *strongly_convex(s, y, mu), *lipschitz(s, y, L)]


def between(theta, least, most):
    """1 / most <= theta <= 1 / least."""
    return [theta > 0, most * theta >= 1, theta <= 1 / least]


@theorem("theta-range")
def range_of_the_spectral_theta(g, s, y, mu, L):
    theta = scaling.SCALINGS["spectral"](make_step(g, s, y))
    return Claim(
        given=section_4(s, y, mu, L),
        then=between(theta, mu, L),  # (47)
        but_not=theta < 1 / mu,
    )


@theorem("theta-range")
def range_of_the_anticipative_theta(last: Taken, theta, m, L):
    return Claim(
        given=[m > 0, *curved(last.step, m, L), is_anticipative(theta, last)],
        then=between(theta, m, L),  # (49)
        but_not=theta < 1 / m,
    )


@theorem(states=["theta-range"])
def range_of_either_theta(last: Taken, theta, mu, L):
    """Under (39) and (40), either scaling has 1 / L <= theta <= 1 / mu."""
    rules = [METHODS["scalcg"].scaling or rule for rule in scaling.SCALINGS.values()]
    either = z3.Or([returns(theta, rule, last.step) for rule in rules])
    return Claim(
        given=[*section_4(last.s, last.y, mu, L), *curved(last.step, mu, L), either],
        then=between(theta, mu, L),
        but_not=L * theta > 1,
    )


def trace_and_determinant(step, theta):
    """Of Q* on the plane of s and y. test_identities.py checks them against (18)."""
    determinant = theta * step.ss / step.ys
    return (1 + theta * step.yy / step.ys) * step.ss / step.ys, determinant


def eigenvalues(step, theta, small, large):
    trace, determinant = trace_and_determinant(step, theta)
    return [small <= large, small + large == trace, small * large == determinant]


@theorem("conmin-scaling")
def extreme_eigenvalues_lie_on_the_plane(s, y, theta, small, large):
    """Every other eigenvalue of Q* is theta."""
    return Claim(
        given=[y @ s > 0, theta > 0, *eigenvalues(make_step(s, s, y), theta, small, large)],
        then=[small > 0, small <= theta, theta <= large],
        but_not=small < theta,
    )


@theorem(states=["conmin-scaling"], kind=sealed, example={"s": (1, 0), "y": (1, 1)})
def conmin_scaling_minimises_their_ratio(s, y, theta, small, large, small_best, large_best):
    """CONMIN's theta = y's / y'y minimises the condition number of Q*."""
    step = make_step(s, s, y)
    best = eigenvalues(step, METHODS["conmin"].scaling(step), small_best, large_best)
    given = [step.ss > 0, step.ys > 0, step.yy > 0, theta > 0]
    return Claim(
        given=[*given, *eigenvalues(step, theta, small, large), *best],
        then=[large_best / small_best <= large / small],
        but_not=large_best / small_best < large / small,
    )


test_proof, test_example_and_control, test_second_opinion = checks_of(globals())
