"""Vectors of any length n, for proofs.

A vector is held as its coefficients on g, s, y, s_r, y_r and one more vector u, and the inner
products of those six are free symbols. A matrix made of I and outer products acts on the
coefficients. An identity between coefficients then holds for any six vectors of any R^n, dependent
or not, wherever its denominators are not zero.
"""

from dataclasses import replace

import numpy as np
import sympy

from scalcg.checking.vectors import as_vector
from scalcg.step import Step

NAMES = ["g", "s", "y", "s_r", "y_r", "u"]
GRAM = np.array([[sympy.Symbol("'".join(sorted((a, b)))) for a in NAMES] for b in NAMES])
g, s, y, s_r, y_r, u = np.array(sympy.eye(len(NAMES)).tolist())
theta, theta_old, alpha, delta, f, f_old = sympy.symbols("theta theta_old alpha delta f f_old")


def row(v):
    """v', so that `row(v) @ w` is the inner product."""
    return v @ GRAM


def dot(v, w):
    return row(v) @ w


def step(g=g, s=s, y=y, pair=(s_r, y_r), **changes):
    """The solver's `Step`, in symbols."""
    s_r, y_r = pair
    symbolic = Step(
        gg=dot(g, g),
        gs=dot(g, s),
        gy=dot(g, y),
        ss=dot(s, s),
        ys=dot(y, s),
        yy=dot(y, y),
        alpha=alpha,
        dd=dot(s, s) / alpha**2,
        f=f,
        f_old=f_old,
        gg_old=dot(g - y, g - y),
        gd_old=dot(g - y, s) / alpha,
        theta_old=theta_old,
        g_sr=dot(g, s_r),
        g_yr=dot(g, y_r),
        y_sr=dot(y, s_r),
        y_yr=dot(y, y_r),
        yr_sr=dot(y_r, s_r),
        yr_yr=dot(y_r, y_r),
    )
    return replace(symbolic, **changes)


def direction(rule, g=g, s=s, y=y, pair=(s_r, y_r), theta=theta):
    """The vector that a shipped rule gives."""
    return as_vector(rule(step(g, s, y, pair), theta), g, s, y, pair=pair)


def vanishes(difference, *given):
    """Whether a scalar or an array is identically zero, after the substitutions `given`."""
    entries = (sympy.sympify(entry).subs(given) for entry in np.ravel(difference))
    return all(sympy.expand(entry) == 0 or sympy.cancel(entry) == 0 for entry in entries)
