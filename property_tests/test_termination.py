"""With exact searches on a convex quadratic, in rationals, each method ends within n steps."""

from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from property_tests import broken
from property_tests.search import effort, refute
from scalcg import Method
from scalcg.checking.exact import ALWAYS, NEVER, minimize_exactly
from scalcg.checking.generators import quadratics
from scalcg.formulas.directions import polak_ribiere, scaled_gradient
from scalcg.formulas.methods import METHODS, SCALCG, SCG
from scalcg.formulas.restarts import RESTARTS
from scalcg.formulas.scaling import SCALINGS, spectral

control = pytest.mark.control
pytestmark = pytest.mark.statement("finite-termination")

scalings = st.sampled_from(list(SCALINGS.values()))
larger = quadratics() | quadratics(decades=1, least_n=5, largest_n=8)  # Fractions grow with n.


def terminates(quadratic, method, scaling=spectral, restart=NEVER):
    g, turns = minimize_exactly(method, scaling, quadratic, restart)
    assert not g.any()
    if restart is RESTARTS["powell"]:  # It never fires, since the gradients are orthogonal.
        assert not any(turn.restarted for turn in turns[1:])
    assert not any(turn.rounded for turn in turns)
    for earlier, later in combinations(turns, 2):
        assert earlier.g @ later.g == 0
        assert earlier.y @ later.d == 0  # The directions are conjugate.


@pytest.mark.statement("finite-termination", main=True)
@pytest.mark.parametrize("name", METHODS)
@effort(0.3)
@given(quadratic=larger, scaling=scalings, restart=st.sampled_from(["none", "powell"]))
def test_method_ends_within_n_steps(name, quadratic, scaling, restart):
    """Ours. With exact searches on a convex quadratic, each method ends within n steps."""
    terminates(quadratic, METHODS[name], scaling, RESTARTS[restart])


@effort(0.3)
@given(larger, scalings)
def test_18_alone_ends_within_n_steps(quadratic, scaling):
    terminates(quadratic, SCALCG, scaling, ALWAYS)


def without_theta_old(step, theta):
    return polak_ribiere(replace(step, theta_old=1), theta)


@control
@pytest.mark.parametrize("rule", [scaled_gradient, broken.unscaled_beta, without_theta_old])
def test_termination_needs_the_right_beta(rule):
    refute(terminates, quadratics(), method=Method(rule))


@control
def test_termination_is_lost_by_restarting_along_the_gradient():
    refute(terminates, quadratics(), method=SCG, restart=ALWAYS)
