import json
import math
import os
from dataclasses import replace

import pytest

from scalcg import benchmark
from scalcg.benchmark import Run
from scalcg.problems import ANDREI70
from scalcg_reproduction import recorded
from scalcg_reproduction.gate import baseline, summary, trials, verdict
from scalcg_reproduction.gate.__main__ import main
from scalcg_reproduction.gate.baseline import Baseline
from scalcg_reproduction.gate.measures import measures_of
from scalcg_reproduction.gate.trials import SIZES, SOLVERS, Trial
from scalcg_reproduction.outcomes import Outcomes
from tests.reproduction import synthetic
from tests.reproduction.synthetic import FLAT, RAISED

GRID = {"functions": ANDREI70, "sizes": SIZES}
PLAIN = synthetic.run(solvers=SOLVERS, **GRID)


def noise_of(values):
    return {solver: {m.name: values for m in measures_of(solver)} for solver in SOLVERS}


def failures(solver, change):
    """Against a baseline without noise, so that the least margins apply."""
    now = synthetic.outcomes(lambda s, f, n: change(f, n), solvers=[solver], **GRID)
    return list(verdict.failures(now, Baseline(Outcomes(PLAIN.rows), noise_of([0, 0]))))


def everywhere(**fields):
    return lambda f, n: fields


def on_tridia(fields):
    return lambda f, n: fields if f == "tridia" else {}


@pytest.mark.parametrize(
    ("change", "of_the_paper", "of_the_default"),
    [
        (everywhere(), None, None),
        (everywhere(seconds=50.0), None, None),
        (everywhere(iterations=103), "iterations +3.0%", "iterations +3.0%"),
        (everywhere(iterations=97), "iterations -3.0%", None),
        (everywhere(evaluations=206), "evaluations +3.0%", "evaluations +3.0%"),
        (everywhere(evaluations=194), "evaluations -3.0%", None),
        (everywhere(evaluations=201), "another count +210", None),
        (everywhere(restarts=0), "restarts -96.8%", None),
        (everywhere(gnorm=5e-8), "final gradient -90.0%", None),
        (on_tridia({"solved": False}), "problems solved -3", "problems solved -3"),
        (on_tridia({"f": 1.01}), "another final value +3", "higher final value +3"),
        (on_tridia({"f": math.nan}), "another final value +3", "higher final value +3"),
        (on_tridia({"f": 0.99}), "another final value +3", None),
    ],
)
def test_any_drift_fails_a_paper_configuration_and_only_a_regression_the_default(
    change, of_the_paper, of_the_default
):
    for solver, expected in [("sprp", of_the_paper), ("default", of_the_default)]:
        found = failures(solver, change)
        if expected:
            assert found[0].startswith(f"{solver}: ")
            assert expected in found[0]
        else:
            assert not found


def test_one_run_that_stalls_passes_and_one_that_raises_fails():
    def once(fields):
        return lambda f, n: fields if (f, n) == ("tridia", SIZES[0]) else {}

    assert not failures("default", once(FLAT | {"evaluations": 1000}))
    assert "1 of the runs raised an error" in failures("default", once(RAISED))[0]


def test_a_failure_lists_the_problems_that_moved_most():
    costs = {"cosine": 900, "tridia": 500, "arwhead": 90}
    [failure] = failures("default", lambda f, n: {"evaluations": costs.get(f, 200)})
    assert [line.strip() for line in failure.splitlines()[1:]] == [
        *(f"cosine, n = {n}: evaluations 200 -> 900" for n in SIZES),
        *(f"tridia, n = {n}: evaluations 200 -> 500" for n in SIZES[:2]),
    ]


def test_limits_follow_from_the_noise():
    iterations = measures_of("sfr")[0]
    noise = noise_of([0.0, 0.0, 0.0])
    noise["sfr"][iterations.name] = [0.0, 0.03, 0.06]
    noise["default"][iterations.name] = [-0.03, -0.02, -0.01]
    limits = Baseline(Outcomes(PLAIN.rows), noise).limits
    assert limits("sfr", iterations) == pytest.approx((-0.18, 0.21))
    assert limits("sprp", iterations) == pytest.approx((-0.06, 0.06))  # Pooled over the nine.
    assert limits("default", iterations) == pytest.approx((-math.inf, 0.06))


@pytest.fixture
def folder(results):
    baseline.save(results / "gate", PLAIN, noise_of([0, 0]))
    return results / "gate"


@pytest.fixture
def solving(monkeypatch):
    """Replaces the solver by `solving.change(trial, solver)`, and notes what it was asked for."""

    class Solving:
        def __init__(self):
            self.change, self.calls = lambda trial, solver: {}, []

    def solve(trial, solvers, workers, progress):
        fake.calls.append((trial, solvers))
        rows = (row for row in PLAIN.rows if row.solver in solvers)
        changes = {solver: fake.change(trial, solver) for solver in solvers}
        rows = [replace(row, **changes[row.solver]) if changes[row.solver] else row for row in rows]
        return Run(rows, PLAIN.metadata)

    fake = Solving()
    monkeypatch.setattr(Trial, "solve", solve)
    return fake


@pytest.mark.usefixtures("folder")
def test_the_command_passes_fails_and_stops_early(solving, capsys):
    assert main(["--backend", "numpy", "--perturb", "scale", "--seed", "3"]) == 0
    assert str(solving.calls.pop()[0]) == "--backend numpy --perturb scale --seed 3"

    solving.change = lambda trial, solver: {"restarts": 60} if "spectral" in solver else {}
    assert main(["--fail-fast"]) == 1
    assert [solvers for _, solvers in solving.calls] == [[name] for name in list(SOLVERS)[:2]]
    printed = capsys.readouterr().out
    assert "FAILED  scalcg-spectral: geometric mean of restarts" in printed
    assert printed.endswith("record it with: nox -s gate -- --record\n")


def edit(file, change):
    file.write_text(change(file.read_text(encoding="utf-8")), encoding="utf-8")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda f: (f / "runs.csv").unlink(), "missing"),
        (lambda f: (f / "noise.json").unlink(), "missing"),
        (lambda f: edit(f / "runs.csv", lambda text: text[:-5]), "lacks ('default'"),
        (lambda f: edit(f / "noise.json", lambda text: text[:-5]), "unusable"),
        (lambda f: edit(f / "noise.json", lambda text: text.replace("sfr", "x")), "lacks 'sfr'"),
        (lambda f: edit(f / "noise.json", lambda text: json.dumps({"format": 2})), "upgrade"),
        (lambda f: baseline.save(f, PLAIN, noise_of([0, math.inf])), "two finite values"),
    ],
)
def test_a_missing_or_incomplete_baseline_fails(folder, solving, capsys, damage, message):
    damage(folder)
    assert main([]) == 1
    printed = capsys.readouterr().out
    assert message in printed
    assert "nox -s gate -- --record" in printed
    assert not solving.calls


def test_validation_counts_false_alarms_and_never_moves_the_limits(results, solving, monkeypatch):
    monkeypatch.setattr(trials, "CALIBRATION", trials.CALIBRATION[:2])
    monkeypatch.setattr(trials, "VALIDATION", trials.VALIDATION[:2])
    solving.change = lambda trial, solver: {"iterations": 110} if trial.generic_cpu else {}
    assert main(["--record", "--validate", "--quiet"]) == 1
    assert baseline.load(results / "gate").noise == noise_of([0, 0])
    page = results / "gate" / summary.VALIDATION
    assert "False alarms: 1 in 2" in page.read_text(encoding="utf-8")

    assert main(["--record", "--quiet"]) == 0
    assert not page.exists()


@pytest.mark.parametrize(
    "arguments",
    [["--record", "--backend", "numpy"], ["--seed", "1"], ["--generic-cpu", "--workers", "0"]],
)
@pytest.mark.usefixtures("folder")
def test_options_that_cannot_work_are_refused(arguments, capsys):
    assert main(arguments) == 2
    assert "error" in capsys.readouterr().err


def test_validation_is_twenty_fresh_trials_of_every_kind():
    assert len(set(trials.VALIDATION) - {Trial(), *trials.CALIBRATION}) == 20
    for chosen in (trials.CALIBRATION, trials.VALIDATION):
        kinds = {(t.backend, t.generic_cpu, t.perturbation.kind) for t in chosen if t.perturbation}
        assert len(kinds) == 6


def test_a_trial_reaches_the_solver_and_the_workers(monkeypatch):
    monkeypatch.setattr(trials, "ANDREI70", ["arwhead"])
    monkeypatch.setenv("NUMBA_CPU_NAME", "host")
    run = benchmark.run
    monkeypatch.setattr(benchmark, "run", lambda *given, **_: run(*given, workers=0))
    trial = Trial("numpy", True, benchmark.Perturbation(5))
    metadata = trial.solve(["default"], None, False).metadata
    assert metadata["environment"]["NUMBA_CPU_NAME"] == "generic"
    assert metadata["solvers"] == {"default": {"backend": "numpy"}}
    assert metadata["settings"]["backend"] == "numpy"
    assert metadata["settings"]["perturbation"]["seed"] == 5
    assert os.environ["NUMBA_CPU_NAME"] == "host"


def test_the_recorded_limits_are_those_that_the_recorded_noise_gives():
    folder = recorded.folder() / recorded.GATE
    page = (folder / summary.LIMITS).read_text(encoding="utf-8")
    assert page == summary.limits(baseline.load(folder))
