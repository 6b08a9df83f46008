"""The objective along the current direction."""

from scalcg.inputs.objective import Objective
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
        first_sufficed: Whether the last move was to the first trial on its line.
        gathered: Whether `products` are those at the latest trial.
        repeats: Whether the next call of `phi` asks for the latest trial again.
    """

    objective: Objective
    vectors: Vectors
    points: Points
    evaluations: int
    trials: int
    first_sufficed: bool
    products: Products
    gathered: bool
    repeats: bool
    slope: float

    def __init__(self, objective: Objective, vectors: Vectors) -> None:
        self.objective, self.vectors, self.points = objective, vectors, vectors.points
        self.evaluations = self.trials = 0
        self.first_sufficed, self.gathered, self.repeats = True, False, False
        self.products, self.slope = _NONE_YET, 0.0

    def phi(self, alpha: float) -> tuple[float, float]:
        """f and its slope at x + alpha d."""
        vectors = self.vectors
        if self.repeats:
            self.repeats = False
            return self.points.trial.f, self.slope
        trial = vectors.place(alpha)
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

    def infer(self, alpha: float, t: float, f: float) -> None:
        """Make a trial at x + alpha d, t times as far as the latest one, without evaluating it."""
        g_trial = self.points.trial.g
        trial = self.vectors.place(alpha)
        trial.f, trial.evaluated = f, False
        self.products, self.gathered = self.vectors.infer(g_trial, t), True
        trial.gnorm, self.slope = self.products.gnorm, self.products.gd

    def recall_best(self) -> None:
        """Make the best point the latest trial."""
        self.points.recall_best()
        self.gathered = False

    def move(self) -> Products:
        """Move to the latest trial."""
        products = self.products if self.gathered else self.vectors.products()
        self.first_sufficed, self.trials = self.trials == 1 and self.points.trial.evaluated, 0
        self.vectors.move()
        return products
