"""What a run counts, and what it tells a watcher."""

from collections.abc import Callable
from math import nan
from typing import NamedTuple

from scalcg.arithmetic.sums import Vector
from scalcg.solver.points import Point
from scalcg.solver.stagnation import Stagnation
from scalcg.solver.steering import Steering


class Progress(NamedTuple):
    """What a watcher learns of an iteration. x, g, f and gnorm are of an evaluated point."""

    iteration: int
    x: Vector
    g: Vector
    f: float
    gnorm: float
    alpha: float
    theta: float
    restart: bool
    inferred: bool


Watch = Callable[[Progress], None]

Counting = Callable[[int, int], int]
"""The iterations of a run, from the searches that it has begun and the steps that it has taken."""


def every_step(searches: int, steps: int) -> int:
    return steps


def every_search(searches: int, steps: int) -> int:
    return searches


def every_search_but_the_first(searches: int, steps: int) -> int:
    return max(searches - 1, 0)


class Tally:
    """Counts the searches, steps and restarts of a run."""

    counting: Counting
    watch: Watch | None
    stagnation: Stagnation
    searches: int
    steps: int
    restarts: int

    def __init__(self, n: int, counting: Counting, watch: Watch | None) -> None:
        self.counting, self.watch, self.stagnation = counting, watch, Stagnation(n)
        self.searches = self.steps = self.restarts = 0

    def iterations(self) -> int:
        return self.counting(self.searches, self.steps)

    def start(self, x0: Point) -> None:
        self._report(x0, nan, nan, False, False)

    def count_step(self, trial: Point, alpha: float, steering: Steering, inferred: bool) -> None:
        """`trial` is the point last evaluated: the new iterate, or what that is inferred from."""
        restart = self.steps > 0 and steering.has_restarted()
        self.restarts += restart
        self.steps += 1
        if self.iterations() > 0:
            self._report(trial, alpha, steering.theta, restart, inferred)

    def _report(self, at: Point, alpha: float, theta: float, restart: bool, inferred: bool) -> None:
        if self.watch is not None:
            k = self.iterations()
            self.watch(Progress(k, at.x, at.g, at.f, at.gnorm, alpha, theta, restart, inferred))
