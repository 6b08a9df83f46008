from dataclasses import replace
from types import SimpleNamespace

import pytest

import scalcg
from scalcg import problems
from scalcg.benchmark import Run, read_run
from scalcg_reproduction import recorded
from scalcg_reproduction.experiment import CONFIGURATIONS
from scalcg_reproduction.report.study import section
from scalcg_reproduction.sensitivity import effects, variants
from scalcg_reproduction.sensitivity.__main__ import main
from scalcg_reproduction.sensitivity.variants import SIZES
from tests.reproduction import synthetic
from tests.reproduction.synthetic import AT_CAP, one_line

VARIANTS = {variant.name: variant for variant in variants.VARIANTS}


def path(options):
    """Where a few steps lead."""
    starts = (problems.get(key, n=12) for key in ("ext_rosenbrock", "ext_maratos"))
    return [
        scalcg.minimize(p.fun_and_grad, p.x0, jac=True, maxiter=20, **options).fun for p in starts
    ]


@pytest.mark.parametrize(
    "name", ["wolfe-as-printed", "no-half-rule", "angle-as-printed", "conmin-first-trial"]
)
def test_another_reading_changes_every_configuration_that_it_reruns(name):
    for solver, options in VARIANTS[name].changes.items():
        usual = CONFIGURATIONS[solver].options
        assert path(usual | options) != path(usual), solver


@pytest.mark.parametrize(("name", "delta"), [("delta-constant", 10.1), ("delta-f", 3)])
def test_another_delta_enters_the_correction_of_a_negative_gamma(name, delta):
    # A unit step with slope -1 lowers f by 2, so (34) gives eta = -(1 + delta).
    step = SimpleNamespace(f_old=5, f=3, alpha=1, gd_old=-1, ss=1, dd=1)
    assert len(VARIANTS[name].changes) == 5
    for options in VARIANTS[name].changes.values():
        assert options["scaling"](step) == pytest.approx((2 + delta) ** 2 / (2 * delta))


def test_each_variant_is_a_grid_of_its_own_within_the_baselines():
    for variant in VARIANTS.values():
        assert set(variant.sizes) <= set(variants.BASELINE.sizes)
        assert set(variant.stand_ins.values()) <= set(problems.ANDREI70)
        assert replace(variant, name="", description="") != replace(
            variants.BASELINE, name="", description=""
        )


def test_an_effect_is_measured_against_the_baseline_on_the_same_grid():
    baseline = synthetic.run(lambda s, f, n: {"evaluations": n}, sizes=SIZES)
    variant = VARIANTS["angle-as-printed"]
    stalls = {("scg-spectral-angle", "f0"): AT_CAP}
    rerun = synthetic.run(
        lambda s, f, n: stalls.get((s, f), {"evaluations": n}),
        solvers=variant.changes,
        sizes=variant.sizes,
    )
    study = effects.assemble({"baseline": baseline, variant.name: rerun})
    effect = study.effects[variant.name]
    assert (effect.changed, effect.runs) == (1, 16)
    assert effect.totals("evaluations") == [1, 107_000 / 8000]
    assert effect.geometric_means("evaluations") == pytest.approx([1, 100 ** (1 / 8)])
    assert (effect.gradient_stops, effect.capped) == ([16, 15], [0, 1])

    text = one_line(section(study, "other code"))
    assert "recorded with other code" in text
    assert "Not run: x0-scaled-1," in text


def test_another_reading_of_a_problem_takes_its_place():
    baseline = synthetic.run(functions=["tridia", "dixon3dq"], sizes=SIZES)
    rerun = synthetic.run(
        lambda s, f, n: {"iterations": 500}, functions=["dixon3dq_unit"], sizes=SIZES
    )
    effect = effects.assemble({"baseline": baseline, "problem-56": rerun}).effects["problem-56"]
    assert effect.totals("iterations") == [3] * 9


def test_an_overturned_verdict_stands_out():
    baseline = synthetic.run(sizes=SIZES)
    rerun = synthetic.run(
        lambda s, f, n: {"iterations": 50, "seconds": 1.0}, solvers=["conmin"], sizes=SIZES
    )
    study = effects.assemble({"baseline": baseline, "conmin-first-trial": rerun})
    [overturned] = study.overturned(study.effects["conmin-first-trial"])
    assert overturned.claim.label == "CONMIN iterations"  # And not CONMIN's time.
    assert "0.50 YES" in section(study)


def test_a_variant_with_a_gap_is_refused(tmp_path):
    run = synthetic.run(sizes=SIZES)
    recorded.save(run, tmp_path / "baseline")
    recorded.save(Run(run.rows[1:], run.metadata), tmp_path / "cap-2000")
    with pytest.raises(ValueError, match="incomplete: cap-2000 has 143 of its 144 rows"):
        effects.read(tmp_path)


@pytest.mark.usefixtures("no_figures")
def test_a_small_study_is_recorded_and_enters_the_report(results, monkeypatch, capsys):
    small = [replace(variant, sizes=(12,)) for variant in (variants.BASELINE, *variants.VARIANTS)]
    monkeypatch.setattr(variants, "BASELINE", small[0])
    monkeypatch.setattr(variants, "VARIANTS", small[1:])
    monkeypatch.setattr(variants, "ANDREI70", ["staircase_s1", "dixon3dq"])
    recorded.save(synthetic.run(), results)

    assert main(["--record", "--only", "cap-2000"]) == 2
    assert "--record needs every variant" in capsys.readouterr().err
    assert main(["--only", "cap-200"]) == 2
    assert "did you mean 'cap-2000'" in capsys.readouterr().err

    assert main(["--record", "--workers", "0", "--quiet"]) == 0
    assert not effects.read(results / recorded.STUDY).missing
    assert "| problem-56 " in (results / "report.md").read_text(encoding="utf-8")
    assert read_run(results / recorded.STUDY / "x0-components").metadata["settings"]["perturbation"]
