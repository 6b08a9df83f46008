"""The promises hold whatever an objective does: NaN, inf and noise strike at random points."""

import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scalcg
from tests.solver.objectives import (
    METHODS,
    Recorded,
    assert_describes_its_point,
    bowl,
    ellipse,
    rosenbrock,
)


def wells(x):
    return float(np.sum(np.cos(3 * x) + x * x / 10)), x / 5 - 3 * np.sin(3 * x)


@st.composite
def faulty_objectives(draw):
    """The faults are a function of x, so that a result can be checked by evaluating again."""
    clean = draw(st.sampled_from([bowl, ellipse, rosenbrock, wells]))
    seed = draw(st.integers(0, 2**32))
    rate = draw(st.sampled_from([0, 0.05, 0.3, 0.8]))
    poison = draw(st.sampled_from([np.nan, np.inf, -np.inf, 1e300]))
    f_noise, g_noise = (draw(st.sampled_from([0, 1e-13, 1e-7, 1e-2, 10])) for _ in range(2))

    def faulty(x):
        rng = np.random.default_rng([seed, zlib.crc32((x + 0.0).tobytes())])
        f, g = clean(x)
        f += f_noise * rng.standard_normal()
        g += g_noise * rng.standard_normal(x.size)
        if rng.random() < rate:
            if rng.random() < 0.5:
                return poison, g * rng.integers(2)
            g[rng.integers(x.size)] = poison
        return f, g

    return faulty


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("backend", ["numpy", "numba"])
@pytest.mark.parametrize("preset", ["robust", "paper", "original"])
@given(
    faulty=faulty_objectives(),
    x0=st.lists(st.floats(-5, 5), min_size=2, max_size=9),
    method=st.sampled_from(METHODS),
    scaling=st.sampled_from(["spectral", "anticipative"]),
    restart=st.sampled_from(["powell", "angle", "both", "none"]),
    maxfev=st.integers(1, 200),
    gtol=st.sampled_from([0, 1e-6, 0.1]),
)
def test_the_promises_hold(backend, preset, faulty, x0, gtol, maxfev, **options):
    objective = Recorded(faulty)
    result = scalcg.minimize(
        objective, x0, jac=True, backend=backend, preset=preset, gtol=gtol, maxfev=maxfev, **options
    )
    assert result.nfev == len(objective.calls) <= maxfev
    assert_describes_its_point(result, faulty)
    assert np.isfinite(result.x).all()
    finite = np.isfinite(result.fun) and np.isfinite(result.jac).all()
    assert result.success == (finite and np.abs(result.jac).max() <= gtol)

    _, f0, g0 = objective.calls[0]
    if np.isfinite(f0) and np.isfinite(g0).all():
        assert finite
        assert result.success or preset != "robust" or result.fun == objective.lowest
    else:
        assert (result.status, result.x.tolist()) == (scalcg.Status.NOT_FINITE, x0)
