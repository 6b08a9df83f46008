"""The two back ends, against the definitions and against each other."""

import tracemalloc

import numpy as np
import pytest

import scalcg
from scalcg import Direction
from scalcg.arithmetic.kernels import BODIES, NUMPY
from scalcg.compiler.kernels import compiled_kernels, scalars_of
from scalcg.solver.vectors import Vectors
from tests.solver.objectives import METHODS, ROSENBROCK_X0, Recorded, rosenbrock

pytestmark = pytest.mark.filterwarnings("error")

SIZES = [1, 3, 16, 37, 1001, 4099, 25_000]  # Around a vector, a row, a sheet and a stretch.


def started(backend, x0, keeps_pair=True):
    vectors = Vectors(x0, keeps_pair)
    vectors.kernels = NUMPY if backend == "numpy" else compiled_kernels()
    return vectors


def walk(backend, x0, gradients, keeps_pair=True):
    """Steepest descent, a restart and a standard step, returning all that the kernels give."""
    vectors = started(backend, x0, keeps_pair)
    turns = [
        lambda: vectors.descend(2.0),
        lambda: vectors.combine(Direction(-1, 2, 3), 0.5, keeps_pair),
        lambda: vectors.combine(Direction(-2, 1, *(-1, 3, -2) * keeps_pair), 0.25, False),
        lambda: vectors.descend(1.0),
    ]
    seen = []
    for alpha, gradient, turn in zip((0.0, 0.5, 0.25, 2.0), gradients, turns, strict=True):
        trial = vectors.place(alpha)
        trial.g[:] = gradient
        seen += [*vectors.slope(), *vectors.products()]
        vectors.move()
        seen += [*turn(), trial.x.copy(), trial.g.copy(), vectors.d.copy()]
    return seen


def defined(x, gradients, keeps_pair):
    g = d = s_r = y_r = 0 * x
    seen = []
    for k, (alpha, new) in enumerate(zip((0.0, 0.5, 0.25, 2.0), gradients, strict=True)):
        x, s, y, g = x + alpha * d, alpha * d, new - g, new
        seen += [*(abs(g).max(), g @ d) * 2, g @ g, g @ y, y @ d, y @ y]
        seen += [g @ s_r, g @ y_r, y @ s_r, y @ y_r]
        standard = -2 * g + s + keeps_pair * (-y + 3 * s_r - 2 * y_r)
        d = [-2 * g, -g + 2 * s + 3 * y, standard, -g][k]
        if k == 1 and keeps_pair:
            s_r, y_r = s, y
        seen += [g @ d, d @ d, x, g, d]
    return seen


@pytest.mark.parametrize("keeps_pair", [True, False])
@pytest.mark.parametrize("n", SIZES)
def test_every_kernel_is_exact_on_small_integers(backend, n, keeps_pair):
    x0, *gradients = np.random.default_rng(n).integers(-99, 100, (5, n)).astype(float)
    np.testing.assert_equal(
        walk(backend, x0, gradients, keeps_pair), defined(x0, gradients, keeps_pair)
    )


@pytest.mark.parametrize("n", SIZES)
def test_every_index_is_rounded_alike(backend, n):
    x0, *gradients = np.random.default_rng(n).standard_normal((5, 1)) * np.ones(n)
    for vector in walk(backend, x0, gradients):
        assert np.ptp(vector) == 0


@pytest.mark.parametrize("poison", [np.nan, -np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("where", [0, 17, 100])
def test_nan_and_inf_survive(backend, poison, where):
    vectors = started(backend, np.zeros(101))
    gradient = vectors.place(0.0).g
    gradient[:], gradient[where] = 1e100, poison
    np.testing.assert_equal(vectors.slope(), (abs(poison), np.nan))  # Even though d = 0.
    products = vectors.products()
    np.testing.assert_equal([products.gnorm, products.gg], [abs(poison)] * 2)
    vectors.move()
    assert not np.isfinite(vectors.descend(1.0)).any()
    assert np.flatnonzero(~np.isfinite(vectors.place(1.0).x)).tolist() == [where]
    assert not np.isfinite(vectors.combine(Direction(-1, 1), 1.0, False)).any()


@pytest.mark.parametrize("where", [0, 13_000, 24_999])
def test_a_nan_in_any_stretch_is_the_largest_entry(backend, where):
    vectors = started(backend, np.zeros(25_000))
    vectors.d[:], vectors.d[where] = -3.0, np.nan
    assert np.isnan(vectors.largest_move())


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


@pytest.mark.parametrize("turn", ["descend", "store", "use", "use s_r alone"])
def test_a_move_that_waits_for_the_next_direction_ends_in_the_same_place(turn):
    def after(may_lag):
        vectors, rng = Vectors(np.zeros(5), keeps_pair=True), np.random.default_rng(0)
        vectors.may_lag = may_lag
        for _ in range(2):
            vectors.place(0.5).g[:] = rng.standard_normal(5)
            vectors.move()
            vectors.combine(Direction(-1, 2, 3), 0.5, True)
        vectors.points.best = vectors.place(0.25)
        vectors.points.trial.g[:] = rng.standard_normal(5)
        vectors.move_to_inferred(0.5, 2.0)
        assert vectors.lags == may_lag
        if turn == "descend":
            vectors.descend(1.0)
        else:
            on_pair = {"store": (), "use": (4, 5), "use s_r alone": (4, 0)}[turn]
            vectors.combine(Direction(-1, 2, 3, *on_pair), 0.5, turn == "store")
        here = vectors.points.here
        return np.array([here.x, here.g, vectors.d, vectors.s_r, vectors.y_r]).tolist()

    assert after(may_lag=True) == after(may_lag=False)
