"""perprof-py's tables, our own runs.csv, and files that are too large."""

import sys
import tracemalloc
import zipfile
from math import inf
from pathlib import Path

import pytest

from scalcg.benchmark import Row
from scalcg.benchmark.running.rows import HEADER, to_lines
from scalcg.inputs.extras import MissingExtraError
from scalcg.tablereader.sheet import MOST_BYTES


def test_the_extra_is_named(costs, monkeypatch):
    for module in ("xlrd", "yaml"):
        monkeypatch.setitem(sys.modules, module, None)
    for content in (b"\xd0\xcf\x11\xe0", "---\nalgname: A\n---\np c 1\n"):
        with pytest.raises(MissingExtraError, match=r"\[tables\]"):
            costs(content)


def test_perprof(costs):
    files = {
        "a.table": "---\nalgname: Alpha\nsuccess: converged\nfree_format: True\n---\n"
        "p   converged  1.234 +0.0e+00 1e-7\nq   stopped  9.0e+00 +1.0e+00 1\n",
        "b.table": "---\r\nalgname: 'B: 2'\r\nsuccess: [0, yes]\r\ncol_name: 3\r\ncol_exit: 1\r\n"
        "col_time: 2\r\nmintime: 0.5\r\n---\r\n0 2 q\r\nyes 0.1 p\r\n",
        "c.table": "---\nsuccess: c,ok\nmaxtime: 6\n---\np ok 7\nq c 5\n",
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
    ("head", "runs", "expected"),
    [  # As `perprof --raw` of perprof-py 1.1.4 prints them.
        ("maxtime: 10", "p c 10,q c 9,r c 11", [inf, 9, inf]),
        ("maxtime: .inf", "p c 10,q d 9", [10, inf]),
        ("maxtime: 1_0", "p c 10,q c 9", [inf, 9]),
        ("free_format: True", "p c 10,q stalled 9,r converged 11", [10, inf, inf]),
        ("free_format: yes", "p c 10,q C 9", [10, inf]),
        ("free_format: True\nsuccess: ok, fine", "p fine 1,q ok 2,r OK 3", [1, 2, inf]),
        ("algname: t", "p c 2,sum c 3,mean d 4", [2, 3, inf]),
    ],
)
def test_perprof_means_what_it_means_to_perprof_py(costs, head, runs, expected):
    assert costs(f"---\n{head}\n---\n" + runs.replace(",", "\n")) == {"t": expected}


def test_a_problem_that_a_perprof_table_lacks_is_a_failure(costs):
    files = {"a.table": "p c 1\nq c 2\n", "b.table": "p c 3\n"}
    assert costs(files) == {"a": [1, 2], "b": [3, inf]}
    assert costs.said[-1] == "b fails where it has no line, as in perprof-py: q"
    assert costs(files, "--solvers b") == {"b": [3]}


def test_a_misspelt_perprof_setting_is_pointed_out(costs):
    assert costs("---\nmax_time: 1\n---\np c 2\n") == {"t": [2]}
    assert "settings not used: max_time" in costs.said[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("---\nalgname: [\n---\np c 1\n", "YAML head cannot be read"),
        ("---\nmaxtime: soon\n---\np c 1\n", "bad column or time"),
        ("---\nfree_format: False\n---\np c 1\nq stalled 1\n", "status 'c' is a success"),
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
    with zipfile.ZipFile("big.ods", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write("big.csv", "content.xml")
    with pytest.raises(ValueError, match="unpacks to more than the limit of 50 MB"):
        costs({"big.ods": None})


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
