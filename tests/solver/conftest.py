from functools import partial

import pytest

import scalcg


@pytest.fixture(params=["numpy", "numba"])
def backend(request):
    return request.param


@pytest.fixture
def solve(backend):
    """`minimize` for a function that returns (f, g), on each back end."""
    return partial(scalcg.minimize, jac=True, backend=backend)
