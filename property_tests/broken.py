"""Wrong formulas, each a plausible slip, which the controls must catch."""

from dataclasses import replace

from scalcg.formulas.directions import double_update, memoryless_bfgs
from scalcg.formulas.step import Direction


def symmetrised_perry(step, theta):
    """(14): symmetric, but without the term in y'y that makes it (15)."""
    return memoryless_bfgs(replace(step, yy=0), theta)


def unscaled_beta(step, theta):
    """(6) without the theta in (4)."""
    return Direction(-theta, (step.gy - step.gs) / step.ys)


def without_y(step, theta):
    """(18) without its term in y."""
    return replace(memoryless_bfgs(step, theta), y=0)


def w_from_g(step, theta):
    """(31) with g in place of y in the inner products of (30)."""
    return double_update(replace(step, y_sr=step.g_sr, y_yr=step.g_yr), theta)


def inverted_spectral(step):
    """The Rayleigh quotient itself, and not its inverse (5)."""
    return step.ys / step.ss
