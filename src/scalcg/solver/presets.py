"""The presets: all that surrounds the directions, namely the search, safeguards and stopping."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from scalcg.solver import safeguards
from scalcg.solver.linesearch import Search
from scalcg.solver.linesearch.bracketing import Bracketing
from scalcg.solver.linesearch.first_trial import (
    FirstTrial,
    Opening,
    same_curvature,
    same_decrease,
    same_length,
    unit_euclidean_length,
    unit_length,
)
from scalcg.solver.linesearch.shanno_phua import ShannoPhua


@dataclass(frozen=True, slots=True)
class Preset:
    """How a run searches and stops.

    Attributes:
        search: Makes a run's line search from sigma1 and sigma2.
        ftol: The default epsilon_f of (38).
        base_points, points_per_variable: The default budget, in points at which f and g are taken.
        infer: Whether, by default, steps are inferred.
    """

    search: Callable[[float, float], Search]
    opening: Opening
    first_trial: FirstTrial
    recovers: safeguards.Recovery
    redirect: safeguards.Redirection
    gives_up: safeguards.GivingUp
    answer: safeguards.Answer
    ftol: float
    base_points: int
    points_per_variable: int
    infer: bool

    def budget(self, n: int) -> int:
        return self.base_points + self.points_per_variable * n


ROBUST = Preset(
    search=Bracketing,
    opening=unit_euclidean_length,
    first_trial=same_curvature,
    recovers=safeguards.retry_along_gradient,
    redirect=safeguards.fall_back_on_gradient,
    gives_up=safeguards.when_stagnant,
    answer=safeguards.best_point,
    ftol=0.0,
    base_points=20_000,
    points_per_variable=100,
    infer=True,
)
PAPER = Preset(
    search=ShannoPhua,
    opening=unit_length,
    first_trial=same_length,
    recovers=safeguards.retry_along_gradient,
    redirect=safeguards.fall_back_on_gradient,
    gives_up=safeguards.never,
    answer=safeguards.last_iterate,
    ftol=1e-20,
    base_points=100_000,
    points_per_variable=0,
    infer=False,
)
# In the experiment CONMIN keeps its own search, which all but always takes a second trial.
PAPER_CONMIN = replace(
    PAPER, search=partial(ShannoPhua, first_sigma2=1e-6), first_trial=same_decrease
)

PRESETS = {"robust": ROBUST, "paper": PAPER}
