"""Ask Z3 about polynomial inequalities, within a limit that does not depend on the clock."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

import z3

Formula = Any  # A Z3 Boolean, or a bool.
Term = Any  # A Z3 real.

EFFORT = 2_000_000  # In Z3's own count of resources, which is the same on every machine.


@dataclass(frozen=True)
class Decision:
    """What became of a statement. It is true only if the statement is proved.

    Attributes:
        outcome: "vacuous" means that nothing meets the hypotheses.
        witness: Values that refute it. An irrational one is given to 30 decimals.
    """

    outcome: Literal["proved", "refuted", "unknown", "vacuous"]
    witness: dict[str, Fraction] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self.outcome == "proved"


def implies(hypotheses: Iterable[Formula], goal: Formula, effort: int = EFFORT) -> Decision:
    """Whether all real numbers that meet the hypotheses, if there are any, meet the goal."""
    # Z3's choices depend on what its context has seen, so each question gets a new one.
    context = z3.Context()
    solver = z3.Tactic("qfnra-nlsat", context).solver()
    solver.set("rlimit", effort)
    solver.add(z3.And(*hypotheses, z3.Not(goal)).translate(context))
    answer = solver.check()
    if answer != z3.sat:
        return Decision("proved" if answer == z3.unsat else "unknown")
    model = solver.model()
    values = {str(name): model[name] for name in model if z3.is_real(model[name])}
    return Decision("refuted", {name: _fraction(value) for name, value in values.items()})


def decide(hypotheses: Iterable[Formula], goal: Formula, effort: int = EFFORT) -> Decision:
    """As `implies`, but a proof counts only once the hypotheses are shown to be satisfiable."""
    hypotheses = list(hypotheses)
    if not (decision := implies(hypotheses, goal, effort)):
        return decision
    outcome = implies(hypotheses, False, effort).outcome
    if outcome == "refuted":
        return decision
    return Decision("vacuous" if outcome == "proved" else "unknown")


def _fraction(value: Term) -> Fraction:
    return Fraction((value.approx(30) if z3.is_algebraic_value(value) else value).as_fraction())
