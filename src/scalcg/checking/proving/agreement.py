"""Check each case that symbols took through a formula against the formula itself, run on floats.

A proof is about the cases, and the solver runs the floats. So at a few points of each case the two
must carry out the same instructions and give the same answer, or nothing is proved.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from itertools import cycle, islice, product
from math import isqrt
from random import Random
from typing import Any, NamedTuple

import z3
from z3.z3util import get_vars

from scalcg.checking.proving.deciding import Formula, insist
from scalcg.checking.proving.hypotheses import State
from scalcg.checking.proving.symbolic import Case, real
from scalcg.checking.proving.watching import Instruction
from scalcg.checking.reach import CannotFollow
from scalcg.formulas.step import Step
from scalcg.inputs.loading import explain

TOLERANCE = 1e-9  # Of each number; or of the answer's largest, for one that rounding decides.
_NUDGE = 2.0**-46  # What a change this small can alter is decided by rounding.
_ORDINARY = 1e150  # Beyond it, and below its inverse, a product can overflow or underflow.
_POINTS = 4  # Of each case: enough for both types of theta and of theta_old.
_STARTS = 3  # How often Z3 is asked for a point of a case, if rounding spoils the last one.
COUNTS = ("k", "n")  # A proof takes them for any reals, but the solver gives ints.

# A walk makes many points that differ in one value, and making Z3's terms is what takes the time.
_symbol = cache(z3.Real)
_numeral = lru_cache(lambda value: z3.RealVal(str(value)))
_names = lru_cache(lambda formula: sorted(map(str, get_vars(formula))))


class Answer(NamedTuple):
    """The numbers that a formula returned, by name, and the way that it took."""

    numbers: dict[str, Any]
    trail: list[Instruction]


class Point:
    """Values for the symbols, and hence for the roots and remainders that one case takes."""

    def __init__(self, values: dict[str, Fraction], case: Case) -> None:
        self.values, self.model = values, z3.Model()
        for name, value in values.items():
            self.model.update_value(_symbol(name), _numeral(value))
        for symbol, operands in case.derived:
            try:
                value = _derive(*map(self.of, operands))
            except ZeroDivisionError:  # Then the point is not in the case.
                value = Fraction(0)
            self.model.update_value(symbol, _numeral(value))

    def of(self, number: Any) -> Fraction:
        return real(number).at(lambda term: self.model.eval(term, True).as_fraction())

    def meets(self, formula: Formula) -> bool:
        return bool(z3.is_true(self.model.eval(formula, True)))


def _derive(number: Fraction, modulus: Fraction | None = None) -> Fraction:
    """The remainder, or else the square root to 128 bits."""
    if modulus is not None:
        return number % modulus
    above, below = abs(number).as_integer_ratio()
    return Fraction(isqrt(above * below << 256), below << 128)


@dataclass(frozen=True)
class FloatCheck:
    """A formula on floats, to hold its cases against.

    Attributes:
        run: Gives the formula's answer for a step and theta.
        theta_types: The types that theta may have. The solver passes on what the scaling returns.
    """

    run: Callable[[Step, float], Answer]
    state: State
    theta_types: tuple[type, ...]

    def confirm(self, case: Case) -> None:
        """Raise `CannotFollow` unless the case is empty, or floats agree with it."""
        random, given = Random(0), self.state.simple + case.conditions
        elsewhere = list(case.likely)
        for _ in range(_STARTS):
            start = insist([given + elsewhere], False)
            if start and not elsewhere:
                return
            if start.outcome != "refuted":
                break
            points = self._points_from(start.witness, case, random)
            types = islice(cycle(product(self.theta_types, repeat=2)), _POINTS)
            if sum(self._agrees(case, next(points), pair, random) for pair in types):
                return
            moves = [z3.Real(name) != str(value) for name, value in start.witness.items()]
            elsewhere.append(z3.Or(*random.sample(moves, len(moves) // 2)))
        if not insist([given + self.state.others], False):
            raise CannotFollow("no floats were found on which to check one of its cases")

    def _points_from(
        self, start: dict[str, Fraction], case: Case, random: Random
    ) -> Iterator[Point]:
        """A random walk within the case. Z3's own points are full of zeros, which hide a fault."""
        within = z3.And(*self.state.simple, *case.choices)
        names = _names(z3.And(*(x.sign == 0 for x in self.state.inputs.values())))
        point = Point({name: start.get(name, Fraction(1)) for name in names}, case)
        while True:
            for name in names:
                value = point.values[name]
                change = Fraction(random.randrange(-255, 256, 2), 512) * (value or 1)
                change = round(value + 4 * change) - value if name in COUNTS else change
                if (moved := Point(point.values | {name: value + change}, case)).meets(within):
                    point = moved
            yield point

    def _agrees(self, case: Case, point: Point, types: tuple[type, ...], random: Random) -> bool:
        """False if rounding leaves it open. A true difference raises `CannotFollow`."""
        exact = {name: point.of(x) for name, x in self.state.inputs.items()}
        numbers = {name: point.of(x) for name, x in case.value.numbers.items()}
        sizes = [abs(x) for x in (*exact.values(), *numbers.values()) if x]
        is_ordinary = all(1 / _ORDINARY < size < _ORDINARY for size in sizes)
        if max(map(abs, exact.values())) > sys.float_info.max:
            return False
        inputs = {name: float(x) for name, x in exact.items()}
        # Where floats may overflow, only the way that they take is compared.
        compared = {name: float(x) for name, x in numbers.items() if is_ordinary}
        expected = Answer(compared, case.value.trail)
        answer = self._answer(inputs, types)
        fault = _difference(expected, answer)
        if fault is None:
            return True
        for _ in range(8):
            nudged = {name: x * (1 + random.uniform(-_NUDGE, _NUDGE)) for name, x in inputs.items()}
            nudged |= {name: inputs[name] for name in COUNTS}
            if _difference(self._answer(nudged, types), answer):
                size = max(map(abs, compared.values()), default=0)
                return _difference(expected, answer, size) is None
        if is_ordinary:
            raise CannotFollow(fault)
        return False

    def _answer(self, inputs: dict[str, float], types: tuple[type, ...]) -> Answer | str:
        """Or else the error that floats raise."""
        whole = {name: int(inputs[name]) for name in COUNTS if inputs[name].is_integer()}
        fields: dict[str, Any] = {name: inputs[name] for name in Step.__slots__} | whole
        step = Step(**fields)
        step.theta_old, theta = types[0](step.theta_old), types[1](inputs["theta"])
        try:
            numbers, trail = self.run(step, theta)
            return Answer({name: float(x) for name, x in numbers.items()}, trail)
        except Exception as error:
            return explain(error)


def _difference(expected: Answer | str, answer: Answer | str, size: float = 0) -> str | None:
    """How the answer on floats departs from that on symbols, if it does."""
    if isinstance(expected, str) or isinstance(answer, str):
        return None if expected == answer else f"on floats it raises {answer}"
    if expected.trail != answer.trail:
        pairs = enumerate(zip(expected.trail, answer.trail, strict=False))
        fork = next((k for k, (one, other) in pairs if one != other), 1)
        return f"floats and symbols go different ways at {answer.trail[fork - 1]}"
    for name, number in expected.numbers.items():
        if not abs(answer.numbers[name] - number) <= TOLERANCE * max(abs(number), size):
            place = f", in {answer.trail[-1]}" if answer.trail else ""
            return (
                f"floats give {name} = {answer.numbers[name]:.12g} "
                f"where symbols give {number:.12g}{place}"
            )
    return None
