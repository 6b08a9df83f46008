"""The signs that a run has reached the accuracy that its objective allows."""

from dataclasses import dataclass
from math import floor, frexp, inf, isfinite, nan

LONG_SEARCH = 5  # More trials than this are rare where f is smooth.
FLOAT32_BITS, ROUND_BITS = 24, 12


@dataclass(slots=True)
class Stagnation:
    """Follows f and max|g| from one iteration to the next. A rejected trial never counts.

    At the limit of accuracy slopes are noise, and a search that trusts them accepts steps for
    ever. But on the way there f can be flat while max|g| wanders for many sound iterations. So the
    patience grows with n and with the iterations that the last record took.

    An f in single precision has a far higher floor, where searches are long and records come by
    chance. Then the patience is a share of the evaluations that the last record took.

    Attributes:
        f_0, size_0, radial_0: f, max|x| and x'g / max|g| at x0, for `scalcg.driver.conclusion`.
        searches, f, evaluations: When it last took note.
        rise: The largest of f in one step since max|g| last halved. It is noise, so a record
            of f must gain more.
        float32_values: How many values of f have needed most of float32's digits; -inf once one
            has needed more.
        troubles: The steps that took a long search or did not lower f, since max|g| last halved.
        troubles_allowed: How many of them call for a test of the gradient for noise.
    """

    f_0: float = nan
    size_0: float = nan
    radial_0: float = nan
    searches: int = -1
    f: float = nan
    evaluations: int = 0
    lowest_f: float = inf
    lowest_gnorm: float = inf
    last_record: int = 0
    evaluations_then: int = 0
    f_then: float = inf
    rise: float = 0.0
    float32_values: float = 0.0
    halved_gnorm: float = inf
    troubles: int = 0
    troubles_allowed: float = 8.0

    def note(self, iteration: int, evaluations: int, f: float, gnorm: float) -> None:
        if self.float32_values < 0 or not _fits(f, FLOAT32_BITS):
            self.float32_values = -inf
        elif f != self.f and not _fits(f, ROUND_BITS):
            self.float32_values += 1

        if gnorm <= self.halved_gnorm / 2:
            self.halved_gnorm, self.troubles, self.rise = gnorm, 0, 0.0
        elif f >= self.lowest_f or evaluations - self.evaluations > LONG_SEARCH:
            self.troubles += 1

        if f - self.f > self.rise:
            self.rise = f - self.f
        if f < self.f_then - self.rise or gnorm < self.lowest_gnorm:
            self.last_record, self.evaluations_then = iteration, evaluations
            self.f_then = min(self.lowest_f, f)
        self.lowest_f, self.lowest_gnorm = min(self.lowest_f, f), min(self.lowest_gnorm, gnorm)
        self.f, self.evaluations = f, evaluations

    def has_set_in(self, iteration: int, n: int) -> bool:
        is_single = self.float32_values >= 3  # One can fit by chance, and round ones often do.
        if is_single and self.evaluations > 1.4 * self.evaluations_then + 40:
            return True
        idle = iteration - self.last_record
        return idle > 20 and idle > self.last_record + min(n, 1000)

    def note_repeat(self, yy: float) -> None:
        """A second gradient at the same x differed from the first by y."""
        self.troubles = 0
        self.troubles_allowed = 2 * self.troubles_allowed if yy > 0 else inf


def _fits(f: float, bits: int) -> bool:
    digits = frexp(f)[0] * (1 << bits)
    return isfinite(f) and digits == floor(digits)
