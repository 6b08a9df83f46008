"""Compares whole runs under the presets "paper" and "original" with the oracle at 60 digits.

Rounding errors grow along a run, and one cubic extrapolation can multiply them by 1e6. So the
oracle is also run in float64, and a comparison covers the iterations over which those two runs
take the same branches and agree to `CONDITIONED`. The solver has no say in that length. It rounds
at other places than the oracle does, for which `TOLERANCE` allows a factor of 1000.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, islice

import mpmath
import numpy as np

import scalcg
from paper_checks import oracle
from scalcg.checking.vectors import array

CONDITIONED = 1e-9
TOLERANCE = 1000 * CONDITIONED
LONGEST = 30


@dataclass(frozen=True)
class Case:
    fun: Callable
    x0: tuple[float, ...]
    method: str = "scalcg"
    scaling: str = "spectral"
    restart: str = "powell"
    preset: str = "paper"

    def __str__(self):
        return f"{self.method}, {self.scaling}, {self.restart}: {self.fun.__name__} from {self.x0}"

    def oracle(self, number, options):
        x0 = array([number(entry) for entry in self.x0])
        parts = self.method, self.scaling, self.restart, self.preset == "original"
        return oracle.iterations(self.fun, x0, *parts, **options)


def distance(iteration, points):
    """The worst error in an iteration's trial points, each relative to its own step."""
    return max(
        max(abs(exact - point)) / max(abs(exact - iteration.start))
        for exact, point in zip(iteration.points, points, strict=True)
    )


@cache
def reference(case, **options):
    """The oracle's iterations, for as long as float64 can be expected to follow them."""
    kept = []
    with mpmath.workdps(60):
        runs = zip(case.oracle(mpmath.mpf, options), case.oracle(float, options), strict=True)
        for exact, rounded in islice(runs, LONGEST):
            if branches(exact) != branches(rounded):
                break
            if distance(exact, rounded.points) > CONDITIONED:
                break
            kept.append(exact)
    return kept


def branches(iteration):
    return iteration.events, len(iteration.points), iteration.stop


def events(iterations):
    return set().union(*(iteration.events for iteration in iterations))


def assert_solver_follows(expected, case, **options):
    """Every point evaluated, every count and the reason for stopping are the oracle's."""
    assert expected, f"{case}: too ill-conditioned to compare"
    points, iterates = [], []

    def fun(x):
        points.append(x.copy())
        f, g = case.fun(x.astype(object))
        return f, g.astype(float)

    # The author's SCALCG neither counts nor reports its first search.
    first = int(case.preset == "original" and case.method == "scalcg")
    parts = {name: getattr(case, name) for name in ("method", "scaling", "restart", "preset")}
    result = scalcg.minimize(
        fun,
        case.x0,
        jac=True,
        maxiter=len(expected) - first,
        history=True,
        callback=iterates.append,
        **parts | options,
    )

    counts = list(accumulate((len(iteration.points) for iteration in expected), initial=1))
    assert result.history.nfev == [1, *counts[1 + first :]], f"{case}: evaluations"
    assert (result.nit + first, result.nfev, len(points)) == (len(expected), *counts[-1:] * 2), case
    assert result.status.name == (expected[-1].stop or "MAX_ITERATIONS"), case
    for k, iteration in enumerate(expected):
        trials = points[counts[k] : counts[k + 1]]
        assert distance(iteration, trials) <= TOLERANCE, f"{case}: trials of iteration {k}"
        if k >= first:
            assert np.array_equal(iterates[k - first], trials[-1]), f"{case}: iterate {k + 1}"
            # The solver's last resort is -g where the oracle's is -theta g: the points are alike.
            theta = 1 if "uphill" in iteration.events else iteration.theta
            ratio = result.history.theta[k + 1 - first] / theta
            assert abs(ratio - 1) <= TOLERANCE, f"{case}: theta {k}"

    restarted = ["standard" not in iteration.events for iteration in expected[1:]]
    assert result.history.restart[2 - first :] == restarted, f"{case}: restarts"
    assert result.restarts == sum(restarted), case
    assert result.negative_gammas == sum("negative gamma" in it.events for it in expected), case
