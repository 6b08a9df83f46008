"""Global convergence on nonconvex functions, by Gilbert and Nocedal's property (*).

Their theorem is trusted. It is about d = -g + beta d_old with beta >= 0, Wolfe steps and sufficient
descent, on an f with a bounded level set and a Lipschitz gradient. It gives liminf |g| = 0 if beta
has property (*): in a run that keeps |g| away from zero, beta is bounded, and small on short steps.

In such a run g'g, g_old'g_old and -g_old'd_old stay above a positive constant. Any product with s
or y is at most a multiple of |s|, since |g| and |s| are bounded and |y| <= L |s|. So each of
`bounds` gives beta <= K |s|, and that is property (*).
"""

from collections.abc import Iterator
from typing import Any

import z3

from scalcg.checking.proving.branches import Branch, NotProved
from scalcg.checking.proving.deciding import Formula
from scalcg.checking.proving.symbolic import Real, real
from scalcg.checking.searches import Slopes

ASSUMPTIONS = [
    "f has a bounded level set, and a Lipschitz continuous gradient near it",
    "every step meets the Wolfe conditions",
    "Gilbert and Nocedal's theorem on property (*) (1992), which is taken on trust",
]
SUFFICIENT_DESCENT = (
    "sufficient descent: g'd <= -c |g|^2 at every step, for some c > 0. That is not proved of this "
    "rule, so the line search must enforce it"
)
FACTOR = 10**12  # Any constant would do. A large one leaves room for those of the rule.


def bounds(beta: Real, step: Any) -> Iterator[Formula]:
    """Ways to show that beta shrinks with the step: by a small product over one that is not."""
    small = (step.gy, -step.gy, step.gs, -step.gs, step.ys, step.yy, step.ss)
    for large in (step.gg_old, -step.gd_old, step.gg):
        yield z3.Or([(beta * large - FACTOR * x).sign <= 0 for x in small])


def require_property_star(branches: list[Branch], slopes: Slopes) -> None:
    """Raise `NotProved` unless every branch is of the theorem's form, and has property (*)."""
    if slopes.most is None:
        raise NotProved("Gilbert and Nocedal's theorem needs steps that meet the Wolfe conditions")
    for branch in branches:
        c = branch.numbers
        form = z3.And([x.sign == 0 for x in (c["g"] + 1, c["y"], c["sr"], c["yr"])])
        if not branch.decide(form):
            raise NotProved(f"{branch.role} is not shown to have the form d = -g + beta d_old")
    for branch in branches:
        branch.require(branch.numbers["s"].sign >= 0, "gives beta < 0")
    for branch in branches:
        step = branch.state.step
        beta = real(branch.numbers["s"] * step.alpha)
        if not any(branch.decide(bound, briefly=True) for bound in bounds(beta, step)):
            raise NotProved(
                f"{branch.role} is not shown to have property (*), which asks that beta be small "
                "after a short step"
            )
