"""Published conjugate gradient directions, as rules for scalcg.

Papers write d = -g + beta d_old. Since s = alpha d_old, the coefficient of s is beta / alpha.
"""

from math import sqrt

from scalcg import Direction


def fletcher_reeves(step, theta):
    return Direction(g=-1, s=step.gg / step.gg_old / step.alpha)


def prp(step, theta):
    """Polak, Ribiere and Polyak's."""
    return Direction(g=-1, s=step.gy / step.gg_old / step.alpha)


def prp_plus(step, theta):
    """Polak, Ribiere and Polyak's beta, kept from going below zero."""
    return Direction(g=-1, s=max(step.gy / step.gg_old, 0) / step.alpha)


def hestenes_stiefel(step, theta):
    return Direction(g=-1, s=step.gy / step.ys)


def hs_plus(step, theta):
    return Direction(g=-1, s=max(step.gy / step.ys, 0))


def perry(step, theta):
    return Direction(g=-1, s=(step.gy - step.gs) / step.ys)


def gilbert_nocedal(step, theta):
    """Their hybrid: Polak, Ribiere and Polyak's beta, cut to the size of Fletcher and Reeves's."""
    beta = max(-step.gg, min(step.gy, step.gg)) / step.gg_old
    return Direction(g=-1, s=beta / step.alpha)


def wei_yao_liu(step, theta):
    beta = (step.gg - sqrt(step.gg / step.gg_old) * (step.gg - step.gy)) / step.gg_old
    return Direction(g=-1, s=beta / step.alpha)


def conjugate_descent(step, theta):
    """Fletcher's."""
    return Direction(g=-1, s=-step.gg / step.gd_old / step.alpha)


def dai_yuan(step, theta):
    return Direction(g=-1, s=step.gg / step.ys)


def hybrid_hs_dy(step, theta):
    """Dai and Yuan's hybrid."""
    return Direction(g=-1, s=max(0, min(step.gy, step.gg)) / step.ys)


def dai_liao(step, theta, t=0.1):
    return Direction(g=-1, s=(step.gy - t * step.gs) / step.ys)


def dai_liao_plus(step, theta, t=0.1):
    """Dai and Liao's beta, with its first term kept from going below zero."""
    return Direction(g=-1, s=(max(step.gy, 0) - t * step.gs) / step.ys)


def hager_zhang_plus(step, theta, eta=0.01):
    """Hager and Zhang's beta, truncated from below."""
    beta = step.alpha * (step.gy - 2 * step.yy * step.gs / step.ys) / step.ys
    least = -1 / (sqrt(step.dd) * min(eta, sqrt(step.gg_old)))
    return Direction(g=-1, s=max(beta, least) / step.alpha)


def dai_kou(step, theta):
    return Direction(g=-1, s=(step.gy - step.yy * step.gs / step.ys) / step.ys)


def dai_kou_plus(step, theta, eta=0.5):
    """Dai and Kou's beta, truncated from below at eta g'd_old / d_old'd_old."""
    return Direction(g=-1, s=max(dai_kou(step, theta).s, eta * step.gs / step.ss))


def three_term_prp(step, theta):
    """Zhang, Zhou and Li's."""
    scale = step.alpha * step.gg_old
    return Direction(g=-1, s=step.gy / scale, y=-step.gs / scale)


def three_term_hs(step, theta):
    return Direction(g=-1, s=step.gy / step.ys, y=-step.gs / step.ys)
