"""Workbooks, perprof-py's tables, our own runs.csv, and files that are too large."""

import datetime
import sys
import tracemalloc
import zipfile
from math import inf
from pathlib import Path

import openpyxl
import pytest

from scalcg.benchmark import Row
from scalcg.benchmark.comparing.reading.sheet import MOST_BYTES
from scalcg.benchmark.running.rows import HEADER, to_lines
from scalcg.inputs.extras import MissingExtraError

HEAD = ["problem", "A", "B"]


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_sheets_are_listed_and_chosen(costs, workbook, suffix):
    book = workbook(f"b{suffix}", FR="problem,time\np,1.234", PRP="problem,time\np,2")
    with pytest.raises(ValueError, match="has the sheets 'FR', 'PRP'; choose with --sheet"):
        costs(book)
    with pytest.raises(ValueError, match="no sheet 'HS'; it has 'FR', 'PRP'"):
        costs(book, "--sheet HS")
    assert costs(book, "--sheet fr --sheet PRP --decimal ,") == {"FR": [1.234], "PRP": [2]}
    assert costs(workbook(f"HS{suffix}", a="", b="problem,time\np,3")) == {"HS": [3]}


def test_merged_cells(costs, workbook):
    text = "Problem,n,A,,B\n,,IT,NF,IT,NF\np,10,1,2,3,4\n,20,5,6,F"
    book = openpyxl.load_workbook(*workbook("b.xlsx", s=text))
    for cells in ("A1:A2", "B1:B2", "C1:D1", "E1:F1", "A3:A4", "E4:F4"):
        book.active.merge_cells(cells)
    book.save("b.xlsx")
    assert costs({"b.xlsx": None}, "--cost NF") == {"A": [2, 6], "B": [4, inf]}


def test_durations_are_seconds_and_dates_are_refused(costs, workbook):
    row = ["p", datetime.time(0, 1, 30), datetime.timedelta(hours=25)]
    assert costs(workbook("b.xlsx", s=[HEAD, row])) == {"A": [90], "B": [90_000]}
    with pytest.raises(ValueError, match=r"sheet 's', row 2: B .* but a date"):
        costs(workbook("b.xlsx", s=[HEAD, ["p", 1, datetime.date(2001, 12, 30)]]))


def test_a_formula_gives_its_saved_value(costs, workbook):
    book = workbook("b.xlsx", s=[HEAD, ["p", 3, "=B2*2"], ["Total", "=SUM(B2)", "=SUM(C2)"]])
    with pytest.raises(ValueError, match="row 2: B is empty, or a formula"):
        costs(book)
    with zipfile.ZipFile("b.xlsx") as old, zipfile.ZipFile("c.xlsx", "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"<v />", b"<v/>").replace(b"<v></v>", b"<v/>")
            new.writestr(name, content.replace(b"<v/>", b"<v>6</v>"))
    assert costs({"c.xlsx": None}) == {"A": [3], "B": [6]}


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_workbook_cut_short(costs, workbook, suffix):
    content = Path(*workbook(f"b{suffix}", s="problem,A\np,1")).read_bytes()
    with pytest.raises(ValueError, match="cannot be read"):
        costs({f"c{suffix}": content[: len(content) // 3]})


def test_the_extra_is_named(costs, monkeypatch):
    for module in ("python_calamine", "yaml"):
        monkeypatch.setitem(sys.modules, module, None)
    for content in (b"PK\x03\x04", "---\nalgname: A\n---\np c 1\n"):
        with pytest.raises(MissingExtraError, match=r"\[tables\]"):
            costs(content)


def test_perprof(costs):
    files = {
        "a.table": "---\nalgname: Alpha\nsuccess: converged\nfree_format: True\n---\n"
        "p   converged  1.234 +0.0e+00 1e-7\nq   stopped  9.0e+00 +1.0e+00 1\n",
        "b.table": "---\r\nalgname: 'B: 2'\r\nsuccess: [0, yes]\r\ncol_name: 3\r\ncol_exit: 1\r\n"
        "col_time: 2\r\nmintime: 0.5\r\n---\r\n0 2 q\r\nyes 0.1 p\r\n",
        "c.table": "---\nsuccess: c,ok\nmaxtime: 5\n---\np ok 6\nq c 5\n",
        "d.table": "#Name Delta\np c 3\nq d 4\n",
        "e.txt": "p d 3\nq c 4\n",
    }
    assert costs(files) == {
        "Alpha": [1.234, inf],
        "B: 2": [0.5, 2],
        "c": [inf, 5],
        "Delta": [3, inf],
        "e": [inf, 4],
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("---\nalgname: [\n---\np c 1\n", "YAML head cannot be read"),
        ("---\ncol_time: last\n---\np c 1\n", "bad column"),
        ("---\nalgname: A\n---\np c 1\nq c\n", "line 5: expected 3 columns"),
        ("---\nalgname: A\n---\np 0 1\nq 1 1\n", "line 4: .*--success"),
    ],
)
def test_perprof_trouble(costs, text, message):
    with pytest.raises(ValueError, match=message):
        costs(text)


def test_our_own_rows_torn_anywhere(costs):
    rows = [Row(name, "p", 4, "converged", evaluations=25, solved=True) for name in ("a", "θ")]
    whole, last = (HEADER + to_lines(rows[:1])).encode(), to_lines(rows[1:]).encode()
    for length in range(1, len(last)):
        assert costs({"runs.csv": whole + last[:length]}) == {"a": [25]}
        assert "torn last line is ignored" in costs.said[0]
    assert costs({"runs.csv": whole + last}) == {"a": [25], "θ": [25]}


def test_results_format_1(costs):
    file = Path(__file__).parents[1] / "benchmark_suite" / "format_1" / "runs.csv"
    assert costs({str(file): None}) == {"scalcg": [12], "scipy-cg": [inf]}
    assert costs(file.read_bytes().strip()) == {"scalcg": [12], "scipy-cg": [inf]}
    assert costs(file.read_bytes()[:-5]) == costs(file.read_bytes()[:-40]) == {"scalcg": [12]}


def test_too_large_a_file_is_refused(costs):
    with open("big.csv", "wb") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(ValueError, match="holds more than the limit of 50 MB"):
        costs({"big.csv": None})
    with zipfile.ZipFile("big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write("big.csv", "xl/worksheets/sheet1.xml")
    with pytest.raises(ValueError, match="unpacks to more than the limit of 50 MB"):
        costs({"big.xlsx": None})


def test_a_stray_cell_far_away_is_refused(costs, workbook):
    book = openpyxl.load_workbook(*workbook("b.xlsx", s="problem,A\np,1"))
    book.active["XFD1000"].number_format = "0.0"  # Formatting alone is harmless.
    book.save("b.xlsx")
    assert costs({"b.xlsx": None}) == {"A": [1]}
    book.active["XFD1000"] = 1
    book.save("b.xlsx")
    with zipfile.ZipFile(*workbook("b.ods", s="a")) as old, zipfile.ZipFile("c.ods", "w") as new:
        for name in old.namelist():
            filled = b'-repeated="9" office:value-type="float" office:value="1"'
            new.writestr(name, old.read(name).replace(b'-repeated="1024"', filled))
    for name in ("b.xlsx", "c.ods"):
        with pytest.raises(ValueError, match="limit of 5,000,000 cells"):
            costs({name: None})


def test_memory_stays_in_proportion(costs):
    rows = (f"solver{k % 5},problem{k // 5},{k}.5\n" for k in range(2000))
    text = "solver,problem,cost\n" + "".join(rows)
    tracemalloc.start()
    try:
        costs(text)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 25 * len(text)
