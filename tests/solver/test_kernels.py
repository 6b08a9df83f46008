"""The two back ends, against the definitions and against each other."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import scalcg
from scalcg import Direction, Method, Status
from scalcg.arithmetic.kernels import BODIES, NUMPY
from scalcg.compiler.kernels import compiled_kernels, scalars_of
from scalcg.solver.presets import PAPER
from tests.solver.objectives import METHODS, ROSENBROCK_X0, Recorded, rosenbrock
from tests.solver.scripted import script, taking

pytestmark = pytest.mark.filterwarnings("error")

SIZES = [1, 3, 16, 37, 1001, 4099, 25_000]  # Around a vector, a row, a sheet and a stretch.


STEPS = (0.5, 0.25, 2.0, 0.5, 1.0)
PRODUCTS = ("gg", "gs", "gy", "ys", "yy", "dd", "gd_old", "g_sr", "g_yr", "y_sr", "y_yr")


def turns(keeps_pair):
    """Between them they need each way of forming a direction."""
    with_all = Direction(-2, 1, -1, *(3, -2) * keeps_pair)
    return [Direction(-1, 2, 3), with_all, Direction(-1, 1), Direction(-2), Direction(-1)]


def walk(backend, x0, gradients, keeps_pair=True):
    """The points of a run that meets these gradients, and all the numbers that it works out."""
    objective, numbers = script(*((0, g) for g in gradients)), []

    def rule(step, theta):
        numbers.extend(getattr(step, name) for name in PRODUCTS)
        return turns(keeps_pair)[step.k - 1]

    result = scalcg.minimize(
        objective, x0, jac=True, backend=backend, history=True, gtol=0, maxiter=len(STEPS),
        method=Method(rule, restart_direction=rule, keeps_pair=keeps_pair, scaling=lambda step: 1),
        restart="none", search=taking(*STEPS), preset=replace(PAPER, is_guarded=False),
    )  # fmt: skip
    return objective.points, numbers, result.history.gnorm


def defined(x0, gradients, keeps_pair):
    points, numbers, d, s_r, y_r = [x0], [], -gradients[0], 0 * x0, 0 * x0
    for k, (alpha, c) in enumerate(zip(STEPS, turns(keeps_pair), strict=True)):
        g_old, g = gradients[k : k + 2]
        s, y = alpha * d, g - g_old
        points.append(points[-1] + s)
        numbers += [g @ g, g @ s, g @ y, y @ s, y @ y, d @ d, g_old @ d]
        numbers += [g @ s_r, g @ y_r, y @ s_r, y @ y_r]
        d = c.g * g + c.s * s + c.y * y + c.sr * s_r + c.yr * y_r
        if k == 0 and keeps_pair:
            s_r, y_r = s, y
    return np.array(points), numbers, [abs(g).max() for g in gradients]


@pytest.mark.parametrize("keeps_pair", [True, False])
@pytest.mark.parametrize("n", SIZES)
def test_every_kernel_is_exact_on_small_integers(backend, n, keeps_pair):
    x0, *gradients = np.random.default_rng(n).integers(-99, 100, (7, n)).astype(float)
    np.testing.assert_equal(
        walk(backend, x0, gradients, keeps_pair), defined(x0, gradients, keeps_pair)
    )


@pytest.mark.parametrize("n", SIZES)
def test_every_index_is_rounded_alike(backend, n):
    x0, *gradients = np.random.default_rng(n).standard_normal((7, 1)) * np.ones(n)
    points, _, _ = walk(backend, x0, gradients)
    assert np.ptp(points, axis=1).tolist() == [0] * 6


@pytest.mark.parametrize("poison", [np.nan, -np.nan, np.inf, -np.inf])
@pytest.mark.parametrize(("n", "where"), [(101, 0), (101, 17), (101, 100), (25_000, 13_000)])
@pytest.mark.parametrize("preconditioner", [None, np.positive])
def test_nan_and_inf_survive(solve, poison, n, where, preconditioner):
    sound, x0 = np.ones(n), np.zeros(n)
    sound[where] = 0
    poisoned = np.where(sound, 1e100, poison)
    result = solve(script((0, poisoned)), x0, preconditioner=preconditioner, history=True)
    assert result.status is Status.NOT_FINITE
    np.testing.assert_equal(result.history.gnorm, [abs(poison)])

    def search(phi, f0, slope0, alpha):
        slopes.append(phi(alpha)[1])

    slopes = []
    objective = script((0, sound), (-1, poisoned))
    solve(objective, x0, preconditioner=preconditioner, search=search, maxfev=2)
    np.testing.assert_equal(slopes, [np.nan])  # Even though d is 0 there.


@pytest.mark.parametrize("where", [0, 13_000, 24_999])
def test_a_nan_in_any_stretch_is_the_largest_entry(solve, where):
    g = np.full(25_000, -3.0)
    g[where] = np.nan
    assert np.isnan(solve(script((0, g)), np.zeros_like(g), history=True).history.gnorm[0])


@pytest.mark.parametrize("name", BODIES)
def test_each_kernel_gives_the_same_bits_in_both_back_ends(name):
    def outcome(kernels, n):
        rng = np.random.default_rng(n)
        arguments = [rng.standard_normal(None if s else n) for s in scalars_of(BODIES[name])]
        return getattr(kernels, name)(*arguments), arguments

    for n in SIZES:
        np.testing.assert_equal(outcome(compiled_kernels(), n), outcome(NUMPY, n))


@pytest.mark.parametrize("preset", ["robust", "paper", "original"])
@pytest.mark.parametrize("method", METHODS)
def test_the_back_ends_evaluate_the_same_points(method, preset):
    runs = {backend: Recorded(rosenbrock) for backend in ("numpy", "numba")}
    for backend, objective in runs.items():
        options = {"method": method, "preset": preset, "backend": backend, "maxiter": 200}
        scalcg.minimize(objective, np.tile(ROSENBROCK_X0, 9), jac=True, **options)
    assert runs["numba"].points.tobytes() == runs["numpy"].points.tobytes()


def test_results_do_not_depend_on_where_the_gradient_lies_in_memory(solve):
    kept = []

    def scattering(x):
        kept.extend(np.empty(size) for size in range(len(kept) % 7 * 4, 30, 4))
        return rosenbrock(x)

    assert len({solve(scattering, ROSENBROCK_X0).x.tobytes() for _ in range(30)}) == 1


@pytest.mark.parametrize("restart", ["powell", "both"])
@pytest.mark.parametrize("separate", [False, True])
def test_a_run_holds_at_most_eleven_vectors(solve, restart, separate):
    """The objective's own gradient counts, and a noisy f makes the run keep a best point."""
    n = 100_000
    weights, x0 = np.geomspace(1, 1e3, n), np.ones(n)

    def value(x):
        return 1e18 + np.einsum("i,i,i", x, weights, x) / 2 + 1e4 * np.sin(1e6 * x[0])

    def objective(x):
        return value(x), weights * x

    fun, jac = (value, lambda x: weights * x) if separate else (objective, True)
    solve(fun, x0, jac=jac, maxiter=2)  # Load the kernels first.
    tracemalloc.start()
    try:
        result = solve(fun, x0, jac=jac, restart=restart, maxiter=60, callback=lambda x: None)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.nit == 60
    assert 6 < peak / x0.nbytes < 11.1  # A tenth of a vector is allowed for small objects.
