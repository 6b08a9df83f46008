"""The recorded results, which live in a clone of the project and are not part of the wheel."""

import json
from collections.abc import Sequence
from pathlib import Path

from scalcg.benchmark import Row, Run
from scalcg.benchmark.running.rows import ERROR, HEADER, to_lines
from scalcg.benchmark.running.store import METADATA, ROWS

STUDY, GATE = "sensitivity", "gate"  # Folders within the results.


def find() -> Path | None:
    """reproduction/results of the clone that holds this code, or else the working folder."""
    for folder in (Path(__file__).resolve().parents[2], Path.cwd(), *Path.cwd().parents):
        if (folder / "reproduction" / "scalcg_reproduction" / "recorded.py").is_file():
            return folder / "reproduction" / "results"
    return None


def folder() -> Path:
    if (results := find()) is None:
        raise ValueError("the recorded results are in a clone of scalcg; run this command in one")
    return results


def readme() -> Path:
    return folder().parents[1] / "README.md"


def refuse_errors(rows: Sequence[Row]) -> None:
    """A run that raised has no counts, so it would falsify a result that includes it."""
    if errors := [row for row in rows if row.status == ERROR]:
        raise ValueError(f"{describe_errors(errors)}; remove the cause and run again")


def describe_errors(errors: Sequence[Row]) -> str:
    first = errors[0]
    return (
        f"{len(errors)} of the runs raised an error, first {first.solver} on {first.problem} at "
        f"n = {first.n} ({first.message})"
    )


def save(run: Run, target: Path) -> None:
    """Write a folder that `read_run` opens, with these rows and no others."""
    target.mkdir(parents=True, exist_ok=True)
    write(target / ROWS, HEADER + to_lines(run.rows))
    write(target / METADATA, json.dumps(run.metadata, indent=2) + "\n")


def write(file: Path, text: str) -> None:
    """The same bytes on every system."""
    file.write_text(text, encoding="utf-8", newline="\n")
