"""The tests that end a run between iterations."""

from dataclasses import dataclass
from math import inf


def small_gradient(gnorm: float, gtol: float) -> bool:
    """The first test of (38), on the max-norm."""
    return gnorm <= gtol


def small_change(alpha: float, gd: float, f: float, ftol: float) -> bool:
    """The second test of (38): the step's first-order change is negligible beside f."""
    return alpha * abs(gd) <= ftol * abs(f)


@dataclass(slots=True)
class Stagnation:
    """Notices when neither f nor max|g| sets a record any more.

    At the limit of accuracy slopes are noise, and a search that trusts them accepts steps for
    ever. But on the way there f can be flat while max|g| wanders for many sound iterations. So the
    patience grows with n and with the iterations that the last record took.
    """

    n: int
    lowest_f: float = inf
    lowest_gnorm: float = inf
    last_record: int = 0

    def sets_in(self, iteration: int, evaluations: int, f: float, gnorm: float) -> bool:
        """Take note of an iterate, and say whether the run has stalled."""
        if f < self.lowest_f:
            self.lowest_f, self.last_record = f, iteration
        if gnorm < self.lowest_gnorm:
            self.lowest_gnorm, self.last_record = gnorm, iteration
        idle = iteration - self.last_record
        return idle > 20 and idle > self.last_record + min(self.n, 1000)
