"""The twelve problems of Dixon and Maany: one function with four constants."""

from scalcg.arithmetic.elementary import Real, square
from scalcg.arithmetic.sums import Vector
from scalcg.problems.definition import problem
from scalcg.problems.scaffolds import Jet, add_thirds, chain, singles


def weight(i: Real, n: int, power: float) -> Real:
    """(i/n)^power for a power of 0, 1 or 2, without the cost of pow or a division a term."""
    if power == 0:
        return 1.0
    ratio = i * (1 / n)
    return ratio if power == 1 else square(ratio)


def dixmaan(beta: float, gamma: float, p: float, q: float, x: Vector, g: Vector) -> Real:
    """The four sums of the formula, two at a time."""
    n = x.size

    def diagonal(i: Real, a: Real) -> Jet:
        half_slope = weight(i, n, p) * a
        return half_slope * a, 2 * half_slope

    def neighbours(i: Real, a: Real, b: Real) -> Jet:
        r, a2 = b + b**2, a**2
        beta_r = beta * r
        factor = weight(i, n, p) + beta_r * r
        return factor * a2, 2 * a * factor, a2 * beta_r * (2 + 4 * b)

    def far_apart(i: Real, a: Real, b: Real, c: Real) -> Jet:
        """The terms in a = x[i], b = x[i+m] and c = x[i+2m]: a^2 b^4 + b^2 c^4 + w a c."""
        w, b2, c2 = weight(i, n, q), b**2, c**2
        u, v, wc = a * b2, b * c2, w * c
        return (
            gamma * (u**2 + v**2 + wc * a),
            gamma * (2 * u * b2 + wc),
            2 * gamma * (2 * u * a * b + v * c2),
            gamma * (4 * v * b * c + w * a),
        )

    if beta == 0:
        f = singles(diagonal, x, g)
    else:
        last, d_last = diagonal(n, x[-1])
        f = chain(neighbours, x, g) + last
        g[-1] += d_last
    # CUTE has n = 3m. Otherwise the last variables enter only the first two sums.
    return 1 + f + add_thirds(far_apart, x, g)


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
