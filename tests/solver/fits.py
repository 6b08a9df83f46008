"""Seeded families of objectives for the finite differences. Each gives (f, g), and a start."""

import numpy as np
from scipy.special import digamma, expit, gammaln


def _chi_square(model, t, truth, sigma, rng):
    data = model(np.array(truth, float), t)[0] + sigma * rng.standard_normal(t.size)

    def objective(p):
        values, slopes = model(p, t)
        residuals = (values - data) / sigma
        return float(residuals @ residuals), 2 * np.array(slopes) @ residuals / sigma

    return objective


def decay(rng):
    def model(p, t):
        e = np.exp(-p[1] * t)
        return p[0] * e, [e, -p[0] * t * e]

    return _chi_square(model, np.linspace(0, 10, 50), (10, 0.3), 0.2, rng), [8, 0.5]


def peak(rng):
    def model(p, t):
        u = (t - p[1]) / p[2]
        e = np.exp(-u * u / 2)
        return p[0] * e + p[3], [e, p[0] * e * u / p[2], p[0] * e * u * u / p[2], 1 + 0 * t]

    return _chi_square(model, np.linspace(0, 10, 200), (20, 5, 0.5, 3), 0.3, rng), [15, 5.2, 0.7, 2]


def wave(rng):
    def model(p, t):
        sine, cosine = np.sin(p[1] * t + p[2]), np.cos(p[1] * t + p[2])
        return p[0] * sine, [sine, p[0] * t * cosine, p[0] * cosine]

    return _chi_square(model, np.linspace(0, 20, 100), (2, 3, 0.5), 0.1, rng), [1.5, 3.02, 0.3]


def saturation(rng):
    def model(p, t):
        share = t / (p[1] + t)
        return p[0] * share, [share, -p[0] * share / (p[1] + t)]

    return _chi_square(model, np.geomspace(0.01, 2, 30), (200, 0.06), 5, rng), [150, 0.1]


def normal(rng):
    sample = rng.normal(3, 0.2, 5000)

    def objective(p):
        u = (sample - p[0]) / p[1]
        f = u @ u / 2 + u.size * np.log(p[1])
        return float(f), np.array([-u.sum(), u.size - u @ u]) / p[1]

    return objective, [2.5, 1]


def gamma(rng):
    sample = rng.gamma(4, 0.5, 2000)

    def objective(p):
        shape, rate = p
        logs = (shape - 1) * np.log(sample) - rate * sample + shape * np.log(rate) - gammaln(shape)
        slopes = [np.log(rate * sample) - digamma(shape), shape / rate - sample]
        return -float(logs.sum()), -np.sum(slopes, axis=1)

    return objective, [2, 1]


def poisson(rng):
    design = np.column_stack([np.ones(500), rng.uniform(0, 5, (500, 3))])
    counts = rng.poisson(np.exp(design @ [2, 0.5, -0.2, 0.1]))

    def objective(p):
        means = np.exp(design @ p)
        return float(means.sum() - counts @ (design @ p)), design.T @ (means - counts)

    return objective, np.zeros(4)


def logistic(rng):
    design = rng.standard_normal((1000, 6)) * [1, 1, 3, 10, 30, 0.3]
    labels = rng.random(1000) < expit(design @ [1, -1, 0.3, 0.1, -0.02, 2])

    def objective(p):
        z = design @ p
        return float(np.logaddexp(0, z).sum() - z @ labels), design.T @ (expit(z) - labels)

    return objective, np.zeros(6)


FITS = [decay, peak, wave, saturation, normal, gamma, poisson, logistic]


# Objectives that mislead differences. g is that of the smooth function underneath.


def _bowl(rng):
    n = rng.integers(1, 5)
    centre, weights = rng.uniform(-2, 2, n), 10 ** rng.uniform(-1, 2, n)

    def objective(x):
        u = x - centre
        return float(weights @ (np.hypot(1, u) - 1)), weights * u / np.hypot(1, u)

    return objective, centre + rng.standard_normal(n)


def _spoilt(rng, spoil):
    smooth, start = _bowl(rng)
    return lambda x: (spoil(smooth(x)[0], x), smooth(x)[1]), start


def well(rng):
    """A Gaussian well 1e-12 to 1e-3 wide, at 0 or away from it, and perhaps in a wide bowl."""
    n, width = rng.integers(1, 4), 10 ** rng.uniform(-12, -3)
    centre, depth = rng.choice([0, 1]) * rng.uniform(-2, 2, n), 10 ** rng.uniform(-6, 2)
    bowl = rng.choice([0, 1])

    def objective(x):
        u = x - centre
        e = depth * np.exp(-u @ u / width**2)
        return float(bowl * u @ u - e), 2 * u * (bowl + e / width**2)

    return objective, centre + width * rng.uniform(-1.5, 1.5, n)


def tiny(rng):
    """Variables of size 1e-20 to 1e-4."""
    (smooth, start), unit = _bowl(rng), 10 ** rng.uniform(-20, -4)
    return lambda x: (smooth(x / unit)[0], smooth(x / unit)[1] / unit), start * unit


def ripple(rng):
    smooth, start = _bowl(rng)
    rate, slope = 10 ** rng.uniform(3, 10), 10 ** rng.uniform(-2, 1)

    def objective(x):
        f, g = smooth(x)
        return f + slope / rate * np.sin(rate * x).sum(), g + slope * np.cos(rate * x)

    return objective, start


def rounded(rng):
    decimals = int(rng.integers(1, 14))
    return _spoilt(rng, lambda f, x: round(f + 1 / 3, decimals))


def single(rng):
    offset = 10 ** rng.uniform(-3, 3)
    return _spoilt(rng, lambda f, x: float(np.float32(f + offset)))


def cancelling(rng):
    offset = 10 ** rng.uniform(2, 13)
    return _spoilt(rng, lambda f, x: (offset + f) - offset)


def large(rng):
    offset = 10 ** rng.uniform(2, 16)
    return _spoilt(rng, lambda f, x: offset + f)


def noisy(rng):
    level = 10 ** rng.uniform(-14, -3)
    return _spoilt(rng, lambda f, x: f + level * rng.standard_normal())


def penalised(rng):
    """A rounded misfit, with a penalty that is not rounded."""
    (misfit, start), weight = rounded(rng), 10 ** rng.uniform(-4, 0)
    return lambda x: (misfit(x)[0] + weight * x @ x, misfit(x)[1] + 2 * weight * x), start


TRAPS = [well, tiny, ripple, rounded, single, cancelling, large, noisy, penalised]
