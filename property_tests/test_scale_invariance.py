"""Multiplying f by a power of two, and gtol with it, leaves every evaluated point the same.

Such a factor changes no rounding, so the comparison is bit for bit. The powers go to 2^+-200,
beyond which the products of gradients in the formulas could overflow or underflow.
"""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scalcg
from property_tests.functions import bumpy, strongly_convex
from property_tests.runs import cases
from property_tests.search import effort, refute
from scalcg import problems
from scalcg.formulas.directions import birgin_martinez
from scalcg.formulas.methods import METHODS
from scalcg.formulas.restarts import RESTARTS
from scalcg.formulas.scaling import SCALINGS

pytestmark = pytest.mark.statement("scale-invariance")

# None of these holds an exponential, which would overflow at a different trial once scaled.
KEYS = ["ext_rosenbrock", "ext_wood", "ext_powell", "ext_maratos", "cosine", "eg2", "tridia"]


@dataclass(frozen=True)
class Scaled:
    problem: object
    power: int
    options: dict

    def points(self, factor, method):
        """Every point at which a run on factor * f evaluates it, and how the run ends."""
        seen = []

        def fun(x):
            seen.append(x.tolist())
            f, g = self.problem.fun_and_grad(x)
            return factor * f, factor * g

        x0 = np.array(self.problem.x0, dtype=float)
        result = scalcg.minimize(
            fun, x0, jac=True, method=method, gtol=factor * 1e-6, maxfev=40, **self.options
        )
        return seen, result.x.tolist(), result.status


def scaled(objectives, backend="numpy"):
    options = {
        "preset": st.sampled_from(["robust", "paper"]),  # "original" has absolute bounds.
        "scaling": st.sampled_from(list(SCALINGS)),
        "restart": st.sampled_from(list(RESTARTS)),
        "backend": st.just(backend),
    }
    powers = st.integers(1, 200) | st.integers(-200, -1)
    return st.builds(Scaled, objectives, powers, st.fixed_dictionaries(options))


standard = st.sampled_from(KEYS).map(lambda key: problems.get(key, n=8, backend="numpy"))
generated = cases(strongly_convex() | bumpy())


def invariant(case, method):
    assert case.points(2.0**case.power, method) == case.points(1.0, method)


@pytest.mark.statement("scale-invariance", main=True)
@pytest.mark.parametrize("method", METHODS)
@effort(0.4)
@given(case=scaled(standard | generated))
def test_iterates_do_not_depend_on_the_units_of_f(method, case):
    """Ours. Scaling f by a power of two changes no iterate, except under preset="original"."""
    invariant(case, method)


@effort(0.5)
@given(scaled(standard, backend="numba"), st.sampled_from(list(METHODS)))
def test_nor_do_they_with_the_compiled_kernels(case, method):
    invariant(case, method)


def perry(step, theta):
    """(11), which adds g's to g'y although their units differ."""
    return birgin_martinez(step, 1.0)


def guarded(step, theta):
    """(6) with an absolute guard against division by zero."""
    return birgin_martinez(replace(step, ys=step.ys + 1e-30), theta)


@pytest.mark.control
@pytest.mark.parametrize("rule", [perry, guarded])
def test_a_rule_that_mixes_units_is_caught(rule):
    refute(invariant, scaled(standard), method=rule)
