"""Files as people and spreadsheets save them."""

import codecs
from math import inf

import pytest

from scalcg.tablereader import Choices, read_costs

PLAIN = "solver,problem,cost\nMoré,p,1.5\nMoré,q,1200\nb,p,inf\nb,q,0.25\n"
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
COSTS = {"Moré": [1.5, 1200], "b": [inf, 0.25]}


@pytest.fixture
def read(tmp_path):
    def read(*contents, measure=None, say=print, **options):
        files = [tmp_path / f"{index}.csv" for index in range(len(contents))]
        for file, content in zip(files, contents, strict=True):
            file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_costs(files, Choices(measure, **options), say)[0]

    return read


SAME = {
    "plain": PLAIN,
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "utf-32": PLAIN.encode("utf-32"),
    "marked big-endian": codecs.BOM_UTF16_BE + PLAIN.encode("utf-16-be"),
    "windows lines": PLAIN.replace("\n", "\r\n"),
    "old mac lines": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.strip(),
    "tabs": PLAIN.replace(",", "\t"),
    "decimal commas": GERMAN,
    "grouped by points": GERMAN.replace("1200", "1.200"),
    "grouped by spaces": GERMAN.replace("1200", "1\u202f200,0"),
    "grouped by commas": PLAIN.replace("1200", '"1,200"'),
    "exponent": GERMAN.replace("1200", "1,2E+03"),
    "separator line": "sep=;\n" + GERMAN,
    "header": PLAIN.replace("solver,problem,cost", ' Solver , "PROBLEM",Cost '),
    "title": 'Cost by solver, and problem\n"one 5" disk\n,,\n' + PLAIN,
    "blank rows": PLAIN.replace("\nb", "\n\n,,\n \nb"),
    "empty columns": "".join(f",{line},,\n" for line in PLAIN.splitlines()),
    "joined files": PLAIN.replace("b,p", "\ufeffsolver,problem,cost\nb,p"),
    "decomposed accent": PLAIN.replace("é", "e\u0301", 1),
    "order": "cost,problem,solver\n1.5,p,Moré\n0.25,q,b\nNaN,p,b\n1200,q,Moré\n",
    "flags": "solver;problem;cost;solved\nMoré;p;1,5;WAHR\nMoré;q;1200;1\nb;p;;no\nb;q;,25;True",
}


@pytest.mark.parametrize("form", SAME)
def test_the_same_costs(read, form):
    assert read(SAME[form]) == COSTS


def test_a_code_page_is_announced_or_named(read):
    notes = []
    assert read(GERMAN.encode("cp1252"), say=notes.append) == COSTS
    assert "line 2: not UTF-8 text, so read as Windows-1252" in notes[0]
    assert "Łoś" in read(PLAIN.replace("Moré", "Łoś").encode("cp1250"), encoding="cp1250")


def test_a_size_matches_however_it_is_written(read):
    sizes = ["1000", "1.000", "1000,0", "1.000,00", "1,00E+03"]
    text = "solver;problem;n;cost\n" + "".join(f"s{k};p;{n};7\n" for k, n in enumerate(sizes))
    assert list(read(text).values()) == [[7]] * 5


def test_an_ambiguous_mark_is_settled_by_the_option(read):
    text = "solver;problem;cost\na;p;1.234\n"
    assert read(text, decimal=".") == read(text.replace(";", ",")) == {"a": [1.234]}
    assert read(text, decimal=",") == {"a": [1234]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\nmine,p,1\ntheirs,p,2\n", "line 2: expected a header"),
        ("solver,problem,cost\n", "line 1: no rows"),
        (PLAIN.replace("cost", "costs"), "line 1: unknown column 'cost'.*'costs'.*--cost"),
        (PLAIN.replace("cost", "cost,Cost"), "line 1: the column 'cost' appears twice"),
        (PLAIN + "\nb,q,1\n", r"line 7: b on q is already in .*line 5"),
        (PLAIN + "b,r,1\n", "line 6: r has a row for b but none for Moré"),
        (PLAIN + "B,r,1\n", "line 6: the solver 'B' differs only in case"),
        (PLAIN + ",r,1\n", "line 6: solver is empty"),
        (PLAIN + "b\0,r,1\n", "line 6: solver holds a control character"),
        (PLAIN.replace(",0.25", ","), "line 5: cost is empty"),
        (PLAIN.replace("0.25", "0,25"), "line 5: more cells"),
        (PLAIN.replace("0.25", "-1"), "line 5: cost -1 is negative"),
        (PLAIN.replace("0.25", "3 s"), "line 5: cost '3 s' is not a number"),
        (GERMAN.replace("0,25", "0.25"), "line 5: .*decimal mark ','"),
        ("solver;problem;cost\na;p;7\na;q;1.234\n", "line 3: .*1.234 or 1234.*--decimal"),
        ('solver,problem,cost\na,p,"1,234"\n', "line 2: .*--decimal"),
        ("solver,problem,cost,status\na,p,1,0\n", "line 2: cannot tell whether status '0'"),
        ('solver,problem,cost,note\na,p,1,"x\ny"\na,q,?\n', "line 4: cost '.' is not a number"),
        ('solver,problem,cost,note\na,p,1,"x\na,q,2,y\n', "line 2: a quote is never closed"),
        (PLAIN.encode() + b"\xff,p,1\n", "line 6: not UTF-8.*--encoding"),
        (b"PK\x03\x04", "is a workbook that cannot be read"),
    ],
)
def test_trouble_is_reported_with_its_line(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_several_files(read):
    theirs = "solver;problem;evaluations;seconds\nc;q;9;0,5\nc;p;8;2\n"
    assert read(PLAIN, theirs, measure="Seconds") == COSTS | {"c": [2, 0.5]}
    with pytest.raises(ValueError, match="say which with --cost"):
        read(PLAIN, theirs)
    with pytest.raises(ValueError, match=r"1\.csv, line 2: .* already in .*0\.csv, line 2"):
        read(PLAIN, GERMAN)
