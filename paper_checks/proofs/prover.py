"""Theorems that Z3 proves, whole or from lemmas.

A theorem is a function from vectors and numbers to a `Claim`, and holds for all of them. So a proof
may cite it for any arguments, by calling it. A citation counts only once the lemma is proved and
its hypotheses follow from what is known, so nothing unproved can enter but as a hypothesis.

An argument is a vector if it has one of the names in `VECTORS`. One that is annotated with a named
tuple stands for all of that tuple's fields.
"""

from dataclasses import dataclass, field, fields, replace
from functools import cache
from inspect import signature

import pytest
import z3

from paper_checks.proofs.vectors import constants, coordinates
from scalcg.checking.proving.deciding import implies
from scalcg.checking.proving.symbolic import cases, reals
from scalcg.formulas.step import Step

# Earlier ones get fewer coordinates, which keeps the divisors y's and d'd short.
VECTORS = ["s_r", "y_r", "s", "y", "d", "g", "g_next", "e", "v", "u"]


@dataclass
class Claim:
    """All of `then` follows from all of `given`.

    Attributes:
        but_not: The control: a nearby conclusion that must be refuted under the same hypotheses.
        by: The lemmas of its proof, in order.
    """

    given: list
    then: list
    but_not: object
    by: list = field(default_factory=list)
    theorem: "Theorem | None" = None


class Theorem:
    def __init__(self, function, marks, kind, example):
        self.function, self.name = function, function.__name__
        self.marks, self.kind, self.example = marks, kind, example

    def __call__(self, *arguments):
        return replace(self.function(*arguments), theorem=self)

    def about(self, make_vectors, values):
        """The claim, with a symbol for each argument that has no value."""
        layout = {
            name: (parameter.annotation, [f"{name}.{part}" for part in parts])
            if (parts := getattr(parameter.annotation, "_fields", None))
            else (lambda value: value, [name])
            for name, parameter in signature(self.function).parameters.items()
        }
        names = [name for _, group in layout.values() for name in group]
        vectors = [name for kind in VECTORS for name in names if name.split(".")[-1] == kind]
        values = {name: z3.Real(name) for name in names} | make_vectors(vectors) | values
        return self(*(make(*map(values.get, group)) for make, group in layout.values()))


def theorem(*backs, states=(), kind=coordinates, example=None):
    """Declare a theorem, which backs these statements of docs/statements.md.

    It is the main check of those in `states`, and its docstring says what they claim.

    `kind` makes the vectors for its proof. `example` fixes some arguments, to help Z3 to an example
    in the plane, and plays no part in the proof.
    """
    marks = [pytest.mark.statement(*backs), pytest.mark.statement(*states, main=True)]
    return lambda function: Theorem(function, marks, kind, example or {})


@cache
def prove(theorem):
    for lemma in theorem.about(theorem.kind, {}).by:
        prove(lemma.theorem)
    for known, goal, where in deductions(theorem):
        decision = implies(known, goal)
        assert decision, f"{where}: {decision.outcome}: {goal}"


def deductions(theorem):
    """Each step of the proof: what is known by then, what must follow, and where that is."""
    claim = theorem.about(theorem.kind, {})
    known = list(claim.given)
    for lemma in claim.by:
        yield from _new(known, lemma.given, f"{theorem.name}, in citing {lemma.theorem.name}")
        known = known + lemma.then
    divisions = [condition for goal in claim.then for condition in _defined(goal)]
    yield from _new(known, divisions + claim.then, theorem.name)


def _new(known, goals, where):
    return [(known, goal, where) for goal in goals if not any(goal.eq(fact) for fact in known)]


def recheck(theorem):
    """cvc5's answer for each step of the proof. None may be a counterexample."""
    from paper_checks.proofs.second_opinion import ask_cvc5  # Only --thorough installs its needs.

    answers = []
    for known, goal, where in deductions(theorem):
        answers.append(ask_cvc5(known, goal))
        assert answers[-1] != "sat", f"{where}: cvc5 refutes {goal}"
    return answers


def exemplify(theorem):
    """Find real vectors that meet the hypotheses, and some that also break the control."""
    claim = theorem.about(lambda names: coordinates(names, n=2), constants(theorem.example))
    given = claim.given + _defined(z3.And(*claim.given, claim.but_not))
    for goal, what in [(False, "meets its hypotheses"), (claim.but_not, "refutes its control")]:
        assert implies(given, goal).outcome == "refuted", f"{theorem.name}: no example {what}"


def _defined(formula):
    """That the formula divides by no zero. Z3 would give such a quotient a value."""
    seen, divisors, pending = set(), {}, [formula]
    while pending:
        term = pending.pop()
        if term.get_id() not in seen:
            seen.add(term.get_id())
            pending += term.children()
            if z3.is_div(term):
                divisors[term.arg(1).get_id()] = term.arg(1)
    return [divisor != 0 for divisor in divisors.values()]


def checks_of(module):
    """Three tests of each theorem that a module declares, given its `globals()`."""
    each = pytest.mark.parametrize(
        "theorem",
        [
            pytest.param(value, id=value.name, marks=value.marks)
            for value in module.values()
            if isinstance(value, Theorem) and value.function.__module__ == module["__name__"]
        ],
    )

    @each
    def test_proof(theorem):
        prove(theorem)

    @each
    @pytest.mark.control
    def test_example_and_control(theorem):
        exemplify(theorem)

    @each
    @pytest.mark.thorough
    def test_second_opinion(theorem, record_property):
        record_property("cvc5", recheck(theorem))

    return test_proof, test_example_and_control, test_second_opinion


def returns(theta, scaling, step):
    """That a shipped scaling, which may branch, returns theta. If it raises, theta is anything."""
    values = {"theta": theta} | {entry.name: getattr(step, entry.name) for entry in fields(step)}
    pairs = [(z3.Real(name), z3.RealSort().cast(value)) for name, value in values.items()]
    return z3.substitute(_graph(scaling), *pairs)


@cache
def _graph(scaling):
    theta, *entries = reals(" ".join(["theta", *(entry.name for entry in fields(Step))]))
    return z3.And(
        [
            z3.Implies(z3.And(case.conditions), (case.value - theta).sign == 0)
            for case in cases(lambda: scaling(Step(*entries)))
            if case.error is None
        ]
    )
