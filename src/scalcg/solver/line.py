"""The objective along the current direction, and the memory of the best point seen."""

from math import inf, isfinite

from scalcg.arithmetic.kernels import Vector, Vectors
from scalcg.inputs.objective import Objective


class Line:
    """Evaluates phi(a) = f(x + a d) for the line search, and remembers the lowest point.

    That point is nearly always the latest trial or iterate, so it is only noted by its step along
    the line, and is copied out when the run is about to leave it behind. Its gradient goes to
    `vectors.g_spare`.
    """

    def __init__(self, objective: Objective, vectors: Vectors) -> None:
        self.objective = objective
        self.vectors = vectors
        self.best_f = inf
        self.best_x: Vector | None = None  # Valid unless the best point is on this line.
        self.best_alpha: float | None = 0.0  # Where on this line the best point is, if it is.
        self.latest_is_best = False

    def phi(self, alpha: float) -> tuple[float, float]:
        """f and its slope at x + alpha d."""
        vectors = self.vectors
        if self.latest_is_best:
            self._keep_trial_gradient()
        f, g = self.objective.evaluate(vectors.point(alpha))
        slope = vectors.slope(g)  # Finite only if every component of g is.
        if -inf < f <= self.best_f and isfinite(slope):
            self.best_f, self.best_alpha, self.latest_is_best = f, alpha, True
        return f, slope

    def move(self) -> None:
        """Call before the run moves to the latest trial."""
        if self.latest_is_best:
            self.best_alpha, self.latest_is_best = 0.0, False
        else:
            self.leave()

    def leave(self) -> None:
        """Call before the run gives up this line, so that its best point is not lost."""
        if self.latest_is_best:
            self._keep_trial_gradient()
        if self.best_alpha is None:
            return
        self.best_x = None  # Free the old one first.
        if self.best_alpha == 0:
            self.best_x, self.vectors.g_spare[:] = self.vectors.x.copy(), self.vectors.g
        else:
            self.best_x = self.vectors.point(self.best_alpha)
        self.best_alpha = None

    def best(self) -> tuple[Vector, float, Vector]:
        """x, f and g at the lowest point seen; the latest of them, if there is a tie."""
        self.leave()
        assert self.best_x is not None
        return self.best_x, self.best_f, self.vectors.g_spare

    def _keep_trial_gradient(self) -> None:
        vectors = self.vectors
        vectors.g_spare, vectors.g_trial = vectors.g_trial, vectors.g_spare
        self.latest_is_best = False
