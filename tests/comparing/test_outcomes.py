"""A failure is never counted as solved in silence."""

from math import inf

import pytest

B_FAILED = {"A": [10], "B": [inf]}


def long(column, a, b):
    return f"solver,problem,cost,{column}\nA,p,10,{a}\nB,p,3,{b}\n"


def wide(cell):
    return f'problem,A,B\np,10,"{cell}"\n'


@pytest.mark.parametrize(
    ("column", "a", "b"),
    [
        *((name, "True", "False") for name in ("converged", "found", "ok", "exit", "is_solved")),
        ("converged", "1", "0"),
        ("converged", "✓", "✗"),
        ("failed", "0", "1"),
        ("timeout", "", "yes"),
        ("status", "Optimal", "TimeLimit"),
        ("status", "first_order", "max_iter"),
        ("status", "Solve_Succeeded", "Maximum_Iterations_Exceeded"),
        ("termination", "converged", "not converged"),
        ("result", "OK", "line search failed"),
        ("status,converged", "ok,true", "ok,false"),
        ("status,solved", "stopped,true", "converged,false"),
    ],
)
def test_an_outcome_column_is_used(costs, column, a, b):
    assert costs(long(column, a, b)) == B_FAILED
    assert f"1 failure, marked by {column.split(',')[-1]} {b.split(',')[-1]!r}" in costs.said[0]


@pytest.mark.parametrize(
    ("column", "a", "b", "asked", "answer"),
    [
        ("exit", "0", "1", "--success", "--success 0"),
        ("Status_code", "0", "2", "--success", "--success 0"),
        ("error", "", "no memory", "status='error'", "--columns status=error --success ''"),
        ("exitflag", "1", "-2", "--success", "--success 1 2"),
        ("status", "acceptable", "max_iter", "--success", "--success Acceptable"),
        ("good", "True", "False", "--columns status='good'", "--columns status=good"),
        ("good", "1", "0", "--columns status='good'", "--columns status=good --success 1"),
        ("note", "", "diverged", "--columns status='note'", "--columns status=note --success ''"),
        ("msg", "success", "x too big", "status='msg'", "--columns status=msg --success success"),
    ],
)
def test_a_doubtful_column_is_asked_about(costs, column, a, b, asked, answer):
    with pytest.raises(ValueError, match=asked):
        costs(long(column, a, b))
    assert costs(long(column, a, b), answer) == B_FAILED
    assert costs(long(column, a, b), f"--ignore {column}") == {"A": [10], "B": [3]}


@pytest.mark.parametrize(
    ("column", "a", "b"),
    [
        ("result", "1.5", "2e-9"),
        ("timeout", "60", "60"),
        ("restarts", "0", "1"),
        ("exit", "0", "0"),
        ("info", "first try", "second try"),
        ("date", "1/2/2024", "1/3/2024"),
        ("method,name,size", "x,y,", "z,w,"),
    ],
)
def test_other_columns_are_named_and_left_alone(costs, column, a, b):
    assert costs(long(column, a, b)) == {"A": [10], "B": [3]}
    assert f"columns not used: {column.split(',')[0]}" in costs.said[0]


def test_a_second_outcome_that_is_unclear_is_pointed_out(costs):
    assert costs(long("status,exit", "ok,1", "ok,2")) == {"A": [10], "B": [3]}
    assert "exit '1' is taken for no failure (see --columns)" in costs.said[0]


def test_a_trait_of_the_problem_is_no_outcome(costs):
    text = long("convex", "yes", "yes") + "A,q,1,no\nB,q,2,no\n"
    assert costs(text) == {"A": [10, 1], "B": [3, 2]}
    assert "'convex' is not the status (see --columns)" in costs.said[0]


def test_success_words_leave_other_files_alone_and_must_occur(costs):
    files = {"a.csv": long("exit", 0, 1), "c.csv": "solver,problem,cost,solved\nC,p,1,0\nD,p,2,1"}
    assert costs(files, "--success 0") == B_FAILED | {"C": [inf], "D": [2]}
    with pytest.raises(ValueError, match="no file has that value"):
        costs(long("status", "Optimal", "max_iter"), "--success optimum")


MARKS = "- -- — F fail * *** NaN Inf ∞ N/A >1000 ≥1e4 1000+ x † t.o. Overflow #DIV/0! F/F/F"


@pytest.mark.parametrize("mark", MARKS.split())
def test_marks_of_failure(costs, mark):
    assert costs(wide(mark)) == B_FAILED
    assert f"marked by {mark!r}" in costs.said[0]


@pytest.mark.parametrize("mark", ["*", "†", "^a", "(b)", "ᵃ"])
def test_a_footnote_may_mean_either(costs, mark):
    with pytest.raises(ValueError, match=r"has a mark; use --failure .* or --success"):
        costs(wide(f"3{mark}"))
    assert costs(wide(f"3{mark}"), f"--failure '{mark}'") == B_FAILED
    assert costs(wide(f"3{mark}"), f"--success '{mark}'") == {"A": [10], "B": [3]}


@pytest.mark.parametrize("number", ["0", "10000", "9999"])
def test_a_number_that_may_stand_for_failure_is_pointed_out(costs, number):
    assert costs(wide(number))["B"] == [float(number)]
    assert f"a cost of {number} counts as solved in 1 run (see --failure)" in costs.said[0]
    assert costs(wide(number), f"--failure {number}") == B_FAILED


def test_failures_by_option(costs):
    assert costs(wide("-1"), "--failure=-1") == costs(wide("E2"), "--failure e2") == B_FAILED
    assert costs(wide(""), "--missing-failed") == B_FAILED


@pytest.mark.parametrize(
    ("cell", "cost"),
    [
        ("1,234,567", 1234567),
        ("12 345", 12345),
        ("1.5D+02", 150),
        ("1.5 x 10^3", 1500),
        ("0:01:30.5", 90.5),
        ("12.5 ± 0.3", 12.5),
        ("\uff11\uff0e\uff15", 1.5),
        ("<0.01", 0.01),
    ],
)
def test_numbers(costs, cell, cost):
    assert costs(wide(cell))["B"] == [cost]


@pytest.mark.parametrize("cell", ["5000.0", "5e3", "5.000E+03", "5,000", "5 000", "5000 ± 0"])
def test_a_number_for_failure_matches_by_value(costs, cell):
    assert costs(wide(cell), "--failure 5000") == B_FAILED
    assert len(costs.said) == 1


@pytest.mark.parametrize(
    ("text", "mark", "expected"),
    [
        ("problem,A,B\np,10,5.000", "5000", [10, 5]),
        ("problem;A;B\np;0,5;5.000", "5000", [0.5, inf]),
        ("problem;A;B\np;0.5;5.000", "5000", [0.5, 5]),
        ("problem;A;B\np;1;60,50", "60.5", [1, inf]),
        ("problem;A;B\np;10;10.000", "10.000", [10, inf]),
        ("problem,A,B\np,10,10000", "10,000", [10, inf]),
        ("problem,A,B\np,10,-1.0", "-1", [10, inf]),
    ],
)
def test_a_numbers_value_follows_the_files_decimal_mark(costs, text, mark, expected):
    assert [cost for [cost] in costs(text, f"--failure={mark}").values()] == expected


def test_a_number_for_failure_does_not_hide_mixed_decimal_marks(costs):
    with pytest.raises(
        ValueError, match=r"'5\.000,0' is not a number with the file's decimal mark"
    ):
        costs("problem;A;B\np;17.5;5.000,0\nq;41;1.200", "--failure 5000")


def test_statuses_and_other_costs_match_by_value_too(costs):
    assert costs(long("exit", "0.0", "2.0"), "--success 0") == B_FAILED
    assert costs(long("iterations", "7", "1e4"), "--failure 10000") == B_FAILED


def test_a_mark_that_matches_nothing_is_reported(costs):
    assert costs(wide("60.3"), "--failure '>60'")["B"] == [60.3]
    assert "--failure '>60' matches no cost, footnote or status; " in costs.said[-1]
    assert "no threshold" in costs.said[-1]
    files = {"a.csv": "problem,n,A\np,500,F", "b.csv": "problem,n,B\np,500,99"}
    costs(files, "--failure 99 500 f")  # A size is no cost.
    assert costs.said[2:] == ["--failure '500' matches no cost, footnote or status"]


@pytest.mark.parametrize("part", [1, 2, 3])
@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ("50/99/2.5*", "--failure '*'"),
        ("50*/99/2.5", "--failure '*'"),
        ("50/99/2.5", "--failure 50/99/2.5"),
        ("50/99/2.5", "--failure 50.0"),
        (">50/99/2.5", ""),
        ("50/F/2.5", ""),
    ],
)
def test_a_mark_is_on_the_whole_of_a_packed_cell(costs, cell, options, part):
    text = f"problem,FR,HS\np,4/9/0.1,{cell}\nq,3/8/0.1,4/9/0.2"
    assert costs(text, f"--cost {part} {options}")["HS"] == [inf, [4, 9, 0.2][part - 1]]


@pytest.mark.parametrize("cell", ["5/3*", "5*/3", "5 (3)*"])
def test_a_footnote_on_a_packed_cell_is_asked_about_whatever_the_status(costs, cell):
    text = f"solver,problem,NI/NF,status\nA,p,4/10,ok\nB,p,{cell},ok"
    with pytest.raises(ValueError, match=r"line 3: .* has a mark"):
        costs(text, "--cost NF")
    assert costs(text, "--cost NF --failure '*'") == B_FAILED
    assert costs(text, "--cost NF --success '*'") == {"A": [10], "B": [3]}


@pytest.mark.parametrize("cell", ["50*", "?", "-"])
def test_an_unclear_value_of_another_cost_is_pointed_out(costs, cell):
    assert costs(long("iterations", 7, cell)) == {"A": [10], "B": [3]}
    assert f"{cell!r} under iterations is no failure (see --failure)" in costs.said[0]
    assert costs(long("iterations", 7, cell), f"--failure '{cell[-1]}'") == B_FAILED


@pytest.mark.parametrize("cell", ["#VALUE!", "#N/A", "Err:502", "?", "x", "2"])
def test_one_odd_value_does_not_hide_a_column_of_timeouts(costs, cell):
    with pytest.raises(ValueError, match=r"line 3: .*timeout"):
        costs(long("timeout", 0, cell))
    assert costs(long("timeout", 0, cell), f"--failure '{cell}'") == B_FAILED
    assert costs(long("timeout", 0, cell), f"--success '{cell}'") == {"A": [10], "B": [3]}
