"""The objective along the current direction."""

from math import nan

from scalcg.inputs.objective import Objective
from scalcg.solver.linesearch import Trial
from scalcg.solver.points import Points
from scalcg.solver.vectors import Products, Vectors

_NONE_YET = Products._make([0.0] * len(Products._fields))


class Line:
    """Gives phi(a) = f(x + a d) to the line search, and moves to the trial that it chooses.

    The inner products of a step cost least if they are gathered in the pass that takes the slope.
    So they are gathered at each trial that is likely to be the last. The guess changes no result.

    Attributes:
        evaluations: The points evaluated in the whole run.
        trials: Those on this line.
        first_sufficed: Whether the last line took only one.
        gathered: Whether `products` are those at the latest trial.
        in_hand: The step of the latest trial, if the next call of `phi` may reuse it; or NaN.
    """

    objective: Objective
    vectors: Vectors
    points: Points
    evaluations: int
    trials: int
    first_sufficed: bool
    products: Products
    gathered: bool
    in_hand: float
    slope: float

    def __init__(self, objective: Objective, vectors: Vectors) -> None:
        self.objective, self.vectors, self.points = objective, vectors, vectors.points
        self.evaluations = self.trials = 0
        self.first_sufficed, self.gathered, self.in_hand = True, False, nan
        self.products, self.slope = _NONE_YET, 0.0

    def phi(self, alpha: float) -> tuple[float, float]:
        """f and its slope at x + alpha d."""
        vectors = self.vectors
        is_in_hand, self.in_hand = alpha == self.in_hand, nan
        if is_in_hand:
            return self.points.trial.f, self.slope
        lent = self.objective.room_for_x()
        trial = vectors.place(alpha) if lent is None else vectors.place_twice(alpha, lent)
        self.objective.fill(trial)
        trial.evaluated = True
        self.evaluations += 1
        self.trials += 1
        self.gathered = vectors.gathers_early and (self.first_sufficed or self.trials > 1)
        if self.gathered:
            self.products = vectors.products()
            trial.gnorm, self.slope = self.products.gnorm, self.products.gd
        else:
            trial.gnorm, self.slope = vectors.slope()
        self.points.judge_trial()
        return trial.f, self.slope

    def gather(self) -> Products:
        """The products at the latest trial."""
        if not self.gathered:
            self.products, self.gathered = self.vectors.products(), True
        return self.products

    def recall_best(self) -> None:
        """Make the best point the latest trial."""
        self.points.recall_best()
        self.gathered = False

    def move(self) -> Products:
        """Move to the latest trial."""
        self.gather()
        self.vectors.move()
        self.first_sufficed, self.trials = self.trials == 1, 0
        return self.products

    def move_to_inferred(self, inferred: Trial, t: float) -> None:
        """Move t times as far as the latest trial, without an evaluation."""
        gnorm = self.points.trial.gnorm
        self.vectors.move_to_inferred(inferred.alpha, t)
        here = self.points.here
        here.f, here.gnorm, here.evaluated = inferred.f, gnorm, False
        self.first_sufficed, self.trials = True, 0
