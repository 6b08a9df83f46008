"""A message names a cause only on evidence, and gathering it breaks no promise."""

import math
from itertools import islice

import numpy as np
import pytest

import scalcg
from scalcg import Status
from tests.solver import failures
from tests.solver.failures import SHAPES, laplacian, named, quadratic, rayleigh, squares
from tests.solver.objectives import ROSENBROCK_X0, Recorded, assert_describes_its_point, rosenbrock

pytestmark = pytest.mark.filterwarnings("error")

EVERY_SHAPE = [(cause, name) for cause, shapes in SHAPES.items() for name in shapes]
MUST_BE_NAMED = {
    "tridiagonal", "scaled_columns", "distant_minimum", "all_in_float32", "minibatches",
    "unbalanced_load", "too_few_equations", "wrong_sign", "projection", "mask", "rayleigh_quotient",
}  # fmt: skip


def run(fun, x0, **options):
    return scalcg.minimize(fun, x0, jac=True, backend="numpy", **options)


@pytest.mark.parametrize(("cause", "name"), EVERY_SHAPE)
def test_a_cause_is_named_or_left_open_and_never_misnamed(cause, name):
    counts = failures.tally(cause, SHAPES[cause][name], range(5))
    assert counts["misnamed"] == 0
    assert counts["succeeded"] < 5
    if name in MUST_BE_NAMED:
        assert counts["left open"] == 0


@pytest.mark.parametrize(
    ("cause", "name", "words"),
    [("kink", "lasso", "a kink"), ("wrong gradient", "forgotten_term", "check_gradient")],
)
def test_a_cause_that_is_left_open_is_among_those_listed(cause, name, words):
    assert words in failures.solve(SHAPES[cause][name], 1).message


def chain():
    return quadratic(laplacian(20), np.sin(np.arange(20.0))), np.zeros(20)


def test_a_gradient_of_a_few_bits_at_the_floor_of_float64_is_rounding(solve):
    result = solve(*chain(), gtol=1e-17)
    assert (result.status, named(result)) == (Status.STALLED, "rounding")


def test_a_gradient_that_cancellation_fits_into_float32_is_not_single_precision():
    def fun(x):
        r = (x + 2.0**30) - 2.0**30 - [1.25, 2.5] + 2.0**-24
        return np.pi + r @ r / 2, r.astype(np.float32)

    result = run(fun, [0, 0], gtol=0)
    assert (result.status, named(result)) == (Status.STALLED, None)


def test_a_singular_quadratic_out_of_balance_is_unbounded(solve):
    def fun(x):
        return (r := x[0] - 3 * x[1]) ** 2 / 2 - x[0], np.array([r - 1, -3 * r])

    assert solve(fun, [0, 0]).status is Status.UNBOUNDED


@pytest.mark.parametrize("weight", [1e10, 1e13, 1e15, 1e17])
@pytest.mark.parametrize("minimiser", [1.1, 1e9 / 7])
def test_a_stiff_penalty_is_not_unbounded(weight, minimiser):
    def fun(x):
        r = x[0] - 3 * x[1]
        g = np.array([weight * r + x[0] - minimiser, -3 * weight * r])
        return weight * r * r / 2 + x[0] ** 2 / 2 - minimiser * x[0], g

    assert named(run(fun, [0, 0], gtol=0)) in (None, "rounding")


def test_units_that_put_gtol_out_of_reach_are_cured_by_the_x_scale_that_is_advised():
    a, b = failures.data(np.random.default_rng(0), 2)
    fun = squares(a * [1e3, 1e10], 1e3 * b)
    result = run(fun, [0, 0], preconditioner=[1, 1e-14])
    assert (named(result), "x_scale" in result.message) == ("rounding", True)
    assert run(fun, [0, 0], x_scale=[1e-3, 1e-10]).success


@pytest.mark.parametrize("seed", range(5))
def test_the_advice_on_a_rayleigh_quotient_leads_to_its_minimum(seed):
    fun, x0 = rayleigh(np.arange(1.0, 2001)), np.random.default_rng(seed).standard_normal(2000)
    result = run(fun, x0)
    assert (result.success, named(result)) == (True, "scale-invariant")
    for _ in range(2):
        result = run(fun, result.x * abs(x0).max() / abs(result.x).max())
    assert (result.fun, named(result)) == (pytest.approx(1, abs=1e-7), None)


def test_conjugate_gradients_that_keep_g_orthogonal_to_x_are_not_scale_invariance():
    weights = np.arange(1.0, 201)
    fun = quadratic(np.diag(weights), weights * np.r_[1e-3, np.ones(199)])
    result = run(fun, np.r_[1e-3, np.zeros(199)])  # The first variable is already at its best.
    assert (result.success, named(result)) == (True, None)


@pytest.mark.parametrize("preset", ["robust", "paper", "original"])
def test_only_another_preset_is_advised_to_try_the_default(preset):
    result = run(rosenbrock, ROSENBROCK_X0, ftol=1e-2, preset=preset)
    assert (result.status, "lower ftol" in result.message) == (Status.SMALL_CHANGE, True)
    assert ("robust" in result.message) == (preset != "robust")


def test_the_evaluations_are_counted_and_a_budget_that_cuts_them_short_leaves_the_cause_open():
    fun, x0 = chain()
    whole = run(fun, x0, gtol=1e-17)
    for spared in range(5):
        result = run(recorded := Recorded(fun), x0, gtol=1e-17, maxfev=whole.nfev - spared)
        assert (result.status, named(result)) == (Status.STALLED, None if spared else "rounding")
        assert result.nfev == len(recorded.calls) == whole.nfev - spared


def test_a_lower_point_that_they_find_is_returned():
    recorded = Recorded(lambda x: (x @ x, -2 * x))
    result = run(recorded, [-1.0, 0.5])
    assert result.fun == recorded.lowest < 1.25
    assert_describes_its_point(result, recorded.objective)


def test_they_keep_within_max_step():
    run(recorded := Recorded(lambda x: (x @ x, -2 * x)), [1e6, -1e6], max_step=1e-3)
    assert np.abs(recorded.points[-4:] - [1e6, -1e6]).max() <= 1e-3


def test_one_outside_the_domain_loses_no_result():
    def fun(x):
        return -math.sqrt(1.0001 - x[0]), [-1.0]

    result = run(fun, [1.0], search=lambda *_: None)
    assert (result.status, result.x, named(result)) == (Status.STALLED, 1, None)


@pytest.mark.parametrize("name", ["tridiagonal", "unbalanced_load", "mask", "rayleigh_quotient"])
@pytest.mark.parametrize("items", [2, None])
def test_a_run_that_is_saved_on_the_way_or_at_its_end_gets_the_same_verdict(tmp_path, name, items):
    [make] = [shapes[name] for shapes in SHAPES.values() if name in shapes]
    fun, x0, options = make(np.random.default_rng(1))
    whole = run(fun, x0, **options)
    paused = scalcg.iterate(fun, x0, jac=True, backend="numpy", **options)
    list(islice(paused, items))
    paused.save(tmp_path / "run.npz")
    resumed = run(fun, np.ones_like(x0), resume=tmp_path / "run.npz", **options)
    assert named(whole)
    assert (resumed.message, resumed.nfev) == (whole.message, whole.nfev)
    assert resumed.x.tobytes() == whole.x.tobytes()
