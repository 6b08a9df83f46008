"""The arithmetic that a formula did on symbols, as it did it, and how that is printed."""

import ast
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

_NEUTRAL = [("+", Fraction(0)), ("*", Fraction(1))]  # With which a sum and a power begin.
_LONGEST_REPEATED = 20  # In characters. A longer expression that recurs is given a name.


@dataclass(frozen=True, eq=False)
class Expression:
    """An operation on parts, or else a name or a number. Equal ones are the same object."""

    head: str | Fraction
    parts: tuple["Expression", ...]

    def walk(self, seen: set["Expression"]) -> Iterator["Expression"]:
        """Itself and all within it that are not yet seen, each after its parts."""
        if self not in seen:
            seen.add(self)
            for part in self.parts:
                yield from part.walk(seen)
            yield self

    def leaves(self) -> set[str | Fraction]:
        return {inner.head for inner in self.walk(set()) if not inner.parts}


@cache
def expression(head: str | Fraction, *parts: Expression) -> Expression:
    if parts and (head, parts[0].head) in _NEUTRAL:
        return parts[1]
    return Expression(head, parts)


class Printer:
    """Writes these expressions in Python's syntax.

    Attributes:
        definitions: Of the names that it gives to long parts that recur.
        bracketed: The text of each, with brackets around every part.
    """

    def __init__(self, expressions: Iterable[Expression]) -> None:
        roots, seen = list(expressions), set[Expression]()
        every = [inner for root in roots for inner in root.walk(seen)]
        uses = Counter(part for inner in every for part in inner.parts)
        uses.update(root for root in roots if str(root.head)[0] not in "<>=!")
        self.definitions: list[str] = []
        self.bracketed: dict[Expression, str] = {}
        for inner in every:
            text = self._write(inner)
            if inner.parts and uses[inner] > 1 and len(plain := tidy(text)) > _LONGEST_REPEATED:
                text = f"t{len(self.definitions) + 1}"
                self.definitions.append(f"{text} = {plain}")
            self.bracketed[inner] = f"({text})"

    def _write(self, expression: Expression) -> str:
        head, parts = expression.head, [self.bracketed[part] for part in expression.parts]
        if isinstance(head, Fraction):
            decimal = repr(float(head)) if abs(head) < 1e308 else "0"
            return min(str(head), decimal, key=len) if Fraction(decimal) == head else str(head)
        return head.join(parts) if len(parts) == 2 else head.replace("neg", "-") + "".join(parts)


def tidy(text: str) -> str:
    """Without the brackets that Python does not need."""
    return ast.unparse(ast.parse(text))
