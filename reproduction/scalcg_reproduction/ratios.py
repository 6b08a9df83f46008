"""Ratios between costs: their geometric means, and bootstrap intervals for them."""

from functools import cache
from typing import NamedTuple

import numpy as np

from scalcg.benchmark.comparing.profiles import without_zeros
from scalcg_reproduction.outcomes import Mask, Values

RESAMPLES = 10_000
CONFIDENCE = 0.95


class Estimate(NamedTuple):
    """A ratio and its interval. All three are NaN if there is nothing to estimate it from."""

    value: float
    low: float
    high: float

    def interval(self) -> str:
        return f"{self.low:.2f} to {self.high:.2f}"


def log_ratios(costs: Values, rival: Values) -> Values:
    """log(costs / rival). A cost of 0 is taken as half the least positive one, as in a profile."""
    above, below = without_zeros(np.array([costs, rival], dtype=float))
    return np.asarray(np.log(above / below))


def geometric_mean(costs: Values, rival: Values, where: Mask | bool = True) -> Estimate:
    """The geometric mean of costs / rival over the problems `where`."""
    chosen = np.broadcast_to(where, costs.shape)
    logs = np.where(chosen, log_ratios(costs, rival), 0.0)
    mean = _bootstrap(logs.sum(axis=1), chosen.sum(axis=1))
    return Estimate(*np.exp(mean).tolist())


def _bootstrap(above: Values, below: Values) -> Estimate:
    """sum(above) / sum(below), with a percentile interval. Each has an entry for each function.

    Whole functions are resampled, because the sizes of one function behave alike.
    """
    if not below.any():
        return Estimate(np.nan, np.nan, np.nan)
    weights = _resamples(len(above))
    aboves, belows = np.einsum("rf,f->r", weights, above), np.einsum("rf,f->r", weights, below)
    resampled = aboves[belows > 0] / belows[belows > 0]
    low, high = np.quantile(resampled, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return Estimate(float(above.sum() / below.sum()), float(low), float(high))


@cache
def _resamples(functions: int) -> Values:
    """How often each function is drawn, in each resample."""
    # NumPy promises never to change this generator's stream, so a redrawn report is the same.
    generator = np.random.RandomState(2008)
    return generator.multinomial(functions, [1 / functions] * functions, RESAMPLES).astype(float)
