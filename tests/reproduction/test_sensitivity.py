from dataclasses import replace
from operator import attrgetter
from types import SimpleNamespace

import numpy as np
import pytest

import scalcg
from scalcg import problems
from scalcg.benchmark import Run
from scalcg.benchmark.running.scoring import set_up
from scalcg.formulas.scaling import spectral
from scalcg_reproduction import recorded
from scalcg_reproduction.claims import SCALCG, TYPICAL
from scalcg_reproduction.report.variations import section
from scalcg_reproduction.sensitivity import counts, exchange, parts, study, variants
from scalcg_reproduction.sensitivity.__main__ import main
from scalcg_reproduction.sensitivity.study import Study
from scalcg_reproduction.sensitivity.variants import BASELINE, EXCHANGES
from scalcg_reproduction.sensitivity.variants import KNOWN as VARIANTS
from tests.reproduction import synthetic
from tests.reproduction.synthetic import AT_CAP, FLAT, one_line

NAME = attrgetter("name")
LONG = {"restart": "none"}  # Powell's test would come before any periodic restart.


def path(options):
    """Where some steps lead."""
    options = options | {"maxiter": 20, "gtol": 0, "backend": "numpy"}
    starts = (
        problems.get(k, n=12, backend="numpy") for k in ("ext_rosenbrock", "ext_maratos", "tridia")
    )
    return [scalcg.minimize(p.fun_and_grad, p.x0, jac=True, **options).fun for p in starts]


def rerun(name, change=None, **grid):
    return synthetic.rows(change, solvers=VARIANTS[name].changes, **grid)


@pytest.mark.parametrize("variant", [*variants.PRINTED, VARIANTS["no-half-rule"]], ids=NAME)
def test_a_reading_changes_every_configuration_that_it_reruns(variant):
    for solver in variant.changes:
        assert path(variant.options(solver)) != path(BASELINE.options(solver)), solver


@pytest.mark.parametrize("variant", [v for pair in EXCHANGES.values() for v in pair], ids=NAME)
def test_an_exchange_changes_its_method(variant):
    [solver] = variant.changes
    assert path(variant.options(solver) | LONG) != path(BASELINE.options(solver) | LONG)


def test_the_four_exchanges_together_turn_scalcg_into_conmin():
    scaling, search, first_trial, periodic = (v.options(SCALCG) for v, _ in EXCHANGES.values())
    all_four = scaling | {
        "method": replace(scaling["method"], periodic=periodic["method"].periodic),
        "preset": replace(search["preset"], first_trial=first_trial["preset"].first_trial),
    }
    for more in ({}, LONG):
        assert path(all_four | more) == path(BASELINE.options("conmin") | more)


def bfgs(matrix, s, y):
    left = np.eye(len(s)) - np.outer(s, y) / (y @ s)
    return left @ matrix @ left.T + np.outer(s, s) / (y @ s)


def test_step_7_as_printed_gives_the_directions_of_steps_4_to_10_in_matrices():
    problem = problems.get("fletchcr", n=8, backend="numpy")
    options = parts.PrintedStep7(spectral).options() | {"preset": "paper", "backend": "numpy"}
    for iterations in (7, 40):  # The second run finds the state that the first left.
        xs = [problem.x0]
        scalcg.minimize(
            problem.fun_and_grad, xs[0], jac=True, maxiter=iterations, callback=xs.append, **options
        )
    gs = [problem.fun_and_grad(x)[1] for x in xs]
    ss, ys, kinds = np.diff(xs, axis=0), np.diff(gs, axis=0), ""
    for k in range(1, len(ss)):
        s, y, g = ss[k - 1], ys[k - 1], gs[k]
        if k == 1 or abs(g @ gs[k - 1]) >= 0.2 * (g @ g):  # Step 9
            scaled = (s @ s) / (y @ s) * np.eye(len(s))  # Step 4
            d = -bfgs(scaled, s, y) @ g  # Step 5
            stored = bfgs(scaled, ss[k], ys[k])  # Step 7, after the search
            kinds += "r"
        else:
            d = -bfgs(stored, s, y) @ g  # Step 10
            kinds += "s"
        assert d / np.linalg.norm(d) == pytest.approx(ss[k] / np.linalg.norm(ss[k]), abs=1e-6)
    assert all(sequence in kinds for sequence in ("rsss", "sr", "rr"))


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
    counts.write(rows, file := tmp_path / "counts.csv")
    assert file.read_text().splitlines()[:5] == [
        "solver,problem,10,20",
        "scalcg-anticipative,f0,100/200/3f,100/200/3f",
        "scalcg-anticipative,f1,100/100000e,100/100000e",
        "scalcg-anticipative,f2,100/200x,100/200x",
        "scalcg-anticipative,f3,10/200,20/200",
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
        "cap-2000": synthetic.rows(lambda s, f, n: {"evaluations": 100}),
        name: rerun(name, lambda s, f, n: {"evaluations": 300, "iterations": 150}),
    }
    text = one_line(section(Study(runs)))
    assert f"| {name} | 1.50 | 3.00 | 3.00 | 100% → 100% |" in text
    assert "than the angle restart:* reproduced (0.33 to 0.67; 0.33 to 0.67)." in text
    assert "Not run: x0-scaled-1," in text
    del runs["cap-2000"]
    with pytest.raises(ValueError, match="is compared with cap-2000"):
        Study(runs)


def test_a_verdict_that_rounding_gives_too_is_not_put_down_to_a_reading():
    def fewer(solver, function, n):
        return {"iterations": 50} if solver == "conmin" else {}

    runs = {"baseline": synthetic.rows(), "conmin-first-trial": rerun("conmin-first-trial", fewer)}
    alone, beside = Study(runs), Study(runs | {"x0-scaled-1": synthetic.rows(fewer)})
    [upset] = alone.upsets(alone.effects["conmin-first-trial"])
    assert (upset.claim.label, upset.verdict) == ("CONMIN's iterations", "reproduced")
    assert not beside.upsets(beside.effects["conmin-first-trial"])


def test_another_reading_of_a_problem_takes_its_place():
    runs = {
        "baseline": synthetic.rows(functions=["tridia", "dixon3dq"]),
        "problem-56": synthetic.rows(lambda *_: {"iterations": 500}, functions=["dixon3dq_unit"]),
    }
    after = Study(runs).effects["problem-56"].after
    assert after.cost("sfr", "iterations").tolist() == [[100, 100], [500, 500]]


def test_the_exchange_finds_the_part_that_carries_a_gap():
    def costing(evaluations):
        return lambda s, f, n: {"evaluations": evaluations}

    runs = {
        "baseline": synthetic.rows(lambda s, f, n: {"evaluations": 400 if s == "conmin" else 200})
    }
    for part, pair in EXCHANGES.items():
        for variant, cost in zip(pair, (400, 200) if part == "search" else (200, 400), strict=True):
            runs[variant.name] = rerun(variant.name, costing(cost))
    ratios = [each.ratio(TYPICAL).value for each in exchange.exchanges(Study(runs))]
    assert ratios == pytest.approx([1, 1, 0.5, 0.5, 1, 1, 1, 1])
    assert "the search carries most of the lead.**" in one_line(section(Study(runs)))


def test_a_variant_with_a_gap_is_refused(tmp_path):
    counts.write(synthetic.rows(), tmp_path / "baseline.csv")
    counts.write(synthetic.rows(functions=synthetic.FUNCTIONS[1:]), tmp_path / "cap-2000.csv")
    with pytest.raises(ValueError, match="incomplete: cap-2000 has 126 runs, which do not fill"):
        study.read(tmp_path)


def test_the_released_names_are_all_known():
    released = """x0-scaled-1 x0-scaled-2 x0-components numpy-objectives wolfe-as-printed
        no-half-rule angle-as-printed cap-2000 cap-10000 delta-constant delta-f conmin-first-trial
        problem-53 problem-56"""
    assert set(released.split()) <= set(VARIANTS)


@pytest.mark.usefixtures("no_figures", "own_readme")
def test_a_small_study_is_recorded_and_then_repeated(results, monkeypatch, capsys):
    small = {name: replace(variant, sizes=(12,)) for name, variant in VARIANTS.items()}
    small = {name: replace(v, base=v.base and small[v.base.name]) for name, v in small.items()}
    monkeypatch.setattr(variants, "KNOWN", small)
    monkeypatch.setattr(variants, "ANDREI70", ["staircase_s1", "dixon3dq", "edensch"])
    recorded.save(Run(synthetic.rows(), synthetic.METADATA), results)

    for arguments, message in [
        (["--record", "--only", "cap-2000"], "--record needs every variant"),
        (["--record", "--sizes", "12"], "leave out --sizes"),
        (["--only", "cap-200"], "did you mean 'cap-2000'"),
    ]:
        assert main(arguments) == 2
        assert message in capsys.readouterr().err

    assert main(["--record", "--workers", "0", "--quiet"]) == 0
    assert not study.read(results / recorded.STUDY).missing
    assert (results / "report.md").is_file()

    capsys.readouterr()
    only = ["--only", "angle-as-printed", "numpy-objectives", "--sizes", "12"]
    assert main([*only, "--workers", "0", "--quiet", "--fresh"]) == 0
    printed = one_line(capsys.readouterr().out)
    assert "| numpy-objectives | 1.00 | 1.00 | 1.00 |" in printed
    assert printed.endswith("60 of 60 runs have the recorded counts.")
