"""Show that the proofs are about the code: plant a fault in a copy of it, and run them again."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import scalcg

PACKAGE = Path(scalcg.__file__).parent
ROOT = Path(__file__).parents[2]


@dataclass(frozen=True)
class Fault:
    """An edit to a file of `scalcg.formulas`, and the lemma that it must make Coq reject."""

    description: str
    file: str
    right: str
    wrong: str
    lemma: str

    def planted_in(self, source: str) -> str:
        if source.count(self.right) != 1:
            raise ValueError(f"{self.file} must have `{self.right}` once: update {__file__}")
        return source.replace(self.right, self.wrong)


FAULTS = [
    Fault(
        "a wrong restart direction (18)",
        "directions.py",
        "Direction(-theta, -along_s, -along_y)",
        "Direction(-theta, -along_s, along_y)",
        "direction_18_is_one_update",
    ),
    Fault(
        "a wrong standard direction (31)",
        "directions.py",
        "(1 + yw / step.ys)",
        "(1 - yw / step.ys)",
        "direction_31_is_two_updates",
    ),
    Fault(
        "a wrong spectral scaling (5)",
        "scaling.py",
        "return step.ss / step.ys",
        "return step.ys / step.ss",
        "spectral_is_5",
    ),
    Fault(
        "a wrong anticipative scaling (33)",
        "scaling.py",
        "2 * excess(step) / step.ss",
        "excess(step) / step.ss",
        "anticipative_is_36",
    ),
    Fault(
        "a delta in (35) that can be 0",
        "scaling.py",
        "max(abs(f), _LEAST_NORMAL)",
        "abs(f)",
        "anticipative_is_positive",
    ),
    Fault(
        "a wrong Wolfe test (21)",
        "wolfe.py",
        "f - f0 <= sigma1 * alpha * slope0",
        "f - f0 <= -sigma1 * alpha * slope0",
        "test_21",
    ),
    Fault(
        "a wrong Wolfe test (22)",
        "wolfe.py",
        "slope >= sigma2 * slope0",
        "slope <= sigma2 * slope0",
        "test_22",
    ),
]


def run_with(fault: Fault) -> subprocess.CompletedProcess[str]:
    """Run the same command as `nox -s prove`, on a copy of the package that has the fault."""
    with TemporaryDirectory(prefix="scalcg-fault-") as folder:
        copy = Path(folder, "scalcg")
        shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
        file = copy / "formulas" / fault.file
        file.write_text(fault.planted_in(file.read_text(encoding="utf-8")), encoding="utf-8")
        return subprocess.run(
            [sys.executable, "-m", "paper_checks.coq"],
            cwd=ROOT,
            env=os.environ | {"PYTHONPATH": folder, "PYTHONUTF8": "1"},
            capture_output=True,
            encoding="utf-8",
            check=False,
        )


def demonstrate() -> bool:
    """Whether every fault fails at its own lemma. A failure for another reason does not count."""
    caught = 0
    for fault in FAULTS:
        print(f"With {fault.description}, `{fault.wrong}` for `{fault.right}`:", flush=True)
        run = run_with(fault)
        if run.returncode == 1 and run.stderr.startswith(f"Coq rejects {fault.lemma},"):
            caught += 1
            print(f"  {run.stderr.splitlines()[0]}")
        else:
            print(f"  Coq should have rejected {fault.lemma}. Instead:\n{run.stdout}{run.stderr}")
    print(f"\n{caught} of the {len(FAULTS)} faults make the proofs fail where they should.")
    return caught == len(FAULTS)
