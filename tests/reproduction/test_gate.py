"""The gate on a tiny experiment, with real runs. The whole one is `nox -s gate`."""

import json
import os
import re
import shlex
import shutil
from dataclasses import replace
from functools import partial
from math import log

import pytest

from scalcg import benchmark
from scalcg.benchmark import Perturbation, Solver, read_run
from scalcg.cli import main as scalcg_main
from scalcg.solver.presets import PRESETS
from scalcg_reproduction import cli, experiment, recorded
from scalcg_reproduction.experiment import part
from scalcg_reproduction.gate import noise, recording
from scalcg_reproduction.gate.__main__ import main
from scalcg_reproduction.gate.checking import Gate
from scalcg_reproduction.gate.trials import VALIDATION, Runner, Trial, cheapest_first
from scalcg_reproduction.sensitivity import counts, study, variants
from tests.reproduction import synthetic

FUNCTIONS, SIZES = ["ext_rosenbrock", "tridia", "raydan2"], [12, 24]
HERE = ["--workers", "0", "--quiet"]
ACCEPT = "    nox -s gate -- --record\n"
REPEATS = variants.REPEATS[:3]
whole_grid = experiment.grid


def record_experiment(words):
    recorded.save(Runner(0, False).solve(experiment.grid()), recorded.folder())


def record_study(words):
    file = study.file(recorded.folder() / recorded.STUDY, "baseline")
    counts.write(read_run(recorded.folder()).rows, file)


def shrink(patch):
    """An experiment of 54 runs, to which the gate adds 60. No report is drawn."""
    patch.delenv("GITHUB_STEP_SUMMARY", raising=False)
    patch.setattr(experiment, "grid", partial(whole_grid, SIZES, FUNCTIONS))
    patch.setattr(variants, "ANDREI70", FUNCTIONS)
    patch.setattr(recording, "REPEATS", REPEATS)
    patch.setattr(cli, "main", record_experiment)
    patch.setattr(recording.sensitivity, "main", record_study)


@pytest.fixture(scope="module")
def first_record(tmp_path_factory):
    folder = tmp_path_factory.mktemp("record")
    with pytest.MonkeyPatch.context() as patch:
        shrink(patch)
        patch.setattr(recorded, "find", lambda: folder)
        assert main(["--record", *HERE]) == 0
    return folder


@pytest.fixture
def tiny(first_record, results, monkeypatch):
    shrink(monkeypatch)
    return shutil.copytree(first_record, results)


@pytest.fixture
def gate(tiny, capsys):
    def run(*words):
        capsys.readouterr()
        return main([*HERE, *words]), capsys.readouterr().out

    return run


def change_default(monkeypatch, **fields):
    monkeypatch.setitem(PRESETS, "robust", replace(PRESETS["robust"], **fields))


def rewrite(folder, change):
    run = read_run(folder)
    recorded.save(replace(run, rows=[new for row in run.rows if (new := change(row))]), folder)


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*.*")}


@pytest.mark.parametrize(
    ("words", "runs"),
    [([], 114), (["--fail-fast"], 114), (["--backend", "numpy"], 114), (["--sizes", "12"], 57)],
)
def test_unchanged_code_passes(gate, words, runs):
    said = f"The gate passes: {runs} of {runs} runs are identical to the record, bit for bit.\n"
    assert gate(*words) == (0, said)


def test_a_failure_says_what_happened_here_and_on_github(gate, tmp_path, monkeypatch, capsys):
    change_default(monkeypatch, ftol=1e3)  # Every run now gives up at once.
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(file := tmp_path / "summary.md"))
    file.write_text("An earlier step.\n", encoding="utf-8")
    code, page = gate()
    assert code == 1
    assert "- Configurations (1 of 19): default.\n" in page
    assert "- Sizes (2 of 2): 12 and 24.\n" in page
    [line] = [line for line in page.splitlines() if line.startswith("| default")]
    assert "worse, beyond noise" in line
    assert page.count("identical") == 18
    assert re.search(
        r"rewrite:\n\n- The 60 runs in .*gate, .*: about 1 min of CPU time.\n\nIf", page
    )
    assert page.endswith(ACCEPT)
    assert file.read_text(encoding="utf-8") == f"An earlier step.\n## The gate\n\n{page}\n"

    [replay] = [line for line in page.splitlines() if line.startswith("    scalcg solve")]
    [now] = [line for line in page.splitlines() if line.startswith("| now")]
    assert "-n 12" in replay
    scalcg_main(shlex.split(replay)[1:])
    assert now.split()[-2] in capsys.readouterr().out


def test_one_bit_of_one_run_fails(gate, tiny):
    key = ("sfr", "tridia", 24)
    rewrite(tiny, lambda row: replace(row, digest="0" * 16) if row.key == key else row)
    code, page = gate()
    assert code == 1
    assert page.startswith("FAILED  The record differs from 1 of 114 runs.")
    assert "- Functions (1 of 3): tridia.\n" in page
    assert "sfr on tridia at n = 24" in page
    assert "no better or worse" in page
    assert ("The experiment in" in page, "study" in page, "60 runs" in page) == (True, False, False)
    rewrite(tiny, lambda row: replace(row, iterations=999) if row.key == key else row)
    assert "The sensitivity study" in gate()[1]
    assert "and more if other runs changed" in gate("--sizes", "24")[1]


def test_fail_fast_starts_with_the_cheapest_and_stops(gate, tiny):
    rewrite(tiny, lambda row: replace(row, digest="0" * 16))
    code, page = gate("--fail-fast")
    assert code == 1
    assert "of the cheapest" in page
    assert "tridia" not in page

    record, grid = Gate(None, "").record, Trial().grid()
    keys = [task.key for stage in cheapest_first(grid, record) for task in stage.tasks]
    costs = [key[2] * record[key].evaluations for key in keys]
    assert costs == sorted(costs)
    assert sorted(keys) == sorted(record)


def test_a_run_that_raises_fails_and_is_never_recorded(gate, tiny, monkeypatch):
    before = contents(tiny)
    change_default(monkeypatch, initial_length=lambda norm, max_norm: 1 / 0)
    code, page = gate()
    assert code == 1
    assert "worse: 6 raised an error" in page
    assert "ZeroDivisionError" in page
    assert "--record" not in page
    assert gate("--record")[0] == 2
    assert contents(tiny) == before


def test_one_command_accepts_a_change_and_touches_nothing_else(gate, tiny, monkeypatch):
    before = contents(tiny)
    assert gate("--record")[1].count("still holds") == 2
    assert contents(tiny) == before

    change_default(monkeypatch, ftol=1e3)
    assert [gate(*words)[0] for words in ([], ["--record"], [])] == [1, 0, 0]
    touched = {file for file, content in contents(tiny).items() if content != before[file]}
    assert {file.parent for file in touched} == {tiny / "gate"}
    assert study.file(tiny / "gate", REPEATS[0].name) in touched

    varied = study.file(tiny / recorded.STUDY, "baseline")
    for preset in ("paper", "original"):
        monkeypatch.setitem(PRESETS, preset, replace(PRESETS[preset], ftol=1e3))
        assert [gate(*words)[0] for words in ([], ["--record"], [])] == [1, 0, 0]
        assert (varied.read_bytes() != before[varied]) == (preset == "original")


SFR = Solver("sfr", {"method": "sfr"})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda patch: patch.setattr(experiment, "BUDGET", 20_000),
            "maxfev is 100000 in the record and 20000 in the code",
        ),
        (
            lambda patch: patch.setattr(experiment, "grid", partial(whole_grid, [12], FUNCTIONS)),
            "it also has n = 24.",
        ),
        (
            lambda patch: patch.setattr(experiment, "grid", partial(whole_grid, SIZES, ["eg2"])),
            "it lacks eg2; it also has ext_rosenbrock, raydan2 and tridia.",
        ),
        (lambda patch: patch.delitem(experiment.CONFIGURATIONS, "conmin"), "it also has conmin."),
        (
            lambda patch: patch.setitem(experiment.CONFIGURATIONS, "sfr", SFR),
            "and {'method': 'sfr'} in the code",
        ),
    ],
)
def test_a_record_of_other_settings_fails_before_any_run(gate, monkeypatch, change, message):
    change(monkeypatch)
    monkeypatch.delattr(Runner, "solve")
    code, page = gate()
    assert code == 1
    assert message in page
    assert page.endswith(ACCEPT)


def set_format(folder, number):
    file = folder / "runs.json"
    file.write_text(json.dumps(json.loads(file.read_bytes()) | {"format": number}), "utf-8")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (shutil.rmtree, "missing"),
        (lambda f: (f / "runs.csv").write_text("solver\n"), "lacks the column"),
        (lambda f: set_format(f, 1), "from an earlier release"),
        (lambda f: set_format(f, 99), "upgrade scalcg"),
        (
            lambda f: rewrite(f, lambda r: r.key[1:] != ("tridia", 12) and r),
            "lacks 10 runs, first default on tri",
        ),
        (lambda f: rewrite(f, lambda r: replace(r, digest="")), "no digest for 60 runs"),
        (lambda f: rewrite(f, lambda r: replace(r, status="error")), "raised an error"),
    ],
)
def test_an_unusable_record_fails(gate, tiny, damage, message):
    damage(tiny / "gate")
    code, page = gate()
    assert code == 1
    assert message in page
    assert page.endswith(ACCEPT)


def test_a_baseline_of_ones_own_holds_every_run_and_needs_no_clone(gate, tiny, monkeypatch):
    assert gate("--baseline", "results/gate")[0] == 0
    before = contents(tiny)
    assert gate("--baseline", "my own")[1].endswith("--record --baseline 'my own'\n")
    assert gate("--record", "--baseline", "my own")[0] == 0
    assert contents(tiny) == before
    monkeypatch.setattr(recorded, "find", lambda: None)
    assert "114 of 114" in gate("--baseline", "my own")[1]


def test_the_experiment_is_not_overwritten_as_a_baseline_of_ones_own(gate, tiny):
    before = contents(tiny)
    assert gate("--record", "--baseline", str(tiny))[0] == 0
    assert contents(tiny) == before


def test_a_perturbed_start_is_judged_by_the_noise(gate, tiny, monkeypatch):
    assert gate("--perturb", "scale")[1].startswith("FAILED  No noise is recorded for scalcg-")
    for repeat in REPEATS:
        rows = benchmark.run(repeat.grid(SIZES), workers=0, progress=False)
        counts.write(rows, study.file(tiny / recorded.STUDY, repeat.name))
    assert gate("--perturb", "scale", "--seed", "1")[0] == 0
    change_default(monkeypatch, ftol=1e3)
    code, page = gate("--perturb", "scale", "--seed", "1")
    assert code == 1
    assert "default moved by more than the recorded noise" in page


def test_damaged_noise_does_not_hide_a_failure(gate, tiny, monkeypatch):
    study.file(tiny / "gate", REPEATS[0].name).write_text("solver,problem,12\na,b,c\n")
    change_default(monkeypatch, ftol=1e3)
    code, page = gate()
    assert code == 1
    assert "noise unknown" in page
    assert "line 2 is damaged" in page


def sfr(**fields):
    return {row.key: row for row in synthetic.rows(lambda *key: fields, solvers=["sfr"])}


@pytest.mark.parametrize(
    ("now", "verdict"),
    [
        (sfr(), "no better or worse"),
        (sfr(evaluations=210), "worse, within noise"),
        (sfr(evaluations=190), "better, within noise"),
        (sfr(evaluations=215), "worse, beyond noise"),
        (sfr(evaluations=185), "better, beyond noise"),
        (sfr(evaluations=20, solved=False), "worse, beyond noise"),
        (sfr() | dict([sfr(solved=False).popitem()]), "worse, within noise"),
        (sfr(evaluations=195) | dict([sfr(solved=False).popitem()]), "worse, within noise"),
        (
            sfr(evaluations=150) | dict([sfr(solved=False).popitem()]),
            "worse, within noise; but cheaper, beyond noise",
        ),
    ],
)
def test_better_or_worse_and_by_more_than_noise(now, verdict):
    repeats = [sfr(evaluations=count) for count in (198, 202)]
    [shift] = noise.shifts(list(now.values()), sfr(), repeats).values()
    assert shift.limits == (pytest.approx(6 * log(1.01), rel=0.01), 2)
    assert shift.verdict() == verdict


def test_validation_counts_false_alarms(tiny, monkeypatch, capsys):
    monkeypatch.setattr(Gate, "check", lambda self, trial, *_: (not trial.generic_cpu, ""))
    assert main(["--validate"]) == 1
    page = capsys.readouterr().out
    assert "FAILED  --backend numba --generic-cpu --sizes 12\n" in page
    assert page.endswith("False alarms: 1 in 20 trials of this code.\n")
    seeds = {trial.perturbation.seed for trial in VALIDATION if trial.perturbation}
    assert seeds.isdisjoint(repeat.perturbation.seed for repeat in variants.REPEATS)


@pytest.mark.parametrize(
    "words",
    [
        ["--record", "--backend", "numpy"],
        ["--record", "--sizes", "12"],
        ["--seed", "1"],
        ["--generic-cpu"],
        ["--sizes", "13"],
    ],
)
def test_options_that_cannot_work_are_refused(gate, words):
    assert gate(*words) == (2, "")


@pytest.mark.usefixtures("tiny")
def test_a_trial_reaches_the_runs_and_the_workers(monkeypatch):
    monkeypatch.setenv("NUMBA_CPU_NAME", "host")
    grid = Trial("numpy", perturbation=Perturbation(5)).grid()
    metadata = Runner(0, False, generic_cpu=True).solve(part(grid, grid.tasks[:1])).metadata
    assert metadata["environment"]["NUMBA_CPU_NAME"] == "generic"
    assert metadata["settings"]["backend"] == "numpy"
    assert metadata["settings"]["perturbation"]["seed"] == 5
    assert os.environ["NUMBA_CPU_NAME"] == "host"


def test_the_real_record_has_all_8260_runs_and_the_noise_of_each():
    record = Gate(None, "").record
    assert len(record) == 8260
    folders = [recorded.folder() / name for name in (recorded.GATE, recorded.STUDY)]
    shifts = noise.shifts(list(record.values()), record, noise.read_repeats(folders))
    assert [shift.limits is not None for shift in shifts.values()] == [True] * 19
