"""The tests that end a run between iterations."""

from dataclasses import dataclass
from math import floor, frexp, inf, isfinite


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

    An f in single precision has a far higher floor, where searches are long and records come by
    chance. Then the patience is a share of the evaluations that the last record took.

    Attributes:
        single_precision: Whether every f so far has fitted float32.
    """

    n: int
    lowest_f: float = inf
    lowest_gnorm: float = inf
    last_record: int = 0
    evaluations_then: int = 0
    single_precision: bool = True

    def sets_in(self, iteration: int, evaluations: int, f: float, gnorm: float) -> bool:
        """Take note of an iterate, and say whether the run has stalled."""
        self.single_precision = self.single_precision and _fits_float32(f)
        if f < self.lowest_f or gnorm < self.lowest_gnorm:
            self.last_record, self.evaluations_then = iteration, evaluations
        if f < self.lowest_f:
            self.lowest_f = f
        if gnorm < self.lowest_gnorm:
            self.lowest_gnorm = gnorm
        if self.single_precision and evaluations > 1.4 * self.evaluations_then + 40:
            return True
        idle = iteration - self.last_record
        return idle > 20 and idle > self.last_record + min(self.n, 1000)


def _fits_float32(f: float) -> bool:
    digits = frexp(f)[0] * 2**24
    return isfinite(f) and digits == floor(digits)
