"""The presets: a table of the parts that surround the directions. The loop knows no preset."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from scalcg.formulas import directions, restarts, scaling
from scalcg.formulas.methods import CONMIN, SCALCG, Method
from scalcg.solver import safeguards
from scalcg.solver.direction import descend
from scalcg.solver.linesearch import Search, first_trial
from scalcg.solver.linesearch.bracketing import Bracketing
from scalcg.solver.linesearch.first_trial import FirstTrial, InitialLength
from scalcg.solver.linesearch.programs import AuthorsSearch, ConminSearch
from scalcg.solver.linesearch.shanno_phua import ShannoPhua

Counting = Callable[[int, int], int]
"""The iterations of a run, from the searches that it has begun and the steps that it has taken."""


def every_step(searches: int, steps: int) -> int:
    return steps


def every_search(searches: int, steps: int) -> int:
    return searches


def every_search_but_the_first(searches: int, steps: int) -> int:
    return max(searches - 1, 0)


@dataclass(frozen=True, slots=True)
class Preset:
    """How a run searches, turns, counts and stops. Each part's type says what it does.

    Attributes:
        search: Makes a run's line search from sigma1 and sigma2.
        step_7_as_printed, is_guarded: See `DirectionUpdate`.
        substitutes: Pairs of a formula that the options name and the form of it that is used.
        ftol: The default epsilon_f of (38).
        base_points, points_per_variable: The default budget, in points at which f and g are taken.
        infer: Whether, by default, steps are inferred.
    """

    search: Callable[[float, float], Search]
    initial_length: InitialLength
    first_trial: FirstTrial
    step_7_as_printed: bool
    is_guarded: bool
    substitutes: tuple[tuple[Callable[..., Any], Callable[..., Any]], ...]
    recover: safeguards.Recovery
    redirect: safeguards.Redirection
    review: safeguards.Review
    answer: safeguards.Answer
    counting: Counting
    ftol: float
    base_points: int
    points_per_variable: int
    infer: bool

    def budget(self, n: int) -> int:
        return self.base_points + self.points_per_variable * n


# "paper": the paper's equations, with sound choices where it is silent.
PAPER = Preset(
    search=ShannoPhua,
    initial_length=first_trial.unit_length,
    first_trial=first_trial.same_length,
    step_7_as_printed=False,
    is_guarded=True,
    substitutes=(),
    recover=safeguards.retry_along_gradient,
    redirect=descend,
    review=safeguards.no_review,
    answer=safeguards.last_iterate,
    counting=every_step,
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
    initial_length=first_trial.unit_euclidean_length,
    first_trial=first_trial.same_curvature,
    recover=safeguards.retry_or_go_back,
    review=safeguards.stop_if_stagnant,
    answer=safeguards.best_point,
    ftol=0.0,
    base_points=20_000,
    points_per_variable=100,
    infer=True,
)

# "original": our model of the programs behind the paper's tables. This is SCG, sPRP and sFR.
ORIGINAL = replace(
    PAPER,
    search=AuthorsSearch,
    step_7_as_printed=True,
    is_guarded=False,
    substitutes=(
        (scaling.spectral, scaling.bounded_spectral),
        (directions.memoryless_bfgs, directions.guarded_memoryless_bfgs),
    ),
    recover=safeguards.end_the_run,
    redirect=safeguards.refuse_direction,
    counting=every_search,
)
ORIGINAL_SCALCG = replace(
    ORIGINAL,
    review=safeguards.stop_if_first_search_suffices,
    counting=every_search_but_the_first,
)
ORIGINAL_CONMIN = replace(
    PAPER_CONMIN,
    search=ConminSearch,
    substitutes=((restarts.powell, restarts.strict_powell),),
    recover=safeguards.start_afresh,
    redirect=safeguards.refuse_direction,
    counting=every_search,
)

PRESETS = {"robust": ROBUST, "paper": PAPER, "original": ORIGINAL}

BY_METHOD: Mapping[str, tuple[tuple[Method, Preset], ...]] = {
    "robust": (),
    "paper": ((CONMIN, PAPER_CONMIN),),
    "original": ((CONMIN, ORIGINAL_CONMIN), (SCALCG, ORIGINAL_SCALCG)),
}
"""The methods for which a preset has a form of its own."""
