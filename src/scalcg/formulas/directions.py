"""The search directions. Equation numbers are those of Andrei (2008)."""

from scalcg.formulas.step import Direction, Step


def steepest_descent(step: Step, theta: float) -> Direction:
    """d = -g."""
    return Direction(-1)


def scaled_gradient(step: Step, theta: float) -> Direction:
    """d = -theta g, with which SCG, sPRP and sFR restart."""
    return Direction(-theta)


def birgin_martinez(step: Step, theta: float) -> Direction:
    """SCG, the scaled Perry direction (6). It can point uphill."""
    beta = (theta * step.gy - step.gs) / step.ys  # (4)
    return Direction(-theta, beta)


def polak_ribiere(step: Step, theta: float) -> Direction:
    """sPRP, the scaled Polak-Ribiere-Polyak direction (7)."""
    beta = theta * step.gy / (step.alpha * step.theta_old * step.gg_old)
    return Direction(-theta, beta)


def fletcher_reeves(step: Step, theta: float) -> Direction:
    """sFR, the scaled Fletcher-Reeves direction (8): (7) with g'g in place of g'y."""
    beta = theta * step.gg / (step.alpha * step.theta_old * step.gg_old)
    return Direction(-theta, beta)


def bfgs_product(theta: float, us: float, uy: float, ys: float, yy: float) -> tuple[float, float]:
    """The a and b in Q* u = theta u + a s + b y, for any vector u.

    Q* is the BFGS update of theta I by the pair s, y: the matrix (15), and equally (28).
    """
    along_s = (1 + theta * yy / ys) * us / ys - theta * uy / ys
    along_y = -theta * us / ys
    return along_s, along_y


def memoryless_bfgs(step: Step, theta: float) -> Direction:
    """SCALCG's restart direction (18): d = -Q* g."""
    along_s, along_y = bfgs_product(theta, step.gs, step.gy, step.ys, step.yy)
    return Direction(-theta, -along_s, -along_y)


def guarded_memoryless_bfgs(step: Step, theta: float) -> Direction:
    """(18) in our model of the author's program: -theta g if y's = 0."""
    return memoryless_bfgs(step, theta) if step.ys != 0 else scaled_gradient(step, theta)


def double_update(step: Step, theta: float) -> Direction:
    """SCALCG's standard direction (31): d = -H g, with H the BFGS update (27) of H_r (28).

    `theta` is the scaling of the last restart.
    """
    # (29): v = H_r g = theta g + v_sr s_r + v_yr y_r
    v_sr, v_yr = bfgs_product(theta, step.g_sr, step.g_yr, step.yr_sr, step.yr_yr)
    # (30): w = H_r y = theta y + w_sr s_r + w_yr y_r
    w_sr, w_yr = bfgs_product(theta, step.y_sr, step.y_yr, step.yr_sr, step.yr_yr)
    gw = theta * step.gy + w_sr * step.g_sr + w_yr * step.g_yr
    yw = theta * step.yy + w_sr * step.y_sr + w_yr * step.y_yr
    # (31): d = -v + along_w w + along_s s
    along_w = step.gs / step.ys
    along_s = gw / step.ys - (1 + yw / step.ys) * along_w
    return Direction(-theta, along_s, along_w * theta, along_w * w_sr - v_sr, along_w * w_yr - v_yr)
