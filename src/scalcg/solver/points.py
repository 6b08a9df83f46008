"""The three points that a run holds, and the one owner of the best of them."""

from dataclasses import dataclass
from math import inf, isfinite, nan

from scalcg.arithmetic.sums import Vector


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


class Points:
    """The points exchange roles, so that no vector is ever copied.

    Attributes:
        here: The iterate.
        trial: The latest trial. After `move`, and until the next trial, the previous iterate.
        best: Whichever of the three is the lowest point evaluated; the latest, if there is a tie.
    """

    __slots__ = ("best", "here", "lowest", "spare", "trial")
    here: Point
    trial: Point
    spare: Point
    best: Point
    lowest: float

    def __init__(self, here: Point, trial: Point, spare: Point) -> None:
        self.here, self.trial, self.spare = here, trial, spare
        self.best, self.lowest = here, inf

    def new_trial(self) -> Point:
        """A point to overwrite."""
        if self.trial is self.best:
            self.trial, self.spare = self.spare, self.trial
        return self.trial

    def judge_trial(self) -> None:
        """Call once the trial is evaluated."""
        if self.trial.f <= self.lowest and self.trial.is_finite():
            self.best, self.lowest = self.trial, self.trial.f

    def recall_best(self) -> None:
        """Make the best point, which is not the iterate, the latest trial."""
        if self.spare is self.best:
            self.trial, self.spare = self.spare, self.trial

    def move(self) -> None:
        self.here, self.trial = self.trial, self.here

    def idle_vector(self) -> Vector:
        """One that nothing needs between a move and the next trial."""
        return self.spare.x if self.trial is self.best else self.trial.x
