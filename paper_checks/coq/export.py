"""Print the solver's formulas as Coq definitions, by running them on terms that record each sum.

A comparison in an `if` is answered both ways, in two runs, and becomes an `if` in Coq. A float is
printed as the fraction that it is. Whatever a term cannot record raises an error.
"""

import inspect
import math
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import partial
from pathlib import Path

from scalcg.formulas import wolfe
from scalcg.formulas.methods import METHODS
from scalcg.formulas.scaling import SCALINGS
from scalcg.formulas.step import Direction, Step

SHIPPED = Path(__file__).with_name("Shipped.v")
HEADING = """\
(* Printed by running scalcg.formulas. Do not edit it: run `nox -s prove -- --export`.
   `gs step` is step.gs, and `Rgt_dec a b` asks whether a > b. A fraction over a power of 2 is the
   exact value of a float in the code, such as the floor that keeps delta above 0. *)
From Coq Require Import Reals.
Local Open Scope R_scope."""

# The fields of a Step to which Statements.v gives a meaning.
OF_THE_STEP = ("gg", "gs", "gy", "ss", "ys", "yy", "alpha", "dd", "f", "f_old", "gg_old", "gd_old")
OF_THE_PAIR = ("g_sr", "g_yr", "y_sr", "y_yr", "yr_sr", "yr_yr")

# How tightly a term binds, which decides where brackets go.
SUM, PRODUCT, ATOM = range(3)
DECISIONS = {"<": "Rlt_dec", "<=": "Rle_dec", ">": "Rgt_dec", ">=": "Rge_dec", "=": "Req_EM_T"}
MOST_BRANCHINGS = 12  # On one path. A loop that tests a term would otherwise never end.


class NotExportable(Exception):
    """A formula does something that has no counterpart in Coq's real numbers."""


def _arithmetic(sign: str, binding: int) -> tuple[Callable[..., "Term"], Callable[..., "Term"]]:
    def operator(left: object, right: object) -> "Term":
        text = f"{term(left).within(binding)} {sign} {term(right).within(binding + 1)}"
        return Term(text, binding)

    return operator, lambda right, left: operator(left, right)


def _comparison(sign: str) -> Callable[..., "Comparison"]:
    return lambda left, right: Comparison(left, sign, term(right))


@dataclass(frozen=True, eq=False)
class Term:
    """A real number, as text in Coq."""

    text: str
    binding: int = ATOM

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    def argument(self) -> str:
        return f"({self.text})" if " " in self.text else self.text

    __add__, __radd__ = _arithmetic("+", SUM)
    __sub__, __rsub__ = _arithmetic("-", SUM)
    __mul__, __rmul__ = _arithmetic("*", PRODUCT)
    __truediv__, __rtruediv__ = _arithmetic("/", PRODUCT)
    __lt__, __le__, __gt__, __ge__, __eq__ = map(_comparison, DECISIONS)

    def __neg__(self) -> "Term":
        return Term(f"- {self.within(ATOM)}", PRODUCT)

    def __abs__(self) -> "Term":
        return Term(f"Rabs {self.argument()}")

    def __pow__(self, power: object) -> "Term":
        if not isinstance(power, int) or power < 0:
            raise NotExportable("a power must be a whole number, and not negative")
        return Term(f"{self.argument()} ^ {power}", PRODUCT)

    def __bool__(self) -> bool:
        return self != 0


def term(value: object) -> Term:
    if isinstance(value, Term):
        return value
    if not isinstance(value, int | float | Fraction) or not math.isfinite(value):
        raise NotExportable(f"{value!r} is not a real number")
    above, below = abs(value).as_integer_ratio()
    size = Term(str(above))
    if below > 1:
        size /= Term(f"2 ^ {below.bit_length() - 1}" if isinstance(value, float) else str(below))
    return -size if value < 0 else size


_answers: list[bool] = []  # Those that are left for the run in progress.


@dataclass(frozen=True, eq=False)
class Comparison:
    left: Term
    sign: str
    right: Term

    def __bool__(self) -> bool:
        if not _answers:
            raise _Undecided(self)
        return _answers.pop(0)


class _Undecided(BaseException):
    """Ends a run at a new branch. It is no `Exception`, so that a formula cannot catch it."""


def lines_of(run: Callable[[], object], answers: tuple[bool, ...] = ()) -> list[str]:
    """What `run` returns on every path that begins with these answers."""
    if len(answers) > MOST_BRANCHINGS:
        raise NotExportable(f"it branches more than {MOST_BRANCHINGS} times on one path")
    _answers[:] = answers
    try:
        return _lines_of_value(run())
    except _Undecided as branch:
        [test] = branch.args
    yes, no = ([f"  {line}" for line in lines_of(run, (*answers, x))] for x in (True, False))
    decision = f"{DECISIONS[test.sign]} {test.left.argument()} {test.right.argument()}"
    return [f"if {decision} then", *yes, "else", *no]


def _lines_of_value(value: object) -> list[str]:
    if isinstance(value, Direction):
        names = [field.name for field in fields(value)]
        return ["{|", *(f"  on_{x} := {term(getattr(value, x)).text};" for x in names), "|}"]
    if isinstance(value, Comparison):
        return [f"{value.left.text} {value.sign} {value.right.text}"]
    return [str(value) if isinstance(value, bool) else term(value).text]


@dataclass(frozen=True)
class Known:
    """Stands for a `Step`, of which a formula may read these fields."""

    names: tuple[str, ...]

    def __getattr__(self, name: str) -> Term:
        if name not in self.names:
            raise NotExportable(f"it reads step.{name}, which the theorems do not give it")
        return Term(f"{name} step")


def definition(name: str, formula: Callable[..., object], kind: str, *known: str) -> str:
    """`formula`, run on a step with the `known` fields, if it takes one, and on named reals."""
    parameters = inspect.signature(formula).parameters.values()
    reals = [x.name for x in parameters if x.default is x.empty][bool(known) :]
    arguments = [*[Known(known)] * bool(known), *map(Term, reals)]
    origin = f"{formula.__module__}.{formula.__qualname__}"
    try:
        body = lines_of(partial(formula, *arguments))
    except (NotExportable, TypeError) as error:
        raise NotExportable(f"{origin} cannot be printed in Coq: {error}") from error
    binders = " (step : Step)" * bool(known) + f" ({' '.join(reals)} : R)" * bool(reals)
    head = f"Definition {name}{binders} : {kind} :="
    return "\n".join([f"(* {origin} *)", head, *(_wrapped(f"  {line}") for line in body)]) + "."


def record(name: str, names: list[str]) -> str:
    return f"Record {name} := {{\n" + _wrapped("  " + " ".join(f"{x} : R;" for x in names)) + "\n}."


def _wrapped(line: str) -> str:
    indent = " " * (len(line) - len(line.lstrip()) + 4)
    return textwrap.fill(line, 99, subsequent_indent=indent, break_on_hyphens=False)


def export() -> str:
    """The text of Shipped.v. The formulas come from the tables that the solver reads."""
    method, tests = METHODS["scalcg"], ("sufficient_decrease", "curvature", "strong_curvature")
    in_order = [x.name for x in fields(Step) if x.name in OF_THE_STEP + OF_THE_PAIR]
    parts = [
        HEADING,
        record("Step", in_order),
        record("Direction", [f"on_{x.name}" for x in fields(Direction)]),
        definition("restart_direction", method.restart_direction, "Direction", *OF_THE_STEP),
        definition("standard_direction", method.direction, "Direction", *in_order),
        *(definition(x, SCALINGS[x], "R", *OF_THE_STEP) for x in ("spectral", "anticipative")),
        *(definition(x, getattr(wolfe, x), "Prop") for x in tests),
    ]
    return "\n\n".join(parts) + "\n"


def is_current() -> bool:
    """Whether the committed Shipped.v is what the formulas print today."""
    return SHIPPED.is_file() and SHIPPED.read_text(encoding="utf-8") == export()
