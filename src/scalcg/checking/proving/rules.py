"""Proofs that a method's directions are defined, downhill and conjugate, and that it converges."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import z3

from scalcg.checking.guard import guard
from scalcg.checking.properties import CONJUGATE, DAI_LIAO, GLOBAL_CONVERGENCE, SECANT, SOME_C
from scalcg.checking.proving import convergence, witnesses
from scalcg.checking.proving.branches import RESTART, RULE, Branch, Formulas, NotProved, written_out
from scalcg.checking.proving.constants import is_least, largest
from scalcg.checking.proving.convergence import BOUNDED, PROPERTY_STAR, SLOW_GROWTH, Goal
from scalcg.checking.proving.deciding import Formula, Patience
from scalcg.checking.proving.hypotheses import in_words
from scalcg.checking.proving.induction import Invariant, find_invariant
from scalcg.checking.proving.symbolic import as_intended, as_written, real
from scalcg.checking.refuting import Finding, Proof
from scalcg.checking.searches import Slopes
from scalcg.formulas.methods import Method
from scalcg.formulas.scaling import Scaling

_CEILING = Fraction(10**6)  # No constant of sufficient descent is sought above it.
# Seconds for questions that stay open: in a proof, and in each search for a bound or a constant.
_FOR_A_PROOF, _FOR_A_SEARCH = 4, 1.5
_CONJUGACY: dict[str, Callable[[Any, Any], Formula]] = {
    SECANT: lambda yd, gs: (yd + gs).sign == 0,
    CONJUGATE: lambda yd, gs: yd.sign == 0,
    DAI_LIAO: lambda yd, gs: z3.Or(yd.sign == 0, (yd * gs).sign < 0),
}


class Prover:
    """The proofs about one method. Make it before the method first runs, so that state shows."""

    def __init__(
        self,
        method: Method,
        scaling: Scaling,
        slopes: Slopes,
        c: Fraction,
        files: Sequence[str] = (),
    ) -> None:
        self.method, self.scaling = method, method.scaling or scaling
        self.slopes, self.c = slopes, c
        self.formulas, self.guarded = (
            Formulas(method, scaling, slopes, files),
            guard(method, scaling),
        )
        self.has_used_induction = False

    def written_out(self) -> dict[str, list[str]]:
        """The formulas that the proofs are about, if they could be followed."""
        if isinstance(branches := self._branches, NotProved):
            return {}
        return {
            "scaling": written_out(self.formulas.scalings),
            "direction": written_out([branch for branch in branches if branch.role == RULE]),
            "restart": written_out([branch for branch in branches if branch.role == RESTART]),
        }

    def hypotheses(self) -> list[str]:
        """All that the proofs so far assume."""
        readings = ", ".join(
            f"{x!r} as {'written' if meant == Fraction(repr(x)) else meant}"
            for x, meant in sorted(self.formulas.floats.items())
        )
        exact = "arithmetic is exact" + (f", reading {readings}" if readings else "")
        earlier = "for a proof by induction, the run began along -g, and all this held at each step"
        one_step = in_words(self.slopes, self.formulas.has_pair)
        return [*one_step, *self._from_outside(), *self.has_used_induction * [earlier], exact]

    def _from_outside(self) -> Iterator[str]:
        name = getattr(self.scaling, "__name__", type(self.scaling).__name__)
        when = " at the last restart" * self.formulas.has_pair
        yield f"theta is what the scaling `{name}` gives{when}"
        read = dict.fromkeys(x for w in self.formulas.watched.values() for x in w.readings())
        yield from (f"`{name}` stays {value}" for name, value in read if value is not None)
        if names := ", ".join(f"`{name}`" for name, value in read if value is None):
            yield f"these names keep their meaning: {names}"

    def prove(self, name: str, finding: Finding) -> Proof:
        """Try to prove the statement that the search was left with."""
        proof = Proof()
        try:
            if name in ("scale-invariance", "finite-termination"):
                raise NotProved("no proof of this property is attempted")
            if isinstance(self._branches, NotProved):
                raise self._branches
            if name == "sufficient-descent" and finding.statement != SOME_C:
                self._find_best_constant(self._branches, proof)
            with Patience(_FOR_A_PROOF if finding.counterexample is None else _FOR_A_SEARCH):
                self._establish(name, finding.statement, self._branches, proof)
            proof.proved = True
        except NotProved as failure:
            proof.reason, proof.limit = str(failure), "unknown" if failure.witness else "ours"
            if failure.witness and finding.counterexample is None:
                with Patience(_FOR_A_SEARCH):
                    proof.witness = witnesses.facts(failure.witness)
                    proof.reason += self._blame_rounding(name, finding.statement)
                proof.walks = witnesses.walks_to(
                    failure.witness,
                    proof.witness,
                    self.guarded,
                    self.slopes,
                    Patience(_FOR_A_SEARCH),
                )
        if finding.counterexample is not None:
            proof.refute("the search found a counterexample")
        return proof

    def suggest_convexity(self, proofs: dict[str, Proof]) -> None:
        """Point to `--convex` wherever it gives a proof that is missing."""
        if self.slopes.is_convex or not proofs["defined"].proved:
            return
        convex = Prover(self.method, self.scaling, replace(self.slopes, is_convex=True), self.c)
        for name in proofs.keys() & {"sufficient-descent", GLOBAL_CONVERGENCE}:
            proof = proofs[name]
            if not (proof.proved or proof.best_c) and convex.prove(name, Finding(SOME_C)).proved:
                some_c = ", with a c that depends on f" * (name != GLOBAL_CONVERGENCE)
                proof.hint = f"--convex proves it for every strongly convex f{some_c}"

    @cached_property
    def _branches(self) -> list[Branch] | NotProved:
        try:
            with Patience(_FOR_A_PROOF):
                return self.formulas.branches(as_written)
        except NotProved as failure:
            return failure

    @cached_property
    def _invariant(self) -> Invariant | None:
        assert isinstance(self._branches, list)
        with Patience(_FOR_A_SEARCH):
            return find_invariant(self._branches)

    def _establish(self, name: str, statement: str, branches: list[Branch], proof: Proof) -> None:
        """Or raise `NotProved`. That the rule is defined was shown as its branches were found."""
        if name == "descent":
            self._require(branches, lambda branch: branch.gd.sign < 0, proof)
        elif name == "sufficient-descent" and statement == SOME_C:
            self._convergence(branches, proof).require_sufficient_descent(BOUNDED)
        elif name == "sufficient-descent":
            self._require(branches, partial(Branch.descends_by, c=self.c), proof)
        elif name == "conjugacy":
            for branch in branches:
                if branch.role == RULE:
                    branch.require(_CONJUGACY[statement](branch.yd, real(branch.state.step.gs)))
        elif name == GLOBAL_CONVERGENCE:
            self._converge(branches, proof)

    def _convergence(self, branches: list[Branch], proof: Proof) -> convergence.Convergence:
        if self.slopes.most is None and self.slopes.is_convex:
            raise NotProved("what follows from convexity is proved only of Wolfe steps")
        if self.slopes.most is None:
            raise NotProved("our theorems need steps that meet the Wolfe conditions")
        require = partial(self._require, branches, proof=proof)
        return convergence.Convergence(branches, self.formulas.scalings, self.slopes, require)

    def _converge(self, branches: list[Branch], proof: Proof) -> None:
        """By the first theorem that applies. Failing that, note one that lacks only descent."""
        hypotheses = self._convergence(branches, proof)
        routes = {
            BOUNDED: hypotheses.require_bounded_directions,
            PROPERTY_STAR: hypotheses.require_property_star,
            SLOW_GROWTH: hypotheses.require_slow_growth,
        }
        reasons = []
        for theorem in list(routes)[not self.slopes.is_convex :]:
            try:
                with Patience(_FOR_A_PROOF):
                    routes[theorem]()
                    if theorem != SLOW_GROWTH:
                        if proof.theorem is None:
                            proof.theorem, proof.is_conditional = theorem, True
                        hypotheses.require_sufficient_descent(theorem)
            except NotProved as failure:
                reasons.append(f"For `{theorem}`, {failure}.")
            else:
                proof.theorem, proof.is_conditional = theorem, False
                break
        if proof.theorem is None:
            proof.invariant = None
            raise NotProved(" ".join(["none of our theorems applies.", *reasons]))
        proof.argument = convergence.THEOREMS[proof.theorem]
        proof.assumes = convergence.assumptions(self.slopes, proof.is_conditional)
        if proof.is_conditional:
            raise NotProved("sufficient descent is not shown, for any c")

    def _require(self, branches: list[Branch], goal: Goal, proof: Proof) -> None:
        """From one step's hypotheses if they suffice, and otherwise by induction."""
        try:
            for branch in branches:
                branch.require(goal(branch))
        except NotProved:
            invariant = self._invariant if branches is self._branches else find_invariant(branches)
            if invariant is None:
                raise
            for branch in branches:
                invariant.assumed(branch).require(goal(branch))
            self._note(invariant, proof)

    def _note(self, invariant: Invariant, proof: Proof) -> None:
        proof.invariant, self.has_used_induction = str(invariant), True

    def _find_best_constant(self, branches: list[Branch], proof: Proof) -> None:
        """By induction, if one step's hypotheses fall short of the c that was asked for."""
        proof.best_c, proof.best_c_is_sharp = _best_constant(branches)
        if (proof.best_c or 0) < self.c and (invariant := self._invariant) and invariant.least:
            c, is_sharp = _best_constant(list(map(invariant.assumed, branches)), invariant.least)
            if (c or 0) > (proof.best_c or 0):
                proof.best_c, proof.best_c_is_sharp = c, is_sharp
                self._note(invariant, proof)

    def _blame_rounding(self, name: str, statement: str) -> str:
        """More of the reason, if the proof fails only because Python rounded a constant."""
        floats = self.formulas.floats
        rounded = [f"{x!r} for {as_intended(x)}" for x in floats if as_intended(x) != floats[x]]
        if not rounded:
            return ""
        before = dict(floats), self.has_used_induction
        try:
            self._establish(name, statement, self.formulas.branches(as_intended), Proof())
        except NotProved:
            return ""
        finally:
            self.formulas.floats, self.has_used_induction = before
        return (
            f". The cause is rounding: Python has computed {' and '.join(rounded)}. With the exact "
            "value it is proved, so write the value itself, or compute it with Fraction"
        )


def _best_constant(
    branches: list[Branch], guess: Fraction = Fraction(1)
) -> tuple[Fraction | None, bool]:
    """The largest c that is proved for them all, and whether it is shown that no larger holds."""
    # The restart direction comes first, since its simple constant shortens the other searches.
    ordered = sorted(branches, key=lambda branch: branch.role == RULE)
    with Patience(_FOR_A_SEARCH):
        best, limiting = largest(lambda b, c: b.decide(b.descends_by(c)), ordered, _CEILING, guess)
    with Patience(_FOR_A_SEARCH):
        return best, best is not None and any(
            is_least(b.premises(b.descends_by(best))[-1] + b.state.generic, -b.gd, b.unit, best)
            for b in limiting
        )
