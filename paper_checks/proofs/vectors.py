"""Three kinds of symbolic vector, none of which has a length n.

Each is a NumPy array, so that `u @ v` is the inner product and the solver's formulas run on it. A
claim reads vectors through inner products alone, and so means the same whichever kind it is given.
"""

import z3

from scalcg.checking.vectors import array, as_vector, make_step


def coordinates(names, n=None):
    """k vectors in R^k, the i-th with i entries that are not zero.

    Any k vectors look so in the orthonormal basis that Gram and Schmidt build from them. With a
    smaller n they are special, which is enough for an example.
    """
    n = n or len(names)
    return {
        name: array([z3.Real(f"{name}[{j}]") if j <= i else z3.RealVal(0) for j in range(n)])
        for i, name in enumerate(names)
    }


def constants(values):
    """Given numbers, and given vectors, which are tuples."""
    return {
        name: array([*map(z3.RealVal, value)]) if isinstance(value, tuple) else z3.RealVal(value)
        for name, value in values.items()
    }


def combinations(names):
    """Vectors whose inner products are free symbols: enough for an identity."""
    return {name: array([Combination({name: z3.RealVal(1)})]) for name in names}


def sealed(names):
    """Vectors whose every sum is a new vector. Nothing is known of them but what a lemma says."""
    return {name: array([Sealed({name: z3.RealVal(1)})]) for name in names}


class Combination:
    """A block of coordinates, as its coefficients on named vectors. `*` of two is their product."""

    def __init__(self, coefficients):
        self.coefficients = coefficients

    def _result(self, coefficients):
        return Combination(coefficients)

    def __add__(self, other):
        a, b = self.coefficients, other.coefficients
        return self._result({name: a.get(name, 0) + b.get(name, 0) for name in sorted(a | b)})

    def __mul__(self, other):
        if not isinstance(other, Combination):
            return self._result({name: a * other for name, a in self.coefficients.items()})
        return sum(
            a * b * z3.Real("'".join(sorted((u, v))))
            for u, a in self.coefficients.items()
            for v, b in other.coefficients.items()
        )

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other


_NAMES = {}  # A vector that is formed twice in the same way gets the same name.


class Sealed(Combination):
    def _result(self, coefficients):
        recipe = tuple((name, a.sexpr()) for name, a in coefficients.items())
        return Sealed({_NAMES.setdefault(recipe, f"#{len(_NAMES)}"): z3.RealVal(1)})


def same(u, v, g):
    """u = v, as a conclusion only. A proof that cites it learns that u'u = v'v and g'u = g'v."""
    if type(u[0]) is Sealed:
        return z3.And(u @ u == v @ v, g @ u == g @ v)
    entries = (u - v)[0].coefficients.values() if type(u[0]) is Combination else u - v
    return z3.And([entry == 0 for entry in entries])


def direction(rule, g, s, y, theta, pair=None):
    """The vector that a shipped rule gives."""
    return as_vector(rule(make_step(g, s, y, pair=pair), theta), g, s, y, pair=pair)
