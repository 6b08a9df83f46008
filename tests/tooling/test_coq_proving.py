"""`nox -s prove` passes nothing that is unproved. The tests that run Coq use tiny theories."""

import pytest

from paper_checks.coq.__main__ import main
from paper_checks.coq.proving import FOLDER, NotProved, axioms_in, claims_in, coq_version, prove
from scalcg.checking.proving.convergence import THEOREMS

STATEMENTS = "Definition Claim := Prop.\nDefinition sum : Claim := 1 + 1 = 2.\n"
THEOREM = "Theorem sum : Statements.sum.\nProof. reflexivity. Qed.\n"


@pytest.fixture
def coq():
    try:
        coq_version()
    except NotProved:
        pytest.skip("Coq 8.16 or later is not installed")


needs_coq = pytest.mark.usefixtures("coq")


@pytest.fixture
def check(tmp_path):
    def check(proofs, statements=STATEMENTS):
        (tmp_path / "Statements.v").write_text(statements)
        (tmp_path / "Proofs.v").write_text(f"From Scalcg Require Statements.\n{proofs}")
        return prove("", tmp_path)

    return check


@needs_coq
def test_a_proved_claim_passes_with_its_axioms(check):
    assert check(f"(* Nothing is Admitted (* here *) . *)\n{THEOREM}") == {"sum": []}


@needs_coq
def test_a_false_claim_is_named(check):
    with pytest.raises(NotProved, match=r"Coq rejects sum, in Proofs\.v"):
        check(THEOREM, STATEMENTS.replace("= 2", "= 3"))


@needs_coq
def test_a_proof_of_something_else_is_refused(check):
    with pytest.raises(NotProved, match=r"Coq rejects sum, in Audit\.v"):
        check("Theorem sum : True.\nProof. trivial. Qed.\n")


@needs_coq
@pytest.mark.parametrize(
    "gap",
    [
        'Local Set Warnings "-all".\nHypothesis gap : False.\n',
        "Unset Guard Checking.\nFixpoint loop (n : nat) : False := loop n.\n"
        "Set Guard Checking.\nDefinition gap := loop 0.\n",
    ],
    ids=["hypothesis", "endless recursion"],
)
def test_an_assumption_that_no_word_gives_away_is_refused(check, gap):
    with pytest.raises(NotProved, match="sum rests on more than the standard axioms"):
        check(gap + THEOREM.replace("reflexivity", "destruct gap"))


@pytest.mark.parametrize("gap", ["Lemma unused : False.\nAdmitted.", "\nAxiom unused : False."])
def test_a_gap_is_refused_even_where_no_claim_needs_it(check, gap):
    with pytest.raises(NotProved, match=r"Proofs\.v, line 5: `\w+` leaves something unproved"):
        check(THEOREM + gap)


def test_a_claim_without_a_theorem_is_refused(check):
    with pytest.raises(NotProved, match="No file proves the claim other"):
        check(THEOREM, STATEMENTS + "Definition other : Claim := False.\n")


def test_a_claim_that_is_written_in_another_way_is_not_passed_over():
    with pytest.raises(NotProved, match="each written"):
        claims_in(STATEMENTS + "Definition other (n : nat) : Claim := False.\n")


@pytest.mark.parametrize("answer", ["", "Axioms:\n", "Section Variables:\nx : nat\n"])
def test_an_account_of_the_axioms_that_is_not_understood_is_refused(answer):
    with pytest.raises(NotProved, match="not understood"):
        axioms_in(answer, "sum")


def test_without_coq_the_command_fails_and_says_how_to_get_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert main([]) == 1
    assert "apt-get install coq" in capsys.readouterr().err


def test_each_theorem_that_a_verdict_of_convergence_cites_is_a_claim():
    """`scalcg check --prove` takes each name that it prints from this table."""
    claims = claims_in((FOLDER / "Statements.v").read_text(encoding="utf-8"))
    assert THEOREMS
    assert set(THEOREMS) <= set(claims)
