"""Masked, sparse, complex and nested values: each is read rightly or refused with advice."""

import numpy as np
import pytest
import scipy.sparse

import scalcg
from scalcg import Status
from tests.solver.objectives import bowl

DATA = np.ma.masked_invalid([4, 2, np.nan, 6, 5])


def likelihood(p):
    return -np.ma.log(p[0] * np.ma.exp(-p[0] * DATA)).sum()


@pytest.mark.parametrize("preset", ["robust", "paper"])
@pytest.mark.parametrize("jac", [None, lambda p: 17 - 4 / p])
@pytest.mark.parametrize("wrap", [lambda f: f, np.ma.atleast_1d, lambda f: [f]])
def test_a_masked_f_is_outside_the_domain(wrap, jac, preset):
    result = scalcg.minimize(lambda p: wrap(likelihood(p)), 0.6, jac=jac, preset=preset)
    assert result.success
    assert result.x == pytest.approx(4 / 17)


@pytest.mark.parametrize(
    "gradient",
    [
        np.ma.array([0.0, 0.0], mask=[0, 1]),
        np.ma.array([0, 0], mask=[0, 1]),
        [0.0, np.ma.masked],
        [np.ma.array([0.0]), np.ma.array([0.0], mask=[1])],
        np.array([0.0, np.ma.masked], dtype=object),
    ],
)
def test_a_masked_gradient_is_not_read_as_the_zero_under_its_mask(gradient):
    result = scalcg.minimize(lambda x: (1.0, gradient), [0, 0], jac=True)
    assert result.status is Status.NOT_FINITE
    assert "component 1 of the gradient" in result.message


def test_a_masked_start_is_refused_and_an_empty_mask_is_harmless():
    with pytest.raises(ValueError, match=r"x0\[1\] is nan or masked"):
        scalcg.minimize(bowl, np.ma.array([1, 2], mask=[0, 1]), jac=True)
    assert scalcg.minimize(bowl, np.ma.array([1, 2]), jac=True).x == pytest.approx(1.5)


@pytest.mark.parametrize("sparse", ["csr_matrix", "csc_array", "coo_array", "lil_matrix"])
@pytest.mark.parametrize("shape", [(1, 3), (3, 1)])
def test_a_sparse_gradient_is_accepted(sparse, shape):
    def objective(x):
        return bowl(x)[0], getattr(scipy.sparse, sparse)(bowl(x)[1].reshape(shape))

    assert scalcg.minimize(objective, [1.5, 0, 4], jac=True).x == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("x0", "advice"),
    [
        ({"w": np.ones(2), "b": 0.0}, "numpy.concatenate"),
        ([np.ones(2), 0.0], "numpy.concatenate"),
        (1j, r"z.view\(float\)"),
        (np.ones(2, complex), r"z.view\(float\)"),
        (np.array([1, 1j], dtype=object), r"z.view\(float\)"),
    ],
)
def test_a_start_that_is_not_one_real_array_is_told_how_to_become_one(x0, advice):
    with pytest.raises(TypeError, match=advice):
        scalcg.minimize(bowl, x0, jac=True)


def test_the_advice_for_complex_variables_works():
    target, z = np.array([1 + 2j, -3j]), np.zeros(2, complex)
    result = scalcg.minimize(lambda x: np.sum(abs(x.view(complex) - target) ** 2), z.view(float))
    assert result.x.view(complex) == pytest.approx(target)
