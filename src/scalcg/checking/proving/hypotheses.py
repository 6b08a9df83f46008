"""One step of any run, in any number of variables, as symbols and what is known about them.

The symbols are inner products. Numbers are the inner products of some three vectors exactly if
their Gram matrix is positive semidefinite, and that condition does not mention n.
"""

from dataclasses import dataclass, replace
from typing import Any

from scalcg.checking.proving.deciding import Formula
from scalcg.checking.proving.symbolic import Real, real, reals
from scalcg.checking.searches import Slopes
from scalcg.formulas.step import Step

CONVEX = (
    "f is strongly convex and its gradient is Lipschitz continuous: the paper's (39) and (40), "
    "with any mu and L"
)


@dataclass(frozen=True)
class State:
    """A symbolic step, with theta and the hypotheses.

    Attributes:
        simple: The hypotheses that most proofs need, and that Z3 handles with ease.
        others: The rest of them.
        generic: What makes sure that a solution of them all comes from actual vectors.
        parts_of_gg: Squares whose sum, under (39) and (40), is at least a constant times g'g.
    """

    step: Step
    theta: Real
    simple: list[Formula]
    others: list[Formula]
    generic: list[Formula]
    parts_of_gg: list[Real]

    @property
    def inputs(self) -> dict[str, Real]:
        fields = {name: real(getattr(self.step, name)) for name in Step.__slots__}
        return fields | {"theta": self.theta}


def in_words(slopes: Slopes, has_pair: bool) -> list[str]:
    """The hypotheses of `one_step`."""
    return [
        "g is not zero, and the last direction was downhill: g_old's < 0",
        "the step lowered f, and alpha and theta_old are positive",
        slopes.statement,
        "k and n are any numbers from 1 up, whole or not, and a % b is 0 or between 1 and b - 1",
        *slopes.is_convex * [CONVEX],
        *has_pair * ["the restart pair has y_r's_r > 0"],
    ]


def one_step(slopes: Slopes, has_pair: bool) -> State:
    """Any step that a search may take along a downhill direction, whatever came before."""
    gg, gs, gy, ss, ys, yy = reals("gg gs gy ss ys yy")
    alpha, theta, theta_old, f, f_old = reals("alpha theta theta_old f f_old")
    pair: list[Real] = []
    simple, others, generic = [], [], []
    if has_pair:
        # Write g = w + a y + b y_r, with the a and b that give g's = a y's and w's_r = 0. That is
        # always possible, and a double BFGS update then makes -g'd a plain sum of squares.
        a, b, ww, wy, w_yr, y_sr, y_yr, yr_sr, yr_yr = reals("a b ww wy w_yr y_sr y_yr yr_sr yr_yr")
        gs, g_sr = a * ys, a * y_sr + b * yr_sr
        gy, g_yr = wy + a * yy + b * y_yr, w_yr + a * y_yr + b * yr_yr
        gg = ww + a * (wy + gy) + b * (w_yr + g_yr)
        pair = [g_sr, g_yr, y_sr, y_yr, yr_sr, yr_yr]
        *areas, volume = _minors(ww, yy, yr_yr, wy, w_yr, y_yr)
        simple += [yr_sr.sign > 0, yr_yr.sign > 0, ww.sign >= 0, *(x.sign >= 0 for x in areas)]
        others.append(volume.sign >= 0)
        # If g, y and y_r are independent, some s_r has any given products with them.
        generic += [w_yr.sign == 0, y_yr.sign == 0, areas[0].sign > 0]
        parts = [ww, a * a * ys, b * b * yr_sr]
    else:  # The same, with no y_r.
        a = gs.over(ys)
        parts = [gg - 2 * a * gy + a * a * yy, a * a * ys]

    gs_old, gg_old = gs - ys, gg - 2 * gy + yy
    # None of s, y and g_old is zero, since y's and g_old's are not.
    positive = (gg, ss, ys, yy, gg_old, -gs_old, alpha, theta, theta_old, f_old - f)
    simple += [x.sign > 0 for x in positive]
    if slopes.most is not None:
        simple.append((gs - slopes.most * gs_old).sign >= 0)
    if slopes.least is not None:
        simple.append((gs - slopes.least * gs_old).sign <= 0)
    if slopes.is_convex:  # Each end of the step lies above the tangent at the other.
        simple += [(f - f_old - gs_old).sign > 0, (f_old - f + gs).sign > 0]
    without_s, *with_s = (x.sign >= 0 for x in _minors(gg, yy, ss, gy, gs, ys))
    simple.append(without_s)
    others += with_s

    dd, gd_old = ss.over(alpha).over(alpha), gs_old.over(alpha)
    k, n = reals("k n")
    simple += [(k - 1).sign >= 0, (n - 1).sign >= 0]
    values = [gg, gs, gy, ss, ys, yy, alpha, dd, f, f_old, gg_old, gd_old, theta_old, *pair]
    fields: dict[str, Any] = {"k": k, "n": n}
    fields |= {name: x.shown_as(name) for name, x in zip(Step.__slots__, values, strict=False)}
    return State(Step(**fields), theta, simple, others, generic, parts)


def with_any_pair(state: State) -> State:
    """As a restart sees it, in a method that keeps a pair: there is an old one, or else zeros."""
    names = "g_sr g_yr y_sr y_yr yr_sr yr_yr"
    products: dict[str, Any] = dict(zip(names.split(), reals(names), strict=True))
    zeros = [product.sign == 0 for product in products.values()]
    return replace(state, step=replace(state.step, **products), generic=zeros)


def _minors(uu: Real, vv: Real, ww: Real, uv: Real, uw: Real, vw: Real) -> list[Real]:
    """The principal minors of order two and three of the Gram matrix of u, v and w."""
    volume = uu * vv * ww + 2 * uv * uw * vw - uu * vw * vw - vv * uw * uw - ww * uv * uv
    return [uu * vv - uv * uv, uu * ww - uw * uw, vv * ww - vw * vw, volume]
