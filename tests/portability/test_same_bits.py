"""The environments of `nox -s portability` that need nothing installed, on fewer runs."""

import numpy as np
import pytest

from scalcg import problems
from tests.portability import runs
from tests.portability.environments import Environment, differences, generic_cpu, several_threads


def test_numpy_a_generic_cpu_and_several_threads_give_the_native_bits():
    reference = Environment().run("numba", "quick")
    assert len(reference["digests"]) == 70 * 9
    others = {
        "NumPy with several threads": (several_threads(), "numpy"),
        "NumPy on a generic CPU": (generic_cpu(), "numpy"),
        "compiled for a generic CPU": (generic_cpu(), "numba"),
    }
    for name, (environment, backend) in others.items():
        assert differences(environment.run(backend, "quick"), reference) == [], name


@pytest.mark.parametrize("watched", [True, False])
def test_a_digest_notices_one_bit_of_one_gradient(watched):
    exact = problems.get("tridia", 37, "numpy")

    def nudged(x):
        f, g = exact.fun_and_grad(x)
        g[-1] = np.nextafter(g[-1], np.inf)
        return f, g

    both = (exact, problems.Problem("nudged", exact.x0, nudged))
    first, second = ({"digests": {"run": runs.solve(p, watched, maxiter=12)}} for p in both)
    assert differences(first, second) == ["run"]
