"""What may be assumed of a step, by the line search that took it."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Slopes:
    """The bounds that a search puts on g'd / g_old'd, the new slope along d over the old one.

    Every search also lowers f. And the ratio is below 1 in any case: that is y's > 0, without
    which the solver does not call a rule.

    Attributes:
        is_convex: Whether f is also taken to meet the paper's (39) and (40), for some mu and L.
    """

    statement: str
    least: Fraction | None = None
    most: Fraction | None = None
    is_convex: bool = False

    def extremes(self) -> list[Fraction]:
        """The bounds, with a far-off ratio for one that is missing."""
        most = Fraction(99, 100) if self.most is None else self.most
        return list(dict.fromkeys([most, Fraction(-100) if self.least is None else self.least]))

    def nearest(self, ratio: Fraction) -> Fraction:
        """The nearest ratio within the bounds."""
        ratio = ratio if self.most is None else min(ratio, self.most)
        return ratio if self.least is None else max(ratio, self.least)


def strong_wolfe(sigma2: Fraction) -> Slopes:
    return Slopes(f"|g's| <= -{sigma2} g_old's, the strong Wolfe condition", -sigma2, sigma2)


SEARCHES: dict[str, Callable[[Fraction], Slopes]] = {
    "strong-wolfe": strong_wolfe,
    "wolfe": lambda x: Slopes(f"g's >= {x} g_old's, the weak Wolfe condition", most=x),
    "armijo": lambda _: Slopes("y's > 0, without which the solver restarts along -g"),
    "exact": lambda _: Slopes("g's = 0, an exact search", Fraction(0), Fraction(0)),
}
