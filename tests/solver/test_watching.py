"""The callback, the log, the history and the printed result."""

from contextlib import redirect_stdout

import numpy as np
import pytest

from scalcg import Status
from tests.solver.objectives import (
    ROSENBROCK_X0,
    Recorded,
    assert_describes_its_point,
    bowl,
    graded,
    rosenbrock,
)


def test_both_kinds_of_callback_see_every_iterate(solve):
    points, iterates = [], []
    result = solve(rosenbrock, ROSENBROCK_X0, callback=points.append)
    solve(
        rosenbrock,
        ROSENBROCK_X0,
        callback=lambda *, intermediate_result: iterates.append(intermediate_result),
    )
    assert [iterate.nit for iterate in iterates] == list(range(1, result.nit + 1))
    assert np.array_equal(points, [iterate.x for iterate in iterates])
    assert (iterates[-1].nfev, iterates[-1].fun) == (result.nfev, result.fun)
    for iterate in iterates:
        assert_describes_its_point(iterate, rosenbrock)


@pytest.mark.parametrize("max_step", [None, 0.3])
@pytest.mark.parametrize(
    ("fun", "n"), [(graded(50, 1000), 50), (graded(2500, 100), 2500), (rosenbrock, 30)]
)
def test_a_callback_gets_a_new_lower_point_which_is_the_last_one_evaluated(solve, fun, n, max_step):
    objective, seen = Recorded(fun), []

    def callback(intermediate_result):
        x, f, g = objective.calls[-1]
        assert np.array_equal([intermediate_result.x, intermediate_result.jac], [x, g])
        assert intermediate_result.fun == f
        seen.append(intermediate_result)

    result = solve(objective, np.zeros(n), callback=callback, history=True, max_step=max_step)
    assert result.success
    assert any(result.history.inferred)
    assert len({state.x.tobytes() for state in seen}) == len(seen) == result.nit
    assert result.history.f[1:] == [state.fun for state in seen]
    assert (np.diff(result.history.f) <= 1e-12 * np.abs(result.history.f[:-1])).all()


def test_a_callback_with_no_signature_gets_x(solve):
    assert solve(bowl, [0, 1], callback=max).success


@pytest.mark.parametrize(("objective", "last"), [(rosenbrock, 3), (bowl, 1)])
def test_stop_iteration_returns_that_iterate_and_is_never_a_success(solve, objective, last):
    points = []

    def stop(x):
        points.append(x)
        if len(points) == last:
            raise StopIteration

    result = solve(objective, ROSENBROCK_X0, callback=stop)
    assert (result.status, result.success, result.nit) == (Status.CALLBACK, False, last)
    assert result.x.tolist() == points[-1].tolist()
    assert_describes_its_point(result, objective)


def test_the_history_describes_each_iterate(solve):
    objective, points = Recorded(rosenbrock), [np.array(ROSENBROCK_X0)]
    options = {"method": "scg", "infer": False, "history": True, "callback": points.append}
    result = solve(objective, ROSENBROCK_X0, **options)
    history, gradients = result.history, [rosenbrock(x)[1] for x in points]
    assert len(history) == result.nit + 1
    assert history.f == [rosenbrock(x)[0] for x in points]
    assert history.gnorm == [np.abs(g).max() for g in gradients]
    assert np.array_equal(objective.points[np.array(history.nfev) - 1], points)
    assert np.isnan([history.step[0], history.theta[0]]).all()
    assert history.restart[:2] == [False, False]
    assert 0 < sum(history.restart) == result.restarts < result.nit - 1
    for k in range(2, 15):
        s, y = points[k - 1] - points[k - 2], gradients[k - 1] - gradients[k - 2]
        assert history.theta[k] == pytest.approx(s @ s / (y @ s))
        along_g = -history.step[k] * history.theta[k] * gradients[k - 1]
        assert history.restart[k] == np.allclose(points[k] - points[k - 1], along_g, 1e-8, 0)
    assert str(len(history)) in repr(history)


def test_a_run_is_silent_and_keeps_no_history_unless_asked(solve, capsys):
    assert solve(rosenbrock, ROSENBROCK_X0).history is None
    assert capsys.readouterr() == ("", "")


def test_the_log_has_a_line_for_each_iterate(solve, capsys):
    result = solve(rosenbrock, ROSENBROCK_X0, disp=True)
    header, *lines, message = capsys.readouterr().out.splitlines()
    assert header.split() == ["iter", "nfev", "f", "max|g|", "step", "theta"]
    assert [int(line.split()[0]) for line in lines] == list(range(result.nit + 1))
    assert float(lines[-1].split()[2]) == pytest.approx(result.fun)
    assert sum(line.endswith("restart") for line in lines) == result.restarts
    assert message == result.message
    assert [len(line.split()) for line in lines[:2]] == [4, 6]  # No step has led to x0.


def test_each_line_of_the_log_is_flushed_for_whoever_follows_it(solve, tmp_path):
    path, written = tmp_path / "log", []

    def callback(x):
        written.append(len(path.read_text().splitlines()))

    with path.open("w") as file, redirect_stdout(file):
        solve(rosenbrock, ROSENBROCK_X0, disp=True, maxiter=3, callback=callback)
    assert written == [3, 4, 5]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("objective", [rosenbrock, lambda x: (0, 0 * x), lambda x: (np.nan, x)])
def test_the_plot_shows_the_history(solve, objective, tmp_path):
    history = solve(objective, ROSENBROCK_X0, history=True).history
    figure = history.plot()
    figure.savefig(tmp_path / "convergence.png", dpi=30)
    assert list(figure.axes[1].lines[0].get_ydata()) == history.gnorm


def test_the_result_prints_in_a_few_lines(solve):
    lines = repr(solve(bowl, np.zeros(5000))).splitlines()
    assert [line.split(":")[0].strip() for line in lines] == [
        "success", "status", "message", "fun", "max|jac|", "x", "nit", "nfev",
    ]  # fmt: skip
    assert lines[1].endswith("CONVERGED")
    assert lines[5].endswith("[1.5 1.5 1.5 ... 1.5 1.5 1.5]")
