"""Match what the user gave to --failure and --success against a sheet's cells."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from scalcg.tablereader import cells
from scalcg.tablereader.layouts import Layout
from scalcg.tablereader.sheet import Line, is_among


@dataclass
class Marks:
    """`text in marks` compares words without their case, and numbers by their value."""

    given: Sequence[str]
    decimals: str  # The decimal marks that the sheet may use.
    matched: set[str] = field(default_factory=set)

    def __contains__(self, text: str) -> bool:
        if not self.given:
            return False
        found = [m for m in self.given if is_among(text, [m]) or self._are_equal(text, m)]
        self.matched.update(found)
        return bool(found)

    def _are_equal(self, text: str, mark: str) -> bool:
        wanted = _values(mark, self.decimals) or _values(mark, ".,")
        # 10,000 may be 10 where the decimal mark is in doubt, and then matches only as written.
        return len(wanted) == 1 and wanted <= _values(text, self.decimals)


class Told(NamedTuple):
    """What the user has told us of the marks in one sheet."""

    failure: Marks
    success: Marks

    @classmethod
    def about(cls, layout: Layout, lines: Sequence[Line]) -> Self:
        choices = layout.choices
        decimals = choices.decimal or ".,"
        if (choices.failure or choices.success) and not choices.decimal:
            fields = [f for series in layout.series for f in series.others]
            costs = [f for f in fields if f.is_cost] + [series.cost for series in layout.series]
            texts = (f.text(line) for f in costs for line in lines)
            decimals = _decimals(texts, layout.sheet.point_is_usual)
        return cls(Marks(choices.failure, decimals), Marks(choices.success, decimals))

    def is_failure(self, text: str) -> bool:
        """Whether a cost marks a failure: by itself, by its number, or by its footnote."""
        pieces = (text, *cells.footnote(text)) if self.failure.given else ()
        return any(piece in self.failure for piece in pieces if piece) or cells.is_failure(text)

    def is_solved_cost(self, text: str) -> bool:
        """Whether it is a number, with no footnote but one of success."""
        if text.replace(".", "", 1).isdecimal():  # As nearly all are.
            return True
        number, mark = cells.footnote(text)
        return bool(_values(number.lstrip("<≤ "), ".,")) and (not mark or mark in self.success)


def _values(text: str, decimals: str) -> set[float]:
    return {value for mark in decimals if (value := cells.number(text, mark)) is not None}


def _decimals(texts: Iterable[str], point_is_usual: bool) -> str:
    """The marks that suit every number. If both do, the point where that is usual."""
    suited = {"".join(m for m in ".," if cells.number(text, m) is not None) for text in texts}
    marks = "".join(mark for mark in ".," if all(mark in each for each in suited if each))
    return "." if point_is_usual and "." in marks else marks
