"""The paper's formulas as printed, with dense matrices. Nothing here comes from the solver.

Vectors are NumPy arrays of objects, so the arithmetic is that of the entries. `row` turns v into
v'. In coordinates it changes nothing; `proofs/gram.py` supplies the one for an abstract basis.
"""

import numpy as np


def same(v):
    return v


def identity(v):
    return np.eye(len(v), dtype=object)


def perry_matrix(theta, s, y, row=same):
    """Q of (10)."""
    ys = row(y) @ s
    return identity(s) * theta - np.outer(s * (theta / ys), row(y)) + np.outer(s / ys, row(s))


def scaled_bfgs_matrix(theta, s, y, row=same):
    """Q* of (15), and H_{r+1} of (28)."""
    ys, yy = row(y) @ s, row(y) @ y
    return (
        identity(s) * theta
        - (np.outer(y, row(s)) + np.outer(s, row(y))) * (theta / ys)
        + np.outer(s * ((1 + theta * yy / ys) / ys), row(s))
    )


def bfgs_update(H, s, y, row=same):
    """(20), and H_{k+1} of (27)."""
    ys = row(y) @ s
    return (
        H
        - (np.outer(H @ y, row(s)) + np.outer(s, row(y) @ H)) / ys
        + np.outer(s * ((1 + row(y) @ H @ y / ys) / ys), row(s))
    )


def direction_7(theta, g, s, y, alpha, theta_old, row=same):
    g_old = g - y
    return g * -theta + s * (theta * (row(y) @ g) / (alpha * theta_old * (row(g_old) @ g_old)))


def direction_8(theta, g, s, y, alpha, theta_old, row=same):
    """Without the third factor g that our copy of the paper has."""
    g_old = g - y
    return g * -theta + s * (theta * (row(g) @ g) / (alpha * theta_old * (row(g_old) @ g_old)))


def gamma_33(f, f_old, alpha, gd, dd):
    return 2 / dd / alpha**2 * (f - f_old - alpha * gd)


def eta_34(f, f_old, alpha, gd, delta):
    return (f_old - f + alpha * gd + delta) / gd


def gamma_35(f, f_old, alpha, gd, dd, delta):
    return gamma_33(f, f_old, alpha - eta_34(f, f_old, alpha, gd, delta), gd, dd)


def theta_36(f, f_old, alpha, gd, dd):
    """With the project's reading of delta, and of gamma = 0."""
    gamma = gamma_33(f, f_old, alpha, gd, dd)
    return 1 / (gamma if gamma > 0 else gamma_35(f, f_old, alpha, gd, dd, abs(f) / 10**8))
