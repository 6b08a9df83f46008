"""Vectors of any length n, for the identities that SymPy proves.

A vector is held as its coefficients on g, s, y, s_r, y_r and one more vector u, and the inner
products of those six are free symbols. A matrix made of I and outer products acts on the
coefficients. An identity between coefficients then holds for any six vectors of any R^n, dependent
or not, wherever its denominators are not zero.
"""

from dataclasses import replace

import numpy as np
import sympy

from scalcg.checking.vectors import as_vector, make_step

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
    symbolic = make_step(
        g, s, y, pair=pair, alpha=alpha, theta_old=theta_old, f_old=f_old, f=f, dot=dot
    )
    return replace(symbolic, **changes)


def direction(rule, g=g, s=s, y=y, pair=(s_r, y_r), theta=theta):
    """The vector that a shipped rule gives."""
    return as_vector(rule(step(g, s, y, pair), theta), g, s, y, pair=pair)


def assert_identity(left, right, *given):
    """The two sides are equal. The control is that they are not so with one sign changed."""
    assert vanishes(left - right, *given)
    assert not vanishes(left + right, *given)


def vanishes(difference, *given):
    """Whether a scalar or an array is identically zero, after the substitutions `given`."""
    entries = (sympy.sympify(entry).subs(given) for entry in np.ravel(difference))
    return all(sympy.expand(entry) == 0 or sympy.cancel(entry) == 0 for entry in entries)
