from dataclasses import replace
from pathlib import Path

import pytest

import scalcg
from scalcg import benchmark, problems
from scalcg.benchmark import Run, read_run
from scalcg_reproduction import cli, experiment, published, recorded
from tests.reproduction import synthetic

SMALL = ["--sizes", "12", "20", "--problems", "tridia", "ext_rosenbrock", "--workers", "0"]
OUT = Path("out/reproduction")


def keys(rows):
    return [row.key for row in rows]


def test_the_experiment_is_the_papers():
    assert len(experiment.grid().tasks) == 9 * published.PROBLEMS
    assert set(experiment.CONFIGURATIONS) == set(published.TOTALS)


def test_a_small_run_outside_a_clone_and_its_redrawing(tmp_path, monkeypatch, capsys, request):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(recorded, "__file__", str(tmp_path / "lib/site-packages/pkg/recorded.py"))
    assert cli.main(SMALL) == 0
    printed = capsys.readouterr().out
    assert "Table 7" in printed
    assert "not the paper's grid" in printed
    assert "ours/paper" not in printed
    assert len(list(OUT.glob("figures/figure-?.png"))) == 8

    rows = {row.key: row for row in read_run(OUT).rows}
    assert len(rows) == 36
    problem = problems.get("ext_rosenbrock", n=20)
    for name, method, scaling, restart in [
        ("scalcg-anticipative", "scalcg", "anticipative", "powell"),
        ("scg-spectral-angle", "scg", "spectral", "angle"),
        ("sfr", "sfr", "anticipative", "powell"),
        ("conmin", "conmin", "spectral", "powell"),
    ]:
        options = {"method": method, "scaling": scaling, "restart": restart, "preset": "paper"}
        result = scalcg.minimize(problem.fun_and_grad, problem.x0, jac=True, **options)
        row = rows[name, "ext_rosenbrock", 20]
        assert (row.iterations, row.evaluations, row.f) == (result.nit, result.nfev, result.fun)

    report = (OUT / "report.md").read_bytes()
    assert b"No recorded study" in report
    (OUT / "report.md").unlink()
    monkeypatch.delattr(benchmark, "run")
    request.getfixturevalue("no_figures")
    assert cli.main(["--redraw"]) == 0
    assert (OUT / "report.md").read_bytes() == report

    assert cli.main(["--record"]) == 2
    assert "in a clone of scalcg" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--record", "--sizes", "1000"], "--record needs the whole grid"),
        (["--record", "--problems", "tridia"], "--record needs the whole grid"),
        (["--redraw", "--sizes", "1000"], "uses the rows as they are"),
        (["--redraw"], "runs.json: No such file"),
        (["--problems", "tridai"], "did you mean 'tridia'"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_written(results, capsys, arguments, message):
    assert cli.main(arguments) == 2
    assert message in capsys.readouterr().err
    assert not list(results.parent.iterdir())


@pytest.mark.usefixtures("results", "no_figures")
def test_an_interrupted_run_is_redrawn_from_its_finished_sizes(capsys):
    recorded.save(Run(synthetic.rows()[1:], synthetic.METADATA), OUT)
    assert cli.main(["--redraw"]) == 0
    assert "at n = 20." in synthetic.one_line(capsys.readouterr().out)

    recorded.save(Run(synthetic.rows()[2:], synthetic.METADATA), OUT)
    assert cli.main(["--redraw"]) == 2
    assert "resume without --redraw" in capsys.readouterr().err


@pytest.fixture
def whole_rows(monkeypatch):
    """What solving gives. The folder also holds a row from an earlier run at another size."""
    rows = synthetic.rows(functions=problems.ANDREI70, sizes=published.SIZES)

    def solve(grid, folder, **options):
        assert [task.key for task in grid.tasks] == keys(rows)
        recorded.save(Run([*rows, replace(rows[0], n=5)], synthetic.METADATA), folder)
        return rows

    monkeypatch.setattr(benchmark, "run", solve)
    return rows


@pytest.mark.usefixtures("no_figures")
def test_recording_keeps_the_grids_rows_and_no_others(results, whole_rows, capsys):
    assert cli.main(["--record"]) == 0
    assert read_run(results).rows == whole_rows
    assert (results / "report.md").is_file()
    printed = synthetic.one_line(capsys.readouterr().out)
    assert "conmin iterations 70,000 338,625 0.207 differs" in printed


@pytest.mark.usefixtures("no_figures")
def test_a_run_that_raised_is_reported_and_never_recorded(results, whole_rows, capsys):
    whole_rows[3] = replace(whole_rows[3], **synthetic.RAISED)
    assert cli.main(["--record"]) == 2
    assert not results.exists()
    assert cli.main([]) == 1
    assert capsys.readouterr().err.count("ZeroDivisionError") == 2
