"""Make the runs, hold them against the record, and say what came of it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from scalcg.benchmark import Grid, Row
from scalcg.benchmark.running.rows import ERROR
from scalcg_reproduction import identity, recorded
from scalcg_reproduction.experiment import part
from scalcg_reproduction.gate import baseline, noise, recording, summary
from scalcg_reproduction.gate.trials import Runner, Trial
from scalcg_reproduction.text import bullets, document, listing


class Gate:
    """A record that is known to be of the runs that the code asks for.

    Attributes:
        accept: The command that would record a change.
    """

    def __init__(self, chosen: Path | None, accept: str) -> None:
        self.accept, self._chosen = accept, chosen
        self.record: baseline.Record = {}
        places = baseline.places(Trial().grid(), chosen)
        for folder, grid in places.items():
            self.record |= baseline.load(folder, grid)
        self._repeats_in = [list(places)[-1]]
        if results := recorded.find():
            self._repeats_in.append(results / recorded.STUDY)

    def check(
        self, trial: Trial, runner: Runner, sizes: Sequence[int] | None, fail_fast: bool = False
    ) -> tuple[bool, str]:
        """Whether the trial passes, and the page that says why."""
        grid = trial.grid()
        if sizes:
            if unknown := sorted(set(sizes).difference(grid.sizes)):
                raise ValueError(f"the record has n = {listing(grid.sizes)}, not {unknown[0]}")
            grid = part(grid, [task for task in grid.tasks if task.n in sizes])
        runner = replace(runner, generic_cpu=trial.generic_cpu)
        if trial.perturbation:
            return self._within_noise(runner.solve(grid).rows)
        rows = runner.until_a_change(grid, self.record) if fail_fast else runner.solve(grid).rows
        return self._identical(rows, grid, trial)

    def _identical(self, rows: Sequence[Row], grid: Grid, trial: Trial) -> tuple[bool, str]:
        agreement = identity.compare(rows, self.record.values())
        if not (changes := agreement.changes):
            return True, document(f"The gate passes: {agreement.headline()}")
        if len(rows) < len(grid.tasks):
            scope = f"the cheapest {len(rows):,} of {len(grid.tasks):,} runs"
            effects = "Without --fail-fast the gate also says whether this is better or worse."
        else:
            scope = f"{len(rows):,} runs"
            effects = self._effects(rows)[1]
        if errors := _errors(rows):
            advice = f"{errors}. That cannot be recorded."
        elif trial != Trial():
            advice = f"If the plain gate passes, {trial} rounds otherwise, which is a fault."
        else:
            is_whole = len(rows) == len(self.record)
            advice = document(
                "Accepting this would rewrite:"
                if is_whole
                else "Accepting this would rewrite the following, and more if other runs changed:",
                bullets(recording.forecast(self._chosen, self.record, [c.now for c in changes])),
                f"If the change is intended, accept it and commit the result:\n\n    {self.accept}",
            )
        return False, document(
            f"FAILED  The record differs from {len(changes):,} of {scope}.",
            summary.where(changes, rows),
            summary.smallest(changes, grid),
            effects,
            advice,
        )

    def _within_noise(self, rows: Sequence[Row]) -> tuple[bool, str]:
        """From another start the bits must differ, so only the noise can judge."""
        shifts, effects = self._effects(rows)
        if errors := _errors(rows):
            fault = errors
        elif unknown := [solver for solver, shift in shifts.items() if not shift.limits]:
            fault = f"No noise is recorded for {listing(unknown)}"
        elif moved := [solver for solver, shift in shifts.items() if shift.beyond_noise]:
            fault = f"From these starts {listing(moved)} moved by more than the recorded noise"
        else:
            return True, document("The gate passes: every shift is within the noise.", effects)
        return False, document(f"FAILED  {fault}.", effects)

    def _effects(self, rows: Sequence[Row]) -> tuple[dict[str, noise.Shift], str]:
        try:
            repeats, note = noise.read_repeats(self._repeats_in), ""
        except ValueError as error:  # That must not hide what the runs showed.
            repeats, note = [], f"The noise cannot be read: {error}."
        shifts = noise.shifts(rows, self.record, repeats)
        changes = identity.compare(rows, self.record.values()).changes
        return shifts, document(summary.effects(shifts, changes), note)


def _errors(rows: Sequence[Row]) -> str:
    errors = [row for row in rows if row.status == ERROR]
    return recorded.describe_errors(errors) if errors else ""
