"""The arithmetic that a formula did on symbols, as it did it, and how that is printed."""

import ast
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import count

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

    def heads(self) -> set[str | Fraction]:
        """The operations, names and numbers in it."""
        return {inner.head for inner in self.walk(set())}


@cache
def expression(head: str | Fraction, *parts: Expression) -> Expression:
    if parts and (head, parts[0].head) in _NEUTRAL:
        return parts[1]
    return Expression(head, parts)


def written_out(ways: list[tuple[list[Expression], dict[str, Expression]]]) -> Iterator[str]:
    """A formula in Python's syntax, given each way through it as its tests and its answer."""
    paths = [path for path, _ in ways]
    forks = [  # The tests that tell each way from the others.
        [t for k, t in enumerate(path) if any(p[:k] == path[:k] and p[k] != t for p in paths)]
        for path in paths
    ]
    answers, seen = [answer for _, answer in ways], set[Expression]()
    roots = [x for tests, c in zip(forks, answers, strict=True) for x in (*tests, *c.values())]
    every = [inner for root in roots for inner in root.walk(seen)]
    uses = Counter(part for inner in every for part in inner.parts)
    uses.update(x for answer in answers for x in answer.values())

    text, names = dict[Expression, str](), (f"t{k}" for k in count(1))
    for inner in every:
        written = _write(inner.head, [text[part] for part in inner.parts])
        if inner.parts and uses[inner] > 1 and len(plain := _tidy(written)) > _LONGEST_REPEATED:
            yield f"{(written := next(names))} = {plain}"
        text[inner] = f"({written})"
    for tests, answer in zip(forks, answers, strict=True):
        d = " + ".join(f"{text[c]} * {vector}" for vector, c in answer.items()) or "0"
        line = _tidy(f"theta = {text[answer['theta']]}" if "theta" in answer else f"d = {d}")
        condition = " and ".join(dict.fromkeys(text[test] for test in tests))
        yield (f"if {_tidy(condition)}: " if tests else "") + line.replace("= -1 * g", "= -g")


def _write(head: str | Fraction, parts: list[str]) -> str:
    if isinstance(head, Fraction):
        decimal = repr(float(head)) if abs(head) < 1e308 else "0"
        return min(str(head), decimal, key=len) if Fraction(decimal) == head else str(head)
    return head.join(parts) if len(parts) == 2 else head.replace("neg", "-") + "".join(parts)


def _tidy(text: str) -> str:
    """Without the brackets that Python does not need."""
    return ast.unparse(ast.parse(text))
