"""Accept a change: record again each part of the record that the code no longer gives."""

import math
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from scalcg.benchmark import Grid, Row, read_run
from scalcg.benchmark.running.rows import Key
from scalcg_reproduction import cli, identity, recorded
from scalcg_reproduction.experiment import CONFIGURATIONS, TIMINGS
from scalcg_reproduction.gate import baseline
from scalcg_reproduction.gate.baseline import Record, UnusableBaselineError
from scalcg_reproduction.gate.trials import Runner, Trial, added_solvers, thinned
from scalcg_reproduction.sensitivity import __main__ as sensitivity
from scalcg_reproduction.sensitivity import counts, study
from scalcg_reproduction.sensitivity.variants import BASELINE, REPEATS

_STUDY = 16  # The sensitivity study takes about so many times as long as the experiment.


def record(chosen: Path | None, runner: Runner) -> None:
    """A part that still holds is left alone, and so keeps its times."""
    *experiment, (folder, grid) = baseline.places(Trial().grid(), chosen).items()
    if _holds(folder, grid, runner) and all(study.file(folder, r.name).exists() for r in REPEATS):
        print(f"The record in {folder} still holds.")
    else:
        _record_with_noise(folder, grid, runner)
        print(f"Recorded {len(grid.tasks):,} runs in {folder}, and their noise.")
    for folder, grid in experiment:
        if _holds(folder, grid, runner):
            print(f"The record in {folder} still holds.")
        else:
            _record_by(cli.main, runner)
        _renew_study(runner)


def forecast(chosen: Path | None, known: Record, changed: Sequence[Row]) -> list[str]:
    """What `record` would rewrite once these runs have changed, timed by the record's own times."""
    *experiment, (folder, grid) = baseline.places(Trial().grid(), chosen).items()
    parts: dict[str, float] = {}

    def cost(keys: Iterable[Key]) -> float:
        return sum(known[key].seconds for key in keys)

    keys = {task.key for task in grid.tasks}
    if any(row.key in keys for row in changed):
        noise = len(REPEATS) * cost(key for key in keys if key[0] not in CONFIGURATIONS)
        parts[f"The {len(keys):,} runs in {_short(folder)}, and their noise"] = cost(keys) + noise
    if moved := [row for row in changed if row.key not in keys]:
        [(folder, grid)] = experiment
        once = cost(task.key for task in grid.tasks)
        parts[f"The experiment in {_short(folder)}, with its report and the README"] = (
            TIMINGS * once
        )
        if counts.cells(moved) != counts.cells(known[row.key] for row in moved):
            parts["The sensitivity study, since the counts have moved"] = _STUDY * once
    return [f"{what}: about {math.ceil(s / 60)} min of CPU time." for what, s in parts.items()]


def _short(folder: Path) -> Path:
    return folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder


def _holds(folder: Path, grid: Grid, runner: Runner) -> bool:
    try:
        known = baseline.load(folder, grid)
    except UnusableBaselineError:
        return False
    return not identity.compare(runner.until_a_change(grid, known), known.values()).changes


def _renew_study(runner: Runner) -> None:
    """The report draws on the sensitivity study, which is of the experiment's counts."""
    results = recorded.folder()
    base = study.file(results / recorded.STUDY, BASELINE.name)
    if not base.exists() or counts.cells(counts.read(base)) != counts.cells(read_run(results).rows):
        print("The counts have changed, so the sensitivity study is run again.", flush=True)
        _record_by(sensitivity.main, runner)


def _record_by(command: Callable[[list[str]], int], runner: Runner) -> None:
    """These commands redraw the report, and resume if they were interrupted."""
    options = ["--quiet"] * (not runner.progress)
    options += [] if runner.workers is None else ["--workers", str(runner.workers)]
    if code := command(["--record", *options]):
        raise SystemExit(code)  # It has said why.


def _record_with_noise(folder: Path, grid: Grid, runner: Runner) -> None:
    """Nothing is written until every run is made."""
    run = runner.solve(grid)
    recorded.refuse_errors(run.rows)
    repeats = []
    for number, repeat in enumerate(REPEATS, start=1):
        if runner.progress:
            print(f"The noise of the other presets: {number} of {len(REPEATS)}", file=sys.stderr)
        repeats.append(runner.solve(thinned(repeat.grid(grid.sizes, added_solvers()))).rows)
        recorded.refuse_errors(repeats[-1])
    for repeat, rows in zip(REPEATS, repeats, strict=True):
        counts.write(rows, study.file(folder, repeat.name))
    recorded.save(run, folder)
