import math
import sys

import numpy as np
import pytest

from scalcg import problems
from scalcg.benchmark import Family, Perturbation, Solver
from scalcg.benchmark.running import peers
from tests.benchmark_suite.support import BOWL, SCALCG, run_here, small_grid, write


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"solvers": []}, "at least one solver"),
        ({"solvers": [SCALCG, SCALCG]}, "'scalcg' appears 2 times"),
        ({"solvers": [Solver("a", {"scaling": "spectal"})]}, "solver a.*did you mean 'spectral'"),
        ({"solvers": [Solver("a", {"colour": 1})]}, "solver a.*colour"),
        ({"problems": ["trida"]}, "did you mean 'tridia'"),
        ({"problems": ["mine.py"]}, "expected file.py:name"),
        ({"problems": [Family("odd", 3)]}, "problem odd must be"),
        ({"sizes": [4, 4]}, "size 4 appears 2 times"),
        ({"sizes": [0]}, "at least 1"),
        ({"sizes": [10**30]}, "no memory can hold"),
        ({"sizes": [1]}, "needs n >= 2"),
        ({"gtol": math.nan}, "gtol"),
        ({"maxfev": 0}, "maxfev"),
        ({"repeats": 0}, "repeats"),
        ({"backend": "nunpy"}, "did you mean 'numpy'"),
    ],
)
def test_bad_input_is_refused_before_any_run(arguments, message):
    with pytest.raises(ValueError, match=message):
        small_grid(**arguments)


@pytest.mark.parametrize("name", ["", "=1+1", "two\nlines"])
def test_a_name_is_one_line_and_no_formula(name):
    with pytest.raises(ValueError, match="name must be"):
        Solver(name)


@pytest.mark.parametrize("version", ["0.9.0", "0.10.1"])
def test_a_pycgdescent_that_stops_at_random_is_refused(monkeypatch, version):
    pytest.importorskip("pycgdescent")
    monkeypatch.setattr(peers.metadata, "version", lambda _: version)
    peers._check_pycgdescent.cache_clear()
    with pytest.raises(ImportError, match=rf"{version}.*pycgdescent>=0\.11"):
        small_grid([Solver("peer", peer="cg-descent")])


def test_a_missing_pycgdescent_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "pycgdescent", None)
    with pytest.raises(ImportError, match=r"not installed.*peers.*no wheel"):
        small_grid([Solver("peer", peer="cg-descent")])


@pytest.mark.parametrize("option", ["x_scale", "preconditioner"])
def test_an_option_may_have_the_size_of_the_problem(option):
    solver = Solver("s", {option: np.arange(1, 6.0) ** -0.5, "gtol": 1e-9})
    plain, row = run_here(small_grid([SCALCG, solver], [Family("q", bowl_of(5))]))
    assert row.solved
    assert row.digest != plain.digest


def bowl_of(n):
    weights = np.arange(1.0, n + 1)
    return (lambda x: (weights @ x**2 / 2, weights * x)), np.ones(n)


def test_no_solver_resumes():
    with pytest.raises(ValueError, match="no solver takes resume"):
        Solver("s", {"resume": "run.npz"})


def test_every_form_of_a_users_problem(tmp_path):
    forms = """
from scalcg.problems import Problem
pair = bowl(3)
whole = Problem("titled", pair[1], pair[0])
suite = {"first": bowl, "second": bowl(5)}
"""
    file = write(tmp_path / "mine.py", BOWL + forms)
    names = [f"{file}:{name}" for name in ("bowl", "pair", "whole", "suite")]
    rows = run_here(small_grid([SCALCG], names))
    assert [(row.problem, row.n) for row in rows if row.solved] == [
        ("bowl", 4),
        ("bowl", 8),
        ("pair", 3),
        ("titled", 3),
        ("first", 4),
        ("first", 8),
        ("second", 5),
    ]


@pytest.mark.parametrize("seed", range(10))
def test_perturbations_move_a_few_ulps(seed):
    x0 = problems.get("ext_rosenbrock", n=100).x0
    each = Perturbation(seed).apply(x0, "p")
    scaled = Perturbation(seed, "scale").apply(x0, "p")
    for moved in (each, scaled):
        assert 0 < np.abs(moved / x0 - 1).max() <= 5 * math.ulp(1.0)
    assert len(set(scaled)) == 2 < len(set(each))
    assert (each == Perturbation(seed).apply(x0, "p")).all()
    assert (each != Perturbation(seed + 1).apply(x0, "p")).any()


@pytest.mark.parametrize(
    ("perturbation", "steps"),
    [
        (Perturbation(0), [2, -3, 2, -3]),
        (Perturbation(1, "scale"), [4, 4, 4, 4]),
        (Perturbation(2, "scale"), [-2, -2, -2, -2]),
        (Perturbation(3, ulps=2**30 + 1), [-150090881, 100018608, 426581375, 365485829]),
        (
            Perturbation(4, ulps=2**40),
            [-702220169426, -125116915242, -1006337177077, -641223280530],
        ),
        (
            Perturbation(5, "scale", 2**40),
            [-694321215272, -694321215272, -694321215272, -694321215272],
        ),
    ],
)
def test_the_draws_are_those_of_the_first_release(perturbation, steps):
    assert ((perturbation.apply(np.ones(4), "p") - 1) / math.ulp(1.0)).tolist() == steps


def test_every_solver_gets_the_same_perturbed_start():
    grid = small_grid([SCALCG, Solver("twin")], ["tridia"], [8], perturbation=Perturbation(1))
    first, twin = run_here(grid)
    [plain] = run_here(small_grid([SCALCG], ["tridia"], [8]))
    assert first.f == twin.f != plain.f
