"""Steps 1 to 12: the solver visits the points that the dense oracle visits."""

from dataclasses import replace
from itertools import product

import pytest

from paper_checks import objectives as f
from paper_checks.trajectories import Case, assert_solver_follows, events, reference
from scalcg.formulas import directions, restarts
from scalcg.formulas.methods import SCALCG
from scalcg.solver.presets import ORIGINAL_SCALCG

STARTS = [
    (f.rosenbrock, (-1, 2, 0.5, -0.5)),
    (f.rosenbrock, (-1.2, 1)),
    (f.wells, (0.3, -2, 0.1)),
    (f.craters, (5, -3, 2)),
    (f.barrier, (0.3, 0.6, 0.9)),
    (f.quartic, (1, -1, 2, -2, 3, -1)),
]
SOLVERS = [
    *product(["scalcg", "scg", "sprp", "sfr"], ["spectral", "anticipative"]),
    ("conmin", "spectral"),
]
COMMON_EVENTS = {
    "standard",
    "Powell restart",
    "negative gamma",
    "first trial too steep",
    "cubic between",
    "cubic beyond",
    "cubic before",
    "doubling",
    "halving",
    "not finite",
}


@pytest.mark.statement("algorithm", main=True)
@pytest.mark.parametrize(("method", "scaling"), SOLVERS)
def test_runs_follow_the_oracle(method, scaling, backend):
    """Ours. All five methods follow Steps 1 to 12, as transcribed in dense matrices."""
    compared = []
    for (fun, x0), restart in product(STARTS, ["powell", "angle"]):
        case = Case(fun, x0, method, scaling, restart)
        assert_solver_follows(reference(case), case, backend=backend)
        compared += reference(case)
    own_event = "periodic restart" if method == "conmin" else "first trial accepted"
    assert events(compared) >= COMMON_EVENTS | {own_event}
    assert len(compared) >= 80


@pytest.mark.statement("algorithm")
@pytest.mark.parametrize(("method", "scaling"), SOLVERS)
def test_runs_of_the_original_programs_follow_the_oracle(method, scaling, backend):
    """A value that is not finite would end them, so the barrier is left out."""
    compared, starts = [], [*(s for s in STARTS if s[0] is not f.barrier), (f.wells, (1, 0.05))]
    for (fun, x0), restart in product(starts, ["powell", "angle"]):
        case = Case(fun, x0, method, scaling, restart, "original")
        assert_solver_follows(reference(case), case, backend=backend)
        compared += reference(case)
    own_event = "periodic restart" if method == "conmin" else "third not tested"
    assert events(compared) >= {"standard", "Powell restart", "hump", "halving", own_event}
    assert len(compared) >= 80


@pytest.mark.control
@pytest.mark.statement("algorithm")
def test_the_pair_of_28_leaves_the_oracle_of_step_7_as_printed():
    case = Case(f.quartic, (1, -1, 2, -2, 3, -1), preset="original")
    with pytest.raises(AssertionError, match=r"evaluations|trials"):
        assert_solver_follows(
            reference(case), case, preset=replace(ORIGINAL_SCALCG, step_7_as_printed=False)
        )


RARE = {
    "scg-angle": ("angle restart", Case(f.ravine, (-0.03, 20, 2), "scg", restart="angle"), {}),
    "sprp-both": ("angle restart", Case(f.barrier, (0.02, 5, 1), "sprp", restart="both"), {}),
    "sfr-angle": ("angle restart", Case(f.barrier, (2, 0.02), "sfr", restart="angle"), {}),
    "scg-uphill": ("uphill", Case(f.ravine, (-0.2, 20, 3), "scg", restart="none"), {}),
    "sprp-uphill": ("uphill", Case(f.rosenbrock, (50, 1, -1), "sprp", restart="none"), {}),
    "hump": ("hump", Case(f.wells, (1, 0.05)), {}),
    "midpoint": ("midpoint", Case(f.craters, (5, -3, 2)), {}),
    "sigma1": ("too little decrease", Case(f.wells, (0.3, -2, 0.1)), {"sigma1": 0.45}),
    "sigma2": ("cubic between", Case(f.wells, (0.3, -2, 0.1)), {"sigma2": 0.1}),
    "scalcg-saddle": ("no curvature", Case(f.saddle, (2, 0.01)), {}),
    "pair-dropped": ("no curvature", Case(f.saddle, (2, 0.01), restart="none"), {}),
    "conmin-saddle": ("no curvature", Case(f.saddle, (2, 0.01), "conmin"), {}),
    "search-gives-up": ("too many interpolations", Case(f.saddle, (2, 0.01), "scg"), {}),
}


@pytest.mark.statement("algorithm")
@pytest.mark.parametrize(("event", "case", "options"), RARE.values(), ids=RARE)
def test_runs_go_on_alike_after_a_rare_branch(event, case, options, backend):
    expected = reference(case, **options)
    assert event in events(expected[:-1])
    assert_solver_follows(expected, case, backend=backend, **options)


@pytest.mark.statement("algorithm")
@pytest.mark.parametrize("method", ["scalcg", "conmin"])
def test_double_update_restarts_on_the_angle(method, backend):
    """(31) fails (25) only if H has a condition number over 4e6, so ask for a cosine of 0.5."""
    stricter = restarts.Restart(on_candidate=lambda gd, dd, gg: restarts.angle(gd / 500, dd, gg))
    case = Case(f.quartic, (1, -1, 2, -2, 3, -1), method, restart="angle")
    expected = reference(case, cosine=0.5)
    first = next(k for k, iteration in enumerate(expected) if "angle restart" in iteration.events)
    assert "standard" in events(expected[first:])
    assert_solver_follows(expected, case, backend=backend, restart=stricter)


ENDINGS = {
    "gradient": ("CONVERGED", "accepted", Case(f.quartic, (1, -2, 3)), {"gtol": 1e-2}),
    "change": ("SMALL_CHANGE", "accepted", Case(f.barrier, (0.3, 0.6, 0.9)), {"ftol": 1e-3}),
    "zero-slope": ("CONVERGED", "stationary trial", Case(f.bowl, (1,)), {"sigma1": 0.6}),
    "short-step": (None, "step too short", Case(f.wrong_gradient, (0, 0)), {}),
}


@pytest.mark.statement("algorithm")
@pytest.mark.parametrize(("stop", "event", "case", "options"), ENDINGS.values(), ids=ENDINGS)
def test_runs_end_alike(stop, event, case, options, backend):
    expected = reference(case, **options)
    assert event in events(expected)
    assert expected[-1].stop == stop
    assert_solver_follows(expected, case, backend=backend, **options)


def off_by_a_thousandth(rule):
    def broken(step, theta):
        direction = rule(step, theta)
        return replace(direction, s=direction.s * 1.001)

    return broken


FAULTS = {
    "standard-step": {
        "method": replace(SCALCG, direction=off_by_a_thousandth(directions.double_update))
    },
    "restart-step": {
        "method": replace(SCALCG, restart_direction=off_by_a_thousandth(directions.memoryless_bfgs))
    },
    "scaling": {"scaling": "anticipative"},
    "no-restarts": {"restart": "none"},
    "search": {"sigma2": 0.01},
}


@pytest.mark.control
@pytest.mark.statement("algorithm")
@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
def test_a_faulty_run_leaves_the_oracle(fault):
    case = Case(*STARTS[0])
    assert_solver_follows(reference(case), case)
    with pytest.raises(AssertionError, match=r"evaluations|trials|theta"):
        assert_solver_follows(reference(case), case, **fault)
