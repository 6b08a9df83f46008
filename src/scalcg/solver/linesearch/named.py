"""The searches under which papers compare directions, for `search=` by name."""

from collections.abc import Callable
from functools import partial
from math import inf, isfinite

from scalcg.formulas.wolfe import curvature, sufficient_decrease
from scalcg.solver.linesearch import Phi, Search
from scalcg.solver.linesearch.bracketing import MAX_TRIALS, Bracketing
from scalcg.solver.linesearch.own import OwnSearch


def armijo(phi: Phi, f0: float, slope0: float, alpha: float, sigma1: float) -> float | None:
    """The first of 1, 1/2, 1/4, ... that meets (21)."""
    alpha = 1.0
    for _ in range(MAX_TRIALS):
        f, slope = phi(alpha)
        if sufficient_decrease(f0, slope0, alpha, f, sigma1) and isfinite(f + slope):
            return alpha
        alpha /= 2
    return None


def weak_wolfe(
    phi: Phi, f0: float, slope0: float, alpha: float, sigma1: float, sigma2: float
) -> float | None:
    """The first step that meets (21) and (22) as printed, by doubling and then bisection."""
    short, long = 0.0, inf
    for _ in range(MAX_TRIALS):
        f, slope = phi(alpha)
        if not (sufficient_decrease(f0, slope0, alpha, f, sigma1) and isfinite(f + slope)):
            long = alpha
        elif not curvature(slope0, slope, sigma2):
            short = alpha
        else:
            return alpha
        alpha = 2 * short if long == inf else (short + long) / 2
        if not short < alpha < long:
            break
    return None


SEARCHES: dict[str, Callable[[float, float], Search]] = {
    "armijo": lambda sigma1, sigma2: OwnSearch(partial(armijo, sigma1=sigma1)),
    "wolfe": lambda sigma1, sigma2: OwnSearch(partial(weak_wolfe, sigma1=sigma1, sigma2=sigma2)),
    "exact": partial(Bracketing, aim=1e-10, aimed_trials=30),
}
