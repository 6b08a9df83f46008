"""The shipped formulas at 60 digits, and both float64 back ends, against the dense matrices.

The tolerance is one first-order bound, used with each arithmetic's unit roundoff u. Multiplied
out, a direction is a sum of terms, each a vector times at most 8 inner products or their inverses.
An inner product v'w is off by at most (n + 2) u |v||w|, counting the rounding of s and y. In a
denominator that is a relative error of (n + 2) u kappa, where kappa = |s||y| / y's is the condition
number of y's. Fewer than 24 further roundings touch a term. So the error is at most

    (8 (n + 2) kappa + 24) u size |g|,

where `size` |g| bounds the sum of the norms of the terms. For (18), size is within a factor of 8
of |Q*|, so the bound is that of the problem and not of this way to compute it.
"""

from dataclasses import dataclass
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paper_checks import printed
from paper_checks.oracle import norm
from scalcg.arithmetic.kernels import NUMPY
from scalcg.arithmetic.sums import LANES
from scalcg.checking.vectors import array, as_vector, make_step
from scalcg.compiler.kernels import compiled_kernels
from scalcg.formulas import directions, scaling
from scalcg.formulas.step import Direction, Step
from scalcg.solver.state import initial_state
from scalcg.solver.workspace import Workspace

FLOAT64 = 2.0**-53


@pytest.fixture(autouse=True)
def sixty_digits():
    with mpmath.workdps(60):
        yield


def exact(values):
    return array([mpmath.mpf(value) for value in values])


@dataclass
class Sample:
    """A step along d that took the gradient from g_old to g, and a restart pair, in float64."""

    g: np.ndarray
    g_old: np.ndarray
    d: np.ndarray
    s_r: np.ndarray
    y_r: np.ndarray
    alpha: float
    theta: float
    theta_old: float

    def exactly(self):
        """theta, g, s, y, s_r and y_r at the working precision."""
        g, s = exact(self.g), exact(self.d) * self.alpha
        return mpmath.mpf(self.theta), g, s, g - exact(self.g_old), exact(self.s_r), exact(self.y_r)


def sample(seed, n, cosines, scales):
    """`cosines` are roughly those of the angles in the two pairs; `scales` are powers of ten."""
    rng = np.random.default_rng(seed)

    def pair(cosine):
        along, other = rng.normal(size=(2, n))
        along /= np.linalg.norm(along)
        across = other - (other @ along) * along
        across *= 0 if n == 1 else np.sqrt(1 - cosine**2) / np.linalg.norm(across)
        return along, along * cosine + across

    (d, y), (s_r, y_r) = map(pair, cosines)
    x_unit, g_unit, theta, alpha, theta_old = 10.0 ** np.array(scales) * rng.uniform(1, 2, 5)
    g = rng.normal(size=n) * g_unit
    return Sample(
        g, g - y * g_unit, d * (x_unit / alpha), s_r * x_unit, y_r * g_unit,
        float(alpha), float(theta * x_unit / g_unit), float(theta_old),
    )  # fmt: skip


cosines = st.sampled_from([1.0, 1 - 1e-12, 0.5, 1e-2, 1e-4, 1e-6])
wide, narrow = st.integers(-30, 30), st.integers(-6, 6)
samples = st.builds(
    sample,
    seed=st.integers(0, 2**32),
    n=st.sampled_from([1, 2, 3, 5]),
    cosines=st.tuples(cosines, cosines),
    scales=st.tuples(wide, wide, narrow, narrow, narrow),
)


def dense(rule, case):
    """The direction as the paper prints it, and the bound on its error in units of u."""
    theta, g, s, y, s_r, y_r = case.exactly()

    def condition(s, y):
        return norm(s) * norm(y) / (y @ s)

    def updated(size, s, y):
        return size * (1 + condition(s, y)) ** 2 + (s @ s) / (y @ s)

    kappa = condition(s, y)
    if rule is directions.double_update:
        d = -(printed.bfgs_update(printed.scaled_bfgs_matrix(theta, s_r, y_r), s, y) @ g)
        size, kappa = updated(updated(theta, s_r, y_r), s, y), max(kappa, condition(s_r, y_r))
    elif rule is directions.memoryless_bfgs:
        d, size = -(printed.scaled_bfgs_matrix(theta, s, y) @ g), updated(theta, s, y)
    elif rule is directions.birgin_martinez:
        d, size = -(printed.perry_matrix(theta, s, y) @ g), theta * (1 + kappa) + s @ s / (y @ s)
    else:  # Their one denominator, g_old'g_old, is a sum of squares.
        is_7 = rule is directions.polak_ribiere
        formula = printed.direction_7 if is_7 else printed.direction_8
        alpha = mpmath.mpf(case.alpha)
        d, kappa = formula(theta, g, s, y, alpha, case.theta_old), 1
        beta = norm(y if is_7 else g) / (alpha * case.theta_old * norm(g - y) ** 2)
        size = theta * (1 + beta * norm(s))
    return d, (8 * (len(g) + 2) * kappa + 24) * size * norm(g)


def through_kernels(rule, case, backend):
    """The direction, g'd and d'd from a back end. Only this function knows the kernels."""
    n = len(case.g)
    state = initial_state(np.zeros(n), keeps_pair=True)
    work = Workspace(state, objective=None)
    work.kernels = NUMPY if backend == "numpy" else compiled_kernels()

    def arrive(gradient):
        state.trial.g[:], work.gathered = gradient, False
        return work.move()

    def take_step(d, g_old, g, alpha):
        arrive(-d)
        _, dd = work.combine(Direction(-1.0), 0.0, False)
        old, new = arrive(g_old), arrive(g)
        return Step(
            new.gg, alpha * new.gd, new.gy, alpha * alpha * dd, alpha * new.yd, new.yy,
            alpha, dd, 0.0, 0.0, old.gg, old.gd, case.theta_old,
            new.g_sr, new.g_yr, new.y_sr, new.y_yr,
        )  # fmt: skip

    restart = take_step(case.s_r, np.zeros(n), case.y_r, 1.0)
    work.combine(Direction(), 1.0, True)
    state.has_pair = True
    step = take_step(case.d, case.g_old, case.g, case.alpha)
    step.yr_sr, step.yr_yr = restart.ys, restart.yy
    gd, dd = work.combine(rule(step, case.theta), case.alpha, False)
    return exact(state.d), gd, dd


RULES = [
    directions.birgin_martinez,
    directions.polak_ribiere,
    directions.fletcher_reeves,
    directions.memoryless_bfgs,
    directions.double_update,
]


@pytest.mark.statement("precision")
@pytest.mark.parametrize("rule", RULES)
@given(case=samples)
def test_rule_at_sixty_digits(rule, case):
    theta, g, s, y, *pair = case.exactly()
    alpha = mpmath.mpf(case.alpha)
    step = make_step(g, s, y, pair=pair, alpha=alpha, theta_old=case.theta_old)
    d = as_vector(rule(step, theta), g, s, y, pair=pair)
    with mpmath.workdps(120):
        expected, bound = dense(rule, case)
    assert norm(d - expected) <= bound * mpmath.eps


def assert_within_the_bound(rule, case, backend):
    d, gd, dd = through_kernels(rule, case, backend)
    expected, bound = dense(rule, case)
    assert norm(d - expected) <= bound * FLOAT64
    g = exact(case.g)
    assert abs(gd - g @ d) <= len(g) * FLOAT64 * norm(g) * norm(d)
    assert abs(dd - d @ d) <= len(g) * FLOAT64 * (d @ d)


@pytest.mark.statement("precision", main=True)
@given(case=samples, rule=st.sampled_from(RULES))
def test_back_end_against_sixty_digits(backend, case, rule):
    """Ours. In float64, each direction matches its dense form to within a bound on rounding."""
    assert_within_the_bound(rule, case, backend)


@pytest.mark.statement("precision")
@pytest.mark.parametrize("rule", RULES)
def test_back_end_past_its_vector_width(backend, rule):
    """So many entries reach both the body and the tail of a vectorised loop."""
    assert_within_the_bound(rule, sample(0, LANES + 3, (0.5, 0.01), (3, -2, 0, 1, 0)), backend)


@pytest.mark.control
@pytest.mark.statement("precision")
@pytest.mark.parametrize("rule", RULES)
def test_bound_notices_the_loss_of_five_digits(rule):
    case = sample(0, 3, (0.5, 0.5), (0, 0, 0, 0, 0))
    d, _, _ = through_kernels(lambda step, theta: rule(step, theta * (1 + 1e-11)), case, "numpy")
    expected, bound = dense(rule, case)
    assert norm(d - expected) > bound * FLOAT64


@st.composite
def values_along_a_step(draw, negative):
    """f, f_old, alpha, g'd and d'd in float64, with the bracket of (33) of the given sign."""
    alpha, dd, slope = (draw(st.floats(1, 2)) * 10.0 ** draw(wide) for _ in range(3))
    excess = draw(st.floats(0.1, 0.9)) * 10.0 ** draw(st.integers(-6, 0))
    change = -alpha * slope * (1 + excess if negative else 1 - excess)
    f = change * draw(st.sampled_from([-1, 1])) * 10.0 ** draw(narrow)
    return f, f - change, alpha, -slope, dd


def step_with(values, number):
    f, f_old, alpha, gd, dd = map(number, values)
    return Step(0, 0, 0, alpha * alpha * dd, 0, 0, alpha, dd, f, f_old, 0, gd, 1)


ARITHMETICS = pytest.mark.parametrize(
    ("number", "u"), [(float, FLOAT64), (mpmath.mpf, 1e-60)], ids=["float64", "60-digits"]
)


@pytest.mark.statement("gamma-33")
@ARITHMETICS
@given(values=values_along_a_step(negative=False))
def test_33_and_36_against_exact_arithmetic(number, u, values):
    """The bracket's two terms are rounded once each, and cancel. Up to 5 roundings follow."""
    f, f_old, alpha, gd, _ = rational = [Fraction(value) for value in values]
    kappa = (abs(f - f_old) + abs(alpha * gd)) / (f - f_old - alpha * gd)
    step = step_with(values, number)
    bound = (kappa + 5) * u
    assert relative_error(scaling.gamma(step), printed.gamma_33(*rational)) <= bound
    assert relative_error(scaling.anticipative(step), printed.theta_36(*rational)) <= bound


@pytest.mark.statement("gamma-35")
@ARITHMETICS
@given(values=values_along_a_step(negative=True))
def test_34_to_36_against_exact_arithmetic(number, u, values):
    """However much eta cancels, alpha - eta takes 6 roundings of numbers no larger than itself.

    Squaring doubles that, delta is rounded once and enters at most as its first power, and
    4 roundings remain.
    """
    f, f_old, alpha, gd, _ = rational = [Fraction(value) for value in values]
    step = step_with(values, number)
    delta = scaling.relative_delta(step.f)
    eta = printed.eta_34(f, f_old, alpha, gd, abs(f) / 10**8)
    assert relative_error(scaling.eta(step, delta), eta) <= 6 * u * (alpha - eta) / -eta
    assert relative_error(scaling.anticipative(step), printed.theta_36(*rational)) <= 17 * u


def relative_error(computed, rational):
    with mpmath.workdps(120):
        return float(abs(mpmath.mpf(computed) * rational.denominator / rational.numerator - 1))
