"""Proofs that a method's directions are defined, downhill and conjugate, and that it converges."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain
from typing import Any

import z3

from scalcg.checking.guard import guard
from scalcg.checking.properties import CONJUGATE, DAI_LIAO, GLOBAL_CONVERGENCE, SECANT, SOME_C
from scalcg.checking.proving import convergence, witnesses
from scalcg.checking.proving.branches import RESTART, RULE, SCALING, Branch, Formulas, NotProved
from scalcg.checking.proving.constants import is_least, largest
from scalcg.checking.proving.convergence import BOUNDED, NO_CONSTANT, THEOREMS, Convergence, Goal
from scalcg.checking.proving.deciding import FOR_A_PROOF, FOR_A_SEARCH, Formula, Patience
from scalcg.checking.proving.expressions import written_out
from scalcg.checking.proving.hypotheses import in_words
from scalcg.checking.proving.induction import Invariant, find_invariant
from scalcg.checking.proving.symbolic import Reading, as_intended, as_written
from scalcg.checking.refuting import Finding, Proof
from scalcg.checking.searches import Slopes

_CEILING = Fraction(10**6)  # No constant of sufficient descent is sought above it.
_HINT = "--convex proves it for every strongly convex f with a Lipschitz gradient"
_CONJUGACY: dict[str, Callable[[Any, Any], Formula]] = {
    SECANT: lambda yd, gs: (yd + gs).sign == 0,
    CONJUGATE: lambda yd, gs: yd.sign == 0,
    DAI_LIAO: lambda yd, gs: z3.Or(yd.sign == 0, (yd * gs).sign < 0),
}


@dataclass
class Prover:
    """The proofs about one method, under one set of hypotheses and one reading of its floats."""

    formulas: Formulas
    slopes: Slopes
    c: Fraction
    read: Reading = as_written
    has_used_induction: bool = False

    def written_out(self) -> dict[str, list[str]]:
        """The formulas that the proofs are about, if they could be followed."""
        labels = {SCALING: "scaling", RULE: "direction", RESTART: "restart"}
        return {
            labels[role]: list(written_out([(b.case.tests, b.terms) for b in branches]))
            for role, branches in self._followed[0].items()
        }

    def hypotheses(self) -> Iterator[str]:
        """All that the proofs so far assume."""
        scaling, has_pair = self.formulas.scaling, self.formulas.method.keeps_pair
        yield from in_words(self.slopes, has_pair)
        name = getattr(scaling, "__name__", type(scaling).__name__)
        kept = " at a restart; in between, it is any positive number, bounded if the scaling is"
        yield f"theta is what the scaling `{name}` gives{kept * has_pair}"
        read = dict.fromkeys(x for w in self.formulas.watched.values() for x in w.readings())
        yield from (f"`{name}` stays {value}" for name, value in read if value is not None)
        if names := ", ".join(f"`{name}`" for name, value in read if value is None):
            yield f"these names keep their meaning: {names}"
        if self.has_used_induction:
            yield "for a proof by induction, the run began along -g, and all this held at each step"
        readings = ", ".join(
            f"{x!r} as {'written' if meant == Fraction(repr(x)) else meant}"
            for x, meant in sorted(self._floats().items())
        )
        yield "arithmetic is exact" + (f", reading {readings}" if readings else "")

    def prove(self, name: str, finding: Finding) -> Proof:
        """Try to prove the statement that the search was left with."""
        proof, is_refuted = Proof(), finding.counterexample is not None
        try:
            if name == "sufficient-descent" and finding.statement != SOME_C:
                self._find_best_constant(proof)
            with Patience(FOR_A_SEARCH if is_refuted else FOR_A_PROOF):
                self._establish(name, finding.statement, proof)
            proof.proved = True
        except NotProved as failure:
            witness = failure.witness
            proof.reason, proof.limit = str(failure), "unknown" if witness else "ours"
            if witness and not is_refuted:
                with Patience(FOR_A_SEARCH):
                    proof.witness = witnesses.facts(witness)
                    proof.reason += self._blame_rounding(name, finding.statement)
                method = guard(self.formulas.method, self.formulas.scaling)
                proof.walks = witnesses.walks_to(witness, proof.witness, method, self.slopes)
        if is_refuted:
            proof.refute("the search found a counterexample")
        return proof

    def suggest_convexity(self, proofs: dict[str, Proof]) -> None:
        """Point to `--convex` wherever it gives a proof that is missing."""
        if self.slopes.is_convex or not proofs["defined"].proved:
            return
        convex = replace(self, slopes=replace(self.slopes, is_convex=True))
        for name in proofs.keys() & {"sufficient-descent", GLOBAL_CONVERGENCE}:
            proof = proofs[name]
            if not (proof.proved or proof.best_c) and convex.prove(name, Finding(SOME_C)).proved:
                proof.hint = _HINT + ", for a c that depends on f" * (name != GLOBAL_CONVERGENCE)

    @cached_property
    def _followed(self) -> tuple[dict[str, list[Branch]], NotProved | None]:
        """The branches by role, or else why the method was not shown to be defined."""
        try:
            with Patience(FOR_A_PROOF):
                return self.formulas.branches(self.slopes, self.read), None
        except NotProved as failure:
            return {}, failure

    @property
    def branches(self) -> list[Branch]:
        """Those that give a direction. Raises `NotProved` unless the method is defined."""
        by_role, failure = self._followed
        if failure:
            raise failure
        return by_role[RULE] + by_role[RESTART]

    def _floats(self) -> dict[float, Fraction]:
        """How each float that met a symbol was read."""
        every = chain.from_iterable(self._followed[0].values())
        return {x: meant for branch in every for x, meant in branch.case.floats.items()}

    @cached_property
    def _invariant(self) -> Invariant | None:
        with Patience(FOR_A_SEARCH):
            return find_invariant(self.branches)

    def _establish(self, name: str, statement: str, proof: Proof) -> None:
        """Or raise `NotProved`."""
        if name in ("scale-invariance", "finite-termination"):
            raise NotProved("no proof of this property is attempted")
        branches, require = self.branches, partial(self._require, proof)
        theory = partial(Convergence, branches, self._followed[0][SCALING], self.slopes, require)
        if name == "descent":
            require(lambda branch: branch.gd.sign < 0)
        elif name == "sufficient-descent" and statement == SOME_C:
            require(lambda branch: branch.gd.sign < 0)  # One step can break this, but not the rest.
            theory().require_sufficient_descent(BOUNDED)
        elif name == "sufficient-descent":
            require(partial(Branch.descends_by, c=self.c))
        elif name == "conjugacy":
            for branch in self._followed[0][RULE]:
                branch.require(_CONJUGACY[statement](branch.yd, branch.state.step.gs))
        elif name == GLOBAL_CONVERGENCE:
            try:
                proof.theorem, proof.conditional = theory().theorem()
            except NotProved:
                proof.invariant = None
                raise
            proof.argument = THEOREMS[proof.theorem]
            proof.assumes = convergence.assumptions(self.slopes, proof.conditional)
            if proof.conditional:
                raise NotProved(NO_CONSTANT)

    def _require(self, proof: Proof, goal: Goal) -> None:
        """From one step's hypotheses if they suffice, and otherwise by induction."""
        try:
            for branch in self.branches:
                branch.require(goal(branch))
        except NotProved:
            if self._invariant is None:
                raise
            for branch in self.branches:
                self._invariant.assumed(branch).require(goal(branch))
            proof.invariant, self.has_used_induction = str(self._invariant), True

    def _find_best_constant(self, proof: Proof) -> None:
        """By induction, if one step's hypotheses fall short of the c that was asked for."""
        proof.best_c, proof.best_c_is_sharp = _best_constant(self.branches)
        if (proof.best_c or 0) < self.c and (bounds := self._invariant) and bounds.least:
            c, is_sharp = _best_constant(list(map(bounds.assumed, self.branches)), bounds.least)
            if (c or 0) > (proof.best_c or 0):
                proof.best_c, proof.best_c_is_sharp = c, is_sharp
                proof.invariant, self.has_used_induction = str(bounds), True

    def _blame_rounding(self, name: str, statement: str) -> str:
        """More of the reason, if the proof fails only because Python rounded a constant."""
        floats = self._floats()
        rounded = [f"{x!r} for {as_intended(x)}" for x in floats if as_intended(x) != floats[x]]
        with suppress(NotProved):
            if rounded:
                replace(self, read=as_intended)._establish(name, statement, Proof())
                return (
                    f". The cause is rounding: Python has computed {' and '.join(rounded)}. With "
                    "the exact value it is proved, so write that, or compute it with Fraction"
                )
        return ""


def _best_constant(
    branches: list[Branch], guess: Fraction = Fraction(1)
) -> tuple[Fraction | None, bool]:
    """The largest c that is proved for them all, and whether it is shown that no larger holds."""
    # The restart direction comes first, since its simple constant shortens the other searches.
    ordered = sorted(branches, key=lambda branch: branch.role == RULE)
    with Patience(FOR_A_SEARCH):
        best, limiting = largest(lambda b, c: b.decide(b.descends_by(c)), ordered, _CEILING, guess)
    with Patience(FOR_A_SEARCH):
        return best, best is not None and any(
            is_least(b.premises(b.descends_by(best))[-1] + b.state.generic, -b.gd, b.unit, best)
            for b in limiting
        )
