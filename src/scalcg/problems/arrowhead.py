"""Problems in which x[1] or x[n] meets every other variable: the Hessian is an arrowhead."""

from scalcg.arithmetic.elementary import Real, cube, fourth, sincos, square
from scalcg.arithmetic.sums import Vector
from scalcg.problems.definition import problem
from scalcg.problems.scaffolds import Jet, chain, chain4, singles


def bdqrtic_term(i: Real, a: Real, b: Real, c: Real, d: Real, last: Real) -> Jet:
    r = 3 - 4 * a
    q = a**2 + 2 * b**2 + 3 * c**2 + 4 * d**2 + 5 * square(last)
    return r**2 + q**2, 4 * a * q - 8 * r, 8 * b * q, 12 * c * q, 16 * d * q, 20 * last * q


@problem(
    36,
    "BDQRTIC",
    "sum[i=1..n-4]((3 - 4 x[i])^2 + (x[i]^2 + 2 x[i+1]^2 + 3 x[i+2]^2 + 4 x[i+3]^2 + 5 x[n]^2)^2)",
    x0=(1,),
    cute="BDQRTIC",
    smallest=5,
)
def bdqrtic(x: Vector, g: Vector) -> Real:
    f, g[-1] = chain4(bdqrtic_term, x[:-1], g[:-1], x[-1])
    return f


def arwhead_term(i: Real, a: Real, last: Real) -> Jet:
    q = a**2 + square(last)
    return 3 - 4 * a + q**2, 4 * a * q - 4, 4 * last * q


@problem(
    38,
    "ARWHEAD",
    "sum[i=1..n-1](3 - 4 x[i] + (x[i]^2 + x[n]^2)^2)",
    x0=(1,),
    minimum=0,
    cute="ARWHEAD",
    smallest=2,
)
def arwhead(x: Vector, g: Vector) -> Real:
    f, g[-1] = singles(arwhead_term, x[:-1], g[:-1], x[-1])
    return f


def nondia_term(i: Real, a: Real, first: Real) -> Jet:
    r = first - a**2
    return 100 * r**2, -400 * a * r, 200 * r


@problem(
    39, "NONDIA", "(x[1] - 1)^2 + sum(100 (x[1] - x[i]^2)^2)", x0=(-1,), minimum=0, cute="NONDIA"
)
def nondia(x: Vector, g: Vector) -> Real:
    f, d_first = singles(nondia_term, x, g, x[0])
    g[0] += d_first + 2 * (x[0] - 1)
    return square(x[0] - 1) + f


def nondquar_term(i: Real, a: Real, b: Real, last: Real) -> Jet:
    r = a + b + last
    dr = 4 * cube(r)
    return fourth(r), dr, dr, dr


@problem(
    40,
    "NONDQUAR",
    "(x[1] - x[2])^2 + sum[i=1..n-2]((x[i] + x[i+1] + x[n])^4) + (x[n-1] + x[n])^2",
    x0=(1, -1),
    minimum=0,
    cute="NONDQUAR",
    smallest=3,
)
def nondquar(x: Vector, g: Vector) -> Real:
    f, g[-1] = chain(nondquar_term, x[:-1], g[:-1], x[-1])
    r, s = x[0] - x[1], x[-2] + x[-1]
    g[0] += 2 * r
    g[1] -= 2 * r
    g[-2] += 2 * s
    g[-1] += 2 * s
    return square(r) + f + square(s)


def eg2_term(i: Real, a: Real, first: Real) -> Jet:
    value, dt = sincos(first + a**2 - 1)
    return value, 2 * a * dt, dt


@problem(
    42,
    "EG2",
    "sum[i=1..n-1](sin(x[1] + x[i]^2 - 1)) + sin(x[n]^2)/2",
    x0=(1,),
    minimum=lambda i, n: 1 / 2 - n,
    cute="EG2",
    smallest=2,
)
def eg2(x: Vector, g: Vector) -> Real:
    f, d_first = singles(eg2_term, x[:-1], g[:-1], x[0])
    g[0] += d_first
    sine, cosine = sincos(square(x[-1]))
    g[-1] = x[-1] * cosine
    return f + sine / 2


def liarwhd_term(i: Real, a: Real, first: Real) -> Jet:
    r = a**2 - first
    return 4 * r**2 + (a - 1) ** 2, 16 * a * r + 2 * (a - 1), -8 * r


@problem(
    54, "LIARWHD", "sum(4 (x[i]^2 - x[1])^2 + (x[i] - 1)^2)", x0=(4,), minimum=0, cute="LIARWHD"
)
def liarwhd(x: Vector, g: Vector) -> Real:
    f, d_first = singles(liarwhd_term, x, g, x[0])
    g[0] += d_first
    return f


def sinquad_term(i: Real, a: Real, first: Real, last: Real) -> Jet:
    sine, slope = sincos(a - last)
    r = sine - square(first) + a**2
    return r**2, 2 * r * (slope + 2 * a), -4 * first * r, -2 * r * slope


@problem(
    70,
    "SINQUAD",
    "(x[1] - 1)^4 + sum[i=2..n-1]((sin(x[i] - x[n]) - x[1]^2 + x[i]^2)^2) + (x[n]^2 - x[1]^2)^2",
    x0=(0.1,),
    minimum=0,
    cute="SINQUAD",
    smallest=3,
)
def sinquad(x: Vector, g: Vector) -> Real:
    first, last = x[0], x[-1]
    f, d_first, d_last = singles(sinquad_term, x[1:-1], g[1:-1], first, last)
    r = square(last) - square(first)
    g[0] = 4 * cube(first - 1) + d_first - 4 * first * r
    g[-1] = d_last + 4 * last * r
    return fourth(first - 1) + f + square(r)
