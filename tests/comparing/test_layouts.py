"""One set of results, in the layouts that people publish. A slash between spaces ends a line."""

import cProfile
import pstats
from itertools import product
from math import inf

import pytest

COSTS = {"FR": [10, 4], "PRP": [12, inf]}
NF = "--cost NF"


def lines(text):
    return text.replace(" / ", "\n") + "\n"


WIDE = "problem,FR,PRP / p,10,12 / q,4,-"
GROUPS = "p,3,10,0.1,5,12,0.2 / q,2,4,0.3,F,F,F"
PACKED = "p,3/10/0.1,5/12/0.2 / q,2/4/0.3,-/-/-"
LAYOUTS = {
    "wide": (WIDE, ""),
    "the cost only named": (WIDE, NF),
    "the problem last": ("FR,PRP,problem / 10,12,p / 4,-,q", ""),
    "serial, size, merged": ("No.,Function,Dim,FR,PRP / 1,p,100,10,12 / 2,,200,4,-", ""),
    "an unknown serial": ("Lp,problem,FR,PRP / 1,p,10,12 / 2,q,4,-", ""),
    "pandas' index": (",problem,FR,PRP / 0,p,10,12 / 1,q,4,-", ""),
    "a blank corner": (",FR,PRP / p,10,12 / q,4,-", ""),
    "numbered problems": ("No.,n,FR,PRP / 1,5,10,12 / 2,5,4,-", ""),
    "a name over its sizes": ("problem,n,FR,PRP / p / ,100,10,12 / ,200,4,-", ""),
    "a size over its names": ("n,problem,FR,PRP / 100,p,10,12 / 200,p,4,-", ""),
    "sizes as headings": ("problem,FR,PRP / n = 100 / p,10,12 / n = 200 / p,4,-", ""),
    "sizes in the name": ("problem,FR,PRP / p(100),10,12 / p(200),4,-", ""),
    "starting points": ('problem,n,x0,FR,PRP / p,2,"(1,1)",10,12 / ,,"(5,5)",4,-', ""),
    "an unknown size": ("problem,Größe,FR,PRP / p,7,10,12 / ,9,4,-", "--columns size=Größe"),
    "settings above": (f"Method,CG / tolerance,1e-6 / {WIDE}", ""),
    "totals": (f"{WIDE} / Total,14,12 / No. of failures,0,1 / Geometric mean,6.3,12", ""),
    "totals under the serial": ("#,problem,FR,PRP / 1,p,10,12 / 2,q,4,- / Total,,14,12", ""),
    "notes": (f"{WIDE} / Note: - is a failure, or a timeout / * see the text", ""),
    "other columns": ("problem,f*,FR,PRP,Best,Class / p,0,10,12,10,QP / q,1,4,-,4,LS", ""),
    "a repeated header": ("problem,FR,PRP / p,10,12 / problem,FR,PRP / q,4,-", ""),
    "ignored": ("problem,FR,PRP,HS / p,10,12,? / q,4,-,? / Rest,?,?", "--ignore hs rest"),
    "a row of no units": ("problem,FR,PRP / ,-,- / p,10,12 / q,4,-", ""),
    "fenced": (f"```csv / {WIDE} / ```", ""),
    "side by side": ("problem,FR,PRP,,problem,FR,PRP / p,10,12,,q,4,-", ""),
    "a row for each measure": ("problem,,FR,PRP / p,NI,3,5 / ,NF,10,12 / q,NI,2,F / ,NF,4,9", NF),
    "a row for each measure, long": (
        "solver,problem,metric,value / FR,p,nf,10 / FR,q,nf,4 / PRP,p,nf,12 / PRP,q,nf,9 / "
        "FR,p,ok,1 / FR,q,ok,1 / PRP,p,ok,1 / PRP,q,ok,0",
        "",
    ),
    "transposed": ("method,p,q / FR,10,4 / PRP,12,-", ""),
    "transposed, unlabelled": (",p,q / FR,10,4 / PRP,12,-", "--columns solver=1"),
    "two rows": (
        "Table 2: results / ,, / Problem,FR,,,PRP,, / ,ITR,NF,CPU,ITR,NF,CPU / "
        + GROUPS.replace(" / ", " / ,,, / "),
        NF,
    ),
    "two rows, named below": (
        f"Results / ,FR,,,PRP / Problem,ITR,NF,CPU,ITR,NF,CPU / {GROUPS}",
        NF,
    ),
    "two rows, centred": (f",,FR,,,PRP / Problem,ITR,NF,CPU,ITR,NF,CPU / {GROUPS}", NF),
    "two rows, filled in": (
        f"Problem,FR,FR,FR,PRP,PRP,PRP / Problem,ITR,NF,CPU,ITR,NF,CPU / {GROUPS}",
        "--cost evaluations",
    ),
    "two rows, unknown measures": (f"Problem,FR,,,PRP / ,A,B,C,A,B,C / {GROUPS}", "--cost b"),
    "two rows, unlike groups": ("Problem,FR,PRP / ,NF,ITR,NF / p,10,5,12 / q,4,F,F", NF),
    "two rows, no label": (f",FR,,,PRP / ,ITR,NF,CPU,ITR,NF,CPU / {GROUPS}", NF),
    "three rows": (f"Problem,Methods / ,FR,,,PRP / ,ITR,NF,CPU,ITR,NF,CPU / {GROUPS}", NF),
    "units": (f"Problem,FR,,,PRP / ,ITR,NF,CPU,ITR,NF,CPU / ,,,(s),,,(s) / {GROUPS}", NF),
    "measures over solvers": ("Problem,ITR,,NF / ,FR,PRP,FR,PRP / p,3,5,10,12 / q,2,-,4,-", NF),
    "one measure over all": ("Problem,Iterations / ,FR,PRP / p,10,12 / q,4,-", ""),
    "one failure over a group": (
        "Problem,FR,,PRP / ,ITR,NF,ITR,NF / p,3,10,5,12 / q,2,4,Fail",
        NF,
    ),
    "a time for a failure": (
        "Problem,FR,,PRP / ,ITR,CPU,ITR,CPU / p,3,10,5,12 / q,2,4,>1000,9.5",
        "--cost time",
    ),
    "a count that one lacks": (
        "Problem,FR,,PRP / ,NF,NG,NF,NG / p,10,-,12,7 / q,4,-,-,-",
        NF,
    ),
    "a status in each group": (
        "Problem,FR,,PRP / ,NF,flag,NF,flag / p,10,0,12,0 / q,4,0,3,2",
        "--success 0",
    ),
    "joined labels": (f"problem,FR_it,FR_nf,FR_foo,PRP_it,PRP_nf,PRP_foo / {GROUPS}", NF),
    "joined, measure first": ("problem,NF (FR),NF (PRP) / p,10,12 / q,4,-", ""),
    "packed": (f"Problem,FR,PRP / ,NI/NF/CPU,NI/NF/CPU / {PACKED}", NF),
    "packed, named below": (f",FR,PRP / Problem,NI/NF/CPU,NI/NF/CPU / {PACKED}", NF),
    "packed, one label": (f"Problem,FR,PRP / ,NI/NF/CPU / {PACKED}", NF),
    "packed, one row": (f"Problem,FR (NI/NF/CPU),PRP (NI/NF/CPU) / {PACKED}", NF),
    "packed, by the title": (f"Table 1 (NI/NF/CPU) / Problem,FR,PRP / {PACKED}", NF),
    "packed, by number": (f"Problem,FR,PRP / {PACKED}", "--cost 2"),
    "packed in brackets": ("Problem,FR,PRP / ,IT(NF),IT(NF) / p,3(10),5 (12) / q,2(4),F", NF),
    "packed, long": (
        "method,name,NI/NF/CPU / FR,p,3/10/1 / FR,q,2/4/1 / PRP,p,5/12/1 / PRP,q,n/a",
        NF,
    ),
    "long, merged": ("problem,solver,cost / p,FR,10 / ,PRP,12 / q,FR,4 / ,PRP,F", ""),
    "long, with totals": (
        "solver,problem,cost / FR,p,10 / FR,q,4 / FR,total,14 / PRP,p,12 / PRP,q,F / Total,,26",
        "",
    ),
    "long, named by options": (
        "code,case,work / FR,p,10 / FR,q,4 / PRP,p,12 / PRP,q,F",
        "--columns solver=code problem=2 --cost work",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_same_costs(costs, layout):
    text, options = LAYOUTS[layout]
    assert costs(lines(text), options) == COSTS
    assert len(costs.said) == 1
    assert costs(lines(text).replace(",", ";"), options) == COSTS


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_workbook_reads_as_its_csv(costs, workbook, suffix):
    texts = {f"s{k}": lines(text) for k, (text, _) in enumerate(LAYOUTS.values())}
    book = workbook(f"book{suffix}", **texts)
    for k, (layout, (_, options)) in enumerate(LAYOUTS.items()):
        assert costs(book, f"{options} --sheet s{k}") == COSTS, layout


TYPESET = {
    "spaces": "Results of run 2 / problem  FR  PRP / ----------------- / p 10 12 / q 4 -",
    "wide gaps": "Test problem   FR   PRP / Ext. Powell    10   12 / Raydan 1       4    -",
    "markdown": "| problem | FR | PRP |\n|---|--:|:-:|\n| p | **10** | 12 |\n| q | 4 | --- |",
    "boxes": """╭─────────┬────┬─────╮
        │ problem │ FR │ PRP │
        ╞═════════╪════╪═════╡
        │ p       ┆ 10 │ 12  │
        ├╌╌╌╌╌╌╌╌╌┼────┼─────┤
        ┃ q       ║ 4  │ ─   │
        ╰─────────┴────┴─────╯""",
    "drawn rules": "problem  FR  PRP / ━━━━━━━━━━━━━━━━ / p 10 12 / q 4 -",
    "latex, in parentheses": r"""problem & FR & PRP \\
        p & \(10\) & \( 1.2\)e\(+01\) \\
        q & \ensuremath{4} & \(\infty\) \\""",
    "latex": r"""\begin{tabular}{l|rr|rr} \toprule
        & \multicolumn{2}{c|}{FR} & \multicolumn{2}{c}{\textbf{PRP}} \\ \cmidrule(lr){2-3}
        Problem & ITR & NF & ITR & NF \\ \midrule
        p\_1 & 3 & $\mathbf{10}$ & 5 & 12 \\ % a & b
        q & 2 & {\bf 4} & \multicolumn{2}{c}{--} \\ \bottomrule
        \end{tabular}""",
}


@pytest.mark.parametrize("form", TYPESET)
def test_typeset_tables(costs, form):
    assert costs(lines(TYPESET[form]), NF) == COSTS


@pytest.mark.parametrize("solver", ["method", "Algorithm", "solver_name"])
@pytest.mark.parametrize("problem", ["function", "name", "Instance"])
@pytest.mark.parametrize("size", ["dim", "dimension", "nvar"])
def test_the_usual_names(costs, solver, problem, size):
    text = f"{solver},{problem},{size},nfev / FR,p,1,10 / FR,p,2,4 / PRP,p,2,F / PRP,p,1,12"
    assert costs(lines(text)) == COSTS


def test_the_line_says_how_the_file_was_understood(costs):
    costs(lines("No.,Function,Dim,FR,PRP / 1,p,100,10,12 / 2,,200,4,- / Total,,,14,12"))
    assert costs.said == [
        "t.csv: a column for each solver; 2 solvers (FR, PRP); 2 problems by 'Function' and "
        "'Dim'; cost in each cell; 1 failure, marked by '-'; "
        "columns not used (see --keep): No.; "
        "rows left out (see --keep): 'Total'"
    ]


def test_names_that_only_look_like_something_else(costs):
    assert costs(lines(WIDE.replace("q,", "total variation,"))) == COSTS
    assert costs(lines(WIDE.replace("q,", "mean,")), "--keep mean") == COSTS
    assert costs(lines("problem,n,FR,PRP / p,2,10,12 / sum,2,4,-")) == COSTS
    assert costs(lines("problem,FR,N / p,10,12"), "--keep N") == {"FR": [10], "N": [12]}
    assert costs(lines("problem,3,5 / p,10,12")) == {"3": [10], "5": [12]}
    assert costs(lines("solver,problem,cost / best,max,1")) == {"best": [1]}
    assert costs(lines("problem,CG-F,DY-F / p,1,2")) == {"CG-F": [1], "DY-F": [2]}
    family = "problem,LBFGS,,CG / ,m=3,m=5 / p,1,2,3"
    assert costs(lines(family)) == {"LBFGS m=3": [1], "LBFGS m=5": [2], "CG": [3]}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (LAYOUTS["two rows"][0], "", "line 4: choose the cost for FR with --cost: itr, nf, cpu"),
        (LAYOUTS["two rows"][0], "--cost NG", "unknown column 'ng'.*itr, nf, cpu"),
        (LAYOUTS["one measure over all"][0], "--cost time", "unknown column 'time'"),
        (LAYOUTS["packed, by number"][0], "", "--cost: 1, 2, 3"),
        (LAYOUTS["packed"][0].replace("5/12/0.2", "12/0.2"), NF, "line 3: .*not a number"),
        (LAYOUTS["packed"][0].replace("5/12/0.2", "12"), NF, "line 3: .*not a number"),
        (LAYOUTS["long, named by options"][0], "", "--columns problem=NAME"),
        ("method,case,nf / FR,p,1", "", "--columns problem=NAME"),
        ("method,name,function,nf / FR,a,p,1", "", "'name' or 'function'.*--columns problem="),
        (",p,q,r / FR,1,2,3 / PRP,1,2,3", "", "--columns solver=NAME"),
        ("problem,FR,N / p,10,12", "", "size or a solver.*--keep N"),
        ("problem,D,FR / p,100,7 / q,500,8 / r,1000,9", "", "--columns size='D'"),
        ("problem,P,FR / a,1,7 / b,2,7 / c,3,7 / d,4,7 / e,5,7", "", "serial number or a solver"),
        ("problem,FR,PRP,time / p,1,2,3", "", "solver or a measure.*--ignore.*--cost"),
        ("problem,FR,K / p,1,2", "", "solver or a measure"),
        (f"{WIDE} / r,1,7 / Alle,15,19", "", "line 5: 'Alle' is the sum.*--ignore or --keep"),
        ("solver,problem / a,p", "", "no column holds costs"),
        ("problem,FR,,PRP / p,7,8,9", "", "column 3 has no name"),
        ("problem,FR,FR / p,7,8", "", "'FR' appears twice"),
        (f"{WIDE} / ,14,12", "", "line 4: problem is empty"),
        (f"{WIDE} / r,1,", "", "line 4: PRP is empty.*--missing-failed"),
        (f"{WIDE} / r,1", "", "line 4: fewer cells than the header; write every cell[^-]*$"),
        (f"{WIDE} / problem,HS,DY / p,1,2", "", "line 4: a second table"),
        ("problem FR PRP / p 10 12 / q 4", "", "line 3: .*as many cells as the header"),
        (WIDE, "--columns size=dim", "no file has that column"),
        (WIDE, "--sheet one", "no file is a workbook"),
    ],
)
def test_a_doubt_names_what_decides_it(costs, text, options, message):
    with pytest.raises(ValueError, match=message):
        costs(lines(text), options)


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("problem,setup_time,start_value,final_value", "setup_time"),
        ("problem,FR_time,PRP_time,HS_time", "fr_time"),
        ("problem,best,FR,PRP", "best"),
        ("problem,t,T,u", "t"),
        ("problem,FR,,PRP / ,NF,NI,NF", "'FR NF'"),
    ],
)
def test_a_columns_full_name_selects_it(costs, header, name):
    text = lines(f"{header} / p,0.5,3.1,1.2 / q,0.2,4.4,2.1")
    assert costs(text, f"--cost {name}") == {"t": [0.5, 0.2]}


def test_a_column_selected_by_its_full_name_keeps_its_status(costs):
    text = lines("problem,FR_time,FR_flag,PRP_time / p,1,0,5 / q,2,3,6")
    assert costs(text, "--cost FR_time --success 0") == {"t": [1, inf]}


@pytest.mark.parametrize("rows", ["{}", "| {}", "{} |", "| {} |"])
@pytest.mark.parametrize("rule", ["", "---|---|---", "|---|--:|--:|"])
@pytest.mark.parametrize("head", ["{}", "| {} |"])
def test_any_line_of_markdown_may_have_outer_bars(costs, head, rule, rows):
    body = map(rows.format, [r"\|p\| | 10 | 12", "q | 4 | "])
    text = "\n".join([head.format("problem | FR | PRP"), rule, *body])
    assert costs(text, "--missing-failed") == COSTS


@pytest.mark.parametrize("rule", ["", "---|---|---|---"])
@pytest.mark.parametrize(
    ("row", "found"),
    [
        ("q | 20 | 4 | ", {"FR": [10, 4], "PRP": [12, inf]}),
        ("q | 20 | 4", {"FR": [10, 4], "PRP": [12, inf]}),
        (" | 20 | 4 | 5", {"FR": [10, 4], "PRP": [12, 5]}),
    ],
)
def test_bars_that_differ_from_row_to_row_move_no_cost(costs, rule, row, found):
    readings = []
    for head, first, last in product(["{}", "| {}", "{} |", "| {} |"], repeat=3):
        table = [head.format("problem | n | FR | PRP"), rule, first.format("p | 10 | 10 | 12")]
        try:
            readings.append(costs("\n".join([*table, last.format(row)]), "--missing-failed"))
        except ValueError as error:
            readings.append(str(error).partition("; ")[2])
    advice = "give every row both outer bars and all its cells"
    assert [reading for reading in readings if reading not in (found, advice)] == []
    assert readings[0] == readings[-1] == found


@pytest.mark.parametrize("bar", ["|", "| ", " | "])
def test_a_first_bar_may_end_an_empty_cell(costs, bar):
    table = lines("problem,n,FR,PRP / p,10,10,12 / ,20,4,F")
    assert costs(table.replace(",", bar)) == COSTS
    assert costs(table.replace("PRP\n", "PRP\n,-,-,\n").replace(",", bar)) == COSTS


def test_a_short_line_is_never_read_in_silence(costs):
    assert costs(lines(WIDE.removesuffix(",-")), "--missing-failed") == COSTS
    assert "1 failure, marked by the early end of line 3" in costs.said[0]


@pytest.mark.parametrize("label", ["", "name", "Verfahren"])
def test_a_file_for_each_problem(costs, label):
    files = {
        "p.csv": lines(f"{label},NF / FR,10 / PRP,12"),
        "q.csv": lines(f"{label},NF / PRP,F / FR,4"),
    }
    assert list(costs(files)) == ["p", "q"]
    assert "if the rows are solvers, use --columns solver=1" in costs.said[0]
    assert costs(files, "--columns solver=1") == COSTS
    assert (
        costs({name: "method" + text.removeprefix(label) for name, text in files.items()}) == COSTS
    )


@pytest.mark.parametrize("options", ["", "--columns status=solved"])
def test_the_work_grows_in_proportion_to_the_columns(costs, options):
    def calls(n):
        head = "".join(f",s{k}_NF,s{k}_solved" for k in range(n))
        with cProfile.Profile() as profile:
            assert len(costs(f"problem{head}\np{',5,yes' * n}\n", options)) == n
        return pstats.Stats(profile).total_calls

    assert calls(400) < 5 * calls(100)


def test_a_file_for_each_solver(costs):
    files = {
        "FR.csv": lines("problem,iter,time / p,3,10 / q,2,4"),
        "PRP.csv": lines("Name;CPU (s);Status / q;1,5;max_iter / p;12,0;Optimal"),
    }
    assert costs(files, "--cost seconds") == COSTS
    files["PRP.csv"] = files["PRP.csv"].replace("(s)", "(ms)")
    with pytest.raises(ValueError, match="unknown column 'seconds'"):
        costs(files, "--cost seconds")


def test_problems_match_across_files_however_their_size_is_given(costs):
    files = {
        "a.csv": lines("solver,problem,n,cost / a,p,1000,1 / a,q,20,2"),
        "b.csv": lines("problem,b / q (n=20),4 / p(1000),3"),
        "c.csv": lines("problem,c / p,5 / q,6"),
    }
    assert costs(files) == {"a": [1, 2], "b": [3, 4], "c": [5, 6]}
    assert "c.csv gives no sizes" in costs.said[-1]
