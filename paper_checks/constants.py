"""The constants of the convergence proofs, for the proofs and the sampled checks alike."""


def bound_44(mu, L):
    return 2 / mu + 2 * L / (mu * mu) + L * L / (mu * mu * mu)


def bound_48(mu, L, m):
    return 1 / m + 2 * L / (m * mu) + 1 / mu + L * L / (m * mu * mu)


def bounds_18(mu, kappa):
    """The M and C of (18), in g'g <= -M g'd and d'd <= -C g'd. Here kappa = L / mu."""
    return 2 * kappa * mu, (1 + kappa) / mu


def bounds_31(mu, kappa):
    """The same for (31)."""
    return 3 * kappa * mu, (1 + kappa + kappa * kappa) / mu


def secant_squared(kappa):
    """A bound on 1 / cos^2 of the angle between -g and any direction that the algorithm takes."""
    return 3 * kappa * (1 + kappa + kappa * kappa)


def rate(kappa, sigma1, sigma2):
    """The c in f_next - f* <= (1 - c)(f - f*), where kappa = L / mu."""
    return 2 * sigma1 * (1 - sigma2) / (kappa * secant_squared(kappa))
