"""Inferred steps are exact on quadratics, and elsewhere their error is bounded."""

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from scalcg.driver.driver import Driver
from scalcg.formulas.methods import METHODS
from scalcg.formulas.restarts import RESTARTS
from scalcg.formulas.scaling import spectral
from scalcg.solver.direction import DirectionUpdate
from scalcg.solver.inference import FURTHEST, MOST_GROWTH
from scalcg.solver.options import Options
from scalcg.solver.presets import ROBUST

U = 2.0**-53
GROWTH = MOST_GROWTH + 1  # The most by which a chain of inferences can multiply one's error.


class Rippled:
    """x'Ax / 2 + ripple * sum(cos(x_i)), whose Hessian is Lipschitz with the constant `ripple`."""

    def __init__(self, n, decades, ripple, seed):
        rng = np.random.default_rng(seed)
        rotation = np.linalg.qr(rng.standard_normal((n, n)))[0]
        self.matrix = rotation * np.geomspace(1, 10**decades, n) @ rotation.T
        self.ripple, self.largest, self.x0 = ripple, 10**decades, rng.standard_normal(n)
        self.points = []

    def values(self, x):
        ax = self.matrix @ x
        return x @ ax / 2 + self.ripple * np.cos(x).sum(), ax - self.ripple * np.sin(x)

    def __call__(self, x):
        self.points.append(x.copy())
        return self.values(x)


def functions(ripples):
    return st.builds(Rippled, st.integers(3, 40), st.floats(0.5, 3), ripples, st.integers(0, 99))


def inferred_iterates(function, method):
    """Each one's errors in f and g, and the longest of the steps and trials that led to it."""
    update = DirectionUpdate(METHODS[method], spectral, RESTARTS["powell"])
    options = Options(ROBUST, update, ROBUST.search(1e-4, 0.9), infer=True, gtol=1e-7)
    loop = Driver(function, function.x0, (), True, options).loop
    x, longest = function.x0, 0.0
    while loop.iterations() < 15 and loop.iterate(rounds=1) is None:
        here = loop.state.current
        moves = np.linalg.norm([here.x - x, function.points[-1] - x], axis=1)
        x, longest = here.x.copy(), 0.0 if here.evaluated else max(longest, *moves)
        if not here.evaluated:
            f, g = function.values(x)
            yield abs(here.f - f), np.linalg.norm(here.g - g), longest


def rounding(function):
    """Of g: (n + 5) u L |x| in each value, which t and the chain may multiply."""
    size = 3 * np.linalg.norm(function.x0) * np.sqrt(function.largest)  # Of any point evaluated.
    return FURTHEST * GROWTH * (len(function.x0) + 5) * U * function.largest * size, size


@given(functions(st.just(0.0)), st.sampled_from(list(METHODS)))
def test_on_a_quadratic_they_are_exact_up_to_rounding(function, method):
    errors = list(inferred_iterates(function, method))
    assume(errors)
    in_g, size = rounding(function)
    for f_error, g_error, _ in errors:
        assert g_error <= in_g
        assert f_error <= in_g * size


@given(functions(st.floats(1e-4, 0.9)), st.sampled_from(list(METHODS)))
def test_elsewhere_the_error_is_of_second_order_in_the_step(function, method):
    """Linear interpolation of g errs by at most M |t (1 - t)| |a d|^2 / 2 <= M longest^2 / 2."""
    errors = list(inferred_iterates(function, method))
    assume(errors)
    in_g, size = rounding(function)
    for f_error, g_error, longest in errors:
        bound = GROWTH * function.ripple * longest**2 / 2
        assert g_error <= bound + in_g
        assert f_error <= FURTHEST * bound * longest + in_g * size


def test_the_errors_are_real_where_f_is_not_quadratic():
    function = Rippled(30, 2, 0.5, seed=0)
    worst = max(g_error for _, g_error, _ in inferred_iterates(function, "scalcg"))
    assert worst > 1000 * rounding(function)[0]
