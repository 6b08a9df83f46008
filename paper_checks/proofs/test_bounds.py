"""How steep and how long the directions are under (39) and (40), in terms of kappa = L / mu."""

import pytest

from paper_checks.constants import bounds_18, bounds_31
from paper_checks.proofs.branching import prove
from paper_checks.proofs.prover import Claim, checks_of, theorem
from paper_checks.proofs.test_convergence import (
    ELLIPSE,
)
from paper_checks.proofs.test_directions import (
    bounded,
    restart,
    restart_is_bounded,
    standard,
    standard_is_bounded,
)
from paper_checks.proofs.test_lemmas import length_is_bounded
from paper_checks.proofs.test_scalings import Taken, range_of_either_theta
from paper_checks.proofs.trusted import cocoercive, strongly_convex
from paper_checks.proofs.vectors import sealed
from scalcg.checking.proving.symbolic import reals
from scalcg.formulas.methods import METHODS
from scalcg.formulas.scaling import SCALINGS
from scalcg.formulas.step import Step
from scalcg.solver.presets import PRESETS

# In the examples, Step 7 stores the second step, and the standard direction follows a third.
THREE_STEPS = ELLIPSE | {
    "s_r": (-1, 1), "y_r": (-1, 4), "s": (-1, 0), "y": (-1, 0), "search.g": (0, 2), "g": (0, 2),
}  # fmt: skip


def convex_step(s, y, mu, L):
    """A step of some length, on an f with (39) and (40)."""
    return [s @ s > 0, *strongly_convex(s, y, mu), *cocoercive(s, y, L)]


def within(g, d, M, C):
    """The bounds (M, C), and what they say of the slope and of the length of d."""
    return [*bounded(g, d, M, C), g @ d <= -(g @ g) / M, d @ d <= C * C * (g @ g)]


@theorem(states=["convex-bounds"], kind=sealed, example=ELLIPSE)
def bounds_of_a_restart_direction(last: Taken, theta, mu, kappa):
    """Ours. Under (39) and (40), g'd <= -|g|^2 / M and |d| <= C |g|.

    For (18), which this proves, M = 2L and C = (1 + kappa) / mu. The next theorem is for (31).
    """
    (g, s, y, *_), L, (M, C) = last, kappa * mu, bounds_18(mu, kappa)
    d, theta_range = restart(g, s, y, theta), range_of_either_theta(last, theta, mu, L)
    return Claim(
        given=theta_range.given + cocoercive(s, y, L),
        then=within(g, d, M, C),
        but_not=g @ d <= -(g @ g) / mu,
        by=[
            theta_range,
            restart_is_bounded(g, s, y, theta, L, 1 / mu, L, 1 / mu),
            length_is_bounded(g, d, C, C),
        ],
    )


@theorem("convex-bounds", states=["bounds-step-7"], kind=sealed, example=THREE_STEPS)
def bounds_of_a_standard_direction(last: Taken, theta, s_r, y_r, g, s, y, mu, kappa):
    """Ours. With any stored pair, (31) has M = 3L and C = (1 + kappa + kappa^2) / mu.

    `last` led to the last restart, however long ago, and gave its theta. s_r is any step.
    """
    L, (M, C) = kappa * mu, bounds_31(mu, kappa)
    d, theta_range = standard(g, s, y, s_r, y_r, theta), range_of_either_theta(last, theta, mu, L)
    return Claim(
        given=theta_range.given + convex_step(s_r, y_r, mu, L) + convex_step(s, y, mu, L),
        then=within(g, d, M, C),
        but_not=g @ d <= -(g @ g) / mu,
        by=[
            theta_range,
            standard_is_bounded(g, s, y, s_r, y_r, theta, L, 1 / mu, L, 1 / mu),
            length_is_bounded(g, d, C, C),
        ],
    )


@pytest.mark.statement("guards", main=True)
def test_the_guarded_formulas_of_the_original_preset_are_the_plain_ones_within_their_range():
    """Ours. If y's > 0 and 1e-10 <= s's / y's <= 1e10, preset="original" uses (5) and (18)."""
    theta, *fields = reals(" ".join(["theta", *Step.__slots__]))
    step, guarded = Step(*fields), dict(PRESETS["original"].substitutes)
    spectral, restart_rule = SCALINGS["spectral"], METHODS["scalcg"].restart_direction
    assert guarded.keys() == {spectral, restart_rule}

    def same_theta():
        return guarded[spectral](step) == spectral(step)

    curved = [step.ys.sign > 0]
    in_range = [(10**10 * step.ss - step.ys).sign >= 0, (10**10 * step.ys - step.ss).sign >= 0]
    assert prove(lambda: guarded[restart_rule](step, theta) == restart_rule(step, theta), curved)
    assert prove(same_theta, curved + in_range)
    assert prove(same_theta, curved).outcome == "refuted"


test_proof, test_example_and_control, test_second_opinion = checks_of(globals())
