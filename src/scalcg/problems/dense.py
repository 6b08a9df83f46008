"""Problems whose variables meet through a sum. Most have a dense Hessian, yet all cost O(n)."""

from scalcg.arithmetic.elementary import Real, cube, fourth, sincos, square
from scalcg.arithmetic.sums import Vector
from scalcg.problems.definition import problem
from scalcg.problems.scaffolds import Jet, add_gradient, running, singles, total


def identity(i: Real, a: Real) -> Jet:
    return a, 1.0


def squared(i: Real, a: Real) -> Jet:
    return a**2, 2 * a


def weighted(i: Real, a: Real) -> Jet:
    return i * a, i


def weighted_square(i: Real, a: Real) -> Jet:
    return i * a**2, 2 * i * a


def square_from_one(i: Real, a: Real) -> Jet:
    return (a - 1) ** 2, 2 * (a - 1)


def add_penalty(x: Vector, g: Vector, target: float) -> Real:
    """Return (x'x - target)^2, and add its gradient to g."""
    r = total(squared, x) - target
    add_gradient(squared, x, g, 2 * r)
    return square(r)


def cosine_term(i: Real, a: Real) -> Jet:
    sin_a, cos_a = sincos(a)
    return cos_a, -sin_a


def trigonometric_term(i: Real, a: Real, deficit: Real) -> Jet:
    sin_a, cos_a = sincos(a)
    r = deficit + i * (1 - cos_a) - sin_a
    return r**2, 2 * r * (i * sin_a - cos_a), 2 * r


@problem(
    2,
    "Extended Trigonometric",
    "sum((n - C + i (1 - cos(x[i])) - sin(x[i]))^2), where C = sum(cos(x[i]))",
    x0=(0.2,),
    minimum=0,
)
def ext_trigonometric(x: Vector, g: Vector) -> Real:
    f, d_deficit = singles(trigonometric_term, x, g, x.size - total(cosine_term, x))
    add_gradient(cosine_term, x, g, -d_deficit)
    return f


@problem(
    6,
    "Extended Penalty",
    "sum[i=1..n-1]((x[i] - 1)^2) + (sum(x[i]^2) - 0.25)^2",
    x0=lambda i, n: i,
    smallest=2,
)
def ext_penalty(x: Vector, g: Vector) -> Real:
    g[-1] = 0.0
    return singles(square_from_one, x[:-1], g[:-1]) + add_penalty(x, g, 0.25)


@problem(7, "Perturbed Quadratic", "sum(i x[i]^2) + sum(x[i])^2/100", x0=(0.5,), minimum=0)
def perturbed_quadratic(x: Vector, g: Vector) -> Real:
    f, s = singles(weighted_square, x, g), total(identity, x)
    add_gradient(identity, x, g, s / 50)
    return f + square(s) / 100


def perturbation(i: Real, a: Real) -> Jet:
    half_slope = 0.01 * i * a  # A division would take longer than all the rest.
    return half_slope * a, 2 * half_slope


@problem(
    27, "Quadratic Diagonal Perturbed", "sum(x[i])^2 + sum(i x[i]^2)/100", x0=(0.5,), minimum=0
)
def quad_diag_perturbed(x: Vector, g: Vector) -> Real:
    f, s = singles(perturbation, x, g), total(identity, x)
    add_gradient(identity, x, g, 2 * s)
    return square(s) + f


def qp1_term(i: Real, a: Real) -> Jet:
    r = a**2 - 2
    return r**2, 4 * a * r


@problem(
    31,
    "Extended Quadratic Penalty QP1",
    "sum[i=1..n-1]((x[i]^2 - 2)^2) + (sum(x[i]^2) - 0.5)^2",
    x0=(1,),
    minimum=lambda i, n: 4 * n - 10 + 6.25 / n,
    smallest=2,
)
def ext_qp1(x: Vector, g: Vector) -> Real:
    g[-1] = 0.0
    return singles(qp1_term, x[:-1], g[:-1]) + add_penalty(x, g, 0.5)


def qp2_term(i: Real, a: Real) -> Jet:
    sin_a, cos_a = sincos(a)
    r = a**2 - sin_a
    return r**2, 2 * r * (2 * a - cos_a)


@problem(
    32,
    "Extended Quadratic Penalty QP2",
    "sum[i=1..n-1]((x[i]^2 - sin(x[i]))^2) + (sum(x[i]^2) - 100)^2",
    x0=(1,),
    minimum=0,
    smallest=2,
)
def ext_qp2(x: Vector, g: Vector) -> Real:
    g[-1] = 0.0
    return singles(qp2_term, x[:-1], g[:-1]) + add_penalty(x, g, 100.0)


def partial_term(i: Real, a: Real, s: Real) -> Jet:
    return i * a**2 + s**2 / 100, 2 * i * a, s / 50


@problem(
    47,
    "Partial Perturbed Quadratic",
    "x[1]^2 + sum(i x[i]^2 + sum[j=1..i](x[j])^2/100)",
    x0=(0.5,),
    minimum=0,
)
def partial_perturbed_quadratic(x: Vector, g: Vector) -> Real:
    f = running(partial_term, x, g)
    g[0] += 2 * x[0]
    return square(x[0]) + f


@problem(
    49, "Almost Perturbed Quadratic", "sum(i x[i]^2) + (x[1] + x[n])^2/100", x0=(0.5,), minimum=0
)
def almost_perturbed_quadratic(x: Vector, g: Vector) -> Real:
    f, s = singles(weighted_square, x, g), x[0] + x[-1]
    g[0] += s / 50
    g[-1] += s / 50
    return f + square(s) / 100


@problem(
    52,
    "VARDIM",
    "sum((x[i] - 1)^2) + s^2 + s^4, where s = sum(i x[i]) - n (n + 1)/2",
    x0=lambda i, n: 1 - i / n,
    minimum=0,
    cute="VARDIM",
)
def vardim(x: Vector, g: Vector) -> Real:
    f = singles(square_from_one, x, g)
    s = total(weighted, x) - x.size * (x.size + 1) / 2
    add_gradient(weighted, x, g, 2 * s + 4 * cube(s))
    return f + square(s) + fourth(s)


@problem(
    53,
    "Staircase 1",
    "sum(sum[j=1..i](x[j])^2)",
    over=running,
    x0=(1,),
    minimum=0,
)
def staircase_s1_cumulative(i: Real, a: Real, s: Real) -> Jet:
    return s**2, 0.0, 2 * s
