"""Step 7 as printed, which preset="original" follows: it stores the pair after the restart."""

from dataclasses import replace

import numpy as np
from hypothesis import given, target
from hypothesis import strategies as st

import scalcg
from property_tests.search import effort
from property_tests.test_inferred_steps import Rippled
from property_tests.test_matrices import bfgs
from property_tests.updates import updates
from scalcg.formulas.directions import double_update, memoryless_bfgs
from scalcg.formulas.step import as_restart_pair
from scalcg.solver.presets import ORIGINAL


@effort(0.6)
@given(updates())
def test_the_first_standard_step_is_18_with_the_old_theta(update):
    """H_r already meets the secant condition of its own pair, so (27) changes nothing."""
    c = double_update(as_restart_pair(update.step()), update.theta)
    restart = memoryless_bfgs(update.step(), update.theta)
    assert (c.g, c.s + c.sr, c.y + c.yr) == (restart.g, restart.s, restart.y)


def worst_deviation(function, preset):
    """Of a run's directions from those of Steps 4 to 10 in matrices, and the kind of each step."""
    xs = [function.x0]
    options = {"preset": preset, "maxiter": 12, "gtol": 1e-3, "backend": "numpy"}
    scalcg.minimize(function, xs[0], jac=True, callback=xs.append, **options)
    gs = [function.values(x)[1] for x in xs]
    ss, ys, kinds, worst = np.diff(xs, axis=0), np.diff(gs, axis=0), "", 0.0
    for k in range(1, len(ss)):
        s, y, g = ss[k - 1], ys[k - 1], gs[k]
        if k == 1 or abs(g @ gs[k - 1]) >= 0.2 * (g @ g):  # Step 9
            scaled = (s @ s) / (y @ s) * np.eye(len(s))  # Step 4
            d = -bfgs(scaled, s, y) @ g  # Step 5
            stored = bfgs(scaled, ss[k], ys[k])  # Step 7, after the search
            kinds += "r"
        else:
            d = -bfgs(stored, s, y) @ g  # Step 10
            kinds += "s"
        assert g @ d < 0
        worst = max(worst, np.linalg.norm(d / np.linalg.norm(d) - ss[k] / np.linalg.norm(ss[k])))
    return worst, kinds


@given(
    st.builds(Rippled, st.integers(3, 12), st.floats(0.5, 2), st.floats(0, 0.9), st.integers(0, 99))
)
def test_a_run_takes_the_directions_of_the_printed_steps_and_they_descend(function):
    worst, kinds = worst_deviation(function, ORIGINAL)
    target(kinds.count("s"))
    assert worst <= 1e-6


def test_the_pair_of_28_gives_other_directions():
    function = Rippled(10, 2, 0.9, seed=1)
    assert "rss" in worst_deviation(function, ORIGINAL)[1]
    assert worst_deviation(function, replace(ORIGINAL, step_7_as_printed=False))[0] > 1e-4
