import json
import math
import os
import re
import shutil
import socket
import time
import zipfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

import scalcg
from scalcg.benchmark import Family, Perturbation, Row, Solver, read_run
from scalcg.benchmark.running import provenance, rows
from scalcg.solver.linesearch.shanno_phua import ShannoPhua
from scalcg.solver.presets import PAPER
from tests.benchmark_suite.support import (
    BOWL,
    RULE,
    SCALCG,
    SCG,
    python,
    run_here,
    small_grid,
    untimed,
    write,
)

FORMAT_1, FORMAT_2 = (Path(__file__).parent / f"format_{number}" for number in (1, 2))


def test_rows_round_trip_exactly():
    values = [0.1 + 0.2, -0.0, 5e-324, 1.7976931348623157e308, math.inf, math.nan]
    saved = [Row('a,"é"', "p", n, "error", f=f, message='x, "y"') for n, f in enumerate(values)]
    saved.append(Row("b", "p", 1, "converged", solved=True, restarts=0, negative_gammas=2))
    assert repr(rows.from_bytes((rows.HEADER + rows.to_lines(saved)).encode())) == repr(saved)


def test_format_1_still_opens():
    run = read_run(FORMAT_1)
    assert [(row.solver, row.solved, row.restarts) for row in run.rows] == [
        ("scalcg", True, 2),
        ("scipy-cg", False, None),
    ]
    assert (run.rows[0].f, run.metadata["settings"]["gtol"]) == (1.5e-15, 1e-6)


def test_format_2_still_opens():
    old, new = read_run(FORMAT_1), read_run(FORMAT_2)
    assert repr([replace(row, digest="") for row in new.rows]) == repr(old.rows)
    assert [row.digest for row in new.rows] == ["00123456789e0123", ""]
    assert new.metadata["settings"]["repeats"] == 3


def test_resuming_sets_format_1_aside_byte_for_byte(tmp_path, capsys):
    shutil.copytree(FORMAT_1, tmp_path, dirs_exist_ok=True)
    assert run_here(small_grid(), tmp_path) == read_run(tmp_path).rows
    assert "2 saved rows no longer hold (changed format)" in capsys.readouterr().err
    for file in FORMAT_1.iterdir():
        assert (tmp_path / "superseded" / "1" / file.name).read_bytes() == file.read_bytes()


def test_a_finished_file_is_in_grid_order_and_names_no_machine(tmp_path):
    grid = small_grid([SCG, Solver("mine", {"method": f"{write(tmp_path / 'r.py', RULE)}:rule"})])
    returned = run_here(grid, tmp_path)
    assert read_run(tmp_path).rows == returned
    assert [row.key[1:] for row in returned[:3]] == [("tridia", 4), ("tridia", 8), ("ext_beale", 4)]
    assert [row.solver for row in returned] == ["scg"] * 4 + ["mine"] * 4
    text = (tmp_path / "runs.json").read_text(encoding="utf-8")
    assert tmp_path.name not in text
    assert f'"{socket.gethostname()}"' not in text


@pytest.mark.parametrize("lost", [1, 2, 30])
def test_a_torn_last_line_is_run_again_and_no_other(tmp_path, lost):
    before = run_here(small_grid(), tmp_path)
    file = tmp_path / "runs.csv"
    file.write_bytes(file.read_bytes()[:-lost])
    assert read_run(tmp_path).rows == before[:-1]
    after = run_here(small_grid(), tmp_path)
    assert after[:-1] == before[:-1]  # Even their times.
    assert untimed(read_run(tmp_path).rows) == untimed(before)
    assert not (tmp_path / "superseded").exists()


def test_another_grid_reuses_rows_and_loses_none(tmp_path):
    first = run_here(small_grid([SCALCG], sizes=[4]), tmp_path)
    whole = run_here(small_grid(), tmp_path)
    assert set(first) < set(whole)
    assert set(run_here(small_grid([SCG], ["tridia"], [8]), tmp_path)) < set(whole)
    assert run_here(small_grid(), tmp_path) == whole


@pytest.mark.parametrize(
    "change",
    [
        {"gtol": 1e-3},
        {"maxfev": 9},
        {"backend": "auto"},
        {"perturbation": Perturbation(0)},
        {"repeats": 2},
    ],
)
def test_other_settings_set_the_run_aside(tmp_path, capsys, change):
    before = run_here(small_grid(), tmp_path)
    after = run_here(small_grid(sizes=[4], **change), tmp_path)
    assert read_run(tmp_path).rows == after
    assert read_run(tmp_path / "superseded" / "1").rows == before
    assert f"changed settings: {next(iter(change))}" in capsys.readouterr().err
    run_here(small_grid(), tmp_path)
    assert read_run(tmp_path / "superseded" / "2").rows == after


@pytest.mark.parametrize(
    ("section", "name"), [("code", "fingerprint"), ("code", "numpy"), ("environment", "cpu")]
)
def test_other_code_or_another_machine_sets_the_run_aside(tmp_path, section, name):
    before = run_here(small_grid(), tmp_path)
    metadata = read_run(tmp_path).metadata
    metadata[section][name] = "other"
    write(tmp_path / "runs.json", json.dumps(metadata))
    run_here(small_grid([SCG]), tmp_path)
    assert len(read_run(tmp_path).rows) == 4
    assert read_run(tmp_path / "superseded" / "1").rows == before


def test_editing_what_a_rule_imports_reruns_that_rule_alone(tmp_path, capsys):
    source = "from edited_factor import C\n" + RULE.replace("step.gy", "C * step.gy")
    rule = f"{write(tmp_path / 'rule.py', source)}:rule"
    results = []
    for factor in ("1", "0.25"):
        write(tmp_path / "edited_factor.py", f"C = {factor}")
        grid = small_grid([SCG, Solver("mine", {"method": rule})], ["tridia"], [8])
        results.append(run_here(grid, tmp_path / "out"))
    assert results[0][0] == results[1][0]
    assert results[0][1].evaluations != results[1][1].evaluations
    assert "changed solver mine" in capsys.readouterr().err


def test_an_edit_during_a_run_does_not_reach_it(tmp_path):
    file = write(tmp_path / "rule.py", RULE)
    solver = Solver("mine", {"method": f"{file}:rule"})
    write(file, "def rule(step, theta): raise RuntimeError")
    assert all(row.solved for row in run_here(small_grid([solver])))


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("runs.json", lambda text: text[:40]),
        ("runs.csv", lambda text: text.replace(",true,", ",", 1)),
        ("runs.csv", lambda text: text + text.splitlines(keepends=True)[1]),
        ("runs.csv", lambda text: "my own notes\n"),
    ],
)
def test_a_damaged_or_foreign_file_is_kept(tmp_path, capsys, name, damage):
    before = run_here(small_grid(), tmp_path)
    damaged = damage((tmp_path / name).read_text(encoding="utf-8"))
    write(tmp_path / name, damaged)
    assert untimed(run_here(small_grid(), tmp_path)) == untimed(before)
    assert (tmp_path / "superseded" / "1" / name).read_text(encoding="utf-8") == damaged
    assert "cannot be resumed" in capsys.readouterr().err


def resaved(text):
    return text.replace("true", "TRUE").replace("\n", "\r\n")


def rounded(text):
    """Still in the shortest form of a float, so that only a checksum can tell."""
    return re.sub(r"(?<=,)\d\.\d+(e-\d+)?(?=,)", lambda x: repr(float(f"{float(x[0]):.3g}")), text)


def annotated(text):
    return text.replace("\n", ",my note\n")


@pytest.mark.parametrize(
    ("edit", "copied"), [(resaved, True), (annotated, True), (annotated, False), (rounded, False)]
)
def test_a_file_that_a_spreadsheet_saved_is_set_aside_whole(tmp_path, capsys, edit, copied):
    before = run_here(small_grid(), tmp_path)
    edited = edit((tmp_path / "runs.csv").read_text(encoding="utf-8")).encode()
    (tmp_path / "runs.csv").write_bytes(edited)
    if copied:
        (tmp_path / ".checksums").unlink()
    assert len(read_run(tmp_path).rows) == len(before)
    assert untimed(run_here(small_grid(), tmp_path)) == untimed(before)
    assert (tmp_path / "superseded" / "1" / "runs.csv").read_bytes() == edited
    assert "perhaps by a spreadsheet" in capsys.readouterr().err


def test_rows_may_be_deleted_sorted_or_given_windows_line_ends(tmp_path):
    before = run_here(small_grid(), tmp_path)
    header, _, *others = (tmp_path / "runs.csv").read_bytes().splitlines()
    (tmp_path / "runs.csv").write_bytes(b"\r\n".join([header, *sorted(others), b""]))
    assert run_here(small_grid(), tmp_path)[1:] == before[1:]
    assert not (tmp_path / "superseded").exists()


def test_error_rows_are_run_again_and_no_others(tmp_path, monkeypatch):
    source = """
import os

def hungry(n):
    if n > int(os.environ["MEMORY"]):
        raise MemoryError
    return bowl(n)
"""
    grid = small_grid([SCALCG], [f"{write(tmp_path / 'mine.py', BOWL + source)}:hungry"])
    monkeypatch.setenv("MEMORY", "4")
    small, large = run_here(grid, tmp_path)
    assert large.message.startswith("MemoryError")
    monkeypatch.setenv("MEMORY", "8")
    rows = run_here(grid, tmp_path)
    assert (rows[0], rows[1].solved, read_run(tmp_path).rows) == (small, True, rows)


@pytest.mark.skipif(os.name != "posix", reason="needs a timeout in this process")
def test_a_tighter_timeout_ends_as_a_fresh_run_would(tmp_path, capsys):
    def sleepy(n):  # It takes no CPU time, so a row's seconds cannot tell.
        return (lambda x: (time.sleep(0.4 * (n == 8 and x[0] == 1)), (x @ x, 2 * x))[1]), [1.0] * n

    grid = small_grid([SCALCG], [Family("sleepy", sleepy)], [4, 8], repeats=1)
    run_here(small_grid())  # So that the first run waits for no import.
    quick, slow = run_here(grid, tmp_path)
    assert run_here(grid, tmp_path, timeout=60) == [quick, slow]
    again = run_here(grid, tmp_path, timeout=0.3)
    assert (again[0], again[1].message) == (quick, "Timed out after 0.3 s")
    assert "1 saved rows no longer hold (changed timeout)" in capsys.readouterr().err
    assert read_run(tmp_path / "superseded" / "1").rows == [quick, slow]
    assert run_here(grid, tmp_path)[1].digest == slow.digest


def test_a_newer_format_is_refused_and_left_alone(tmp_path):
    write(tmp_path / "runs.json", '{"format": 3}')
    write(tmp_path / "runs.csv", "precious")
    for attempt in (read_run, partial(run_here, small_grid())):
        with pytest.raises(ValueError, match=r"format 3.*upgrade"):
            attempt(tmp_path)
    assert (tmp_path / "runs.csv").read_bytes() == b"precious"


def test_fresh_discards_the_rows(tmp_path):
    run_here(small_grid(), tmp_path)
    assert run_here(small_grid([SCG]), tmp_path, fresh=True) == read_run(tmp_path).rows


@pytest.mark.parametrize(
    ("file", "decides_rows"),
    [
        ("formulas/directions.py", True),
        ("problems/blocks.py", True),
        ("benchmark/running/scoring.py", True),
        ("benchmark/comparing/plots.py", False),
        ("cli/bench.py", False),
        ("tablereader/cells.py", False),
        ("a_new_home_of_the_solver.py", True),
    ],
)
def test_the_fingerprint_covers_what_decides_the_rows(tmp_path, file, decides_rows):
    copy = tmp_path / "scalcg"
    shutil.copytree(Path(scalcg.__file__).parent, copy, ignore=shutil.ignore_patterns("__py*"))
    assert provenance.code(copy) == provenance.code()
    with (copy / file).open("ab") as source:
        source.write(b"edited = True\n")
    assert (provenance.code(copy) != provenance.code()) == decides_rows


def test_a_zipped_package_runs_and_its_rows_hold_for_the_unpacked_one(tmp_path):
    with zipfile.ZipFile(tmp_path / "scalcg.zip", "w") as archive:
        package = Path(scalcg.__file__).parent
        for file in package.rglob("*.py"):
            archive.write(file, file.relative_to(package.parent))
    command = "import scalcg.cli as cli; assert '.zip' in cli.__file__; exit(cli.main())"
    arguments = ["bench", "--problems=tridia", "--backend=numpy", "--workers=1", "--out"]
    environment = os.environ | {"PYTHONPATH": archive.filename}
    assert python("-c", command, *arguments, tmp_path / "out", env=environment).wait() == 0
    assert read_run(tmp_path / "out").metadata["code"] == provenance.code()


def test_a_package_without_its_source_says_so(tmp_path):
    with pytest.raises(ValueError, match=r"without its \.py files"):
        provenance.code(tmp_path)


def test_objects_among_the_options_are_told_apart():
    def rule_with(c):
        return lambda step, theta: scalcg.Direction(g=-c)

    def descriptions():
        options = [
            {"preset": PAPER},
            {"preset": replace(PAPER, ftol=0.5)},
            {"preset": replace(PAPER, search=partial(ShannoPhua, first_sigma2=0.1))},
            {"preset": replace(PAPER, search=partial(ShannoPhua, first_sigma2=0.2))},
            {"method": rule_with(1)},
            {"method": rule_with(2)},
            *({"method": lambda step, theta, c=c: scalcg.Direction(g=-c)} for c in (1, 2)),
            {"method": scalcg.Method(rule_with(1), periodic=True)},
        ]
        grids = (small_grid([Solver("s", each)]) for each in options)
        return [json.dumps(provenance.describe(grid)) for grid in grids]

    assert descriptions() == descriptions()
    assert len(set(descriptions())) == 9


def test_a_notebooks_globals_count_as_part_of_its_rule(tmp_path):
    notebook = {}
    exec(RULE.replace("step.gy", "C * step.gy"), notebook)
    grid = small_grid([Solver("mine", {"method": notebook["rule"]})], ["tridia"], [8])
    results = []
    for notebook["C"] in (1, 1, 0.25):
        results += run_here(grid, tmp_path)
    assert results[0] == results[1]
    assert results[1].evaluations != results[2].evaluations
