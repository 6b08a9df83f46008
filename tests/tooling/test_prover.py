"""The prover accepts no faulty proof, and the proofs are about the shipped formulas."""

import sys
from dataclasses import replace
from functools import partial

import pytest

from paper_checks.proofs import prover, test_directions
from paper_checks.proofs.prover import Claim, exemplify, prove, recheck, theorem
from paper_checks.proofs.test_convergence import fall_in_one_step
from paper_checks.proofs.test_directions import (
    restart_is_one_update,
    standard_is_an_update_of_restart,
    theorem_1,
)
from paper_checks.proofs.test_lemmas import lemma_1
from paper_checks.proofs.test_scalings import (
    anticipative_theta_where_33_is_not_positive,
    range_of_either_theta,
    range_of_the_spectral_theta,
)
from paper_checks.proofs.vectors import combinations, sealed
from scalcg.checking.proving.deciding import implies
from scalcg.formulas import scaling, wolfe
from scalcg.formulas.methods import SCG
from scalcg.formulas.scaling import SCALINGS


@theorem()
def positive_square(u, t):
    return Claim([u @ u > 0, t > 0], [(u * t) @ (u * t) > 0], but_not=t > 1)


@theorem()
def parallel(u, v):
    """True in one dimension only."""
    return Claim([], [(u @ v) * (u @ v) == (u @ u) * (v @ v)], but_not=u @ v > 0)


@theorem()
def in_a_plane(u, v, e):
    """Three vectors at right angles do not fit in the plane where examples are sought."""
    return Claim(
        [u @ v == 0, u @ e == 0, v @ e == 0], [(u @ u) * (v @ v) * (e @ e) == 0], u @ u > 0
    )


@theorem(kind=sealed)
def cites_a_falsehood(u, v):
    return replace(parallel(u, v), by=[parallel(u, v)])


@theorem(kind=sealed)
def cites_without_a_hypothesis(u, t):
    return replace(positive_square(u, t), given=[u @ u > 0], by=[positive_square(u, t)])


@theorem(kind=sealed)
def cites_for_another_vector(u, t):
    return replace(positive_square(u, t), by=[positive_square(u, 2 * t)])


@theorem(kind=combinations)
def divides_by_zero(u):
    return Claim([], [0 * (1 / (u @ u)) == 0], but_not=u @ u > 0)


@pytest.mark.parametrize(
    ("faulty", "complaint"),
    [
        (parallel, "parallel: refuted"),
        (in_a_plane, "in_a_plane: refuted"),
        (cites_a_falsehood, "parallel: refuted"),
        (cites_without_a_hypothesis, "in citing positive_square: refuted: t > 0"),
        (cites_for_another_vector, "another_vector: refuted"),
        (divides_by_zero, "refuted: .* != 0"),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_faulty_proof_fails(faulty, complaint):
    with pytest.raises(AssertionError, match=complaint):
        prove(faulty)


@pytest.mark.thorough
def test_cvc5_confirms_a_truth_and_contradicts_a_falsehood():
    assert recheck(positive_square) == ["unsat"]
    for faulty in (parallel, cites_for_another_vector):
        with pytest.raises(AssertionError, match="cvc5 refutes"):
            recheck(faulty)


def test_hypotheses_that_nothing_meets_fail():
    @theorem(kind=sealed)
    def vacuous(u):
        return Claim([u @ u < 0], [u @ u < 1], but_not=u @ u > 0)

    prove(vacuous)
    with pytest.raises(AssertionError, match="meets its hypotheses"):
        exemplify(vacuous)


def test_a_control_that_holds_fails():
    with pytest.raises(AssertionError, match="refutes its control"):
        exemplify(theorem()(lambda u: Claim([], [u @ u >= 0], but_not=u @ u > -1)))


@pytest.fixture
def afresh(monkeypatch):
    """Forget what has been proved, for the length of a test."""
    for name in ("prove", "_graph"):
        monkeypatch.setattr(prover, name, prover.cache(getattr(prover, name).__wrapped__))
    return prover.prove


def test_running_out_of_resources_fails(afresh, monkeypatch):
    monkeypatch.setattr(prover, "implies", partial(implies, effort=100))
    with pytest.raises(AssertionError, match="unknown"):
        afresh(theorem_1)


def without(name):
    return lambda rule: lambda step, theta: replace(rule(step, theta), **{name: 0})


def in_scalcg(spoil):
    """A change to the method that the proofs about its directions find in `METHODS`."""
    return vars(test_directions), "METHODS", lambda methods: {"scalcg": spoil(methods["scalcg"])}


def spoilt(role, spoil):
    """A change to one of SCALCG's rules."""
    return in_scalcg(lambda method: replace(method, **{role: spoil(getattr(method, role))}))


def halved(gamma):
    return lambda step: gamma(step) / 2


def without_35(_):
    return lambda step: 1 / scaling.gamma(step)


def without_abs(anticipative):
    return partial(anticipative, delta=lambda f: max(f, sys.float_info.min) / 10**8)


FAULTS = {
    "18": (*spoilt("restart_direction", without("y")), restart_is_one_update),
    "31": (*spoilt("direction", without("yr")), standard_is_an_update_of_restart),
    "SCG's direction": (
        *spoilt("direction", lambda _: SCG.direction), standard_is_an_update_of_restart
    ),
    "SCG for SCALCG": (*in_scalcg(lambda _: SCG), theorem_1),
    "5": (SCALINGS, "spectral", halved, range_of_the_spectral_theta),
    "33": (vars(scaling), "gamma", halved, range_of_either_theta),
    "35": (SCALINGS, "anticipative", without_35, anticipative_theta_where_33_is_not_positive),
    "delta": (SCALINGS, "anticipative", without_abs, anticipative_theta_where_33_is_not_positive),
    "21": (
        vars(wolfe), "sufficient_decrease", lambda _: lambda *at: at[3] < at[0], fall_in_one_step
    ),
    "22": (vars(wolfe), "curvature", lambda _: lambda old, new, sigma2: new >= old, lemma_1),
}  # fmt: skip


@pytest.mark.parametrize(("table", "name", "spoil", "lemma"), FAULTS.values(), ids=FAULTS)
def test_a_faulty_formula_is_refuted(table, name, spoil, lemma, afresh, monkeypatch):
    monkeypatch.setitem(table, name, spoil(table[name]))
    with pytest.raises(AssertionError, match=f"^{lemma.name}: refuted"):
        afresh(lemma)
