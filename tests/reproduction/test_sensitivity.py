from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import scalcg
from scalcg import benchmark, problems
from scalcg.benchmark import Run
from scalcg.benchmark.running.scoring import set_up
from scalcg_reproduction import recorded
from scalcg_reproduction.experiment import CONMIN, SCALCG
from scalcg_reproduction.report.variations import effects
from scalcg_reproduction.sensitivity import counts, study, variants
from scalcg_reproduction.sensitivity.__main__ import main
from scalcg_reproduction.sensitivity.study import KNOWN as VARIANTS
from scalcg_reproduction.sensitivity.study import Study
from scalcg_reproduction.sensitivity.variants import BASELINE, EQUAL_FOOTING
from tests.reproduction import synthetic
from tests.reproduction.synthetic import AT_CAP, FLAT, one_line

LONG = {"restart": "none"}  # Powell's test would come before any periodic restart.
PARTS = ("scaling", "search", "first-trial", "periodic")
EXCHANGES = [f"{method}-{part}" for method in ("scalcg", "conmin") for part in PARTS]
PRINTED = ["wolfe-as-printed", "angle-as-printed", "step-7-as-printed", "no-half-rule"]


def path(options):
    """Where some steps lead."""
    options = options | {"maxiter": 20, "gtol": 0, "backend": "numpy"}
    starts = (
        problems.get(k, n=12, backend="numpy") for k in ("ext_rosenbrock", "ext_maratos", "tridia")
    )
    return [scalcg.minimize(p.fun_and_grad, p.x0, jac=True, **options).fun for p in starts]


def rerun(name, change=None, **grid):
    return synthetic.rows(change, solvers=VARIANTS[name].changes, **grid)


@pytest.mark.parametrize("name", PRINTED + EXCHANGES)
def test_a_reading_changes_every_configuration_that_it_reruns(name):
    more = LONG if name in EXCHANGES else {}
    for solver in VARIANTS[name].changes:
        usual = EQUAL_FOOTING.options(solver)
        assert path(VARIANTS[name].options(solver) | more) != path(usual | more), solver


def test_the_four_exchanges_together_turn_scalcg_into_conmin():
    scaling, search, first_trial, periodic = (VARIANTS[v].options(SCALCG) for v in EXCHANGES[:4])
    all_four = scaling | {
        "method": replace(scaling["method"], periodic=periodic["method"].periodic),
        "preset": replace(search["preset"], first_trial=first_trial["preset"].first_trial),
    }
    for more in ({}, LONG):
        assert path(all_four | more) == path(EQUAL_FOOTING.options("conmin") | more)


@pytest.mark.parametrize(("name", "delta"), [("delta-constant", 10.1), ("delta-f", 3)])
def test_another_delta_enters_the_correction_of_a_negative_gamma(name, delta):
    # A unit step with slope -1 lowers f by 2, so (34) gives eta = -(1 + delta).
    step = SimpleNamespace(f_old=5, f=3, alpha=1, gd_old=-1, ss=1, dd=1)
    assert len(VARIANTS[name].changes) == 5
    for options in VARIANTS[name].changes.values():
        assert options["scaling"](step) == pytest.approx((2 + delta) ** 2 / (2 * delta))


def test_a_repeat_moves_every_start_by_a_few_ulps_and_keeps_equal_components_equal():
    tasks = variants.REPEATS[0].grid([12]).tasks[:70]
    for task in tasks:
        _, moved = set_up(replace(task, settings=replace(task.settings, backend="numpy")))
        x0 = problems.get(task.problem.name, n=12, backend="numpy").x0
        assert 0 < abs(moved - x0).max() <= 1e-15 * (abs(x0).max() or 1), task.problem.name
        if task.problem.name == "fletchcr":  # Its gradient at 0 is 0 but at the two ends.
            assert np.flatnonzero(moved).tolist() == [0, 11]
        elif x0.any():
            assert len(set(moved)) == len(set(x0))
    assert len({variant.perturbation for variant in variants.REPEATS}) == 10


def test_counts_are_read_as_they_were_written(tmp_path):
    special = {
        "f0": FLAT | {"negative_gammas": 3},
        "f1": AT_CAP,
        "f2": FLAT | {"status": "stalled"},
    }
    rows = synthetic.rows(lambda s, f, n: special.get(f, {"iterations": n}))
    del rows[8]
    counts.write(rows, file := tmp_path / "counts.csv")
    assert file.read_text().splitlines()[:6] == [
        "solver,problem,10,20",
        "scalcg-anticipative,f0,100/200/3f,100/200/3f",
        "scalcg-anticipative,f1,100/100000e,100/100000e",
        "scalcg-anticipative,f2,100/200x,100/200x",
        "scalcg-anticipative,f3,10/200,20/200",
        "scalcg-anticipative,f4,,20/200",
    ]
    assert counts.cells(counts.read(file)) == counts.cells(rows)


@pytest.mark.parametrize("line", ["sfr,f0,1/2", "sfr,f0,1/2,3", "sfr,f0,1/2,3/4?", "sfr"])
def test_a_damaged_line_is_named(tmp_path, line):
    (file := tmp_path / "counts.csv").write_text(f"solver,problem,10,20\n{line}\n")
    with pytest.raises(ValueError, match=r"counts\.csv: line 2 is damaged"):
        counts.read(file)


def test_a_capped_reading_is_compared_with_the_experiment_under_the_same_cap():
    name = "angle-as-printed"
    assert {VARIANTS[name].options(s)["maxiter"] for s in VARIANTS[name].changes} == {2000}
    runs = {
        "baseline": synthetic.rows(),
        "equal-footing": synthetic.rows(),
        "cap-2000": synthetic.rows(lambda s, f, n: {"evaluations": 100}),
        name: rerun(name, lambda s, f, n: {"evaluations": 300, "iterations": 150}),
    }
    assert f"| {name} | 1.50 | 3.00 | 32 | 32 |" in one_line(effects(Study(runs)))
    del runs["cap-2000"]
    with pytest.raises(ValueError, match="is compared with cap-2000"):
        Study(runs)


def test_another_reading_of_a_problem_takes_its_place():
    runs = {
        "baseline": synthetic.rows(functions=["tridia", "staircase_s1_cumulative"]),
        "problem-53": synthetic.rows(lambda *_: {"iterations": 500}, functions=["staircase_s1"]),
    }
    after = Study(runs)[variants.OTHER_53]
    assert after.cost("sfr", "iterations").tolist() == [[100, 100], [500, 500]]


@pytest.mark.parametrize(("cap", "least"), [(10_000, 10_000), (30_000, 25_000)])
def test_another_cap_reruns_only_what_reached_either_cap(cap, least):
    rows = synthetic.rows(
        lambda s, f, n: {"iterations": least - (f == "eg2")},
        functions=["eg2", "tridia"],
        sizes=[12],
    )
    variant = replace(variants.ITERATION_CAPS[cap], stand_ins={"eg2": "eg2", "tridia": "tridia"})
    tasks = variant.affected(variant.grid([12]), rows).tasks
    assert [task.key for task in tasks] == [(name, "tridia", 12) for name in variants.AUTHORS]
    assert {task.solver.options["maxiter"] for task in tasks} == {cap}


def test_conmins_hang_is_measured_and_a_limit_ends_it(monkeypatch):
    monkeypatch.setattr(variants, "ANDREI70", ["ext_hiebert", "raydan2"])

    def rows(variant, baseline=()):
        grid = variant.grid([1000], [benchmark.Solver(CONMIN, variant.options(CONMIN))])
        return benchmark.run(variant.affected(grid, baseline), workers=0, progress=False)

    hung, sound = usual = rows(BASELINE)
    assert (hung.iterations, hung.evaluations, sound.solved) == (2, 15_001, True)
    [before] = rows(variants.BEFORE_THE_LAST_SEARCH, usual)
    assert (before.iterations, before.evaluations < 20) == (1, True)
    limited, same = rows(variants.LIMITED_SEARCH)
    assert (limited.iterations > 2, same.digest) == (True, sound.digest)


def test_both_have_one_budget_and_no_other_cap():
    for budget, variant in variants.SAME_BUDGETS.items():
        caps = [(o["maxfev"], o["maxiter"]) for o in map(variant.options, (SCALCG, CONMIN))]
        assert caps == [(budget, None)] * 2
        assert variant.options(CONMIN)["preset"].search(0.1, 0.9).most_interpolations == 20


def test_a_variant_with_a_gap_is_refused():
    runs = {"baseline": synthetic.rows(), "equal-footing": synthetic.rows()[1:]}
    with pytest.raises(ValueError, match="equal-footing has 143 runs, which do not fill"):
        Study(runs)


def test_the_released_names_are_all_known():
    released = """x0-components numpy-objectives cap-2000 cap-10000 delta-constant delta-f
        problem-53 problem-56"""
    repeats = (f"x0-scaled-{seed}" for seed in range(1, 11))
    assert {*released.split(), *PRINTED, *EXCHANGES, *repeats} <= set(VARIANTS)


@pytest.mark.usefixtures("no_figures", "own_readme")
def test_a_small_study_is_recorded_and_every_other_variant_runs(results, monkeypatch, capsys):
    for variant in (BASELINE, *VARIANTS.values()):
        monkeypatch.setitem(vars(variant), "sizes", (12,))
    monkeypatch.setattr(variants, "ANDREI70", ["staircase_s1_cumulative", "dixon3dq", "edensch"])
    recorded.save(Run(synthetic.rows(), synthetic.METADATA), results)

    for arguments, message in [
        (["--record", "--only", "cap-2000"], "--record needs every variant"),
        (["--record", "--sizes", "12"], "leave out --sizes"),
        (["--only", "cap-200"], "did you mean 'cap-2000'"),
    ]:
        assert main(arguments) == 2
        assert message in capsys.readouterr().err

    assert main(["--record", "--workers", "0", "--quiet"]) == 0
    assert list(study.read(results / recorded.STUDY).after) == list(variants.RECORDED)
    assert (results / "report.md").is_file()

    capsys.readouterr()
    others = [name for name in VARIANTS if name not in variants.RECORDED]
    assert main(["--only", *others, "--sizes", "12", "--workers", "0", "--quiet", "--fresh"]) == 0
    printed = one_line(capsys.readouterr().out)
    assert "| numpy-objectives | 1.00 | 1.00 |" in printed
    assert [name for name in others if f"| {name} |" not in printed] == []
    assert printed.endswith("54 of 54 runs have the recorded counts.")
