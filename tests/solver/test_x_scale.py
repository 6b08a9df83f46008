"""`x_scale`: the plain run in z = x / x_scale, seen from x."""

import copy
from itertools import islice

import numpy as np
import pytest
from scipy import optimize

import scalcg
from scalcg import problems
from tests.solver.objectives import ROSENBROCK_X0, Recorded, bowl, gradient, rosenbrock, value

Z0 = np.array(ROSENBROCK_X0)
TWOS = 2.0 ** np.array([-40, 0, 25, -3])
TENS = np.array([1e-12, 1.0, 3e7, 0.1])


def in_units(scale):
    def objective(x):
        f, g = rosenbrock(x / scale)
        return f, g / scale

    return objective


def bits(point, scale=1.0):
    return (point.x / scale).tolist(), (point.jac * scale).tolist(), point.fun, point.nfev


def keeping(states):
    return lambda intermediate_result: states.append(intermediate_result)


@pytest.mark.parametrize("form", ["pair", "separate", "differences"])
@pytest.mark.parametrize(
    "options",
    [{}, {"max_step": 0.1}, {"gtol": 1e-2}, {"maxfev": 30}, {"preset": "original"}],
    ids=str,
)
def test_with_powers_of_two_it_is_the_plain_run_to_the_bit(solve, form, options):
    def run(objective, x0, **more):
        jac = {"pair": True, "separate": gradient(objective), "differences": None}[form]
        fun, states = objective if jac is True else value(objective), []
        result = solve(fun, x0, jac=jac, callback=keeping(states), history=True, **options, **more)
        return result, states

    plain, plain_states = run(rosenbrock, Z0)
    scaled, states = run(in_units(TWOS), Z0 * TWOS, x_scale=TWOS)
    assert [bits(s, TWOS) for s in (*states, scaled)] == list(map(bits, (*plain_states, plain)))
    assert (scaled.status, scaled.history.gnorm) == (plain.status, plain.history.gnorm)


def test_the_preconditioner_stays_in_the_users_variables():
    weights, objective, seen = np.array([1.0, 2, 3, 4]), Recorded(in_units(TWOS)), []

    def apply(g):
        seen.append(g.tolist())
        return weights * TWOS**2 * g

    plain = scalcg.minimize(rosenbrock, Z0, jac=True, preconditioner=weights)
    scaled = scalcg.minimize(objective, Z0 * TWOS, jac=True, preconditioner=apply, x_scale=TWOS)
    assert bits(scaled, TWOS) == bits(plain)
    assert seen[0] == objective.calls[0][2].tolist()


def test_with_any_scales_the_result_is_a_point_that_fun_saw(capsys):
    objective = Recorded(in_units(TENS))
    result = scalcg.minimize(objective, Z0 * TENS, jac=True, x_scale=TENS, disp=True)
    x, f, g = objective.calls[-1]
    assert (result.success, result.x.tolist(), result.fun) == (True, x.tolist(), f)
    assert result.jac == pytest.approx(g, rel=3e-16, abs=0)
    assert np.abs(g * TENS).max() <= 1e-6 < np.abs(g).max()
    assert "max|g * x_scale| <= gtol" in result.message
    assert capsys.readouterr().out.endswith(f"{result.message}\n")


@pytest.mark.parametrize("x_scale", [4, [1, 2, 4], [[1], [2]], np.full((2, 3), 0.5, "f4")])
def test_it_is_broadcast_to_the_shape_of_x0(x_scale):
    result = scalcg.minimize(bowl, np.zeros((2, 3)), jac=True, x_scale=x_scale)
    whole = np.broadcast_to(x_scale, (2, 3)).ravel()
    flat = scalcg.minimize(bowl, np.zeros(6), jac=True, x_scale=whole)
    assert result.success
    assert result.x.tolist() == flat.x.reshape(2, 3).tolist()


def test_a_built_in_problem_and_a_long_gradient_are_scaled_too(solve):
    problem = problems.get("ext_wood", 2400)

    def in_z(z):
        f, g = problem.fun_and_grad(z / 8)
        return f, g / 8

    scaled = solve(problem.fun_and_grad, problem.x0, x_scale=1 / 8)
    assert bits(scaled, 1 / 8) == bits(solve(in_z, 8 * problem.x0))


def test_it_raises_no_floating_point_error_of_its_own():
    with np.errstate(all="raise"):
        assert scalcg.minimize(lambda x: (0.0, [1e-300]), 1.0, jac=True, x_scale=1e-30).success


def test_through_scipy():
    given = {"fun": in_units(TENS), "x0": Z0 * TENS, "jac": True}
    result = optimize.minimize(**given, method=scalcg.scipy_method, options={"x_scale": TENS})
    assert bits(result) == bits(scalcg.minimize(**given, x_scale=TENS))


@pytest.mark.parametrize("jac", [True, None])
def test_a_checkpoint_and_a_copy_go_on_to_the_same_bits(tmp_path, jac):
    fun = in_units(TENS) if jac else value(in_units(TENS))
    given = {"fun": fun, "x0": Z0 * TENS, "jac": jac, "x_scale": TENS}
    whole, run = scalcg.minimize(**given), scalcg.iterate(**given)
    state = list(islice(run, 7))[-1]
    assert bits(run.result()) == bits(state)
    run.save(tmp_path / "run.npz")
    assert bits(scalcg.minimize(**given, resume=tmp_path / "run.npz")) == bits(whole)
    assert bits(list(copy.deepcopy(run))[-1])[:3] == bits(whole)[:3]


@pytest.mark.parametrize("other", [None, 1e-3, TENS[::-1], np.nextafter(TENS, 2)], ids=str)
def test_a_checkpoint_refuses_other_scales(tmp_path, other):
    scalcg.iterate(bowl, Z0, jac=True, x_scale=TENS).save(tmp_path / "run.npz")
    with pytest.raises(ValueError, match=r"its run has x_scale = 1e-12 to 3e\+07 .* this call has"):
        scalcg.minimize(bowl, Z0, jac=True, x_scale=other, resume=tmp_path / "run.npz")


def test_check_gradient_works_in_z_and_reports_in_x():
    right = in_units(TENS)
    assert scalcg.check_gradient(right, Z0 * TENS, x_scale=TENS)
    report = scalcg.check_gradient(
        value(right), Z0 * TENS, jac=lambda x: right(x)[1] * [1, 1, 2, 1], x_scale=TENS
    )
    assert report.wrong == [2]
    assert report.differenced == pytest.approx(right(Z0 * TENS)[1], rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("x_scale", "error", "message"),
    [
        (0, ValueError, "x_scale must be above 0"),
        ([1, -2], ValueError, "x_scale must be above 0, but it holds -2"),
        ([1, np.nan], ValueError, r"x_scale\[1\] is nan"),
        (np.inf, ValueError, "x_scale must be finite"),
        ([1, 2, 3], ValueError, r"x_scale has shape \(3,\), which does not broadcast to \(2,\)"),
        ([], ValueError, "x_scale is empty"),
        (1e-320, ValueError, "x / x_scale overflows"),
        ("jac", TypeError, "x_scale must be real"),
    ],
)
def test_bad_scales_are_named(x_scale, error, message):
    for function in (scalcg.minimize, scalcg.iterate, scalcg.check_gradient):
        with pytest.raises(error, match=message):
            function(bowl, [0, 1], jac=True, x_scale=x_scale)
