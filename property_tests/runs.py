"""Runs of `scalcg.minimize` in float64, recorded, with bounds on their rounding error.

The solver is given f and g correctly rounded from their exact values. With u = 2^-53 and
R = |x_k| + |x_{k+1}|, and since |g| <= L |x| and |f| <= L |x|^2 / 2, to first order:

- x_{k+1} lies within 2 u R of x_k + s, so y is within 4 u L R of the true change along s;
- an inner product a'b is wrong by at most n u |a| |b|;
- so |y| / |s|, y's / s's and gamma (33) are wrong by at most (3n + 20) u L (R / |s|)^2;
- a term of (18) or of g'd takes five inner products and fewer than 20 other operations. Only y's
  can cancel harmfully, which multiplies its share by c = |y| |s| / y's.

Hence one constant serves throughout: (5n + 20) u.
"""

from dataclasses import dataclass, field, replace
from math import sqrt

import numpy as np
from hypothesis import strategies as st

import scalcg
from property_tests.functions import Function
from scalcg.checking.exact import as_fraction
from scalcg.checking.generators import nonzero_vectors
from scalcg.checking.vectors import Array, array
from scalcg.formulas.directions import memoryless_bfgs
from scalcg.formulas.methods import SCALCG
from scalcg.formulas.scaling import SCALINGS
from scalcg.formulas.step import Step
from scalcg.solver.linesearch import Outcome
from scalcg.solver.presets import PRESETS, Preset

U = 2.0**-53
REDUCTION = 1e-8  # A run has converged when max|g| has fallen by this factor.

ONLY_18 = scalcg.Method(memoryless_bfgs, restart_direction=memoryless_bfgs)
"""The method of Theorem 2."""


@dataclass(frozen=True)
class Case:
    function: Function
    x0: Array
    preset: str
    scaling: str
    sigma2: float

    def exactly(self, x):
        return self.function(array([as_fraction(entry) for entry in x]))

    def fun_and_grad(self, x):
        f, g = self.exactly(x)
        return float(f), g.astype(float)

    @property
    def rounding(self):
        return (5 * len(self.x0) + 20) * U


@st.composite
def cases(draw, functions, scalings=tuple(SCALINGS)):
    function = draw(functions)
    return Case(
        function,
        x0=draw(nonzero_vectors(len(function.bends), decades=3)),
        preset=draw(st.sampled_from(list(PRESETS))),
        scaling=draw(st.sampled_from(scalings)),
        sigma2=draw(st.sampled_from([0.9, 0.5, 0.1])),
    )


@dataclass
class Search:
    """A line search along d from x, as the solver saw it."""

    x: Array
    gd: float
    norm: float
    alpha: float
    accepted: bool
    x_next: Array | None = None
    blur: float = 0.0  # The bound on the error in any curvature measured along the step.


@dataclass
class Turn:
    """A direction that the method's rules chose after `search`."""

    search: Search
    step: Step
    gd: float
    dd: float
    theta: float
    is_18: bool

    def slope_error(self, rounding):
        """The bound on the error in g'd for (18), from the lengths of its terms."""
        step = self.step
        c = sqrt(step.yy) * sqrt(step.ss) / step.ys
        return rounding * c * step.gg * (self.theta * (1 + c) ** 2 + step.ss / step.ys)


@dataclass
class Record:
    """Stands in for a preset's search and first trial, to note what passes through them."""

    case: Case
    method: scalcg.Method
    preset: Preset
    x: Array
    searches: list[Search] = field(default_factory=list)
    turns: list[Turn] = field(default_factory=list)
    result: scalcg.Result | None = None

    def search(self, sigma1, sigma2):
        self._search = self.preset.search(sigma1, sigma2)
        return self

    def along(self, phi, origin, alpha, norm, longest, memory):
        found = self._search.along(phi, origin, alpha, norm, longest, memory)
        accepted = found.outcome is Outcome.ACCEPTED
        self.searches.append(Search(self.x, origin.slope, norm, found.trial.alpha, accepted))
        return found

    def callback(self, x):
        search = self.searches[-1]
        reach = (np.linalg.norm(self.x) + np.linalg.norm(x)) / (search.alpha * search.norm)
        search.blur = self.case.rounding * float(self.case.function.L) * reach**2
        self.x = search.x_next = x

    def scaling(self, step):
        self._theta = SCALINGS[self.case.scaling](step)
        return self._theta

    def first_trial(self, step, gd, dd, restarted):
        is_18 = self.method is ONLY_18 or (self.method is SCALCG and restarted)
        self.turns.append(Turn(self.searches[-1], step, gd, dd, self._theta, is_18))
        return self.preset.first_trial(step, gd, dd, restarted)


def solve(case, method=SCALCG, **options):
    """`minimize` on a case, with any of its options replaced. Every step is searched for."""
    x0 = case.x0.astype(float)
    defaults = {
        "preset": case.preset,
        "scaling": case.scaling,
        "sigma2": case.sigma2,
        "infer": False,
        "backend": "numpy",
        "gtol": REDUCTION * np.abs(case.fun_and_grad(x0)[1]).max(),
    }
    return scalcg.minimize(case.fun_and_grad, x0, jac=True, method=method, **defaults | options)


def record(case, method=SCALCG, maxiter=15, preset=None, **options):
    """The searches and turns of the first iterations of a run."""
    log = Record(case, method, preset or PRESETS[case.preset], case.x0.astype(float))
    spies = replace(log.preset, search=log.search, first_trial=log.first_trial)
    options |= {"preset": spies, "scaling": log.scaling, "callback": log.callback}
    log.result = solve(case, method, maxiter=maxiter, **options)
    return log
