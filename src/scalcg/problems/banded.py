"""Problems in which each variable meets only its neighbours: the Hessian is banded."""

from scalcg.arithmetic.elementary import Real, cube, fourth, sincos, square
from scalcg.arithmetic.sums import Vector
from scalcg.problems.blocks import ext_psc1, ext_tridiagonal1
from scalcg.problems.definition import problem
from scalcg.problems.scaffolds import Jet, chain, chain3


@problem(
    14, "Generalized Tridiagonal 1", "chain((a + b - 3)^2 + (a - b + 1)^4)", over=chain, x0=(2,)
)
def gen_tridiagonal1(i: Real, a: Real, b: Real) -> Jet:
    return ext_tridiagonal1(a, b)


def tridiagonal2_term(i: Real, a: Real, b: Real, c: Real) -> Jet:
    r = (5 - 3 * b - square(b)) * b - a - 3 * c + 1
    return square(r), -2 * r, 2 * r * (5 - 6 * b - 3 * square(b)), -6 * r


@problem(
    17,
    "Generalized Tridiagonal 2",
    "sum(((5 - 3 x[i] - x[i]^2) x[i] - x[i-1] - 3 x[i+1] + 1)^2)",
    x0=(-1,),
    smallest=3,
)
def gen_tridiagonal2(x: Vector, g: Vector) -> Real:
    f = chain3(tridiagonal2_term, x, g)
    first, _, db, dc = tridiagonal2_term(0.0, 0.0, x[0], x[1])
    g[0] += db
    g[1] += dc
    last, da, db, _ = tridiagonal2_term(x.size - 1.0, x[-2], x[-1], 0.0)
    g[-2] += da
    g[-1] += db
    return first + f + last


@problem(
    21,
    "Generalized PSC1",
    "chain((a^2 + b^2 + a b)^2 + sin(a)^2 + cos(b)^2)",
    over=chain,
    x0=(3, 0.1),
)
def gen_psc1(i: Real, a: Real, b: Real) -> Jet:
    return ext_psc1(a, b)


@problem(
    35, "Extended Tridiagonal 2", "chain((a b - 1)^2 + 0.1 (a + 1) (b + 1))", over=chain, x0=(1,)
)
def ext_tridiagonal2(i: Real, a: Real, b: Real) -> Jet:
    r = a * b - 1
    return r**2 + 0.1 * (a + 1) * (b + 1), 2 * b * r + 0.1 * (b + 1), 2 * a * r + 0.1 * (a + 1)


def tridia_term(i: Real, a: Real, b: Real) -> Jet:
    r = 2 * b - a
    weighted = (i + 1) * r
    return weighted * r, -2 * weighted, 4 * weighted


@problem(
    37,
    "TRIDIA",
    "(x[1] - 1)^2 + sum[i=2..n](i (2 x[i] - x[i-1])^2)",
    x0=(1,),
    minimum=0,
    cute="TRIDIA",
    smallest=2,
)
def tridia(x: Vector, g: Vector) -> Real:
    f = chain(tridia_term, x, g)
    g[0] += 2 * (x[0] - 1)
    return square(x[0] - 1) + f


@problem(
    41,
    "DQDRTIC",
    "sum[i=1..n-2](x[i]^2 + 100 x[i+1]^2 + 100 x[i+2]^2)",
    over=chain3,
    x0=(3,),
    minimum=0,
    cute="DQDRTIC",
)
def dqdrtic(i: Real, a: Real, b: Real, c: Real) -> Jet:
    return a**2 + 100 * b**2 + 100 * c**2, 2 * a, 200 * b, 200 * c


def broyden_term(i: Real, a: Real, b: Real, c: Real) -> Jet:
    r = 3 * b - 2 * square(b) - a - 2 * c + 1
    return square(r), -2 * r, 2 * r * (3 - 4 * b), -4 * r


@problem(
    48,
    "Broyden Tridiagonal",
    "(3 x[1] - 2 x[1]^2)^2 + sum[i=2..n]((3 x[i] - 2 x[i]^2 - x[i-1] - 2 x[i+1] + 1)^2)",
    x0=(-1,),
    minimum=0,
    smallest=3,
)
def broyden_tridiagonal(x: Vector, g: Vector) -> Real:
    f = chain3(broyden_term, x, g)
    r = 3 * x[0] - 2 * square(x[0])
    g[0] += 2 * r * (3 - 4 * x[0])
    last, da, db, _ = broyden_term(x.size - 1.0, x[-2], x[-1], 0.0)
    g[-2] += da
    g[-1] += db
    return square(r) + f + last


def perturbed_term(i: Real, a: Real, b: Real, c: Real) -> Jet:
    r = a + b + c
    return (i + 1) * b**2 + r**2, 2 * r, 2 * (i + 1) * b + 2 * r, 2 * r


@problem(
    50,
    "Tridiagonal Perturbed Quadratic",
    "x[1]^2 + sum[i=2..n-1](i x[i]^2 + (x[i-1] + x[i] + x[i+1])^2)",
    x0=(0.5,),
    minimum=0,
    smallest=3,
)
def tridiag_perturbed_quadratic(x: Vector, g: Vector) -> Real:
    f = chain3(perturbed_term, x, g)
    g[0] += 2 * x[0]
    return square(x[0]) + f


def edensch_term(i: Real, a: Real, b: Real) -> Jet:
    r = a * b - 2 * b
    return (
        fourth(a - 2) + r**2 + (b + 1) ** 2,
        4 * cube(a - 2) + 2 * r * b,
        2 * r * (a - 2) + 2 * (b + 1),
    )


@problem(
    51,
    "EDENSCH",
    "16 + chain((a - 2)^4 + (a b - 2 b)^2 + (b + 1)^2)",
    x0=(0,),
    cute="EDENSCH",
    smallest=2,
)
def edensch(x: Vector, g: Vector) -> Real:
    return 16 + chain(edensch_term, x, g)


@problem(None, "Staircase S1, chained", "chain((a + b - i)^2)", over=chain, x0=(1,), minimum=0)
def staircase_s1(i: Real, a: Real, b: Real) -> Jet:
    r = a + b - i
    return r**2, 2 * r, 2 * r


def dixon_term(i: Real, a: Real, b: Real) -> Jet:
    r = a - b
    return r**2, 2 * r, -2 * r


@problem(
    56,
    "DIXON3DQ",
    "(x[1] - 2)^2 + chain((a - b)^2) + (x[n] - 1)^2",
    constants=(2.0,),
    x0=(-1,),
    minimum=lambda i, n: 1 / (n + 1),
    cute="DIXON3DQ",
    smallest=2,
)
@problem(
    None,
    "DIXON3DQ, with both ends drawn to 1",
    "(x[1] - 1)^2 + chain((a - b)^2) + (x[n] - 1)^2",
    key="dixon3dq_unit",
    constants=(1.0,),
    x0=(-1,),
    minimum=0,
    smallest=2,
)
def dixon3dq(left: float, x: Vector, g: Vector) -> Real:
    f = chain(dixon_term, x, g)
    g[0] += 2 * (x[0] - left)
    g[-1] += 2 * (x[-1] - 1)
    return square(x[0] - left) + f + square(x[-1] - 1)


@problem(65, "ENGVAL1", "chain((a^2 + b^2)^2 + 3 - 4 a)", over=chain, x0=(2,), cute="ENGVAL1")
def engval1(i: Real, a: Real, b: Real) -> Jet:
    r = a**2 + b**2
    return r**2 + 3 - 4 * a, 4 * a * r - 4, 4 * b * r


@problem(
    66,
    "FLETCHCR",
    "chain(100 (b - a + 1 - a^2)^2)",
    over=chain,
    x0=(0,),
    minimum=0,
    cute="FLETCHCR",
)
def fletchcr(i: Real, a: Real, b: Real) -> Jet:
    r = b - a + 1 - a**2
    dr = 200 * r
    return 100 * r**2, -dr * (1 + 2 * a), dr


@problem(
    67,
    "COSINE",
    "chain(cos(a^2 - b/2))",
    over=chain,
    x0=(1,),
    minimum=lambda i, n: 1 - n,
    cute="COSINE",
)
def cosine(i: Real, a: Real, b: Real) -> Jet:
    sine, value = sincos(a**2 - b / 2)
    return value, -2 * a * sine, sine / 2
