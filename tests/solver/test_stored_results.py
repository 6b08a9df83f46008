"""Results that earlier releases pickled still load."""

import copy
import pickle
from pathlib import Path

import pytest

import scalcg
from scalcg import Status
from tests.solver.objectives import ROSENBROCK_X0, rosenbrock


def test_a_result_from_before_inferred_steps_loads_whole():
    result = pickle.loads(Path(__file__).with_name("result_0.1.0.pickle").read_bytes())
    assert (result.status, result.success, result.nit, result.nfev) == (
        Status.CONVERGED,
        True,
        1,
        3,
    )
    assert (result.x.tolist(), result.fun, result.jac.tolist()) == ([0, 0], 0, [0, 0])
    assert (result.history.f, result.history.nfev) == ([20, 0], [1, 3])
    assert result.history.inferred == result.history.restart == [False, False]
    assert "CONVERGED" in repr(result)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda r: pickle.loads(pickle.dumps(r))])
def test_a_new_result_keeps_its_inferred_steps(duplicate):
    result = scalcg.minimize(rosenbrock, ROSENBROCK_X0, jac=True, history=True)
    assert duplicate(result).history.inferred == result.history.inferred
    assert any(result.history.inferred)
