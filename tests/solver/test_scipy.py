"""`scipy_method`, through SciPy's own entry points."""

from functools import partial

import numpy as np
import pytest
from scipy import optimize

import scalcg
from tests.solver import fits
from tests.solver.objectives import ROSENBROCK_X0, Recorded, bowl, gradient, rosenbrock, value

pytestmark = pytest.mark.filterwarnings("error")

via_scipy = partial(optimize.minimize, x0=ROSENBROCK_X0, jac=True, method=scalcg.scipy_method)


def test_it_is_the_same_run_with_no_call_repeated(backend):
    options = {"backend": backend, "method": "scg", "scaling": "anticipative", "history": True}
    objective = Recorded(rosenbrock)
    result = via_scipy(objective, options=options)
    direct = scalcg.minimize(rosenbrock, ROSENBROCK_X0, jac=True, **options)
    assert type(result) is optimize.OptimizeResult
    assert (result.success, result.status, type(result.status)) == (True, 0, int)
    assert (result.x.tolist(), result.history.f) == (direct.x.tolist(), direct.history.f)
    assert result.nfev == result.njev == len(objective.calls) == direct.nfev
    assert "Converged" in repr(result)


@pytest.mark.parametrize("jac", [gradient(rosenbrock), None, "2-point", "3-point", "cs"])
def test_each_form_of_jac(jac):
    assert via_scipy(value(rosenbrock), jac=jac).success


def test_args():
    result = via_scipy(lambda x, shift: bowl(x - shift), args=(1.0,))
    assert result.x == pytest.approx(2.5)


def test_tol_stands_in_for_gtol_but_does_not_override_it():
    def iterations(gtol):
        return scalcg.minimize(rosenbrock, ROSENBROCK_X0, jac=True, gtol=gtol).nit

    assert iterations(1) < iterations(1e-6) < iterations(1e-11)
    assert via_scipy(rosenbrock, tol=1).nit == iterations(1)
    assert via_scipy(rosenbrock, tol=1, options={"gtol": 1e-11}).nit == iterations(1e-11)


def test_maxiter_and_disp(capsys):
    result = via_scipy(rosenbrock, options={"maxiter": 2, "disp": True, "gtol": None})
    assert (result.nit, result.status, result.success) == (2, 1, False)
    assert "maxiter" in capsys.readouterr().out


def test_what_is_not_used_gets_a_warning_at_the_callers_line():
    with pytest.warns(optimize.OptimizeWarning, match="Unknown solver options: c1, norm") as seen:
        assert via_scipy(rosenbrock, options={"norm": 2, "c1": 1}).success
    assert seen[0].filename == __file__
    for name in ("hess", "hessp"):
        with pytest.warns(RuntimeWarning, match="hess"):
            via_scipy(rosenbrock, **{name: np.eye})


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("bounds", [(0, 1)] * 4),
        ("bounds", optimize.Bounds(0, 1)),
        ("bounds", [(None, None)] * 3 + [(0, None)]),
        ("bounds", [(None, 1e300)] * 4),
        ("bounds", [(np.inf, -np.inf)] * 4),
        ("bounds", [(np.nan, np.nan)] * 4),
        ("bounds", optimize.Bounds(-np.inf, [np.inf, np.inf, 3, np.inf])),
        ("bounds", (0, 1)),
        ("constraints", {"type": "eq", "fun": sum}),
        ("constraints", [{"type": "eq", "fun": sum}]),
        ("constraints", optimize.LinearConstraint(np.ones(4), 0, 1)),
    ],
)
def test_bounds_and_constraints_are_refused(name, given):
    with pytest.raises(ValueError, match=name):
        via_scipy(rosenbrock, **{name: given})


@pytest.mark.parametrize(
    "bounds",
    [
        [(None, None)] * 4,
        [[-np.inf, None], (None, np.inf)] * 2,
        np.tile([-np.inf, np.inf], (4, 1)),
        optimize.Bounds(),
        optimize.Bounds([-np.inf] * 4, np.inf),
        [],
    ],
)
def test_bounds_that_bound_nothing_change_nothing(bounds):
    assert via_scipy(rosenbrock, bounds=bounds).x.tolist() == via_scipy(rosenbrock).x.tolist()


def test_maxfun_stands_in_for_maxfev_but_does_not_override_it():
    result = via_scipy(rosenbrock, options={"maxfun": 20})
    assert (result.nfev, result.status) == (20, 4)
    assert via_scipy(rosenbrock, options={"maxfun": 20, "maxfev": 25}).nfev == 25


def test_eps_is_obeyed():
    objective = Recorded(bowl)
    assert via_scipy(value(objective), x0=[0], jac=None, options={"eps": 1e-2}).success
    assert objective.points[:3].tolist() == [[0], [-1e-2], [1e-2]]


def test_maxiter_may_be_a_fraction():
    assert via_scipy(rosenbrock, options={"maxiter": 100.1}).success


def test_both_kinds_of_callback():
    points, results = [], []

    def stop_at_three(intermediate_result):
        results.append(intermediate_result)
        if len(results) == 3:
            raise StopIteration

    via_scipy(rosenbrock, callback=points.append)
    result = via_scipy(rosenbrock, callback=stop_at_three)
    assert (result.status, result.success, result.nit) == (99, False, 3)
    assert type(results[2]) is optimize.OptimizeResult
    assert result.x.tolist() == results[2].x.tolist() == points[2].tolist()
    assert results[2]["fun"] == result.fun


def ripples(x):
    return float(np.sum(x * x - 2 * np.cos(4 * x))), 2 * x + 8 * np.sin(4 * x)


def test_basinhopping():
    local = {"method": scalcg.scipy_method, "jac": True}
    assert via_scipy(ripples, x0=[3.1, -1.9]).fun > -2  # A local minimum.
    seed = np.random.default_rng(0)  # SciPy takes it as `rng` only from 1.15.
    result = optimize.basinhopping(ripples, [3.1, -1.9], 60, 1, 1.5, local, seed=seed)
    assert result.fun == pytest.approx(-4)
    assert result.minimization_failures == 0


def test_basinhopping_without_a_gradient_keeps_its_best_minimum():
    objective, minima = value(fits.wave(np.random.default_rng(0))[0]), []
    result = optimize.basinhopping(
        objective,
        [1, 2, 0],
        niter=15,
        minimizer_kwargs={"method": scalcg.scipy_method},
        callback=lambda x, f, accepted: minima.append(f),
        seed=np.random.default_rng(0),
    )
    assert result.fun == pytest.approx(min(minima))
    assert result.fun < 150 < minima[0]  # A good fit to 100 points, from a bad one.


@pytest.mark.parametrize("jac", [gradient(ripples), None])
def test_dual_annealing(jac):
    local = {"method": scalcg.scipy_method, "jac": jac}
    box, seed = [(-5, 5)] * 2, np.random.default_rng(0)
    result = optimize.dual_annealing(value(ripples), box, (), 30, local, seed=seed)
    assert result.x == pytest.approx(0, abs=1e-7)  # Annealing alone is nowhere near this.
    assert result.njev > 0
