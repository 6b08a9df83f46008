import shutil
import subprocess
import textwrap
from math import inf

import pytest

from scalcg.benchmark import performance_profiles
from scalcg.benchmark.comparing import tables


def test_the_comparison():
    costs = {"a": [1, 4, inf, inf, 6], "b": [2, 4, 3, inf, 1.5], "c": [inf] * 5}
    _, b, c = tables.comparison(performance_profiles(costs))
    assert b == {
        "solver": "b",
        "problems": 5,
        "solved": 4,
        "best": 3,
        "within 2x": 4,
        "wins": 2,
        "ties": 2,
        "losses": 1,
        "mean ratio": pytest.approx(0.5 ** (1 / 3)),
    }
    assert (c["losses"], c["mean ratio"]) == (3, None)


@pytest.mark.parametrize(
    ("write", "name", "written"),
    [
        (tables.as_markdown, "a|b_*<i>`$", r"| a\|b\_\*\<i\>\`\$ |"),
        (tables.as_latex, r"a_b&50%#$\x{}", r"a\_b\&50\%\#\$\textbackslash{}x\{\} &"),
        (tables.as_latex, "[1]--~", r"{[}1]-{}-\textasciitilde{} &"),
        (tables.as_csv, "=SUM(A1)", "'=SUM(A1),-1"),
        (tables.as_csv, 'a,"b"', '"a,""b""",-1'),
    ],
)
def test_names_stay_text(write, name, written):
    lines = write([{"solver": name, "x": -1}]).splitlines()
    assert any(line.startswith(written) for line in lines)


def test_whole_tables():
    table = [{"solver": "a", "ratio": 0.5}]
    assert tables.as_markdown(table, "Note_") == (
        "| solver | ratio |\n| ------ | ----: |\n| a      | 0.500 |\n\nNote\\_\n"
    )
    assert tables.as_latex(table, "Note").splitlines() == [
        "% Note",
        r"\begin{tabular}{lr}",
        r"\hline",
        r"solver & ratio \\",
        r"\hline",
        r"a      & 0.500 \\",
        r"\hline",
        r"\end{tabular}",
    ]


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("θ-CG", r"$\theta$-CG"),
        ("CG≤2", r"CG$\leq$2"),
        ("Ribière", r"Ribi\`{e}re"),
        ("β₁⁺", r"$\beta$\textsubscript{1}\textsuperscript{+}"),
        ("共", "{[}U+5171]"),
    ],
)
def test_latex_spells_what_pdflatex_cannot_read(name, written):
    assert f"\n{written} " in tables.as_latex([{"s": name}])


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_table_compiles(tmp_path):
    blocks = [(0x1, 0x180), (0x300, 0x460), (0x1E00, 0x1F00), (0x2010, 0x2300), (0x1D6FC, 0x1D710)]
    text = "".join(chr(code) for start, stop in blocks for code in range(start, stop))
    names = ["θ-CG", "CG≤2", "共轭", "β̂", "*", "[1]", *textwrap.wrap(text, 30)]
    table = tables.comparison(performance_profiles({name: [1] for name in names}))
    (tmp_path / "table.tex").write_text(tables.as_latex(table, tables.legend(table, "τ")), "utf-8")
    paper = r"\documentclass{article}\begin{document}\input{table}\end{document}"
    (tmp_path / "paper.tex").write_text(paper)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "paper"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout[-500:]
    assert b"Missing character" not in (tmp_path / "paper.log").read_bytes()
