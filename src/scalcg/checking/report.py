"""Findings as text and as JSON."""

from collections.abc import Iterable, Iterator
from decimal import Context
from fractions import Fraction
from textwrap import wrap
from typing import Any

import numpy as np

from scalcg.checking.refuting import Finding, Proof

ABOUT_FLOATS = "\nThe rule computes in floats, so the search allows it 1e-8 of its terms."
ABOUT_CONVEXITY = (
    "\nA theorem that assumes a strongly convex f, as SCALCG's does, lets the c of sufficient"
    "\ndescent depend on f. To seek such a theorem, add --convex."
)
_LIMITS = {
    "rule": "the rule's",
    "ours": "ours; this says nothing against the rule",
    "unknown": "not known; one step breaks it, but no run was found that reaches that step",
}
_IN_JSON = ("proved", "reason", "limit", "hint", "theorem", "invariant", "assumes", "conditional")
_LONGEST_TERM = 10**9  # A fraction with a longer term is rounded to a decimal.
_INDENT = " " * 12
_WHOLE: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}


def lacks_only_a_constant(findings: dict[str, Finding]) -> bool:
    """Whether sufficient descent failed, and no direction was seen to point uphill."""
    slopes = {name: (x.counterexample or {}).get("g'd") for name, x in findings.items()}
    return (slopes.get("sufficient-descent") or 0) < 0 and slopes.get("descent") is None


def as_json(name: str, finding: Finding, proof: Proof | None = None) -> dict[str, Any]:
    """Each number of a counterexample, and the best constant, is a string that `Fraction` reads."""
    row = {
        "name": name,
        "verdict": finding.verdict,
        **vars(finding),
        "counterexample": finding.counterexample and _spelt_out(finding.counterexample),
    }
    if proof is not None:
        row |= {field: getattr(proof, field) for field in _IN_JSON}
        row["witness"] = proof.witness and _spelt_out(proof.witness)
        if name == "sufficient-descent":
            row["best_c"] = proof.best_c and str(proof.best_c)
            row["best_c_is_sharp"] = proof.best_c_is_sharp
    return row


def as_text(name: str, finding: Finding, proof: Proof | None = None) -> Iterator[str]:
    yield f"{name + ':':20}{'; '.join(_status(finding, proof))}"
    for statement in finding.refuted:
        yield f"    fails:  {statement}"
    if finding.counterexample is not None:
        yield f"    fails:  {finding.statement}"
        yield from _counterexample(finding.counterexample)
    elif proof is not None and proof.proved:
        yield f"    holds:  {finding.statement}"
    else:
        yield f"    tried:  {finding.statement}"
        if proof is not None:
            yield from _labelled("why", str(proof.reason))
    if proof is not None:
        yield from _details(proof)


def _status(finding: Finding, proof: Proof | None) -> Iterator[str]:
    if proof is not None:
        yield "proved" if proof.proved else "not proved"
        yield from proof.conditional * ["holds given sufficient descent"]
    if finding.verdict != "not searched":
        yield finding.verdict + finding.passed * f" in {finding.cases} cases"


def _details(proof: Proof) -> Iterator[str]:
    if proof.limit is not None:
        yield from _labelled("limit", _LIMITS[proof.limit])
    if proof.hint is not None:
        yield from _labelled("hint", proof.hint)
    if proof.witness is not None:
        yield from _labelled("Z3", f"its witness is {_inline(_spelt_out(proof.witness))}")
    for assumption in proof.assumes:
        yield from _labelled("given", assumption)
    if proof.theorem is not None:
        yield from _labelled("by", f"the Coq theorem `{proof.theorem}`: {proof.argument}")
    if proof.invariant is not None:
        yield from _labelled("by", f"induction: every direction has {proof.invariant}")
    if proof.best_c is not None:
        larger = "it is the largest found, but not shown to be the best"
        if proof.best_c_is_sharp:
            bounds = " and these bounds" if proof.invariant else ""
            larger = f"no larger c follows from the hypotheses{bounds}"
        yield f"    best:   c = {proof.best_c} is proved; {larger}"


def _labelled(label: str, text: str) -> list[str]:
    return wrap(
        text, 100, initial_indent=f"    {label + ':':8}", subsequent_indent=_INDENT, **_WHOLE
    )


def hypotheses_as_text(formulas: dict[str, list[str]], hypotheses: Iterable[str]) -> Iterator[str]:
    yield "\nThe proofs are about these formulas, as the symbols saw them:"
    for role, lines in formulas.items():
        for k, line in enumerate(lines):
            label = f"  {'' if k else role + ':':11}"
            yield from wrap(line, 100, initial_indent=label, subsequent_indent=" " * 17, **_WHOLE)
    yield "\nWhat is proved holds for every n, at any step where:"
    for hypothesis in hypotheses:
        yield from wrap(hypothesis, 100, initial_indent="  - ", subsequent_indent="    ")


def _counterexample(counterexample: dict[str, Any]) -> Iterator[str]:
    facts = _spelt_out(counterexample)
    path = facts.pop("path", [])
    for label, value in facts.items():
        line = f"{label} = {_inline(value)}"
        yield from wrap(line, 100, initial_indent=_INDENT, subsequent_indent=_INDENT + "  ")
    for k, point in enumerate(path):
        restart = point.pop("restart", False)
        yield (_INDENT if k else "    path:   ") + _inline(point) + restart * ", restart"


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{label}={_inline(item)}" for label, item in value.items())
    return f"({', '.join(value)})" if isinstance(value, list) else str(value)


def _spelt_out(facts: dict[str, Any]) -> Any:
    """With strings for numbers, and without the variables that no gradient on the path involves."""
    gradients = [point["g"] != 0 for point in facts.get("path", [])]
    involved = np.any(gradients, axis=0) if gradients else slice(None)

    def spell(value: Any) -> Any:
        if isinstance(value, dict):
            return {label: spell(item) for label, item in value.items()}
        if isinstance(value, np.ndarray):
            return [_number(entry) for entry in value[involved]]
        if isinstance(value, list):
            return [spell(item) for item in value]
        return value if isinstance(value, str | bool) else _number(value)

    return spell(facts)


def _number(value: Fraction | int) -> str:
    numerator, denominator = value.as_integer_ratio()
    if max(abs(numerator), denominator) < _LONGEST_TERM:
        return str(value)
    digits = Context(prec=17)
    return f"{digits.normalize(digits.divide(numerator, denominator)):g}"
