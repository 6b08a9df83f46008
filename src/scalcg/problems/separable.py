"""Problems that are sums of functions of one variable: the Hessian is diagonal."""

from numpy import full

from scalcg.arithmetic.elementary import (
    Real,
    exp,
    log,
    sincos,
    sqrt,
)
from scalcg.arithmetic.sums import Vector, total
from scalcg.problems.definition import problem
from scalcg.problems.scaffolds import Jet, singles


@problem(
    8,
    "Raydan 1",
    "sum((i/10) (exp(x[i]) - x[i]))",
    over=singles,
    x0=(1,),
    minimum=lambda i, n: n * (n + 1) / 20,
)
def raydan1(i: Real, a: Real) -> Jet:
    e, weight = exp(a), i / 10
    return weight * (e - a), weight * (e - 1)


@problem(9, "Raydan 2", "sum(exp(x[i]) - x[i])", over=singles, x0=(1,), minimum=lambda i, n: n)
def raydan2(i: Real, a: Real) -> Jet:
    e = exp(a)
    return e - a, e - 1


@problem(
    10,
    "Diagonal 1",
    "sum(exp(x[i]) - i x[i])",
    over=singles,
    x0=lambda i, n: full(n, 1 / n),
    minimum=lambda i, n: total(i * (1 - log(i))),
)
def diagonal1(i: Real, a: Real) -> Jet:
    e = exp(a)
    return e - i * a, e - i


@problem(
    11,
    "Diagonal 2",
    "sum(exp(x[i]) - x[i]/i)",
    over=singles,
    x0=lambda i, n: 1 / i,
    minimum=lambda i, n: total((1 + log(i)) / i),
)
def diagonal2(i: Real, a: Real) -> Jet:
    e, weight = exp(a), 1 / i
    return e - weight * a, e - weight


@problem(12, "Diagonal 3", "sum(exp(x[i]) - i sin(x[i]))", over=singles, x0=(1,))
def diagonal3(i: Real, a: Real) -> Jet:
    e, (sin_a, cos_a) = exp(a), sincos(a)
    return e - i * sin_a, e - i * cos_a


@problem(
    13,
    "Hager",
    "sum(exp(x[i]) - sqrt(i) x[i])",
    over=singles,
    x0=(1,),
    minimum=lambda i, n: total(sqrt(i) * (1 - log(i) / 2)),
)
def hager(i: Real, a: Real) -> Jet:
    e, root = exp(a), sqrt(i)
    return e - root * a, e - root


@problem(
    19,
    "Diagonal 5",
    "sum(log(exp(x[i]) + exp(-x[i])))",
    over=singles,
    x0=(1.1,),
    minimum=lambda i, n: n * log(2),
)
def diagonal5(i: Real, a: Real) -> Jet:
    up, down = exp(a), exp(-a)
    return log(up + down), (up - down) / (up + down)


def qf1_term(i: Real, a: Real) -> Jet:
    return i * a**2 / 2, i * a


@problem(30, "Quadratic QF1", "sum(i x[i]^2)/2 - x[n]", x0=(1,), minimum=lambda i, n: -1 / (2 * n))
def quadratic_qf1(x: Vector, g: Vector) -> Real:
    f = singles(qf1_term, x, g)
    g[-1] -= 1
    return f - x[-1]


def qf2_term(i: Real, a: Real) -> Jet:
    r = a**2 - 1
    return i * r**2 / 2, 2 * i * a * r


@problem(33, "Quadratic QF2", "sum(i (x[i]^2 - 1)^2)/2 - x[n]", x0=(0.5,))
def quadratic_qf2(x: Vector, g: Vector) -> Real:
    f = singles(qf2_term, x, g)
    g[-1] -= 1
    return f - x[-1]


@problem(55, "Diagonal 6", "sum(exp(x[i]) - 1 - x[i])", over=singles, x0=(1,), minimum=0)
def diagonal6(i: Real, a: Real) -> Jet:
    e = exp(a)
    return e - 1 - a, e - 1
