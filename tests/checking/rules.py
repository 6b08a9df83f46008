"""Rules as users write them, good and bad, for `scalcg check` to load."""

import itertools
import math

import numpy as np

from scalcg import Direction, Method

NOT_A_RULE = 3
_calls = itertools.count()


def hestenes_stiefel(step, theta):
    return Direction(-1, step.gy / step.ys)


def with_floats(step, theta):
    """Hager and Zhang's rule by way of math.sqrt, which takes a Fraction and returns a float."""
    return Direction(-1.0, (step.gy - 2.0 * math.sqrt(step.yy) ** 2 * step.gs / step.ys) / step.ys)


def with_numpy(step, theta):
    """The same through NumPy, which refuses a Fraction, and with a print left in."""
    print(step)
    beta = (step.gy - 2 * np.sqrt(step.yy) ** 2 * step.gs / step.ys) / step.ys
    return Direction(np.int64(-1), np.where(step.ys > 0, beta, 0.0))


def with_root(step, theta, t=0.1):
    """Dai and Liao's rule, with a constant that NumPy refuses as a Fraction."""
    return Direction(-1, (step.gy - np.sqrt(t) * step.gs) / step.ys)


def with_epsilon(step, theta):
    return Direction(-1, step.gy / (step.ys + 1e-12))


def guarded_fletcher_reeves(step, theta):
    beta = step.gg / step.gg_old
    if ~np.isfinite(beta):
        beta = 0
    return Direction(-1, beta / step.alpha)


def capped_fletcher_reeves(step, theta):
    """NumPy takes this one's fractions without complaint, and ~ then means something else."""
    beta = step.gg / step.gg_old
    if ~(np.abs(beta) < 1e30):
        beta = 0
    return Direction(-1, beta / step.alpha)


def seldom_uphill(step, theta):
    """Chance does not find the steps that it gets wrong."""
    return Direction(1 if 1000 * step.gg_old < 8100 * step.gg < 1001 * step.gg_old else -1)


def seldom_undefined(step, theta):
    return Direction(-1, 0 / (step.alpha - 12345))


def seldom_not_secant(step, theta):
    """Perry's rule, which has y'd = -g's, but for a few steps at which y'd = -2 g's."""
    t = 2 if 12345 < step.alpha < 12346 else 1
    return Direction(-1, (step.gy - t * step.gs) / step.ys)


def late_uphill(step, theta):
    return Direction(1 if step.k == 54321 else -1)


def huge_prp(step, theta):
    return Direction(-1, 10**9 * abs(step.gy) / step.gg_old / step.alpha)


def fading(step, theta):
    """The terms in s and y add up to a vector that is orthogonal to g."""
    return Direction(-1 / step.k, step.gy, -step.gs)


def steepest(step, theta):
    return Direction(-1.0)


def divides_by_slope(step, theta):
    return Direction(-1, step.gy / step.gs)


def misspelt(step, theta):
    return Direction(-1, step.yg)


def returns_beta(step, theta):
    return step.gy / step.ys


def returns_nan(step, theta):
    return Direction(-1, np.log(-float(step.ys)))


def uses_the_pair(step, theta):
    return Direction(-1, sr=1)


def forgets_theta(step):
    return Direction(-1)


def remembers(step, theta):
    return None if next(_calls) == 0 else Direction(-1)


negative_theta = Method(hestenes_stiefel, scaling=lambda step: -1)
with_a_floor_on_theta = Method(
    lambda step, theta: Direction(-1 if 1000 * step.theta_old >= 1 else 1),
    scaling=lambda step: max(step.ss / step.ys, 1),
)
