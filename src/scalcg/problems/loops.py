"""The compiled twin of each scaffold: a loop that calls the term on scalars. Loads Numba.

No turn of a loop reads what an earlier turn stored, so LLVM can vectorise them all but the two of
`running`. Only the sums made with `add` may be reordered.

The index i is counted in floating point, which is exact: before AVX-512 there is no vector
instruction that turns a 64-bit integer into a float.
"""

from collections.abc import Callable
from typing import Any, cast

from scalcg.compiler.compiling import add, numba
from scalcg.problems import scaffolds
from scalcg.problems.problem import Vector
from scalcg.problems.scaffolds import Jet, Real, Term

Function = Callable[..., Any]

# Stated, because an overload would otherwise inherit the flags of whichever caller came first.
OPTIONS = {"error_model": "numpy", "fastmath": False, "no_cfunc_wrapper": True}


def chosen_by_type(function: Function) -> Callable[[Function], Function]:
    """In compiled code, replace `function` by what the decorated one returns for the types."""
    decorator = numba.extending.overload(function, jit_options=OPTIONS, strict=False)
    return cast(Callable[[Function], Function], decorator)


def twin_of(scaffold: Function) -> Callable[[Function], Function]:
    """In compiled code, replace `scaffold` by the decorated loop."""
    return lambda loop: chosen_by_type(scaffold)(lambda *types: loop)


@twin_of(scaffolds.pairs)
def pairs(term: Term, x: Vector, g: Vector) -> float:
    f = 0.0
    g[x.size - 1] = 0.0
    for j in range(x.size // 2):
        k = 2 * j
        value, g[k], g[k + 1] = term(x[k], x[k + 1])
        f = add(f, value)
    return f


@twin_of(scaffolds.quads)
def quads(term: Term, x: Vector, g: Vector) -> float:
    f = 0.0
    g[x.size - 3] = g[x.size - 2] = g[x.size - 1] = 0.0
    for j in range(x.size // 4):
        k = 4 * j
        value, g[k], g[k + 1], g[k + 2], g[k + 3] = term(x[k], x[k + 1], x[k + 2], x[k + 3])
        f = add(f, value)
    return f


# Numba cannot loop to build a tuple, so these three recur on its length, at compile time.


def entries(x: Vector, k: int, like: Jet) -> Jet:
    """x[k], x[k + 1], ..., as many as `like` has."""
    raise NotImplementedError("only for compiled code")


def plus(u: Jet, v: Jet) -> Jet:
    """u + v, entry by entry."""
    raise NotImplementedError("only for compiled code")


def add_each(totals: Jet, terms: Jet) -> Jet:
    """`add`, entry by entry."""
    raise NotImplementedError("only for compiled code")


@chosen_by_type(entries)
def _entries(x: Any, k: Any, like: Any) -> Function:
    if len(like) == 1:
        return lambda x, k, like: (x[k],)
    return lambda x, k, like: (x[k], *entries(x, k + 1, like[1:]))


@chosen_by_type(plus)
def _plus(u: Any, v: Any) -> Function:
    if len(u) == 1:
        return lambda u, v: (u[0] + v[0],)
    return lambda u, v: (u[0] + v[0], *plus(u[1:], v[1:]))


@chosen_by_type(add_each)
def _add_each(totals: Any, terms: Any) -> Function:
    if len(totals) == 1:
        return lambda totals, terms: (add(totals[0], terms[0]),)
    return lambda totals, terms: (add(totals[0], terms[0]), *add_each(totals[1:], terms[1:]))


def band(width: int) -> Function:
    """The loop over every `width` neighbours, for any number of hubs."""

    def choose(term: Any, x: Any, g: Any, *hubs: Any) -> Function:
        no_slopes, no_sums = (0.0,) * width, (0.0,) * (1 + len(hubs))
        first_hub, has_hubs = 1 + width, bool(hubs)

        def loop(term: Term, x: Vector, g: Vector, *hubs: float) -> Real:
            i, sums = 0.0, no_sums
            pending = no_slopes  # What the terms so far give to g[k], g[k + 1], ...
            count = x.size - width + 1
            for k in range(count):
                i = add(i, 1.0)
                jet = term(i, *entries(x, k, no_slopes), *hubs)
                sums = add_each(sums, (jet[0], *jet[first_hub:]))
                pending = plus((*pending[1:], -0.0), jet[1:first_hub])  # Adding -0.0 is free.
                g[k] = pending[0]
            for k in range(1, width):
                g[count - 1 + k] = pending[k]
            if has_hubs:
                return sums
            return sums[0]

        return loop

    return choose


for _scaffold in (scaffolds.singles, scaffolds.chain, scaffolds.chain3, scaffolds.chain4):
    chosen_by_type(_scaffold)(band(scaffolds.WIDTHS[_scaffold]))


@twin_of(scaffolds.running)
def running(term: Term, x: Vector, g: Vector) -> float:
    f = s = later = 0.0
    for k in range(x.size):  # Running sums are sequential by nature.
        s += x[k]
        g[k] = s
    for k in range(x.size - 1, -1, -1):
        value, da, ds = term(k + 1.0, x[k], g[k])
        f += value
        later += ds
        g[k] = da + later
    return f


@twin_of(scaffolds.total)
def total(term: Term, x: Vector) -> float:
    i = f = 0.0
    for k in range(x.size):
        i = add(i, 1.0)
        f = add(f, term(i, x[k])[0])
    return f


@twin_of(scaffolds.add_gradient)
def add_gradient(term: Term, x: Vector, g: Vector, factor: float) -> None:
    i = 0.0
    for k in range(x.size):
        i = add(i, 1.0)
        g[k] += factor * term(i, x[k])[1]


@twin_of(scaffolds.add_couples)
def add_couples(term: Term, x: Vector, g: Vector, count: int, gap: int, *constants: float) -> float:
    i = f = 0.0
    far_x, far_g = x[gap:], g[gap:]
    for k in range(count):
        i = add(i, 1.0)
        value, da, _ = term(i, x[k], far_x[k], *constants)
        f = add(f, value)
        g[k] += da
    i = 0.0
    for k in range(count):  # A pass of its own, because far_g may overlap g.
        i = add(i, 1.0)
        far_g[k] += term(i, x[k], far_x[k], *constants)[2]
    return f
