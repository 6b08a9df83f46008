"""The experiment under each variant: the variant's runs, laid over those that it leaves alone."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from scalcg.benchmark import Row
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.sensitivity import counts
from scalcg_reproduction.sensitivity.readings import READINGS
from scalcg_reproduction.sensitivity.variants import BASELINE, RECORDED, Variant

KNOWN = RECORDED | READINGS  # A variant comes after its base.


class Study:
    """From each variant's rows, by its name. The baseline's must be among them.

    Attributes:
        before, after: By a variant's name, the experiment at its sizes without it and with it.
    """

    def __init__(self, runs: Mapping[str, Sequence[Row]]) -> None:
        self.baseline = Outcomes(runs[BASELINE.name])
        self.before: dict[str, Outcomes] = {}
        self.after: dict[str, Outcomes] = {}
        for name, variant in KNOWN.items():
            if name in runs:
                self._add(variant, runs[name])

    def __getitem__(self, variant: Variant) -> Outcomes:
        return self.after[variant.name]

    def is_of(self, outcomes: Outcomes) -> bool:
        """Whether these are the runs that the study varied."""
        return counts.cells(outcomes.rows) == counts.cells(self.baseline.rows)

    def _add(self, variant: Variant, rerun: Iterable[Row]) -> None:
        if variant.base and variant.base.name not in self.after:
            raise ValueError(f"{variant.name} is compared with {variant.base.name}: add that")
        base = self[variant.base] if variant.base else self.baseline
        rows = [replace(r, problem=variant.stand_ins.get(r.problem, r.problem)) for r in rerun]
        if variant.sizes != BASELINE.sizes:
            base = Outcomes(row for row in base.rows if row.n in {row.n for row in rows})
        # A gap would silently be filled from the base, and pass for a run that did not move.
        expected = {
            row.key
            for row in base.rows
            if row.solver in variant.changes
            and (not variant.stand_ins or row.problem in variant.stand_ins.values())
            and variant.per_run(row) is not None
        }
        if {row.key for row in rows} != expected:
            raise ValueError(f"{variant.name} has {len(rows)} runs, which do not fill its grid")
        self.before[variant.name], self.after[variant.name] = base, Outcomes([*base.rows, *rows])


def file(folder: Path, name: str) -> Path:
    return folder / f"{name}.csv"


def read(folder: Path) -> Study | None:
    """The recorded study in `folder`, or None if it is not all there."""
    files = {name: file(folder, name) for name in (BASELINE.name, *RECORDED)}
    if not all(path.is_file() for path in files.values()):
        return None
    runs = {name: counts.read(path) for name, path in files.items()}
    try:
        return Study(runs)
    except ValueError as error:
        raise ValueError(f"the study in {folder} is incomplete: {error}") from None
