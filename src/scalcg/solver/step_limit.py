"""The option `max_step`: no variable moves further than that from an evaluated point."""

from dataclasses import dataclass
from math import inf

from scalcg.solver.vectors import Vectors


@dataclass(slots=True)
class StepLimit:
    """Turns `max_step` into a limit on alpha. All distances are in the max-norm.

    Attributes:
        largest_move: max|d|. Without a limit it is never computed.
        distance_from_evaluated: That of an inferred iterate from the trial that it came from.
    """

    max_step: float
    largest_move: float = 0.0
    distance_from_evaluated: float = 0.0

    def longest(self, vectors: Vectors) -> float:
        """The largest alpha along the present d. Call once for each search."""
        if self.max_step == inf:
            return inf
        self.largest_move = vectors.largest_move()
        return (self.max_step - self.distance_from_evaluated) / self.largest_move

    def allows_inferred(self, alpha: float, t: float, longest: float) -> bool:
        """Whether t alpha is within the limit, and leaves half of it for the next trial."""
        return t * alpha <= longest and abs(1 - t) * alpha <= longest / 2

    def note_inferred(self, alpha: float, t: float) -> None:
        self.distance_from_evaluated = abs(1 - t) * alpha * self.largest_move
