"""The exact tools and generators: they agree with the solver, and give valid and hard inputs."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

import scalcg
from property_tests.updates import pairs
from scalcg.checking.exact import NEVER, ExactRun, as_fraction, follow
from scalcg.checking.generators import quadratics, slope_ratios, walks
from scalcg.checking.searches import SEARCHES
from scalcg.checking.vectors import array, as_vector, make_step
from scalcg.formulas.directions import birgin_martinez
from scalcg.formulas.methods import METHODS, SCALCG
from scalcg.formulas.scaling import gamma, spectral
from scalcg.formulas.wolfe import curvature, strong_curvature

brief = settings(max_examples=settings().max_examples // 4)
any_pairs = st.integers(1, 4).flatmap(pairs)


@pytest.mark.parametrize("number", [Fraction, mpmath.mpf, float])
def test_a_rule_runs_in_the_type_of_the_vectors(number):
    g, s, y = ([number(entry) for entry in v] for v in [(-3, 2), (1, 0), (1, -3)])
    step = make_step(g, s, y)
    d = as_vector(birgin_martinez(step, spectral(step)), g, s, y)
    assert list(d) == [-3, -2]
    assert all(type(entry) is number for entry in d)


def test_make_step_fills_every_field():
    step = make_step([1, 2], [2, 4], [3, -1], pair=([1, 1], [5, 0]), alpha=2, theta_old=7, f_old=9)
    assert step == scalcg.Step(
        gg=5, gs=10, gy=1, ss=20, ys=2, yy=10, alpha=2, dd=5, f=18, f_old=9, gg_old=13, gd_old=4,
        theta_old=7, g_sr=3, g_yr=5, y_sr=2, y_yr=15, yr_sr=5, yr_yr=25,
    )  # fmt: skip
    assert gamma(step) == step.ys / step.ss  # As on a quadratic.


def test_a_direction_cannot_use_a_pair_that_is_not_given():
    with pytest.raises(ValueError, match="restart pair"):
        as_vector(scalcg.Direction(sr=1), [1], [1], [1])


@pytest.mark.parametrize("name", METHODS)
def test_an_exact_run_turns_as_the_solver_does(name):
    """Given the solver's steps and gradients, it predicts the solver's next step."""

    def fun(x):
        return np.cosh(x * weights).sum(), weights * np.sinh(x * weights)

    def exact(x):
        f, g = fun(x)
        return as_fraction(f), array([as_fraction(entry) for entry in g])

    weights, points = np.arange(1, 6) / 4, [np.ones(5)]
    options = {"restart": "none", "maxiter": 4, "callback": points.append, "history": True}
    options["infer"] = False  # The callback is not shown an inferred iterate.
    alphas = scalcg.minimize(fun, points[0], jac=True, method=name, **options).history.step
    run = ExactRun(METHODS[name], spectral, *exact(points[0]))
    for k in (1, 2, 3):
        d = run.advance(as_fraction(alphas[k]), *exact(points[k]), NEVER).d.astype(float)
        # The same formulas on the same well-conditioned data, so half the digits is ample.
        np.testing.assert_allclose(points[k] + alphas[k + 1] * d, points[k + 1], atol=1e-8)


@brief
@given(any_pairs)
def test_pairs_have_positive_curvature(pair):
    s, y = pair
    assert y @ s > 0


@brief
@given(st.data(), st.sampled_from([Fraction(9, 10), Fraction(1, 10)]))
def test_walks_meet_the_strong_wolfe_conditions(data, sigma2):
    walk = data.draw(walks(SEARCHES["strong-wolfe"](sigma2)))
    f, g = 0, walk.g0
    for turn in follow(SCALCG, spectral, walk):
        assert turn.f - f <= g @ turn.s / 10 < 0
        assert abs(turn.g @ turn.s) <= sigma2 * abs(g @ turn.s)
        f, g = turn.f, turn.g


CONDITIONS = {
    "strong-wolfe": lambda old, new: strong_curvature(old, new, Fraction(1, 2)),
    "wolfe": lambda old, new: curvature(old, new, Fraction(1, 2)),
    "armijo": lambda old, new: new > old,
    "exact": lambda old, new: new == 0,
}


@pytest.mark.parametrize(
    ("name", "stricter"),
    [("armijo", "wolfe"), ("wolfe", "strong-wolfe"), ("strong-wolfe", "exact")],
)
def test_each_search_keeps_to_its_condition_and_goes_past_a_stricter_one(name, stricter):
    ratios = slope_ratios(SEARCHES[name](Fraction(1, 2)), decades=3)
    find(ratios, lambda ratio: not CONDITIONS[stricter](-1, -ratio))
    with pytest.raises(NoSuchExample):
        find(ratios, lambda ratio: not CONDITIONS[name](-1, -ratio), settings=brief)


def squared_cosine(pair):
    s, y = pair
    return (y @ s) ** 2 / ((y @ y) * (s @ s))


HARD = {
    "one variable": (any_pairs, lambda pair: len(pair[0]) == 1),
    "nearly parallel": (any_pairs, lambda pair: 1 - Fraction(1, 10**18) < squared_cosine(pair) < 1),
    "nearly orthogonal": (any_pairs, lambda pair: squared_cosine(pair) < 1e-18),
    "tiny": (any_pairs, lambda pair: abs(pair[0]).max() < 1e-9),
    "huge": (any_pairs, lambda pair: abs(pair[0]).max() > 1e9),
    "ill-conditioned": (quadratics(), lambda q: q.curvatures[-1] >= 10**12 * q.curvatures[0]),
}


@pytest.mark.parametrize("case", HARD)
def test_generators_reach_hard_inputs(case):
    effort = settings(max_examples=20 * settings().max_examples, phases=[Phase.generate])
    strategy, is_hard = HARD[case]
    assert is_hard(find(strategy, is_hard, settings=effort))
