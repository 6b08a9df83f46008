"""How the tests search: their share of the effort, steering toward a bound, and controls."""

import pytest
from hypothesis import Phase, given, settings, target
from hypothesis import strategies as st

# A control stops at its first counterexample, so a generous limit costs nothing.
CONTROL_EFFORT = 30

# (31) combines five vectors, so it takes more than five variables to leave room beside them.
sizes = st.integers(1, 4) | st.integers(5, 12)


def effort(share):
    """A multiple of the profile's number of examples, which --thorough raises."""
    return settings(max_examples=max(1, round(share * settings().max_examples)))


def assert_within(*comparisons):
    """Assert value <= bound for each (value, bound > 0), and steer the search to the closest."""
    if comparisons:
        value, bound = max(comparisons, key=lambda pair: pair[0] / pair[1])
        target(float(min(max(value / bound, -2), 2)))
        assert value <= bound, f"{float(value)!r} exceeds the bound {float(bound)!r}"


def refute(claim, cases, match=None, **broken):
    """A control: for some case `claim(case, **broken)` must fail, at the assertion `match`."""

    @settings(
        effort(CONTROL_EFFORT), phases=[Phase.generate, Phase.target], report_multiple_bugs=False
    )
    @given(cases)
    def search(case):
        claim(case, **broken)

    with pytest.raises(AssertionError, match=match):
        search()
