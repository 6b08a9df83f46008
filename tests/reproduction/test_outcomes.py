import math

import numpy as np
import pytest

from scalcg import Status
from scalcg_reproduction.outcomes import CAPPED, SMALL_CHANGE, Outcomes, same_value
from tests.reproduction import synthetic
from tests.reproduction.synthetic import AT_CAP, FLAT, RAISED


def one_problem(**solvers):
    return synthetic.outcomes(lambda s, f, n: solvers[s], solvers=solvers, functions="f", sizes=[1])


def test_the_statuses_are_the_solvers():
    assert {SMALL_CHANGE, *CAPPED} < {status.name.lower() for status in Status}


def test_arrays_have_a_line_for_each_function_and_a_column_for_each_size():
    outcomes = synthetic.outcomes(
        lambda s, f, n: {"iterations": n + int(f)}, functions="21", sizes=(20, 10)
    )
    assert outcomes.cost("sfr", "iterations").tolist() == [[12, 22], [11, 21]]


def test_a_gap_is_refused():
    with pytest.raises(ValueError, match="conmin has no row for f7 at n = 20"):
        Outcomes(synthetic.rows()[:-1])


@pytest.mark.parametrize(
    ("a", "b", "same"),
    [
        (0, 9e-4, True),
        (0, 2e-3, False),
        (-1e9, -1e9 + 900, True),
        (1e9, 1e9 + 1100, False),
        (math.nan, math.nan, False),
        (math.inf, math.inf, False),
        (math.inf, 1, False),
    ],
)
def test_same_value(a, b, same):
    assert same_value(np.array(a), np.array(b)) == same


def test_solved_is_the_recomputed_gradient_test_whatever_other_runs_found():
    outcomes = one_problem(
        stationary={"f": 5.0},
        flat_there=FLAT | {"f": 5.0},
        flat_and_lowest=FLAT | {"f": 1.0},
        capped=AT_CAP | {"f": 1.0},
        claims_to_have_converged={"solved": False, "f": 1.0},
        raised=RAISED,
    )
    assert [solver for solver in outcomes.solvers if outcomes.solved(solver)] == ["stationary"]
