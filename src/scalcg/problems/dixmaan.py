"""The twelve problems of Dixon and Maany: one function with four constants."""

from scalcg.problems.definition import problem
from scalcg.problems.problem import Vector
from scalcg.problems.scaffolds import Jet, Real, add_couples, fourth


def weight(i: Real, n: float, power: float) -> Real:
    """(i/n)^power for a power of 0, 1 or 2, without the cost of pow or a division a term."""
    if power == 0:
        return 1.0
    ratio = i * (1 / n)
    return ratio if power == 1 else ratio**2


def product_term(i: Real, a: Real, b: Real, factor: float, n: float, power: float) -> Jet:
    w = factor * weight(i, n, power)
    return w * a * b, w * b, w * a


def beta_term(i: Real, a: Real, b: Real, beta: float) -> Jet:
    r = b + b**2
    return beta * a**2 * r**2, 2 * beta * a * r**2, 2 * beta * a**2 * r * (1 + 2 * b)


def gamma_term(i: Real, a: Real, b: Real, gamma: float) -> Jet:
    b4 = fourth(b)
    return gamma * a**2 * b4, 2 * gamma * a * b4, 4 * gamma * a**2 * b**2 * b


def dixmaan(beta: float, gamma: float, p: float, q: float, x: Vector, g: Vector) -> Real:
    n = x.size
    m = n // 3  # CUTE has n = 3m. Otherwise the last variables enter only the first two sums.
    g[:] = 0.0
    f = 1 + add_couples(product_term, x, g, n, 0, 1.0, float(n), p)
    if beta != 0:
        f += add_couples(beta_term, x, g, n - 1, 1, beta)
    f += add_couples(gamma_term, x, g, 2 * m, m, gamma)
    return f + add_couples(product_term, x, g, m, 2 * m, gamma, float(n), q)


def _enter(number: int, letter: str, beta: float, gamma: float, p: int, q: int) -> None:
    name = f"DIXMAAN{letter}"
    formula = (
        f"1 + sum((i/n)^{p} x[i]^2) + {beta} chain(a^2 (b + b^2)^2)"
        f" + {gamma} sum[i=1..2 m](x[i]^2 x[i+m]^4) + {gamma} sum[i=1..m]((i/n)^{q} x[i] x[i+2 m])"
        ", where m = floor(n/3)"
    )
    constants = (float(beta), gamma, float(p), float(q))
    details = {"x0": (2,), "minimum": 1, "cute": name, "smallest": 3}
    problem(number, name, formula, key=name.lower(), constants=constants, **details)(dixmaan)


_enter(43, "A", beta=0, gamma=0.125, p=0, q=0)
_enter(44, "B", beta=0.0625, gamma=0.0625, p=0, q=1)  # CUTE has q = 0.
_enter(45, "C", beta=0.125, gamma=0.125, p=0, q=0)
_enter(64, "D", beta=0.26, gamma=0.26, p=0, q=0)
_enter(46, "E", beta=0, gamma=0.125, p=1, q=1)
_enter(57, "F", beta=0.0625, gamma=0.0625, p=1, q=1)
_enter(58, "G", beta=0.125, gamma=0.125, p=1, q=1)
_enter(59, "H", beta=0.26, gamma=0.26, p=1, q=1)
_enter(60, "I", beta=0, gamma=0.125, p=2, q=2)
_enter(61, "J", beta=0.0625, gamma=0.0625, p=2, q=2)
_enter(62, "K", beta=0.125, gamma=0.125, p=2, q=2)
_enter(63, "L", beta=0.26, gamma=0.26, p=2, q=2)
