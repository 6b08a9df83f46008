import pytest


@pytest.fixture(scope="module", params=["numpy", "numba"])
def backend(request):
    pytest.importorskip(request.param)
    return request.param
