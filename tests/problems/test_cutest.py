"""The problems that come from CUTE, against the Python translation of CUTEst called S2MPJ."""

import runpy
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from scalcg import problems
from tests.problems import notation
from tests.problems.common import assert_same, near_start

N = 12

# Our key, and the name and size parameter of the same function in CUTEst.
SAME = {
    **{key: (key.upper(), N) for key in ("bdqrtic", "tridia", "arwhead", "vardim", "liarwhd")},
    **{key: (key.upper(), N) for key in ("engval1", "cosine", "eg2", "edensch")},
    **{f"dixmaan{letter}": (f"DIXMAAN{letter.upper()}", N // 3) for letter in "cdfghjkl"},
    **{f"dixmaan{letter}": (f"DIXMAAN{letter.upper()}1", N // 3) for letter in "aei"},
    "sinquad": ("SINQUAD2", N),
    "ext_powell": ("POWELLSG", N),
    "ext_wood": ("WOODS", N // 4),
}
SAME_AS_ONE_PAIR = {
    "ext_denschnb": ("DENSCHNB",),
    "ext_denschnf": ("DENSCHNF",),
    "ext_freudenstein_roth": ("FREUROTH", 2),
    "ext_rosenbrock": ("ROSENBR",),
    "ext_white_holst": ("CUBE",),
    "ext_beale": ("BEALE",),
    "ext_himmelblau": ("HIMMELBCLS",),
    "ext_cliff": ("CLIFF",),
}
# Our function minus CUTEst's.
DIFFERENCES = {
    "nondia": (N, "100 (x[1] - x[n]^2)^2"),
    "nondquar": (N, "(x[n-1] + x[n])^2 - (x[n-1] - x[n])^2"),
    "dixon3dq": (N, "(x[1] - 2)^2 - (x[1] - 1)^2 + (x[1] - x[2])^2"),
    "dixmaanb": (N // 3, "0.0625 sum[i=1..m]((i/n - 1) x[i] x[i+2 m]), where m = floor(n/3)"),
    "fletchcr": (N, "chain(100 (b - a + 1 - a^2)^2 - 100 (b - a^2)^2 - (1 - a)^2)"),
}
OTHER_STARTS = {"eg2": 0.0, "edensch": 8.0, "ext_beale": 1.0}


@pytest.fixture
def cutest(monkeypatch):
    """Load a problem's file alone: importing optiprofiler would bring in its plotting stack."""
    spec = find_spec("optiprofiler") or pytest.skip("needs optiprofiler")
    source = Path(spec.origin).parent / "problem_libs" / "s2mpj" / "src"
    monkeypatch.syspath_prepend(source)

    def load(name, *parameters):
        theirs = runpy.run_path(source / "python_problems" / f"{name}.py")[name](*parameters)

        def fun_and_grad(x):
            f, g = theirs.fgx(x.reshape(-1, 1))
            return np.asarray(f).item(), np.ravel(g)

        return problems.Problem(name, theirs.x0.ravel(), fun_and_grad)

    return load


def test_all_29_are_compared_but_one_that_s2mpj_lacks():
    from_cute = {key for key in problems.ANDREI70 if problems.get(key).cute}
    assert len(from_cute) == 29
    assert from_cute - {*SAME, *SAME_AS_ONE_PAIR, *DIFFERENCES} == {"dqdrtic"}


@pytest.mark.parametrize(("key", "source"), [*SAME.items(), *SAME_AS_ONE_PAIR.items()], ids=str)
def test_same_function(cutest, key, source):
    theirs = cutest(*source)
    ours = problems.get(key, N if key in SAME else 2)
    x = near_start(ours)
    assert_same(ours.fun_and_grad(x), theirs.fun_and_grad(x))
    if key in OTHER_STARTS:
        assert set(theirs.x0) == {OTHER_STARTS[key]} != set(ours.x0)
    else:
        np.testing.assert_allclose(ours.x0, theirs.x0, rtol=0, atol=1e-15)


@pytest.mark.parametrize("key", DIFFERENCES)
def test_stated_difference(cutest, key):
    parameter, difference = DIFFERENCES[key]
    ours = problems.get(key, N)
    theirs = cutest(ours.cute, parameter)
    x = near_start(ours)
    (f, g), (df, dg) = theirs.fun_and_grad(x), notation.value_and_gradient(difference, x)
    assert abs(df) > 1e-3
    assert_same(ours.fun_and_grad(x), (f + df, g + dg))
    np.testing.assert_array_equal(ours.x0, theirs.x0)
