"""Changing over to Numba does no harm to the program around it: signals, forks and tracers."""

import os
import signal
import subprocess
import sys
import threading

import pytest

from scalcg.compiler import changeover
from scalcg.inputs import signals

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")

PRELUDE = """
import os, signal, sys, threading, warnings
import numpy as np
import scalcg
from scalcg import problems
from scalcg.compiler import backends, changeover

def solve(backend, n=8, **options):
    w = np.geomspace(1, 10, n)
    bowl = lambda x: (w @ (x - 1) ** 2 / 2, w * (x - 1))
    return scalcg.minimize(bowl, np.zeros(n), jac=True, backend=backend, **options).x.tobytes()

def while_importing(module, action):
    sys.addaudithook(lambda event, about: event == "import" and about[0] == module and action())

def raised(action):
    try:
        action()
    except BaseException as error:
        return type(error).__name__

def time_out(*_):
    raise TimeoutError

signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGTERM, time_out)
"""


def said(script, **environment):
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + script],
        env=os.environ | {name: str(value) for name, value in environment.items()},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@posix
@pytest.mark.parametrize(
    ("name", "error", "action"),
    [
        ("SIGTERM", "TimeoutError", "solve('auto')"),
        ("SIGINT", "KeyboardInterrupt", "problems.get('tridia').fun_and_grad(np.ones(1000))"),
    ],
)
def test_a_signal_during_numbas_import_arrives_and_leaves_it_whole(name, error, action):
    script = f"""
backends.lost["kernels"] = 1e9
while_importing("numba.core.types", lambda: signal.raise_signal(signal.{name}))
print(raised(lambda: {action}))
import numba
print(numba.core.types.float64, solve("auto") == solve("numpy"), "kernels" in changeover.ready)
"""
    assert said(script) == [error, "float64", "True", "True"]


@posix
def test_ctrl_c_cuts_compiling_short_even_from_a_callback_of_llvms(tmp_path):
    """ctypes drops what such a callback raises. Only the start of the loop is compiled here."""
    script = """
import numba
from numba.core.codegen import JITCodeLibrary
from scalcg.compiler import kernels

hook = JITCodeLibrary._object_compiled_hook
def interrupted(*arguments):
    signal.raise_signal(signal.SIGINT)
    hook(*arguments)
engine = numba.core.registry.cpu_target.target_context.codegen()._engine
engine.set_object_cache(interrupted, JITCodeLibrary._object_getbuffer_hook)

print(raised(lambda: solve("numba")), kernels.address.cache_info().currsize)
changeover.ready["kernels"] = scalcg.arithmetic.kernels.NUMPY
print(raised(lambda: solve("numba")), "loop" in changeover.ready, len(changeover.refused))
engine.set_object_cache(hook, JITCodeLibrary._object_getbuffer_hook)
print(numba.njit(lambda x: x + 1)(1))
"""
    expected = ["KeyboardInterrupt", "1", "KeyboardInterrupt", "False", "0", "2"]
    assert said(script, NUMBA_CACHE_DIR=tmp_path) == expected


@posix
@pytest.mark.parametrize(
    "thread",
    [
        "while_importing('numba.core.types', pause); problem.fun_and_grad(problem.x0)",
        "while_importing('numba.core.types', pause); import numba",
        "import numba; numba.core.compiler_lock.global_compiler_lock(pause)()",
    ],
    ids=["our import", "the user's import", "the user's compilation"],
)
def test_a_child_forked_while_another_thread_is_in_numba_solves(thread):
    script = f"""
inside, forked, problem = threading.Event(), threading.Event(), problems.get("tridia")
def pause():
    inside.set()
    forked.wait()
def other():
    {thread}
threading.Thread(target=other).start()
inside.wait()
warnings.simplefilter("ignore", DeprecationWarning)  # Of a fork beside threads.
if os.fork() == 0:
    signal.alarm(120)
    with warnings.catch_warnings(record=True) as caught:
        f, _ = problems.get("tridia", 1000, "numba").fun_and_grad(problem.x0)
        print(f, solve("numba") == solve("numpy"), *["forked" in str(w.message) for w in caught])
    sys.stdout.flush()
    os._exit(0)
forked.set()
print(os.wait()[1])
"""
    assert said(script) == ["500499.0", "True", "True", "0"]


def test_a_numba_that_cannot_compile_costs_one_warning_in_all_unless_asked_for():
    script = """
from scalcg.benchmark import Grid, Solver
from scalcg.benchmark.running import scoring, timelimit
from scalcg.compiler import compiling

def row(backend):
    [task] = Grid([Solver("s")], ["cosine"], [1000], backend=backend).tasks
    return scoring.score(task, timelimit.TimeLimit())

compiling.c_function = compiling.entry_point = lambda *_, **__: 1 / 0
backends.lost["kernels"] = 1e9
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    print(row("auto").digest == row("numpy").digest, solve("auto") == solve("numpy"), len(caught))
print(row("numba").status, raised(lambda: solve("numba")))
print(raised(lambda: problems.get("tridia", 2, "numba").fun_and_grad([1, 2])))
"""
    assert said(script) == ["True", "True", "1", "error", *["ZeroDivisionError"] * 2]


def test_asking_for_numba_while_it_is_switched_off_is_not_passed_over_in_silence():
    script = """
with warnings.catch_warnings(record=True) as caught:
    print(solve("numba") == solve("numpy"), *["DISABLE_JIT" in str(w.message) for w in caught])
"""
    assert said(script, NUMBA_DISABLE_JIT=1) == ["True", "True"]


def test_a_tracer_at_import_does_not_make_a_reused_gradient_look_unshared():
    script = """
def reads_locals(frame, *_):
    return reads_locals if frame.f_locals is not None else None

for name in [name for name in sys.modules if name.startswith("scalcg")]:
    del sys.modules[name]
sys.settrace(reads_locals)
import scalcg
sys.settrace(None)

w, g = np.geomspace(1, 100, 3000), np.empty(3000)
fresh = lambda x: (w @ x**2 / 2, w * x)
reusing = lambda x: (w @ x**2 / 2, np.multiply(w, x, g))
a, b = (scalcg.minimize(fun, 1 / w, jac=True, backend="numpy") for fun in (fresh, reusing))
print(a.nfev == b.nfev, a.x.tobytes() == b.x.tobytes())
"""
    assert said(script) == ["True", "True"]


@posix
class TestHoldingSignals:
    @pytest.fixture(autouse=True)
    def handlers(self):
        """SIGUSR1 is noted, and SIGUSR2 raises."""
        self.heard = []

        def raising(*_):
            raise TimeoutError

        ours = {signal.SIGUSR1: lambda *_: self.heard.append("signal"), signal.SIGUSR2: raising}
        earlier = {number: signal.signal(number, handler) for number, handler in ours.items()}
        yield
        assert {number: signal.signal(number, h) for number, h in earlier.items()} == ours

    def test_a_handler_that_returns_lets_the_work_go_on(self):
        with signals.held(), signals.held():
            signal.raise_signal(signal.SIGUSR1)
            self.heard.append("before")
            signals.attend()
            self.heard.append("after")
        assert self.heard == ["before", "signal", "after"]

    def test_every_handler_runs_though_an_earlier_one_raises(self):
        def work():
            with signals.held():
                signal.raise_signal(signal.SIGUSR2)
                signal.raise_signal(signal.SIGUSR1)

        with pytest.raises(TimeoutError):
            work()
        assert self.heard == ["signal"]

    def test_an_exception_is_not_taken_for_the_compilers_even_if_that_catches_everything(self):
        def make():
            signal.raise_signal(signal.SIGUSR2)
            try:
                signals.attend()
            except BaseException as error:
                raise RuntimeError("no compiled object yet") from error

        with pytest.raises(TimeoutError):
            changeover.obtain(make, make)
        assert make not in changeover.refused

    def test_another_thread_holds_nothing_back(self):
        inside, done = threading.Event(), threading.Event()

        def work():
            with signals.held():
                inside.set()
                done.wait()

        threading.Thread(target=work).start()
        inside.wait()
        signal.raise_signal(signal.SIGUSR1)
        heard = self.heard.copy()
        done.set()
        assert heard == ["signal"]
