"""Problems that are one and the same, found by their values: collections repeat them by name."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np

from scalcg import problems
from scalcg.problems import ANDREI70, Problem
from scalcg_reproduction.outcomes import Values
from scalcg_reproduction.published import SIZES

_ROUNDING = 1e-10  # Two codes of one formula agree to 1e-14, and the nearest distinct pair to 1e-5.

# CUTEst's present versions of these drop the terms whose coefficient is 0.
_FORMER_NAMES = {f"DIXMAAN{letter}1": f"DIXMAAN{letter}" for letter in "AEIM"}


def duplicates(chosen: Sequence[Problem]) -> dict[str, str]:
    """For each problem that has the start and the gradients of an earlier one, that one's key."""
    gradients = {problem: _gradients(problem) for problem in chosen}
    found: dict[str, str] = {}
    for earlier, later in combinations(chosen, 2):
        if _agree([earlier.x0], [later.x0]) and _agree(gradients[earlier], gradients[later]):
            found.setdefault(later.key, earlier.key)
    return found


@cache
def among_our_own() -> dict[str, str]:
    return duplicates(_our_own(SIZES[0]))


def shared(chosen: Sequence[Problem]) -> list[str]:
    """Those that are not new to us: one of our 70 functions has their gradients, or their name."""
    names = {ours.cute for ours in _our_own(SIZES[0])}
    known = {n: list(map(_gradients, _our_own(n))) for n in {problem.n for problem in chosen}}

    def is_ours(problem: Problem) -> bool:
        gradients = _gradients(problem)
        return any(_agree(gradients, ours) for ours in known[problem.n])

    return [p.key for p in chosen if _FORMER_NAMES.get(p.key, p.key) in names or is_ours(p)]


def _our_own(n: int) -> list[Problem]:
    return [problems.get(key, n, backend="numpy") for key in ANDREI70]


def _gradients(problem: Problem) -> list[Values]:
    """At two random points. The values of f are left out, since a constant changes no problem."""
    points = np.random.default_rng(2008).uniform(0.5, 1.5, (2, problem.n))
    return [problem.fun_and_grad(x)[1] for x in points]


def _agree(these: Sequence[Values], those: Sequence[Values]) -> bool:
    """Vector by vector. One that is not finite agrees with nothing."""
    return all(
        a.shape == b.shape
        and np.isfinite([a, b]).all()
        and abs(a - b).max() <= _ROUNDING * abs(a).max()
        for a, b in zip(these, those, strict=True)
    )
