"""Search for a counterexample to a property, and shrink it."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from random import Random
from typing import Any, Literal

from hypothesis import HealthCheck, Phase, currently_in_test_context, find, settings, target
from hypothesis.errors import Flaky, NoSuchExample

from scalcg.checking.exact import Walk
from scalcg.checking.guard import Breakdown
from scalcg.checking.properties import CONVERGES, GLOBAL_CONVERGENCE, Claim


@dataclass
class Finding:
    """The outcome for one statement.

    Attributes:
        cases: The number of cases in which the rule gave a direction to judge.
        rounded: Whether the rule computed in floats, and was allowed for it.
        refuted: The stronger forms of the property, for which there were counterexamples.
    """

    statement: str
    cases: int = 0
    rounded: bool = False
    counterexample: dict[str, Any] | None = None
    refuted: list[str] = field(default_factory=list)

    @property
    def verdict(self) -> str:
        if self.counterexample is not None:
            return "counterexample"
        if self.statement == CONVERGES:  # It is about a limit, which no finite run can refute.
            return "not searched"
        return "no counterexample found" if self.cases else "not checked"

    @property
    def passed(self) -> bool:
        return self.verdict in ("no counterexample found", "not searched")


@dataclass
class Proof:
    """What `--prove` adds to a finding.

    Attributes:
        reason: Why it is not proved.
        limit: Whether that is the rule's fault, or only the prover's.
        hint: What would help.
        theorem: The name in Coq of the theorem on which convergence rests.
        argument: That theorem, in a few words.
        invariant: The bounds that every direction inherits, if the proof is by induction.
        assumes: What the proof needs besides the hypotheses on one step.
        conditional: Whether only sufficient descent is lacking. It is then not proved.
        witness: A step at which Z3 found the statement false.
        walks: Runs that were built from that step, which may be counterexamples.
        best_c: For sufficient descent, the largest constant that was proved.
        best_c_is_sharp: Whether it was shown that no larger one follows from the hypotheses.
        is_contradicted: Whether the statement was both proved and refuted.
    """

    proved: bool = False
    reason: str | None = None
    limit: Literal["rule", "ours", "unknown"] | None = None
    hint: str | None = None
    theorem: str | None = None
    argument: str | None = None
    invariant: str | None = None
    assumes: list[str] = field(default_factory=list)
    conditional: bool = False
    witness: dict[str, Fraction] | None = None
    walks: Iterable[Walk] = ()
    best_c: Fraction | None = None
    best_c_is_sharp: bool = False
    is_contradicted: bool = False

    def refute(self, reason: str) -> None:
        self.is_contradicted |= self.proved
        self.proved, self.reason, self.limit = False, reason, "rule"


def examine(forms: list[Claim], examples: int, seed: int, shrink: bool = True) -> Finding:
    """The finding for the strongest form that survives, or else for the weakest."""
    finding, refuted = Finding(CONVERGES), []  # Which alone has no forms.
    for claim in forms:
        finding = _search(claim, examples, seed, shrink and claim is forms[-1])
        if finding.counterexample is None or claim is forms[-1]:
            break
        refuted.append(claim.statement)
    finding.refuted = refuted
    return finding


def examine_further(
    forms: list[Claim],
    finding: Finding,
    prove: Callable[[Finding], Proof],
    examples: int,
    seed: int,
) -> tuple[Finding, Proof]:
    """Try to prove what the search has left standing, or to refute it by the prover's witness."""
    proof = prove(finding)
    if not forms:
        return finding, proof
    claim, *weaker = forms[len(finding.refuted) :]
    further = replace(finding)
    if not any(_refutes(claim, further, walk) for walk in proof.walks):
        return finding, proof
    if not weaker:
        proof.refute("Z3's witness led to a counterexample")
        return further, proof
    further = examine(weaker, examples, seed)
    further.refuted[:0] = [*finding.refuted, claim.statement]
    return examine_further(forms, further, prove, examples, seed)


def reconcile(findings: dict[str, Finding], proofs: dict[str, Proof], c: Fraction | None) -> None:
    """Withdraw what the counterexamples undermine. `c` is the one that the search was given."""
    refuted = {name: x for name, x in findings.items() if x.counterexample is not None}
    slow = refuted.get("sufficient-descent")
    # The c of that counterexample, which may fall far short of the one that it refutes.
    facts = slow.counterexample if slow and slow.counterexample and not slow.rounded else {}
    reached = c * facts["g'd"] / facts["bound"] if c and facts else c or 0
    if slow and reached <= 0 and "descent" in proofs and "descent" not in refuted:
        refuted["descent"], findings["descent"].counterexample = slow, slow.counterexample
        proofs["descent"].refute("the search found a counterexample")
    lacking = [name for name in ("defined", "descent") if name in refuted]
    if lacking and (proof := proofs.get(GLOBAL_CONVERGENCE)):
        proof.refute(f"our theorems need `{lacking[0]}`, and that has a counterexample")
    clashes = [name for name, proof in proofs.items() if proof.is_contradicted]
    if best := proofs.get("sufficient-descent", Proof()).best_c:
        clashes += ["descent"] * ("descent" in refuted)
        clashes += ["sufficient-descent"] * bool(slow and (best > reached or best == c))
    for name in proofs if clashes else ():
        proofs[name] = Proof(
            reason=f"a counterexample to {clashes[0]} contradicts a proof, so every proof is void. "
            "The rule does on numbers what it does not on symbols, or else floats overflow",
            limit="rule" if name in refuted else "ours",
        )


def _refutes(claim: Claim, finding: Finding, case: Any) -> bool:
    """Add one case to the finding, and say whether it is a counterexample."""
    evidence = []
    with suppress(Breakdown):  # The property "defined" reports it.
        for item in claim.judge(case):
            evidence.append(item)
            if not item.holds:
                finding.counterexample = item.facts  # The last case run is the smallest.
                break
    if not evidence:
        return False
    if currently_in_test_context():
        target(float(min(max(-1e6, *(item.strain for item in evidence)), 1e6)))
    finding.cases += not all(item.restarted for item in evidence)
    finding.rounded |= evidence[-1].rounded
    return not evidence[-1].holds


def _search(claim: Claim, examples: int, seed: int, shrink: bool) -> Finding:
    finding = Finding(claim.statement)
    refutes = partial(_refutes, claim, finding)
    phases = [Phase.generate, Phase.target, *([Phase.shrink] if shrink else [])]
    chosen = settings(
        max_examples=examples,
        phases=phases,
        database=None,
        deadline=None,
        derandomize=False,
        suppress_health_check=list(HealthCheck),
    )
    try:
        find(claim.cases, refutes, settings=chosen, random=Random(seed))
    except NoSuchExample:
        any(map(refutes, claim.extremes))  # Up to the first that does.
    except Flaky:
        raise ValueError(
            "the rule gave two answers for one step; it must depend on step and theta alone"
        ) from None
    return finding
