"""The compiled loop: the same bits as Python's, the same manners, and no needless wait."""

import _thread
import signal
import sys
import threading
import traceback
import tracemalloc
import weakref
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np
import pytest

import scalcg
from scalcg import Direction, Status, problems
from scalcg.compiler import backends, changeover, loop, store
from scalcg.compiler.store import KERNELS, LOOP
from scalcg.formulas import wolfe
from scalcg.formulas.restarts import Restart, angle
from scalcg.formulas.scaling import anticipative
from scalcg.solver.linesearch.shanno_phua import ShannoPhua
from scalcg.solver.presets import PAPER
from tests.solver.objectives import METHODS, ROSENBROCK_X0, Recorded, ellipse, rosenbrock
from tests.solver.scripted import set_clock


def outcome(result):
    arrays = {"x": result.x.tobytes(), "jac": result.jac.tobytes()}
    return vars(result) | arrays | {"history": repr(result.history and result.history.f)}


def solved(problem, **options):
    return outcome(scalcg.minimize(problem.fun_and_grad, problem.x0, jac=True, **options))


def python_calls(action):
    """The full names of the package's functions that Python runs during the action."""
    names = []

    def note(frame, event, _):
        if event == "call" and frame.f_globals["__name__"].startswith("scalcg."):
            names.append(f"{frame.f_globals['__name__']}.{frame.f_code.co_qualname}")

    action()  # Compile first.
    sys.setprofile(note)
    try:
        action()
    finally:
        sys.setprofile(None)
    return names


def layers_run_at_each_iteration(problem, **options):
    """The folders and modules of the package of which Python runs more in a longer run."""
    short, long = (
        Counter(python_calls(lambda k=k: solved(problem, maxiter=k, **options))) for k in (1, 40)
    )
    return {name.split(".")[1] for name in long - short}


@pytest.mark.parametrize("preset", ["robust", "paper", "original"])
@pytest.mark.parametrize("key", ["ext_cliff", "eg2", "ext_hiebert", "vardim", "diagonal1"])
def test_every_option_gives_the_same_result_with_and_without_python(key, preset):
    problem = problems.get(key, 70, "numba")
    for method, (scaling, restart) in product(
        METHODS, [("spectral", "powell"), ("anticipative", "angle"), ("anticipative", "both")]
    ):
        options = {"method": method, "scaling": scaling, "restart": restart, "preset": preset}
        options |= {"maxfev": 150, "max_step": 40 if restart == "both" else None}
        assert solved(problem, backend="numba", **options) == solved(
            problem, backend="numpy", **options
        ), options


def test_a_formula_that_divides_by_zero_falls_back_alike():
    """g'g underflows to 0, so the denominator of (7) vanishes."""
    options = {"method": "sprp", "restart": "none", "gtol": 0, "maxiter": 30}
    problem = problems.Problem("tiny", [1, 2, 3], lambda x: [2.0**-560 * v for v in ellipse(x)])
    compiled = solved(problem, backend="numba", **options)
    assert compiled == solved(problem, backend="numpy", **options)
    assert compiled["restarts"] == 29


def test_a_built_in_problem_costs_no_python_however_long_the_run():
    problem = problems.get("dixon3dq", 1000, "numba")
    short, long = (
        python_calls(lambda k=k: solved(problem, backend="numba", maxiter=k)) for k in (1, 400)
    )
    assert short == long


def test_nor_does_a_users_objective_cost_any_but_its_own():
    problem = problems.Problem("mine", np.ones(300), ellipse)
    short, long = (
        python_calls(lambda k=k: solved(problem, backend="numba", maxiter=k)) for k in (1, 40)
    )
    assert short == long


ANSWERS = {
    "Python's float": lambda f, g: (float(f), g),
    "NumPy's float": lambda f, g: (np.float64(f), g),
    "a list": lambda f, g: [f, g],
    "f in an array": lambda f, g: (np.array([f]), g),
    "float32": lambda f, g: (np.float32(f), g.astype(np.float32)),
    "integers": lambda f, g: (int(f), g.astype(np.int64)),
    "g as a list": lambda f, g: (f, g.tolist()),
    "a column": lambda f, g: (f, g[:, None]),
    "strided": lambda f, g: (f, np.repeat(g, 2)[::2]),
    "backwards": lambda f, g: (f, g[::-1].copy()[::-1]),
    "swapped bytes": lambda f, g: (f, g.astype(g.dtype.newbyteorder())),
    "masked": lambda f, g: (f, np.ma.masked_less(g, 0)),
    "too short": lambda f, g: (f, g[1:]),
    "too long": lambda f, g: (f, np.tile(g, 2)),
    "no dimension": lambda f, g: (f, np.array(f)),
    "complex": lambda f, g: (f, g + 0j),
    "no f": lambda f, g: (None, g),
    "no g": lambda f, g: f,
    "nothing": lambda f, g: (),
    "three": lambda f, g: (f, g, g),
}


@pytest.mark.parametrize("form", ANSWERS)
def test_every_form_of_answer_is_read_or_refused_as_in_python(form):
    problem = problems.Problem("mine", np.ones(9), lambda x: ANSWERS[form](*ellipse(x)))

    def fate(backend):
        try:
            return solved(problem, backend=backend, maxiter=8)
        except (TypeError, ValueError) as error:
            return repr(error)

    assert fate("numba") == fate("numpy")


@pytest.mark.parametrize("form", ["NumPy's float", "a list", "three"])
def test_no_argument_or_answer_outlives_the_run(form):
    watchers = []

    def watched(x):
        f, g = ellipse(x)
        watchers.extend(map(weakref.ref, (x, g)))
        return ANSWERS[form](f, g)

    with suppress(TypeError):
        scalcg.minimize(watched, np.ones(9), jac=True, backend="numba")
    assert {watcher() is None for watcher in watchers} == {True}


def test_a_long_run_holds_at_most_eleven_vectors():
    """With the objective's own g and the result."""
    weights, x0 = np.geomspace(1, 1e6, 50_000), np.ones(50_000)
    problem = problems.Problem("mine", x0, lambda x: ((g := weights * x) @ x / 2, g))
    solved(problem, backend="numba", maxiter=1)
    tracemalloc.start()
    scalcg.minimize(problem.fun_and_grad, x0, jac=True, backend="numba", maxiter=30)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert round(peak / x0.nbytes) <= 11


def test_a_users_objective_and_callback_are_all_that_python_runs():
    problem = problems.Problem("mine", np.ones(300), ellipse)
    in_python, compiled = (
        layers_run_at_each_iteration(problem, backend=backend, callback=max)
        for backend in ("numpy", "numba")
    )
    assert {"solver", "formulas"} <= in_python - compiled
    assert "inputs" in compiled


@pytest.mark.parametrize(
    "part",
    [
        {"method": lambda step, theta: Direction(-theta, step.gy / step.ys * theta)},
        {"scaling": lambda step: anticipative(step)},
        {"restart": lambda step: step.k % 5 == 0},
        {"search": "wolfe"},
        {"preconditioner": np.linspace(1, 2, 70)},
        {"preset": replace(PAPER, initial_length=lambda *_: 0.3)},
    ],
    ids=lambda part: next(iter(part)),
)
def test_a_users_part_runs_in_the_python_loop_with_the_same_bits(part):
    problem = problems.get("ext_wood", 70, "numba")
    options = {"maxiter": 40, **part}
    assert solved(problem, backend="numba", **options) == solved(
        problem, backend="numpy", **options
    )
    assert "solver" in layers_run_at_each_iteration(problem, backend="numba", **part)


def parts_of_one_signature(on_candidate, curvature):
    """Each is a function of three floats that returns a bool."""
    search = partial(ShannoPhua, curvature=curvature)
    return {"restart": Restart(on_candidate=on_candidate), "preset": replace(PAPER, search=search)}


@pytest.mark.parametrize(
    ("options", "is_compiled"),
    [
        (parts_of_one_signature(angle, wolfe.curvature), True),
        (parts_of_one_signature(angle, wolfe.strong_curvature), True),
        (parts_of_one_signature(wolfe.curvature, wolfe.curvature), False),
    ],
)
def test_formulas_of_one_signature_are_each_compiled_in_their_own_place(options, is_compiled):
    problem = problems.get("ext_wood", 70, "numba")
    compiled = solved(problem, backend="numba", maxiter=40, **options)
    assert compiled == solved(problem, backend="numpy", maxiter=40, **options)
    layers = layers_run_at_each_iteration(problem, backend="numba", **options)
    assert ("solver" not in layers) == is_compiled


def test_pausing_after_each_iteration_changes_nothing(monkeypatch):
    problem = problems.get("ext_wood", 70, "numba")
    whole = solved(problem, backend="numba")
    monkeypatch.setattr(loop, "PAUSE", 0)
    assert solved(problem, backend="numba") == whole


@pytest.mark.parametrize("error", [ZeroDivisionError, StopIteration, KeyboardInterrupt, SystemExit])
def test_what_the_objective_raises_arrives_with_its_traceback(error):
    objective, raised = Recorded(rosenbrock), error("mine")

    def failing(x):
        if len(objective.calls) == 9:
            raise raised
        return objective(x)

    with pytest.raises(error) as caught:
        scalcg.minimize(failing, ROSENBROCK_X0, jac=True, backend="numba")
    assert caught.value is raised
    assert traceback.extract_tb(caught.tb)[-1].name == "failing"


@pytest.fixture
def ctrl_c_is_heard():
    """A job that a shell starts in the background ignores it."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("ctrl_c_is_heard")
def test_ctrl_c_ends_a_long_run_that_never_calls_python():
    """The other thread can send it only because the loop does not hold the GIL."""
    problem = problems.get("dixon3dq", 200_000, "numba")  # It would take 200,000 iterations.
    solved(problem, backend="numba", maxiter=1)
    threading.Timer(0.1, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        solved(problem, backend="numba")


def test_maxtime_ends_a_built_in_problem_too():
    problem = problems.get("dixon3dq", 200_000, "numba")
    assert solved(problem, backend="numba", maxtime=0.05)["status"] is Status.MAX_TIME


def test_a_problem_of_another_size_is_refused_before_compiled_code_sees_it():
    problem = problems.get("tridia", 1000, "numba")
    with pytest.raises(ValueError, match="takes x of shape"):
        scalcg.minimize(problem.fun_and_grad, np.ones(10), jac=True, backend="numba")


def test_threads_do_not_disturb_each_other():
    cases = [problems.get("fletchcr", n, "numba") for n in range(100, 104)]
    cases += [problems.Problem("mine", np.ones(n), ellipse) for n in range(100, 104)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda problem: solved(problem, backend="numba"), cases))
    assert together == [solved(problem, backend="numba") for problem in cases]


class TestChangingOver:
    @pytest.fixture(autouse=True)
    def a_new_process(self, monkeypatch):
        """In which an iteration on NumPy loses 1 second, and one in Python's loop 1 more."""
        solved(self.PROBLEM, backend="numba", maxiter=1)
        monkeypatch.setattr(backends, "_load", changeover.ready.__getitem__)
        monkeypatch.setattr(backends, "lost", {KERNELS: 0.0, LOOP: 0.0})
        monkeypatch.setattr(backends, "_is_cached", cache(backends._is_cached.__wrapped__))
        monkeypatch.setattr(changeover, "ready", {})
        monkeypatch.setattr(changeover, "refused", set())
        monkeypatch.setattr(store, "_complaints", set())
        monkeypatch.setattr(store, "holds", lambda name: False)
        for name, value in {
            "LOADING": 30,
            "COMPILING": {KERNELS: 30, LOOP: 70},
            "PYTHON_ITERATION": 1,
            "NUMPY_ITERATION": 1,
            "NUMPY_ENTRY": 0,
        }.items():
            monkeypatch.setattr(backends, name, value)

    PROBLEM = problems.Problem("mine", np.tile(ROSENBROCK_X0, 20), rosenbrock)

    def stages(self, **options):
        """The first iteration after which each stage was in use."""
        first, seen = {}, []

        def note(x):
            seen.append(x)
            for stage in changeover.ready:
                first.setdefault(stage, len(seen))

        result = solved(self.PROBLEM, callback=note, history=True, **options)
        options.pop("maxtime", None)
        assert result == solved(self.PROBLEM, backend="numpy", history=True, **options)
        return first

    def test_it_comes_in_the_middle_of_a_run_when_the_time_lost_matches_the_wait(self):
        assert self.stages(infer=False) == {KERNELS: 41, LOOP: 81}  # Each search is an iteration.

    def test_it_comes_sooner_if_the_code_is_in_the_cache(self, monkeypatch):
        monkeypatch.setattr(store, "holds", lambda name: True)
        assert self.stages() == {KERNELS: 21, LOOP: 21}

    def test_short_runs_add_up_and_later_ones_start_compiled(self):
        found = [self.stages(maxiter=15) for _ in range(8)]
        assert found[:3] == [{}] * 3
        assert found[-1] == {KERNELS: 1, LOOP: 1}

    def test_it_comes_at_once_if_enough_work_is_in_sight(self, monkeypatch):
        monkeypatch.setattr(backends, "NUMPY_ENTRY", 1)
        assert self.stages(maxiter=5) == {KERNELS: 1}

    def test_a_loop_that_fails_to_compile_costs_one_warning_unless_asked_for(self, monkeypatch):
        load = backends._load
        monkeypatch.setattr(backends, "_load", lambda s: 1 / 0 if s == LOOP else load(s))
        with pytest.warns(RuntimeWarning, match="cannot be used .ZeroDivisionError") as warned:
            assert [self.stages(), self.stages()] == [{KERNELS: 41}, {KERNELS: 1}]
        assert len(warned) == 1
        with pytest.raises(ZeroDivisionError):
            solved(self.PROBLEM, backend="numba")

    def test_it_never_spends_much_of_maxtime(self):
        assert self.stages(maxtime=200) == {}

    def test_the_cache_is_looked_at_once_however_many_solves_wonder(self, monkeypatch):
        looks = []
        monkeypatch.setattr(store, "holds", looks.append)
        backends.lost[KERNELS] = 30
        assert [self.stages(maxiter=1) for _ in range(5)] == [{}] * 5
        assert looks == [KERNELS]

    @pytest.mark.parametrize("built_in", [False, True])
    def test_compiling_does_not_use_up_maxtime(self, monkeypatch, built_in):
        hours, attempt = [], changeover._attempt
        monkeypatch.setattr(changeover, "_attempt", lambda *a: hours.append(1) or attempt(*a))
        set_clock(monkeypatch, lambda: 3600 * len(hours))
        problem = problems.get("tridia", 50, "numba") if built_in else self.PROBLEM
        assert solved(problem, backend="numba", maxtime=0.5)["status"] is Status.CONVERGED
        assert len(hours) == 2 + built_in  # The kernels, the loop and the problem.


class Keeper:
    """An objective that does all that it may with its arrays."""

    def __init__(self, habit, n):
        self.habit, self.kept, self.buffer = habit, [], np.empty(n)

    def __call__(self, x):
        f, g = ellipse(x)
        habit = self.habit if self.habit != "varies" else HABITS[len(self.kept) % 5]
        self.kept.append((x, x.copy()) if habit == "keeps x" else (x.copy(), x.copy()))
        if habit == "keeps g":
            self.kept[-1] = g, g.copy()
        elif habit == "reuses g":
            self.buffer[:], g = g, self.buffer
        elif habit == "freezes g":
            g.flags.writeable = False
        elif habit == "returns g in x":
            x[:], g = g, x
        return f, g


HABITS = ["keeps x", "keeps g", "reuses g", "freezes g", "returns g in x", "varies"]


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("n", [100, 2500], ids=["copied", "adopted"])
def test_the_reuse_of_arrays_cannot_be_noticed(solve, habit, n):
    objective, x0 = Keeper(habit, n), np.ones(n)
    result = solve(objective, x0, maxiter=25)
    objective.buffer[:] = np.nan
    assert outcome(result) == outcome(solve(ellipse, x0, maxiter=25))
    assert all(np.array_equal(array, copy) for array, copy in objective.kept)


@pytest.mark.parametrize("habit", HABITS)
def test_nor_can_it_under_a_tracer_that_holds_the_locals(solve, habit):
    def reads_locals(frame, *_):
        return reads_locals if frame.f_locals is not None else None

    x0, earlier = np.ones(2500), sys.gettrace()
    expected = outcome(solve(ellipse, x0, maxiter=10))
    sys.settrace(reads_locals)
    try:
        result = solve(Keeper(habit, x0.size), x0, maxiter=10)
    finally:
        sys.settrace(earlier)
    assert outcome(result) == expected
