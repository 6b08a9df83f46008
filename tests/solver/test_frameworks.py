"""Objectives in real JAX and PyTorch. Both are large, so `nox -s frameworks` installs them."""

import numpy as np
import pytest

TARGET = np.arange(6.0).reshape(2, 3)


def test_jax(solve):
    jax = pytest.importorskip("jax")
    jax.config.update("jax_enable_x64", True)
    objective = jax.jit(jax.value_and_grad(lambda x: jax.numpy.cosh(x - TARGET).sum()))
    assert solve(objective, jax.numpy.zeros((2, 3))).x == pytest.approx(TARGET, abs=1e-6)


@pytest.mark.parametrize(("dtype", "gtol"), [("float64", 1e-6), ("float32", 1e-4)])
def test_pytorch(solve, dtype, gtol):
    torch = pytest.importorskip("torch")

    def objective(x):
        weights = torch.from_numpy(x).to(getattr(torch, dtype)).requires_grad_()
        loss = torch.cosh(weights - torch.from_numpy(TARGET.astype(dtype))).sum()
        loss.backward()
        return loss, weights.grad

    result = solve(objective, torch.zeros(2, 3, requires_grad=True), gtol=gtol)
    assert result.success
    assert result.x == pytest.approx(TARGET, abs=2 * gtol)
