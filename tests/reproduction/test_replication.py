"""The replication, on stand-ins for JAX and sif2jax."""

import json
import subprocess
import sys
from importlib import import_module

import pytest

from scalcg.benchmark import Row, read_run
from scalcg_reproduction.replication import __main__ as replication
from scalcg_reproduction.replication import cutest
from scalcg_reproduction.replication.record import FOLDER, PROBLEMS, Replication, read
from scalcg_reproduction.text import text_table

JAX = """
class config:
    values = {}
    update = values.__setitem__

compiled = []

def value_and_grad(objective):  # The stand-in's objectives return both.
    return objective

def jit(function):
    compiled.append(function)
    return function
"""
SIF2JAX = """
import jax
import numpy as np

assert jax.config.values["jax_enable_x64"], "the problems' constants would be float32"

class Quadratic:
    def __init__(self, name, n, start=1.0, top=3):
        self.name, self.y0, self.args = name, np.full(n, start), np.linspace(1, top, n)

    def num_variables(self):
        return self.y0.size

    def objective(self, y, args):
        return (args * y * y).sum() / 2, args * y

unconstrained_minimisation_problems = (
    Quadratic("SMALL", 999),
    Quadratic("TRIDIA", 1000),
    Quadratic("TRIDIA_RENAMED", 1000),
    Quadratic("DIXMAANE1", 1000, top=4),
    Quadratic("DIXMAANM1", 1000, start=2.0),
    Quadratic("TWICE", 10_000),
    Quadratic("TWICE", 10_000),
    Quadratic("LARGE", 10_001),
    Quadratic("SOLVED", 1000, start=1e-7),
    Quadratic("UNDEFINED", 1000, start=np.nan),
)
"""
CHOSEN = ["DIXMAANE1", "DIXMAANM1", "TRIDIA", "TWICE"]
LEFT_OUT = {
    "SOLVED": "starts at a solution",
    "UNDEFINED": "is not finite at its start",
    "TRIDIA_RENAMED": "is the same problem as TRIDIA",
}
SOLVERS = [solver.name for solver in replication.METHODS + replication.WITH_PEERS]


def release(site, package, version):
    (folder := site / f"{package}.dist-info").mkdir(exist_ok=True)
    (folder / "METADATA").write_text(f"Name: {package}\nVersion: {version}\n", encoding="utf-8")


@pytest.fixture
def site(tmp_path, monkeypatch):
    """The folder in which the stand-ins are installed."""
    (site := tmp_path / "site").mkdir()
    for package, source in (("jax", JAX), ("sif2jax", SIF2JAX)):
        (site / f"{package}.py").write_text(source, encoding="utf-8")
        release(site, package, "1.0")
        monkeypatch.setitem(sys.modules, package, None)  # So that what was there is put back.
        del sys.modules[package]
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PJRT_NPROC", "2")
    yield site
    cutest._collection.cache_clear()
    cutest._compiled.cache_clear()


@pytest.fixture
def main(site, results):
    pytest.importorskip("pycgdescent")
    return lambda *arguments, workers=0: replication.main([*arguments, f"--workers={workers}"])


def test_the_rule_picks_by_size_and_names_what_it_leaves_out(site):
    chosen, left_out = cutest.select(1e-6)
    assert [problem.key for problem in chosen] == CHOSEN
    assert left_out == LEFT_OUT


def test_the_record_holds_what_was_printed(main, results, capsys):
    assert main("--record") == 0
    out, err = capsys.readouterr()
    found = read(results / FOLDER)
    assert [row.key[:2] for row in found.rows] == [(s, p) for s in SOLVERS for p in CHOSEN]
    assert all(row.solved for row in found.rows)
    assert (found.left_out, found.shared) == (LEFT_OUT, ["DIXMAANE1", "TRIDIA"])
    assert found.versions == {"sif2jax": "1.0", "jax": "1.0"}
    assert out.startswith(found.summary(text_table))
    assert out.endswith("scalcg-reproduce --record --redraw\n")
    assert err.startswith("Importing sif2jax can take")
    assert len(import_module("jax").compiled) == len(CHOSEN) + len(LEFT_OUT)

    metadata = read_run(results / FOLDER).metadata
    assert metadata["settings"].items() >= {"gtol": 1e-6, "maxfev": 5000, "repeats": 1}.items()
    presets = [metadata["solvers"][name].get("preset") for name in SOLVERS]
    assert presets == ["paper"] * 7 + [None] * 3
    assert metadata["solvers"]["default"] == {}


def test_a_run_resumes_unless_the_problems_are_of_another_release(main, site, results, capsys):
    assert main(workers=1) == main() == 0
    assert "Reusing 40 of 40 rows" in capsys.readouterr().err
    release(site, "sif2jax", "2.0")
    assert main() == 0
    assert "40 saved rows no longer hold" in capsys.readouterr().err
    assert read(results / FOLDER) is None


def test_a_run_that_raises_is_not_recorded(main, results, monkeypatch, capsys):
    monkeypatch.setattr("scalcg.benchmark.running.scoring.judge", lambda *_: 1 / 0)
    assert main("--record") == 2
    assert "40 of the runs raised an error" in capsys.readouterr().err
    assert not results.exists()


def test_a_missing_package_is_named_before_any_wait(site, monkeypatch, capsys):
    monkeypatch.setattr(sys, "path", [])
    assert replication.main([]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert line.endswith("sif2jax is not installed; run: nox -s replicate")


def made_up(shared):
    """The first solver of each group takes 10 evaluations. The others fail on C."""
    rivals = {"A": 20, "B": 125, "C": 5000}
    rows = [
        Row(solver, problem, 1000, "", evaluations=10, solved=True)
        if solver in ("scalcg-anticipative", "default")
        else Row(solver, problem, 1000, "", evaluations=cost, solved=problem != "C")
        for solver in SOLVERS
        for problem, cost in rivals.items()
    ]
    return Replication(rows[1:] + rows[:1], LEFT_OUT, shared, {})


def lines_of(found, start):
    lines = found.summary(text_table).splitlines()
    assert max(map(len, lines)) <= 100
    return [" ".join(line.removeprefix(start).split()) for line in lines if line.startswith(start)]


@pytest.mark.parametrize("pair", ["SCALCG / sFR", "SCALCG / L-BFGS-B", "our default / CG_DESCENT"])
def test_the_tables_leave_out_failures_and_then_the_problems_that_we_knew(pair):
    everything, new = lines_of(made_up(["A"]), pair)
    assert everything == "2 2 0 0 0.14 0.20 0.08 to 0.50"
    assert new == "1 1 0 0 0.08 0.08 0.08 to 0.08"


def test_the_summary_counts_the_problems_solved_and_does_without_new_ones():
    found = made_up(["A", "B", "C"])
    assert lines_of(found, "L-BFGS-B") == ["2"]
    assert len(lines_of(found, "SCALCG / sFR")) == 1


def test_a_damaged_record_is_named(main, results):
    main("--record")
    (results / FOLDER / PROBLEMS).write_text(json.dumps({"shared": []}), encoding="utf-8")
    with pytest.raises(ValueError, match=f"{PROBLEMS} is damaged"):
        read(results / FOLDER)


def test_reading_imports_no_jax(site):
    code = "import sys, scalcg_reproduction.replication.record; sys.exit('jax' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=site, check=True)
