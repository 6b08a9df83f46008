"""Problems that repeat a function of two or four variables over disjoint blocks."""

from scalcg.arithmetic.elementary import Real, cube, exp, fourth, log, sincos, sqrt
from scalcg.problems.definition import problem
from scalcg.problems.scaffolds import Jet, pairs, quads


@problem(
    1,
    "Extended Freudenstein-Roth",
    "pairs((a - 13 + 5 b^2 - b^3 - 2 b)^2 + (a - 29 + b^3 + b^2 - 14 b)^2)",
    over=pairs,
    x0=(0.5, -2),
    minimum=0,
)
def ext_freudenstein_roth(a: Real, b: Real) -> Jet:
    r = a - 13 + ((5 - b) * b - 2) * b
    s = a - 29 + ((b + 1) * b - 14) * b
    return r**2 + s**2, 2 * (r + s), 2 * r * ((10 - 3 * b) * b - 2) + 2 * s * ((3 * b + 2) * b - 14)


@problem(
    3,
    "Extended Rosenbrock",
    "pairs(100 (b - a^2)^2 + (1 - a)^2)",
    over=pairs,
    x0=(-1.2, 1),
    minimum=0,
)
def ext_rosenbrock(a: Real, b: Real) -> Jet:
    r = b - a**2
    return 100 * r**2 + (1 - a) ** 2, -400 * a * r - 2 * (1 - a), 200 * r


@problem(
    4,
    "Extended White-Holst",
    "pairs(100 (b - a^3)^2 + (1 - a)^2)",
    over=pairs,
    x0=(-1.2, 1),
    minimum=0,
)
def ext_white_holst(a: Real, b: Real) -> Jet:
    r = b - cube(a)
    return 100 * r**2 + (1 - a) ** 2, -600 * a**2 * r - 2 * (1 - a), 200 * r


@problem(
    5,
    "Extended Beale",
    "pairs((1.5 - a (1 - b))^2 + (2.25 - a (1 - b^2))^2 + (2.625 - a (1 - b^3))^2)",
    over=pairs,
    x0=(1, 0.8),
    minimum=0,
)
def ext_beale(a: Real, b: Real) -> Jet:
    u, v, w = 1 - b, 1 - b**2, 1 - cube(b)
    r, s, t = 1.5 - a * u, 2.25 - a * v, 2.625 - a * w
    return r**2 + s**2 + t**2, -2 * (r * u + s * v + t * w), 2 * a * (r + 2 * b * s + 3 * b**2 * t)


@problem(
    15,
    "Extended Tridiagonal 1",
    "pairs((a + b - 3)^2 + (a - b + 1)^4)",
    over=pairs,
    x0=(2,),
    minimum=0,
)
def ext_tridiagonal1(a: Real, b: Real) -> Jet:
    r, s = a + b - 3, a - b + 1
    dr, ds = 2 * r, 4 * cube(s)
    return r**2 + fourth(s), dr + ds, dr - ds


@problem(
    16,
    "Extended Three Exponential Terms",
    "pairs(exp(a + 3 b - 0.1) + exp(a - 3 b - 0.1) + exp(-a - 0.1))",
    over=pairs,
    x0=(0.1,),
    minimum=lambda i, n: (n // 2) * 2 * sqrt(2) * exp(-0.1),
)
def ext_three_exp(a: Real, b: Real) -> Jet:
    u, v, w = exp(a + 3 * b - 0.1), exp(a - 3 * b - 0.1), exp(-a - 0.1)
    return u + v + w, u + v - w, 3 * (u - v)


@problem(18, "Diagonal 4", "pairs((a^2 + 100 b^2)/2)", over=pairs, x0=(1,), minimum=0)
def diagonal4(a: Real, b: Real) -> Jet:
    return (a**2 + 100 * b**2) / 2, a, 100 * b


@problem(
    20,
    "Extended Himmelblau",
    "pairs((a^2 + b - 11)^2 + (a + b^2 - 7)^2)",
    over=pairs,
    x0=(1,),
    minimum=0,
)
def ext_himmelblau(a: Real, b: Real) -> Jet:
    r, s = a**2 + b - 11, a + b**2 - 7
    return r**2 + s**2, 4 * a * r + 2 * s, 2 * r + 4 * b * s


@problem(
    22, "Extended PSC1", "pairs((a^2 + b^2 + a b)^2 + sin(a)^2 + cos(b)^2)", over=pairs, x0=(3, 0.1)
)
def ext_psc1(a: Real, b: Real) -> Jet:
    r, (sin_a, cos_a), (sin_b, cos_b) = a**2 + b**2 + a * b, sincos(a), sincos(b)
    return (
        r**2 + sin_a**2 + cos_b**2,
        2 * r * (2 * a + b) + 2 * sin_a * cos_a,
        2 * r * (2 * b + a) - 2 * cos_b * sin_b,
    )


@problem(
    23,
    "Extended Powell",
    "quads((a + 10 b)^2 + 5 (c - d)^2 + (b - 2 c)^4 + 10 (a - d)^4)",
    over=quads,
    x0=(3, -1, 0, 1),
    minimum=0,
)
def ext_powell(a: Real, b: Real, c: Real, d: Real) -> Jet:
    r, s, t, u = a + 10 * b, c - d, b - 2 * c, a - d
    dr, ds, dt, du = 2 * r, 10 * s, 4 * cube(t), 40 * cube(u)
    value = r**2 + 5 * s**2 + fourth(t) + 10 * fourth(u)
    return value, dr + du, 10 * dr + dt, ds - 2 * dt, -ds - du


@problem(
    24,
    "Extended Block Diagonal BD1",
    "pairs((a^2 + b^2 - 2)^2 + (exp(a - 1) - b)^2)",
    over=pairs,
    x0=(0.1,),
    minimum=0,
)
def ext_bd1(a: Real, b: Real) -> Jet:
    e = exp(a - 1)
    r, s = a**2 + b**2 - 2, e - b
    return r**2 + s**2, 4 * a * r + 2 * e * s, 4 * b * r - 2 * s


@problem(25, "Extended Maratos", "pairs(a + 100 (a^2 + b^2 - 1)^2)", over=pairs, x0=(1.1, 0.1))
def ext_maratos(a: Real, b: Real) -> Jet:
    r = a**2 + b**2 - 1
    return a + 100 * r**2, 1 + 400 * a * r, 400 * b * r


@problem(
    26,
    "Extended Cliff",
    "pairs(((a - 3)/100)^2 - (a - b) + exp(20 (a - b)))",
    over=pairs,
    x0=(0, -1),
    minimum=lambda i, n: (n // 2) * (1 + log(20)) / 20,
)
def ext_cliff(a: Real, b: Real) -> Jet:
    r, e = (a - 3) / 100, exp(20 * (a - b))
    return r**2 - (a - b) + e, r / 50 - 1 + 20 * e, 1 - 20 * e


@problem(
    28,
    "Extended Wood",
    "quads(100 (a^2 - b)^2 + (a - 1)^2 + 90 (c^2 - d)^2 + (c - 1)^2"
    " + 10.1 ((b - 1)^2 + (d - 1)^2) + 19.8 (b - 1) (d - 1))",
    over=quads,
    x0=(-3, -1),
    minimum=0,
)
def ext_wood(a: Real, b: Real, c: Real, d: Real) -> Jet:
    r, s, u, v = a**2 - b, c**2 - d, b - 1, d - 1
    valleys = 100 * r**2 + (a - 1) ** 2 + 90 * s**2 + (c - 1) ** 2
    return (
        valleys + 10.1 * (u**2 + v**2) + 19.8 * u * v,
        400 * a * r + 2 * (a - 1),
        -200 * r + 20.2 * u + 19.8 * v,
        360 * c * s + 2 * (c - 1),
        -180 * s + 20.2 * v + 19.8 * u,
    )


@problem(
    29, "Extended Hiebert", "pairs((a - 10)^2 + (a b - 50000)^2)", over=pairs, x0=(0,), minimum=0
)
def ext_hiebert(a: Real, b: Real) -> Jet:
    r = a * b - 50000
    return (a - 10) ** 2 + r**2, 2 * (a - 10) + 2 * b * r, 2 * a * r


@problem(
    34,
    "Extended EP1",
    "pairs((exp(a - b) - 5)^2 + (a - b)^2 (a - b - 11)^2)",
    over=pairs,
    x0=(1.5,),
)
def ext_ep1(a: Real, b: Real) -> Jet:
    t = a - b
    e, r = exp(t), t * (t - 11)
    dt = 2 * (e - 5) * e + 2 * r * (2 * t - 11)
    return (e - 5) ** 2 + r**2, dt, -dt


@problem(
    68,
    "Extended DENSCHNB",
    "pairs((a - 2)^2 (1 + b^2) + (b + 1)^2)",
    over=pairs,
    x0=(1,),
    minimum=0,
    cute="DENSCHNB",
)
def ext_denschnb(a: Real, b: Real) -> Jet:
    r, w = a - 2, 1 + b**2
    return r**2 * w + (b + 1) ** 2, 2 * r * w, 2 * b * r**2 + 2 * (b + 1)


@problem(
    69,
    "Extended DENSCHNF",
    "pairs((2 (a + b)^2 + (a - b)^2 - 8)^2 + (5 a^2 + (b - 3)^2 - 9)^2)",
    over=pairs,
    x0=(2, 0),
    minimum=0,
    cute="DENSCHNF",
)
def ext_denschnf(a: Real, b: Real) -> Jet:
    r = 2 * (a + b) ** 2 + (a - b) ** 2 - 8
    s = 5 * a**2 + (b - 3) ** 2 - 9
    return r**2 + s**2, 4 * r * (3 * a + b) + 20 * s * a, 4 * r * (a + 3 * b) + 4 * s * (b - 3)
