"""Identities for every n: the solver's own coefficient functions, run on SymPy's symbols.

Each rule is linear in g, as the first tests show. So putting another vector in the place of g
applies the rule's matrix to that vector.
"""

from dataclasses import replace

import pytest
import sympy

from paper_checks import printed
from paper_checks.proofs.gram import (
    alpha,
    assert_identity,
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
from paper_checks.proofs.test_scalings import trace_and_determinant
from scalcg.formulas import scaling
from scalcg.formulas.methods import METHODS
from scalcg.formulas.step import as_restart_pair

# Each rule is taken from the table of methods, as the solver takes it.
memoryless_bfgs, double_update = METHODS["scalcg"].restart_direction, METHODS["scalcg"].direction
birgin_martinez, polak_ribiere, fletcher_reeves = (
    METHODS[name].direction for name in ("scg", "sprp", "sfr")
)

statement = pytest.mark.statement
control = pytest.mark.control

gg, gs, gy, ys = dot(g, g), dot(g, s), dot(g, y), dot(y, s)
EXACT_SEARCH = (gs, 0)
# After two exact searches, y's = -g_k's_k = alpha theta_k g_k'g_k.
TWO_EXACT_SEARCHES = [EXACT_SEARCH, (ys, alpha * theta_old * dot(g - y, g - y))]
ORTHOGONAL_GRADIENTS = (gy, gg)
PRINTED_ARGUMENTS = (theta, g, s, y, alpha, theta_old)


@statement("direction-6", main=True)
def test_6_is_minus_q_g():
    """The direction (6) is -Qg, for the Q of (10)."""
    assert_identity(-direction(birgin_martinez), printed.perry_matrix(theta, s, y, row) @ g)


@statement("direction-18", main=True)
def test_18_is_minus_q_star_g():
    """The direction (18) is -Q*g, where Q* is the BFGS update (20) of theta I."""
    assert_identity(-direction(memoryless_bfgs), printed.scaled_bfgs_matrix(theta, s, y, row) @ g)


@statement("direction-18")
def test_18_is_bfgs_from_theta_i():
    H = printed.bfgs_update(printed.identity(g) * theta, s, y, row)
    assert_identity(-direction(memoryless_bfgs), H @ g)


@pytest.fixture(scope="module")
def h_g():
    """(27) and (28), times g."""
    return printed.bfgs_update(printed.scaled_bfgs_matrix(theta, s_r, y_r, row), s, y, row) @ g


@statement("direction-31", main=True)
def test_31_is_minus_h_g(h_g):
    """The direction (31) is -Hg, for the H of (27)."""
    assert_identity(-direction(double_update), h_g)


@statement("methods", main=True)
@pytest.mark.parametrize("name", ["scalcg", "conmin"])
def test_the_method_restarts_by_18_and_keeps_a_pair_for_31(name, h_g):
    """Ours. The solver's SCALCG and CONMIN are made of (18) and (31)."""
    method, Q = METHODS[name], printed.scaled_bfgs_matrix(theta, s, y, row)
    assert method.keeps_pair
    assert_identity(-direction(method.restart_direction), Q @ g)
    assert_identity(-direction(method.direction), h_g)


@statement("methods")
@pytest.mark.parametrize("name", ["scg", "sprp", "sfr"])
def test_the_method_restarts_along_theta_g_and_takes_a_new_theta_at_each_step(name):
    assert not METHODS[name].keeps_pair
    assert_identity(-direction(METHODS[name].restart_direction), g * theta)


@statement("methods")
def test_conmin_alone_overrides_the_scaling():
    assert [name for name, method in METHODS.items() if method.scaling] == ["conmin"]
    assert_identity(METHODS["conmin"].scaling(step()), ys / dot(y, y))
    assert_identity(scaling.SCALINGS["spectral"](step()), dot(s, s) / ys)  # (5)


@statement("first-standard-step", main=True)
def test_updating_by_the_stored_pair_changes_nothing():
    """Ours. Under Step 7, the first standard step after a restart is (18) with the old theta."""
    assert as_restart_pair(step()) == step(pair=(s, y))
    assert_identity(direction(double_update, pair=(s, y)), direction(memoryless_bfgs))


@control
@statement("direction-31")
@pytest.mark.parametrize("name", ["g", "s", "y", "sr", "yr"])
def test_31_with_a_wrong_sign_differs_from_h_in_that_term_alone(name, h_g):
    def broken(step, theta):
        right = double_update(step, theta)
        return replace(right, **{name: -getattr(right, name)})

    terms = zip(["g", "s", "y", "sr", "yr"], direction(broken) + h_g, strict=False)
    assert [term for term, difference in terms if not vanishes(difference)] == [name]


@statement("proposition-1", main=True)
def test_proposition_1():
    """Proposition 1. The Q of (10) has y'Q = s'.

    That is, y'Qg = s'g for every g.
    """
    assert_identity(dot(y, -direction(birgin_martinez)), gs)


@statement("proposition-2", main=True)
def test_proposition_2():
    """Proposition 2. The Q* of (15) meets the secant equation, Q*y = s."""
    assert_identity(-direction(memoryless_bfgs, g=y), s)


@statement("direction-31")
def test_27_meets_the_secant_equation():
    assert_identity(-direction(double_update, g=y), s)


@control
@statement("proposition-2", "definite")
def test_q_is_neither_secant_nor_symmetric():
    assert not vanishes(-direction(birgin_martinez, g=y) - s)
    assert not vanishes(dot(u, direction(birgin_martinez)) - dot(g, direction(birgin_martinez, u)))


@statement("definite", main=True)
@pytest.mark.parametrize("rule", [memoryless_bfgs, double_update])
def test_matrix_is_symmetric(rule):
    """Q* and H are symmetric, and they are positive definite if y's > 0 and theta > 0.

    This is the symmetry. That g'Q*g > 0 and g'Hg > 0 is `theorem_1` and `standard_is_downhill`.
    """
    assert_identity(dot(u, direction(rule)), dot(g, direction(rule, g=u)))


@statement("slack-23", main=True)
def test_slack_of_23_is_theta_times_a_square():
    """Ours. The bound (23) exceeds g'd by theta |g - (g's / y's) y|^2."""
    z = g - y * (gs / ys)
    assert_identity(-dot(g, direction(memoryless_bfgs)), gs**2 / ys + theta * dot(z, z))


def dai_liao(t):
    """Their direction, with the last one, d, in the place of s."""
    d = s / alpha
    return -g + d * (dot(g, y - s * t) / dot(d, y))


@statement("dai-liao")
def test_6_is_dai_and_liaos_direction():
    assert_identity(direction(birgin_martinez, theta=1), dai_liao(1))
    assert_identity(direction(birgin_martinez), dai_liao(1 / theta) * theta)


@statement("dai-liao", main=True)
def test_6_alone_meets_their_conjugacy_condition_for_t_1():
    """For any theta, (6) is the one direction (3) with y'd = -g's: Dai and Liao's, for t = 1."""
    beta = sympy.Symbol("beta")
    (solution,) = sympy.solve(dot(y, g * -theta + s * beta) + gs, beta)
    assert_identity(birgin_martinez(step(), theta).s, solution)


@control
@statement("dai-liao")
def test_6_is_theirs_for_t_1_only_if_theta_is_1():
    assert not vanishes(direction(birgin_martinez) - dai_liao(1) * theta)


@statement("reduction-7", main=True)
def test_6_reduces_to_7():
    """After exact searches, (6) is the scaled Polak-Ribiere direction (7)."""
    d_old = (g - y) * -theta_old + u * sympy.Symbol("beta")  # (3), with u for the step before.
    last_search_exact = (dot(g, u), dot(y, u))
    assert_identity(-alpha * dot(g - y, d_old), TWO_EXACT_SEARCHES[1][1], last_search_exact)
    assert_identity(direction(birgin_martinez), direction(polak_ribiere), *TWO_EXACT_SEARCHES)
    assert_identity(direction(polak_ribiere), printed.direction_7(*PRINTED_ARGUMENTS, row))


@statement("reduction-8", main=True)
def test_6_reduces_to_8():
    """After exact searches and with orthogonal gradients, (6) is the scaled Fletcher-Reeves (8)."""
    given = [*TWO_EXACT_SEARCHES, ORTHOGONAL_GRADIENTS]
    assert_identity(direction(birgin_martinez), direction(fletcher_reeves), *given)
    assert_identity(direction(fletcher_reeves), printed.direction_8(*PRINTED_ARGUMENTS, row))


@statement("reduction-11", main=True)
def test_6_reduces_to_perry():
    """With theta = 1, (6) is Perry's direction (11)."""
    assert_identity(direction(birgin_martinez, theta=1), -(g - s * (gy / ys) + s * (gs / ys)))


@statement("reduction-19", main=True)
def test_18_reduces_to_hestenes_stiefel():
    """(19). If g's = 0, then (18) is theta times Hestenes and Stiefel's direction."""
    assert_identity(direction(memoryless_bfgs), (-g + s * (gy / ys)) * theta, EXACT_SEARCH)


@control
@statement("reduction-7", "reduction-8", "reduction-19")
def test_reductions_need_their_hypotheses():
    scg = direction(birgin_martinez)
    assert not vanishes(scg - direction(polak_ribiere), EXACT_SEARCH)
    assert not vanishes(scg - direction(fletcher_reeves), *TWO_EXACT_SEARCHES)
    assert not vanishes(direction(memoryless_bfgs) - (-g + s * (gy / ys)) * theta)


@statement("gamma-33", main=True)
def test_33_inverts_the_taylor_formula():
    """The gamma of (33) is the curvature in (32): if (32) holds with c along d, then gamma = c."""
    c, before = sympy.Symbol("c"), step()
    taylor = f_old + alpha * before.gd_old + alpha**2 * c * before.dd / 2
    assert_identity(scaling.gamma(step(f=taylor)), c)


@statement("gamma-33")
def test_scalings_agree_on_a_quadratic():
    """There the trapezoidal rule gives f exactly."""
    quadratic = step(f=f_old + dot((g - y) + g, s) / 2)
    assert_identity(1 / scaling.gamma(quadratic), scaling.SCALINGS["spectral"](quadratic))


@statement("gamma-35", main=True)
def test_closed_form_of_35():
    """The term in the square brackets of (35) equals delta, and so (35) is positive."""
    taken = step()
    eta = printed.eta_34(f, f_old, alpha, taken.gd_old, delta)
    gamma = printed.gamma_35(f, f_old, alpha, taken.gd_old, taken.dd, delta)
    assert_identity(scaling.eta(taken, delta), eta)
    assert_identity(f - f_old - (alpha - eta) * taken.gd_old, delta)
    assert_identity(scaling.corrected_gamma(taken, delta), gamma)


@statement("conmin-scaling")
def test_q_star_acts_on_the_plane_of_s_and_y_and_is_theta_across_it():
    columns = sympy.Matrix([list(-direction(memoryless_bfgs, g=v)) for v in (s, y)]).T
    plane = columns[1:3, :]
    trace, determinant = trace_and_determinant(step(), theta)
    assert vanishes([*columns[:1, :], *columns[3:, :]])
    assert_identity(plane.trace(), trace)
    assert_identity(plane.det(), determinant)
    assert_identity(-direction(memoryless_bfgs), g * theta, (gs, 0), (gy, 0))
