"""Compile the Coq files in a temporary folder, and ask Coq what each claim rests on."""

import re
import shutil
import subprocess
from graphlib import TopologicalSorter
from pathlib import Path
from tempfile import TemporaryDirectory

FOLDER = Path(__file__).parent
OLDEST = (8, 16)

# The standard library builds the real numbers on the first three. The last is the excluded middle.
STANDARD_AXIOMS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "FunctionalExtensionality.functional_extensionality_dep",
    "Classical_Prop.classic",
}
# Coq reports these wherever a claim depends on them. We refuse them in unused lemmas too.
UNPROVED = r"\b(Admitted|Admit|admit|give_up|Abort|Axioms?|Parameters?|Conjectures?)\b"

HOW_TO_GET_COQ = """\
These proofs need Coq 8.16 or later (from 9.0, Rocq), with its standard library,
and `coqc` on the PATH.
  Debian or Ubuntu:  sudo apt-get install coq libcoq-stdlib
  macOS:             brew install coq
  Other systems:     https://rocq-prover.org/install
`nox -s theorems` checks the paper's statements without Coq."""


class NotProved(Exception):
    """The message says what stands in the way."""


def coq_version() -> str:
    if shutil.which("coqc") is None:
        raise NotProved(f"coqc was not found. {HOW_TO_GET_COQ}")
    answer = subprocess.run(["coqc", "--version"], capture_output=True, text=True, check=False)
    found = re.search(r"version ((\d+)\.(\d+)\S*)", answer.stdout)
    if found is None:
        raise NotProved(f"`coqc --version` gave no version. {HOW_TO_GET_COQ}\n{answer.stderr}")
    if (int(found[2]), int(found[3])) < OLDEST:
        raise NotProved(f"coqc is version {found[1]}. {HOW_TO_GET_COQ}")
    return found[1]


def without_comments(source: str) -> str:
    """The source with its comments blanked, so that lines keep their numbers. Comments nest."""
    depth, kept = 0, []
    for piece in re.split(r"(\(\*|\*\))", source):
        depth += piece == "(*"
        kept.append("\n" * piece.count("\n") or " " if depth else piece)
        depth -= piece == "*)" and depth > 0
    return "".join(kept)


def claims_in(statements: str) -> list[str]:
    """The names of the claims, in order. One that is written in any other way is an error."""
    code = without_comments(statements)
    claims = re.findall(r"\bDefinition\s+(\w+)\s*:\s*Claim\s*:=", code)
    mentions = len(re.findall(r"\bClaim\b", code)) - 1  # The first defines the word.
    if not claims or mentions != len(claims):
        raise NotProved("Statements.v needs claims, each written `Definition name : Claim := ...`.")
    return claims


def refuse_gaps(code: dict[str, str]) -> None:
    for name, text in code.items():
        if gap := re.search(UNPROVED, text):
            line = text.count("\n", 0, gap.start()) + 1
            raise NotProved(f"{name}.v, line {line}: `{gap[0]}` leaves something unproved.")


def proof_of(claim: str, code: dict[str, str]) -> str:
    for name, text in code.items():
        if re.search(rf"\bTheorem\s+{claim}\s*:", text):
            return f"Scalcg.{name}.{claim}"
    raise NotProved(
        f"No file proves the claim {claim}: add `Theorem {claim} : Statements.{claim}`."
    )


def axioms_in(answer: str, claim: str) -> list[str]:
    """Read an answer to `Print Assumptions`, and refuse all that is not a standard axiom."""
    entries = [line for line in answer.splitlines() if line[:1].strip()]
    if entries == ["Closed under the global context"]:
        return []
    if entries[:1] != ["Axioms:"] or len(entries) < 2:
        raise NotProved(f"Coq's account of what {claim} rests on is not understood:\n{answer}")
    axioms = [entry.split(" :")[0] for entry in entries[1:]]
    if others := [axiom for axiom in axioms if axiom not in STANDARD_AXIOMS]:
        raise NotProved(f"{claim} rests on more than the standard axioms: {', '.join(others)}")
    return axioms


def _coqc(build: Path, name: str, source: str) -> None:
    (build / f"{name}.v").write_bytes(source.encode())
    command = ["coqc", "-q", "-noglob", "-w", "none", "-Q", ".", "Scalcg", f"{name}.v"]
    run = subprocess.run(command, cwd=build, capture_output=True, encoding="utf-8", check=False)
    if run.returncode != 0:
        place = re.findall(r"line (\d+), characters .*\nError", run.stderr)
        above = source.splitlines()[: int(place[0])] if place else []
        names = re.findall(r"^(?:Lemma|Theorem|Definition) (\w+)", "\n".join(above), re.MULTILINE)
        where = f"{names[-1]}, in {name}.v" if names else f"{name}.v"
        raise NotProved(f"Coq rejects {where}.\n{run.stderr.rstrip()}")


def prove(shipped: str, folder: Path = FOLDER) -> dict[str, list[str]]:
    """Each claim and its axioms, with `shipped` in place of Shipped.v. Or raise `NotProved`."""
    sources = {path.stem: path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.v"))}
    sources["Shipped"] = shipped
    code = {name: without_comments(source) for name, source in sources.items()}
    refuse_gaps(code)
    proofs = {claim: proof_of(claim, code) for claim in claims_in(sources["Statements"])}

    # The full names make sure that what is checked is the claim, whatever a proof's file calls it.
    audit = [f"From Scalcg Require {' '.join(sources)}."]
    for claim, proof in proofs.items():
        audit.append(f"Definition {claim} : Scalcg.Statements.{claim} := {proof}.")
        audit.append(f'Redirect "{claim}" Print Assumptions {claim}.')

    with TemporaryDirectory(prefix="scalcg-coq-") as temporary:
        build = Path(temporary)
        for name in _in_order(code):
            _coqc(build, name, sources[name])
        _coqc(build, "Audit", "\n".join(audit) + "\n")
        answers = {x: (build / f"{x}.out").read_text(encoding="utf-8") for x in proofs}
    return {claim: axioms_in(answer, claim) for claim, answer in answers.items()}


def _in_order(code: dict[str, str]) -> list[str]:
    """Each file after those that it requires."""
    required = {
        name: set(" ".join(re.findall(r"From Scalcg Require ([^.]*)\.", text)).split()) & set(code)
        for name, text in code.items()
    }
    return list(TopologicalSorter({x: sorted(y) for x, y in required.items()}).static_order())
