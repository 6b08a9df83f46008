"""Proofs about plain Python that branches, such as a scaling or a Wolfe test."""

import numpy as np

from scalcg.checking.proving.deciding import EFFORT, Decision, implies
from scalcg.checking.proving.symbolic import cases


def decide(hypotheses, goal, effort=EFFORT):
    """As `implies`, but a proof counts only once the hypotheses are shown to be satisfiable."""
    hypotheses = list(hypotheses)
    if not (decision := implies(hypotheses, goal, effort)):
        return decision
    is_met = implies(hypotheses, False, effort).outcome == "refuted"
    return decision if is_met else Decision("unknown")


def prove(statement, given, effort=EFFORT):
    """Whether `statement()` is defined and true for all numbers that meet `given`."""
    given = list(given)
    for case in cases(statement, given):
        if case.error is not None and not isinstance(case.error, ArithmeticError):
            raise case.error
        goal = case.error is None and case.value
        goal = bool(goal) if isinstance(goal, np.bool_) else goal
        if not (decision := implies(given + case.conditions, goal, effort)):
            return decision
    return decide(given, True, effort)
