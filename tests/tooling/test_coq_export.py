"""The text that is printed for Coq computes what the formula computes."""

import math
import random
import re
from dataclasses import astuple, fields, replace
from fractions import Fraction

import pytest

from paper_checks.coq import export
from paper_checks.coq.export import OF_THE_PAIR, OF_THE_STEP, NotExportable, definition
from paper_checks.coq.faults import FAULTS, PACKAGE
from paper_checks.coq.test_shipped import test_the_committed_formulas_are_the_solvers as is_fresh
from scalcg.formulas import directions, scaling, wolfe
from scalcg.formulas.step import Direction, Step

FIELDS = OF_THE_STEP + OF_THE_PAIR
SIGNS = {decision: sign.replace("=", "==") if sign == "=" else sign
         for sign, decision in export.DECISIONS.items()}  # fmt: skip


def value_of(text, numbers):
    """Coq and Python give + - * / and powers the same precedence."""
    text = re.sub(r"(\w+) step", r"step_\1", text).replace("^", "**")
    text = re.sub(r"Rabs (\w+)", r"Rabs(\1)", text)
    text = re.sub(r"\b\d+\b", r"Fraction(\g<0>)", text)
    return eval(text, {"Rabs": abs, "Fraction": Fraction} | numbers)


def split_arguments(text):
    """The two arguments of a decision, each a word or in brackets."""
    depth = 0
    for k, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if character == " " and depth == 0:
            return text[:k], text[k + 1 :]
    raise AssertionError(text)


def evaluate(printed, numbers):
    """A printed definition's value in rational arithmetic, and the answers to its decisions."""
    body = " ".join(printed.partition(":=")[2].split()).removesuffix(".")
    words, path = iter(filter(str.strip, re.split(r"\b(if|then|else)\b", body))), []

    def read(is_taken):
        text = next(words).strip()
        if text == "if":
            decision, _, arguments = next(words).strip().partition(" ")
            left, right = split_arguments(arguments)
            answer = is_taken and value_of(f"{left} {SIGNS[decision]} {right}", numbers)
            path.extend([answer] * is_taken)
            assert next(words) == "then"
            yes = read(answer)
            assert next(words) == "else"
            no = read(is_taken and not answer)
            return yes if answer else no
        if not is_taken:
            return None
        if parts := re.findall(r"on_(\w+) := ([^;]*);", text):
            return Direction(**{name: value_of(part, numbers) for name, part in parts})
        return value_of(text, numbers)

    return read(True), tuple(path)


def ratio(rng):
    return Fraction(rng.randint(1, 999), rng.randint(1, 99)) * rng.choice([-1, 1])


def steps(count=40):
    rng = random.Random(0)
    return [Step(**{x.name: ratio(rng) for x in fields(Step)}) for _ in range(count)]


def named(step):
    return {f"step_{name}": getattr(step, name) for name in FIELDS}


@pytest.mark.parametrize("rule", [directions.memoryless_bfgs, directions.double_update])
def test_a_direction_is_printed_as_it_runs(rule):
    printed = definition("rule", rule, "Direction", *FIELDS)
    for step in steps():
        value, _ = evaluate(printed, named(step) | {"theta": step.theta_old})
        assert astuple(value) == astuple(rule(step, step.theta_old))


def test_each_branch_of_a_scaling_is_printed_as_it_runs():
    """Where f is tiny, delta is a float, and so Python rounds what follows."""
    printed, paths = definition("theta", scaling.anticipative, "R", *FIELDS), set()
    tiny = [replace(step, f=Fraction(1, 2**1030), dd=Fraction(1, 2**900)) for step in steps()]
    for step in steps() + tiny:
        value, path = evaluate(printed, named(step))
        expected = scaling.anticipative(step)
        assert value == expected or (path == (False, True) and math.isclose(value, expected))
        paths.add(path)
    assert paths == {(True,), (False, True), (False, False)}


@pytest.mark.parametrize(
    "formula",
    [
        wolfe.curvature,
        wolfe.strong_curvature,
        lambda slope0, slope, sigma2: slope0 - (slope - sigma2) / (slope * sigma2),
        lambda slope0, slope, sigma2: -(slope0**2) + (-slope) ** 2 - -sigma2 * 0.375,
        lambda slope0, slope, sigma2: 1 / -slope0 - (2 - abs(slope)) * Fraction(-2, 3),
        lambda slope0, slope, sigma2: max(slope0, min(slope, sigma2)) if slope else 7,
    ],
)
def test_brackets_signs_and_constants_survive(formula):
    printed, rng = definition("formula", formula, "R"), random.Random(1)
    for _ in range(40):
        numbers = {name: ratio(rng) for name in ("slope0", "slope", "sigma2")}
        assert evaluate(printed, numbers)[0] == pytest.approx(formula(**numbers), rel=1e-12)


def endless(step):
    value = step.gg
    while value > 1:
        value = value / 2
    return value


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        (lambda step: math.sqrt(step.gg), "must be real number"),
        (lambda step: step.gg**0.5, "whole number"),
        (lambda step: step.gg * math.inf, "not a real number"),
        (lambda step: step.k, "reads step.k"),
        (endless, "branches more than"),
    ],
)
def test_what_coq_cannot_say_is_refused(formula, reason):
    with pytest.raises(NotExportable, match=reason):
        definition("formula", formula, "R", *FIELDS)


def test_a_changed_formula_makes_the_committed_file_stale(monkeypatch):
    monkeypatch.setattr(wolfe, "curvature", lambda slope0, slope, sigma2: slope >= slope0)
    with pytest.raises(AssertionError, match="A formula has changed"):
        is_fresh()


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.lemma)
def test_each_fault_can_still_be_planted(fault):
    source = (PACKAGE / "formulas" / fault.file).read_text(encoding="utf-8")
    assert fault.wrong in fault.planted_in(source)
