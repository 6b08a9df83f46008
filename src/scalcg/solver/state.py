"""All that changes in a run, under the paper's names. A checkpoint is this, written out."""

from dataclasses import dataclass, field
from math import isfinite, nan

import numpy as np

from scalcg.arithmetic.storage import rows
from scalcg.arithmetic.sums import Vector
from scalcg.formulas.step import Step
from scalcg.formulas.stopping import small_gradient
from scalcg.solver.linesearch import SearchMemory
from scalcg.solver.stagnation import Stagnation


@dataclass(slots=True, eq=False)
class Point:
    """x, with f, the gradient and max|g| there.

    Unless it is `evaluated`, f and g are inferred from a trial, and `gnorm` is that trial's.
    """

    x: Vector
    g: Vector
    f: float = nan
    gnorm: float = nan
    evaluated: bool = False

    def is_finite(self) -> bool:
        return isfinite(self.f) and isfinite(self.gnorm)


@dataclass(slots=True, eq=False)
class Twins:
    """The further vectors of a run with a preconditioner P. See `preconditioned`."""

    pg: Vector  # P g at the iterate,
    pg_trial: Vector  # and at the trial.
    u: Vector  # P^-1 d
    u_r: Vector  # P^-1 s_r
    py_r: Vector  # P y_r


def _no_step() -> Step:
    return Step(nan, nan, nan, nan, nan, nan, nan, nan, nan, nan, nan, nan, nan)


@dataclass(slots=True, eq=False)
class State:
    """The settings and the user's functions are not here, and the objective counts its calls."""

    n: int

    # Three points exchange their roles, so that no vector is ever copied.
    current: Point  # The iterate x_k, with f_k and g_k.
    trial: Point  # The latest trial. From a move until the next trial, the previous iterate.
    spare: Point
    best: Point  # Whichever of them is the lowest point evaluated; the latest, if there is a tie.

    # The direction, and the pair that Step 7 stores.
    d: Vector
    s_r: Vector
    y_r: Vector
    twins: Twins | None = None
    gd: float = nan
    dd: float = nan
    theta: float = nan  # The scaling that d was built with.
    alpha: float = nan  # The first step to try along d.
    is_steepest: bool = False  # Whether d is -g, from Step 1 or as a last resort.
    since_restart: int = 0  # The standard directions since the last restart.
    has_pair: bool = False
    yr_sr: float = 0.0
    yr_yr: float = 0.0

    # The last step, and the iterate that it reached.
    step: Step = field(default_factory=_no_step)
    awaits_turn: bool = False  # Whether d is still the direction of that step.
    length: float = nan  # |s|
    gg: float = nan
    f_evaluated: float = nan  # f at the iterate or, if that is inferred, at its trial.

    # The counts.
    evaluations: int = 0  # Of points, however many calls of the objective each takes.
    searches: int = 0
    steps: int = 0
    restarts: int = 0
    negative_gammas: int = 0

    # Inferred steps.
    growth: float = 0.0  # The error in the iterate's g, in units of one inference's.
    distance: float = 0.0  # The max-norm from the iterate to its trial, if there is a max_step.
    contradictions: int = 0  # How often a trial has belied an inferred iterate.
    rest: int = 0  # The searches to make without inference.

    # The line search and the safeguards.
    memory: SearchMemory = field(default_factory=SearchMemory)
    stagnation: Stagnation = field(default_factory=Stagnation)
    has_gone_back: bool = False  # Whether the run has once left a dead end for its best point.

    def has_converged(self, gtol: float) -> bool:
        """The first test of (38), which only an evaluated point can pass."""
        return self.current.evaluated and small_gradient(self.current.gnorm, gtol)


def initial_state(x0: Vector, keeps_pair: bool, may_adopt: bool = False) -> State:
    """At a copy of x0, with g = d = 0.

    With `may_adopt` each g has its own memory, which can give way to the objective's.
    """
    n = x0.size
    block = list(rows(4 + 2 * keeps_pair + 3 * (not may_adopt), n))
    d = block.pop()
    s_r, y_r = (block.pop(), block.pop()) if keeps_pair else (d, d)
    current, trial, spare = (
        Point(block.pop(), np.empty(n) if may_adopt else block.pop()) for _ in range(3)
    )
    current.x[:], current.g[:], d[:] = x0, 0.0, 0.0
    return State(n, current, trial, spare, current, d, s_r, y_r)
