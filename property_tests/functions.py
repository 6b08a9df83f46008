"""Functions whose curvature is known to lie between mu and L, evaluated in exact arithmetic.

f(x) = sum of mu t^2/2 + (L - mu) b(t) over the entries t of R x, where R is a reflection and each
bend b has b(0) = b'(0) = 0 and 0 <= b'' <= 1. So (39) and (40) hold, and f(0) = 0 and g(0) = 0.
"""

from dataclasses import dataclass
from fractions import Fraction

from hypothesis import strategies as st

from property_tests.search import sizes
from scalcg.checking.exact import across
from scalcg.checking.generators import DECADES, magnitudes, nonzero_vectors, vectors
from scalcg.checking.vectors import Array, as_vector, make_step
from scalcg.formulas.wolfe import strong_curvature, sufficient_decrease

# Each bend gives b(t) and b'(t).


def flat(t):
    return 0 * t, 0 * t


def steep(t):
    return t * t / 2, t


def halfway(t):
    return t * t / 4, t / 2


def hinge(t):
    """Its second derivative jumps at 0."""
    return steep(t) if t > 0 else flat(t)


def huber(t):
    return steep(t) if abs(t) <= 1 else (abs(t) - Fraction(1, 2), t / abs(t))


def bump(t):
    """Smooth. The second derivative of t^2 / (1 + t^2) runs from 2, at 0, to -1/2, at 1."""
    q = 1 + t * t
    return (2 * t * t / q + t * t / 2) / 5, (4 * t / (q * q) + t) / 5


QUADRATIC = [flat, steep, halfway]
BENDS = [*QUADRATIC, hinge, huber, bump]


@dataclass(frozen=True)
class Function:
    """Strongly convex if mu > 0. Always mu >= -L, so L is a Lipschitz constant of g."""

    mu: Fraction
    L: Fraction
    bends: list
    mirror: Array

    def __call__(self, x):
        t = self._reflect(x)
        f, g = self.mu * (t @ t) / 2, t * self.mu
        for i, bend in enumerate(self.bends):
            value, slope = bend(t[i])
            f += (self.L - self.mu) * value
            g[i] += (self.L - self.mu) * slope
        return f, self._reflect(g)

    def _reflect(self, x):
        return 2 * across(x, self.mirror) - x if self.mirror.any() else x


@st.composite
def _functions(draw, mu_over_l, families):
    n = draw(sizes)
    bends = draw(st.lists(st.sampled_from(draw(families)), min_size=n, max_size=n))
    lipschitz = draw(magnitudes())
    return Function(draw(mu_over_l) * lipschitz, lipschitz, bends, draw(vectors(n, decades=0)))


_EITHER_FAMILY = st.sampled_from([QUADRATIC, BENDS])


def strongly_convex(decades=DECADES):
    """Quadratic or not, with a condition number L / mu of 1, 1.01, 10, ... 10^decades."""
    conditions = [
        Fraction(1),
        Fraction(101, 100),
        *(Fraction(10**k) for k in range(1, decades + 1)),
    ]
    return _functions(st.sampled_from([1 / condition for condition in conditions]), _EITHER_FAMILY)


def convex():
    """With mu = 0, so f may be linear along a step."""
    return _functions(st.just(0), _EITHER_FAMILY)


def non_convex():
    """With mu < 0. Most are unbounded below."""
    return _functions(st.sampled_from([-1, Fraction(-1, 10)]), _EITHER_FAMILY)


def bumpy():
    """Not convex, yet bounded below, since the bump's curvature tends to 1/5."""
    return _functions(st.just(Fraction(-1, 5)), st.just([bump, steep]))


def any_curvature():
    return strongly_convex() | convex() | non_convex()


@dataclass(frozen=True)
class Line:
    """A step alpha d downhill from x, on `function` plus the linear term that makes g_old its
    gradient at x. That term changes neither mu nor L."""

    function: Function
    x: Array
    g_old: Array
    d: Array
    alpha: Fraction

    def step(self):
        return self._arrival()[0]

    def meets_wolfe(self, sigma1=Fraction(1, 10**4), sigma2=Fraction(9, 10)):
        step = self.step()
        decreases = sufficient_decrease(step.f_old, step.gd_old, step.alpha, step.f, sigma1)
        return decreases and strong_curvature(step.gd_old, step.gs / step.alpha, sigma2)

    def direction(self, rule, scaling):
        """g and the next d, at the end of the step."""
        step, g, s, y = self._arrival()
        return g, as_vector(rule(step, scaling(step)), g, s, y)

    def _arrival(self):
        s = self.d * self.alpha
        (f_old, untilted), (f, g) = self.function(self.x), self.function(self.x + s)
        tilt = self.g_old - untilted
        f, g = f + tilt @ s, g + tilt
        y = g - self.g_old
        return make_step(g, s, y, alpha=self.alpha, f_old=f_old, f=f), g, s, y


@st.composite
def lines(draw, functions):
    function = draw(functions)
    n = len(function.bends)
    g_old = draw(nonzero_vectors(n))
    d = across(draw(vectors(n)), g_old) - g_old * draw(magnitudes())
    return Line(function, draw(vectors(n)), g_old, d, draw(magnitudes()))
