"""The presets: a table of the parts that surround the directions. The loop knows no preset."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from scalcg.formulas import directions, restarts, scaling
from scalcg.formulas.methods import CONMIN, SCALCG, Method
from scalcg.solver import safeguards, tally
from scalcg.solver.linesearch import Search, first_trial
from scalcg.solver.linesearch.bracketing import Bracketing
from scalcg.solver.linesearch.first_trial import FirstTrial, Opening
from scalcg.solver.linesearch.programs import AuthorsSearch, ConminSearch
from scalcg.solver.linesearch.shanno_phua import ShannoPhua
from scalcg.solver.steering import LiteralSteering, Steering


@dataclass(frozen=True, slots=True)
class Preset:
    """How a run searches, turns, counts and stops. Each part's type says what it does.

    Attributes:
        search: Makes a run's line search from sigma1 and sigma2.
        substitutes: Pairs of a formula that the options name and the form of it that is used.
        ftol: The default epsilon_f of (38).
        base_points, points_per_variable: The default budget, in points at which f and g are taken.
        infer: Whether, by default, steps are inferred.
    """

    search: Callable[[float, float], Search]
    opening: Opening
    first_trial: FirstTrial
    steering: type[Steering]
    substitutes: tuple[tuple[Callable[..., Any], Callable[..., Any]], ...]
    recovers: safeguards.Recovery
    redirect: safeguards.Redirection
    gives_up: safeguards.GivingUp
    answer: safeguards.Answer
    counting: tally.Counting
    ftol: float
    base_points: int
    points_per_variable: int
    infer: bool

    def budget(self, n: int) -> int:
        return self.base_points + self.points_per_variable * n


# "paper": the paper's equations, with sound choices where it is silent.
PAPER = Preset(
    search=ShannoPhua,
    opening=first_trial.unit_length,
    first_trial=first_trial.same_length,
    steering=Steering,
    substitutes=(),
    recovers=safeguards.retry_along_gradient,
    redirect=safeguards.fall_back_on_gradient,
    gives_up=safeguards.never,
    answer=safeguards.last_iterate,
    counting=tally.every_step,
    ftol=1e-20,
    base_points=100_000,
    points_per_variable=0,
    infer=False,
)
# CONMIN keeps its own search, which all but always takes a second trial.
PAPER_CONMIN = replace(
    PAPER, search=partial(ShannoPhua, first_sigma2=1e-6), first_trial=first_trial.same_decrease
)

# "robust", the default: the same directions, for solving problems.
ROBUST = replace(
    PAPER,
    search=Bracketing,
    opening=first_trial.unit_euclidean_length,
    first_trial=first_trial.same_curvature,
    recovers=safeguards.retry_or_go_back,
    gives_up=safeguards.when_stagnant,
    answer=safeguards.best_point,
    ftol=0.0,
    base_points=20_000,
    points_per_variable=100,
    infer=True,
)

# "original": what the programs behind the paper's tables did. This is SCG, sPRP and sFR.
ORIGINAL = replace(
    PAPER,
    search=AuthorsSearch,
    steering=LiteralSteering,
    substitutes=(
        (scaling.spectral, scaling.bounded_spectral),
        (directions.memoryless_bfgs, directions.guarded_memoryless_bfgs),
    ),
    recovers=safeguards.end_the_run,
    redirect=safeguards.refuse_direction,
    counting=tally.every_search,
)
ORIGINAL_SCALCG = replace(
    ORIGINAL,
    gives_up=safeguards.when_first_search_suffices,
    counting=tally.every_search_but_the_first,
)
ORIGINAL_CONMIN = replace(
    PAPER_CONMIN,
    search=ConminSearch,
    substitutes=((restarts.powell, restarts.strict_powell),),
    recovers=safeguards.start_afresh,
    redirect=safeguards.refuse_direction,
    counting=tally.every_search,
)

PRESETS = {"robust": ROBUST, "paper": PAPER, "original": ORIGINAL}

BY_METHOD: Mapping[str, tuple[tuple[Method, Preset], ...]] = {
    "robust": (),
    "paper": ((CONMIN, PAPER_CONMIN),),
    "original": ((CONMIN, ORIGINAL_CONMIN), (SCALCG, ORIGINAL_SCALCG)),
}
"""The methods for which a preset has a form of its own."""
