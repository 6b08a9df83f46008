"""A step that a line search reports as accepted meets that search's form of (21) and (22).

The conditions are written out again here, and judged exactly on the floats that the search saw.
Each side of a condition takes at most three roundings in all, hence the factor 1 +- 4u.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from math import cos, inf, isfinite, nan, sin

import pytest
from hypothesis import given
from hypothesis import strategies as st

from property_tests.functions import bumpy, strongly_convex
from property_tests.runs import U, cases, solve
from property_tests.search import effort, refute
from scalcg.checking.generators import magnitudes
from scalcg.formulas.wolfe import curvature
from scalcg.solver.linesearch import (
    ROUNDING,
    WITH_A_STEP,
    Outcome,
    SearchMemory,
    Trial,
    bracketing,
    shanno_phua,
)
from scalcg.solver.linesearch.bracketing import Bracketing
from scalcg.solver.linesearch.shanno_phua import ShannoPhua
from scalcg.solver.presets import PRESETS

control = pytest.mark.control
pytestmark = pytest.mark.statement("wolfe")
each_search = pytest.mark.parametrize("kind", [ShannoPhua, Bracketing])

SLACK = 4 * Fraction(U)


@dataclass
class Audited:
    """A search that asserts the contract of the one that it wraps."""

    search: ShannoPhua | Bracketing
    allow_exception: bool = True
    moves: int = 0

    def along(self, phi, origin, alpha, norm, longest, memory):
        seen = []

        def watched(step):
            seen.append((step, *phi(step)))
            return seen[-1][1:]

        outcome, trial, t = found = self.search.along(watched, origin, alpha, norm, longest, memory)
        if outcome in WITH_A_STEP:
            assert (trial, t) == (seen[-1], 1)
            assert trial.alpha > 0
            assert all(map(isfinite, trial))
            self.moves += 1
        else:
            assert trial == origin
        if outcome is Outcome.ACCEPTED:
            values = map(Fraction, (*origin[1:], *trial, memory.noise))
            self._assert_wolfe(*values, is_first=len(seen) == 1)
        return found

    def _assert_wolfe(self, f0, slope0, alpha, f, slope, noise, is_first):
        search = self.search
        sigma1, sigma2 = Fraction(search.sigma1), Fraction(search.sigma2)
        if isinstance(search, Bracketing):  # (21) by the trapezoidal rule, where f is flat.
            error = Fraction(ROUNDING) * abs(f0) + noise
            flat = abs(f - f0) <= error * (1 + SLACK)
            exception = flat and (slope0 + slope) / 2 <= (sigma1 - SLACK) * slope0
        else:  # A stationary point with any decrease at all.
            exception = slope == 0 and f < f0
            if is_first:
                sigma2 = min(sigma2, Fraction(1, 2))
        assert abs(slope) <= sigma2 * abs(slope0) * (1 + SLACK), "(22), in its strong form"
        decrease = f - f0 <= sigma1 * alpha * slope0 * (1 - SLACK)
        assert decrease or (exception and self.allow_exception), "(21)"


@dataclass(frozen=True)
class Setting:
    """The constants of a search, and phi(0), phi'(0) and the first trial."""

    sigma1: float
    sigma2: float
    f0: float
    slope0: float
    alpha: float

    def search(self, phi, kind, **audit):
        """Whether the search, audited, accepts a step."""
        audited = Audited(kind(self.sigma1, self.sigma2), **audit)
        origin = Trial(0.0, self.f0, self.slope0)
        found = audited.along(phi, origin, self.alpha, 1.0, inf, SearchMemory())
        return found.outcome is Outcome.ACCEPTED


def floats(decades):
    return magnitudes(decades).map(float)


any_setting = st.builds(
    lambda sigmas, *start: Setting(*sigmas, *start),
    st.sampled_from([(1e-4, 0.9), (1e-4, 0.1), (0.3, 0.3), (0.4, 0.9), (0.6, 0.99)]),
    st.sampled_from([0.0, 1.0, -1.0, 1e6, -1e15, 1e18]),
    floats(6).map(lambda slope: -slope),
    floats(3),
)

# A reply is phi - phi(0) in units of the bound (21), and phi' in units of the bound (22). So the
# edges of both conditions are at 1, and most replies lie just to one side of an edge.
edges = st.sampled_from([0.0, 0.5, 1 - 1e-9, 1.0, 1 + 1e-9, 2.0])
ratios = st.one_of(edges, edges.map(lambda r: -r), st.integers(-30, 30).map(lambda k: k / 10))
entries = st.one_of(ratios, ratios, ratios, st.sampled_from([1e6, -1e6, inf, -inf, nan]))
scripts = st.tuples(any_setting, st.lists(st.tuples(entries, entries), min_size=1, max_size=6))


def scripted(case, kind, **audit):
    """A phi that gives the listed replies, wherever it is asked, and then an acceptable one."""
    setting, script = case
    replies = iter(script)

    def phi(alpha):
        decrease, slope = next(replies, (2.0, 0.0))
        f = setting.f0 + decrease * setting.sigma1 * alpha * setting.slope0
        return f, slope * setting.sigma2 * setting.slope0

    setting.search(phi, kind, **audit)


@pytest.mark.statement("wolfe", main=True)
@each_search
@effort(5)
@given(case=scripts)
def test_21_and_22_hold_whatever_phi_replies(kind, case):
    """Ours. A step that a search accepts meets the strong Wolfe conditions.

    `Audited` has each search's exception to (21).
    """
    scripted(case, kind)


@each_search
@effort(2)
@given(setting=any_setting, scale=floats(3), ripple=st.sampled_from([0, 0.5, 0.99]), wall=floats(3))
def test_21_and_22_hold_on_rippled_functions_with_walls(kind, setting, scale, ripple, wall):
    def phi(alpha):
        t = alpha / scale
        if t > wall:
            return nan, nan
        shape = (1 - ripple) * (t - t * t / 2) + ripple * sin(40 * t) / 40
        slope = (1 - ripple) * (1 - t) + ripple * cos(40 * t)
        return setting.f0 + setting.slope0 * scale * shape, setting.slope0 * slope

    setting.search(phi, kind)


@each_search
@given(setting=any_setting, minimiser=floats(3))
def test_a_step_is_accepted_on_any_parabola(kind, setting, minimiser):
    """So the tests above cannot pass because nothing is accepted."""
    # The minimiser meets (21) only if sigma1 <= 1/2, and f0 = 0 keeps phi from being flat.
    setting = replace(setting, sigma1=min(setting.sigma1, 0.4), f0=0.0)

    def phi(alpha):
        t = alpha / minimiser
        return setting.slope0 * alpha * (1 - t / 2), setting.slope0 * (1 - t)

    assert setting.search(phi, kind)


@effort(0.3)
@given(cases(strongly_convex() | bumpy()))
def test_21_and_22_hold_along_runs(case):
    preset = PRESETS[case.preset]
    audited = Audited(preset.search(1e-4, case.sigma2))

    def search(sigma1, sigma2):
        assert (sigma1, sigma2) == (1e-4, case.sigma2)
        return audited

    result = solve(case, preset=replace(preset, search=search), maxiter=15)
    assert audited.moves == result.nit


@control
@each_search
def test_each_search_does_use_its_exception_to_21(kind):
    refute(scripted, scripts, match=r"^\(21\)", kind=kind, allow_exception=False)


@control
def test_22_as_printed_is_not_the_strong_form():
    refute(scripted, scripts, match=r"^\(22\)", kind=partial(ShannoPhua, curvature=curvature))


@control
@pytest.mark.parametrize(("kind", "module"), [(ShannoPhua, shanno_phua), (Bracketing, bracketing)])
def test_a_search_that_takes_any_decrease_for_21_is_caught(kind, module, monkeypatch):
    monkeypatch.setattr(module, "sufficient_decrease", lambda f0, slope0, alpha, f, sigma1: f < f0)
    refute(scripted, scripts, match=r"^\(21\)", kind=kind)
