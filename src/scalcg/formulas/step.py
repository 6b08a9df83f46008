"""What a rule reads (`Step`) and what it returns (`Direction`).

Every direction in the paper combines at most five vectors, with coefficients that depend on their
inner products alone. So the formulas never touch a vector. They use only + - * /, and although
annotated `float` they run unchanged on `Fraction`, `mpmath.mpf` and the symbols of SymPy and Z3.
"""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(slots=True)
class Step:
    """The step x_{k+1} = x_k + alpha d, as scalars. A pair of letters is an inner product.

    Here g = g_{k+1}, s = alpha d, y = g_{k+1} - g_k, and `_old` marks a value at x_k.
    """

    gg: float
    gs: float
    gy: float
    ss: float
    ys: float
    yy: float
    alpha: float
    dd: float
    f: float
    f_old: float
    gg_old: float
    gd_old: float
    theta_old: float  # The scaling that d was built with; 1 for d = -g_k.
    # Products with the restart pair s_r, y_r of (28). Only a method that keeps one may read them.
    g_sr: float = 0
    g_yr: float = 0
    y_sr: float = 0
    y_yr: float = 0
    yr_sr: float = 0
    yr_yr: float = 0
    k: int = 0  # The steps taken so far, this one included.
    n: int = 0  # The number of variables.


@dataclass(slots=True)
class Direction:
    """The next direction, as its coefficients on g, s, y and the restart pair s_r, y_r."""

    g: float = 0
    s: float = 0
    y: float = 0
    sr: float = 0
    yr: float = 0


def as_restart_pair(step: Step) -> Step:
    """The step, with its own s and y stored as s_r and y_r, as Step 7 is printed."""
    return Step(
        gg=step.gg, gs=step.gs, gy=step.gy, ss=step.ss, ys=step.ys, yy=step.yy,
        alpha=step.alpha, dd=step.dd, f=step.f,
        f_old=step.f_old, gg_old=step.gg_old, gd_old=step.gd_old, theta_old=step.theta_old,
        g_sr=step.gs, g_yr=step.gy, y_sr=step.ys, y_yr=step.yy, yr_sr=step.ys, yr_yr=step.yy,
        k=step.k, n=step.n,
    )  # fmt: skip


Rule = Callable[[Step, float], Direction]
"""A formula for the next direction, given the last step and the scaling theta."""
