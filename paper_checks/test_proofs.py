"""Proofs for every n: the solver's own coefficient functions, run on symbols.

Each rule is linear in g, as the first three tests show. So putting another vector in the place of
g applies the rule's matrix to that vector.
"""

from dataclasses import replace

import pytest
import sympy

from paper_checks import printed
from paper_checks.gram import (
    alpha,
    delta,
    direction,
    dot,
    f,
    f_old,
    g,
    row,
    s,
    s_r,
    step,
    theta,
    theta_old,
    u,
    vanishes,
    y,
    y_r,
)
from scalcg.formulas import scaling
from scalcg.formulas.directions import (
    birgin_martinez,
    double_update,
    fletcher_reeves,
    memoryless_bfgs,
    polak_ribiere,
)

statement = pytest.mark.statement
control = pytest.mark.control

gg, gs, gy, ss, ys, yy = dot(g, g), dot(g, s), dot(g, y), dot(s, s), dot(y, s), dot(y, y)
z = g - y * (gs / ys)
EXACT_SEARCH = (gs, 0)
# After two exact searches, y's = -g_k's_k = alpha theta_k g_k'g_k.
TWO_EXACT_SEARCHES = [EXACT_SEARCH, (ys, alpha * theta_old * dot(g - y, g - y))]
ORTHOGONAL_GRADIENTS = (gy, gg)
PRINTED_ARGUMENTS = (theta, g, s, y, alpha, theta_old)


@statement("direction-6")
def test_6_is_minus_q_g():
    assert vanishes(direction(birgin_martinez) + printed.perry_matrix(theta, s, y, row) @ g)


@statement("direction-18")
def test_18_is_minus_q_star_g():
    assert vanishes(direction(memoryless_bfgs) + printed.scaled_bfgs_matrix(theta, s, y, row) @ g)


@statement("direction-31")
def test_31_is_minus_h_g():
    H = printed.bfgs_update(printed.scaled_bfgs_matrix(theta, s_r, y_r, row), s, y, row)
    assert vanishes(direction(double_update) + H @ g)


@control
@statement("direction-31")
@pytest.mark.parametrize("name", ["g", "s", "y", "sr", "yr"])
def test_31_with_a_wrong_sign_is_not_proved(name):
    def broken(step, theta):
        right = double_update(step, theta)
        return replace(right, **{name: -getattr(right, name)})

    assert not vanishes(direction(broken) - direction(double_update))


@statement("bfgs-20")
def test_18_is_bfgs_from_theta_i():
    H = printed.bfgs_update(printed.identity(g) * theta, s, y, row)
    assert vanishes(direction(memoryless_bfgs) + H @ g)


@statement("proposition-1")
def test_proposition_1():
    """y'Q g = s'g for every g."""
    assert vanishes(dot(y, -direction(birgin_martinez)) - gs)


@statement("proposition-2")
def test_proposition_2():
    assert vanishes(-direction(memoryless_bfgs, g=y) - s)


@statement("secant-27")
def test_27_meets_the_secant_equation():
    assert vanishes(-direction(double_update, g=y) - s)


@control
@statement("proposition-2", "definite-15")
def test_q_is_neither_secant_nor_symmetric():
    assert not vanishes(-direction(birgin_martinez, g=y) - s)
    assert not vanishes(asymmetry(birgin_martinez))


def asymmetry(rule):
    return dot(u, direction(rule)) - dot(g, direction(rule, g=u))


@statement("definite-15")
def test_q_star_is_symmetric():
    assert vanishes(asymmetry(memoryless_bfgs))


@statement("definite-27")
def test_h_is_symmetric():
    assert vanishes(asymmetry(double_update))


@statement("theorem-1", "definite-15")
def test_slack_of_23_is_theta_times_a_square():
    """g'Q*g = (g's)^2 / y's + theta z'z. If g's = 0 then z = g, so it is positive for g != 0."""
    slack = -(gs**2) / ys - dot(g, direction(memoryless_bfgs))
    assert vanishes(slack - theta * dot(z, z))


@statement("descent-31", "definite-27")
def test_g_h_g_is_a_sum_of_squares():
    """g'Hg = (g's)^2 / y's + z'H_r z, where H_r is a Q* and so positive definite."""
    H_r_z = -direction(memoryless_bfgs, g=z, s=s_r, y=y_r)
    assert vanishes(-dot(g, direction(double_update)) - gs**2 / ys - dot(z, H_r_z))


@statement("reduction-7")
def test_6_reduces_to_7():
    d_old = (g - y) * -theta_old + u * sympy.Symbol("beta")  # (3), with u for the step before.
    last_search_exact = (dot(g, u), dot(y, u))
    assert vanishes(-alpha * dot(g - y, d_old) - TWO_EXACT_SEARCHES[1][1], last_search_exact)
    assert vanishes(direction(birgin_martinez) - direction(polak_ribiere), *TWO_EXACT_SEARCHES)
    assert vanishes(direction(polak_ribiere) - printed.direction_7(*PRINTED_ARGUMENTS, row))


@statement("reduction-8")
def test_6_reduces_to_8():
    difference = direction(birgin_martinez) - direction(fletcher_reeves)
    assert vanishes(difference, *TWO_EXACT_SEARCHES, ORTHOGONAL_GRADIENTS)
    assert vanishes(direction(fletcher_reeves) - printed.direction_8(*PRINTED_ARGUMENTS, row))


@statement("reduction-11")
def test_6_reduces_to_perry():
    perry = -(g - s * (gy / ys) + s * (gs / ys))
    assert vanishes(direction(birgin_martinez, theta=1) - perry)


@statement("reduction-19")
def test_18_reduces_to_hestenes_stiefel():
    assert vanishes(direction(memoryless_bfgs) - (-g + s * (gy / ys)) * theta, EXACT_SEARCH)


@control
@statement("reduction-7", "reduction-8", "reduction-19")
def test_reductions_need_their_hypotheses():
    scg = direction(birgin_martinez)
    assert not vanishes(scg - direction(polak_ribiere), EXACT_SEARCH)
    assert not vanishes(scg - direction(fletcher_reeves), *TWO_EXACT_SEARCHES)
    assert not vanishes(direction(memoryless_bfgs) - (-g + s * (gy / ys)) * theta)


@statement("gamma-33")
def test_33_inverts_the_taylor_formula():
    """If (32) holds with the curvature c along d, then gamma = c."""
    c, before = sympy.Symbol("c"), step()
    taylor = f_old + alpha * before.gd_old + alpha**2 * c * before.dd / 2
    assert vanishes(scaling.gamma(step(f=taylor)) - c)


@statement("gamma-33")
def test_scalings_agree_on_a_quadratic():
    """There the trapezoidal rule gives f exactly."""
    quadratic = step(f=f_old + dot((g - y) + g, s) / 2)
    assert vanishes(1 / scaling.gamma(quadratic) - scaling.spectral(quadratic))


@statement("gamma-35")
def test_closed_form_of_35():
    taken = step()
    eta = printed.eta_34(f, f_old, alpha, taken.gd_old, delta)
    gamma = printed.gamma_35(f, f_old, alpha, taken.gd_old, taken.dd, delta)
    assert vanishes(scaling.eta(taken, delta) - eta)
    assert vanishes(f - f_old - (alpha - eta) * taken.gd_old - delta)
    assert vanishes(scaling.corrected_gamma(taken, delta) - gamma)


@statement("conmin-scaling")
def test_conmin_scaling_minimises_the_condition_number():
    """The extreme eigenvalues of Q* are the two on the plane of s and y.

    The others equal theta, which lies between those. Their ratio c grows with
    trace^2 / det = c + 2 + 1/c, which is a constant plus a square that CONMIN's theta makes zero.
    """
    columns = [-direction(memoryless_bfgs, g=v)[1:3] for v in (s, y)]
    plane = sympy.Matrix([list(column) for column in columns])
    trace, det = plane.trace(), plane.det()
    assert vanishes(theta**2 - theta * trace + det + theta**2 * (ss * yy - ys**2) / ys**2)
    square = ss * yy**2 / (theta * ys**3) * (theta - scaling.oren_spedicato(step())) ** 2
    assert vanishes(trace**2 / det - 4 * ss * yy / ys**2 - square)
