import re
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
    assert "no record to compare" in printed
    assert "not the paper's grid" in printed
    assert "689,774" not in printed
    assert printed.endswith("report.html\n")
    assert max(map(len, printed.splitlines())) <= 100
    assert len(list(OUT.glob("figures/figure-?.png"))) == 8
    page = (OUT / "report.html").read_text(encoding="utf-8")
    assert page.count("<img ") == page.count('<img src="data:image/png;base64,iVBOR') == 9
    assert set(re.findall(r'href="#(.*?)"', page)) == set(re.findall(r'<h2 id="(.*?)"', page))

    rows = {row.key: row for row in read_run(OUT).rows}
    assert len(rows) == 36
    problem = problems.get("ext_rosenbrock", n=20)
    for name, method, scaling, restart in [
        ("scalcg-anticipative", "scalcg", "anticipative", "powell"),
        ("scg-spectral-angle", "scg", "spectral", "angle"),
        ("sfr", "sfr", "anticipative", "powell"),
        ("conmin", "conmin", "spectral", "powell"),
    ]:
        options = {"method": method, "scaling": scaling, "restart": restart, "preset": "original"}
        result = scalcg.minimize(problem.fun_and_grad, problem.x0, jac=True, **options)
        row = rows[name, "ext_rosenbrock", 20]
        assert (row.iterations, row.evaluations, row.f) == (result.nit, result.nfev, result.fun)

    report = (OUT / "report.md").read_bytes()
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
        (["--redraw", "--repeats", "3"], "uses the rows as they are"),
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


@pytest.mark.usefixtures("no_figures")
def test_runs_that_are_not_the_recorded_ones_are_named(results, capsys):
    assert cli.main(SMALL) == 0
    run = read_run(OUT)
    recorded.save(
        Run([replace(run.rows[0], digest="0" * 16), *run.rows[1:]], run.metadata), results
    )
    capsys.readouterr()
    assert cli.main(SMALL) == 0
    printed = capsys.readouterr().out
    assert "35 of 36 runs are identical" in printed
    assert "scalcg-anticipative on tridia, n = 12\n" in printed


@pytest.mark.usefixtures("no_figures")
def test_a_folder_of_format_1_is_redrawn(results, capsys):
    recorded.save(
        Run([replace(r, digest="a") for r in synthetic.rows()], synthetic.METADATA), results
    )
    recorded.save(synthetic.run(), OUT)
    lines = (OUT / "runs.csv").read_text().splitlines()
    (OUT / "runs.csv").write_text("".join(line.rpartition(",")[0] + "\n" for line in lines))
    assert cli.main(["--redraw"]) == 0
    assert "no digests" in capsys.readouterr().out


@pytest.fixture
def whole_rows(monkeypatch):
    """What solving gives. The folder also holds a row from an earlier run at another size."""
    rows = synthetic.rows(functions=problems.ANDREI70, sizes=published.SIZES)

    def solve(grid, folder, **options):
        assert [task.key for task in grid.tasks] == keys(rows)
        metadata = synthetic.METADATA | {"settings": {"repeats": grid.settings.repeats}}
        recorded.save(Run([*rows, replace(rows[0], n=5)], metadata), folder)
        return rows

    monkeypatch.setattr(benchmark, "run", solve)
    return rows


@pytest.mark.usefixtures("no_figures")
def test_recording_keeps_the_grids_rows_and_no_others(results, own_readme, whole_rows, capsys):
    assert cli.main(["--record"]) == 0
    assert read_run(results).rows == whole_rows
    assert (results / "report.md").is_file()
    printed = synthetic.one_line(capsys.readouterr().out)
    assert "conmin 70,000 338,625 0.21 140,000 1,668,183 0.08" in printed
    text = own_readme.read_text(encoding="utf-8")
    assert re.fullmatch(r"Before\n<!--(?s:.*)-->\nAfter\n", text)
    assert "stale" not in text
    assert "evaluations than SCALCG | 1.8 times | 1.0 times | not reproduced |" in text


@pytest.mark.usefixtures("results", "no_figures", "whole_rows")
def test_a_plain_run_is_one_pass(capsys):
    assert cli.main([]) == 0
    assert read_run(OUT).metadata["settings"]["repeats"] == 1
    assert "\nNo. The paper compares" in capsys.readouterr().out


@pytest.mark.usefixtures("no_figures")
def test_the_terminal_ends_on_the_answer_within_one_screen(tmp_path, monkeypatch, capsys):
    recorded.save(read_run(recorded.folder()), tmp_path / OUT)
    monkeypatch.chdir(tmp_path)
    assert cli.main(["--redraw"]) == 0
    printed = capsys.readouterr().out
    assert len(printed[printed.index("Largely, yes.") :].splitlines()) <= 42
    assert max(map(len, printed.splitlines())) <= 100
    assert not re.search(r"\*\*|\]\(|\|", printed), "Markdown in the terminal"
    order = [
        *experiment.CONFIGURATIONS,
        "Largely, yes.",
        "573 against 228",
        "never ends",
        "calibration",
        "report.md",
    ]
    places = [synthetic.one_line(printed).index(words) for words in order]
    assert places == sorted(places)


@pytest.mark.usefixtures("results", "no_figures")
def test_a_folder_of_the_former_experiment_is_redrawn_as_what_it_was(capsys):
    former = ["staircase_s1" if "staircase" in key else key for key in problems.ANDREI70]
    rows = synthetic.rows(functions=former, sizes=published.SIZES)
    solvers = {name: experiment.on_equal_footing(name) for name in experiment.METHODS}
    recorded.save(Run(rows, synthetic.METADATA | {"solvers": solvers}), OUT)
    assert cli.main(["--redraw"]) == 0
    printed = synthetic.one_line(capsys.readouterr().out)
    assert "689,774" in printed
    assert "we chose a cap of 100,000 evaluations" in printed
    assert "from an earlier release" in printed
    assert "25,000" not in (OUT / "report.md").read_text(encoding="utf-8")


@pytest.mark.usefixtures("results", "no_figures", "whole_rows")
@pytest.mark.parametrize("is_cached", [False, True])
def test_it_says_at_once_if_it_must_compile(monkeypatch, capsys, is_cached):
    monkeypatch.setattr(cli.store, "holds", lambda name: is_cached)
    cli.main([])
    assert capsys.readouterr().err.startswith("Compiling") != is_cached


@pytest.mark.usefixtures("no_figures", "whole_rows")
def test_nothing_is_recorded_if_the_readme_has_lost_its_markers(results, own_readme, capsys):
    own_readme.write_text("Mine")
    assert cli.main(["--record"]) == 2
    assert "README must have the lines" in capsys.readouterr().err
    assert (results.exists(), own_readme.read_text()) == (False, "Mine")


@pytest.mark.usefixtures("no_figures")
def test_a_run_that_raised_is_reported_and_never_recorded(results, whole_rows, capsys):
    whole_rows[3] = replace(whole_rows[3], **synthetic.RAISED)
    assert cli.main(["--record"]) == 2
    assert not results.exists()
    assert cli.main([]) == 1
    assert capsys.readouterr().err.count("ZeroDivisionError") == 2
