"""What the disk cache may serve, and what a fault costs. Fresh processes run a copy of scalcg."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from scalcg.compiler import store
from tests.compiler.copies import Copy, F

NOT_COMPILED = ("tablereader", "cli", "driver", "inputs", "benchmark", "checking")
TERM = ("problems/blocks.py", "(a**2 + 100 * b**2) / 2", "(a**2 + 100 * b**2) / 1")
SHEETS = ("compiler/sweeps.py", "(self.sheet, terms)", "(self.sheet, 3 * terms)")
SOLVE = "scalcg.minimize(problem.fun_and_grad, problem.x0, jac=True).success"
EAGER = "from scalcg.compiler import backends; backends.lost['kernels'] = 1e9"


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path.resolve())


def test_workers_fill_one_cache_at_once_and_it_serves_the_next_process(copy):
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(copy.run, [""] * 3)) == [[F, None, []]] * 3
    written = copy.files()
    assert [path.suffix for path in written] == [".bin"] * 2
    ask = "from scalcg.compiler.store import holds\n"
    ask += "held = [holds('call_problem'), holds('call'), 'numba' in sys.modules]"
    assert copy.run(ask, "held") == [F, [True, False, False], []]
    assert copy.files() == written


def test_an_edit_to_a_helper_reaches_the_problems_and_the_solver(copy):
    prelude = "from scalcg.compiler import compiling, kernels, sweeps"
    slope = "kernels.compiled_kernels().slope(problem.x0, problem.x0)[1]"
    # Numba builds in the constant, and by itself would not notice that another file had changed.
    width = "compiling.entry_point('width', lambda: sweeps.WIDTH, ())()"
    assert copy.run(prelude, f"[{slope}, {width}]") == [F, [1000, 8], []]
    copy.edit(*SHEETS)
    copy.edit("compiler/sweeps.py", "WIDTH = 8", "WIDTH = 4")
    assert copy.run(prelude, f"[{slope}, {width}]") == [3 * F, [3000, 4], []]


# For each module in turn, what is still cached after a comment is added to it.
EACH_EDIT = """
import importlib
from scalcg.compiler import sources, store

def still_held(path):
    source = path.read_bytes()
    path.write_bytes(source + b"# A comment.")
    importlib.reload(sources)  # As in a new process.
    held = [name for name in (store.LOOP, store.KERNELS) if store.holds(name)]
    path.write_bytes(source)
    return held

for name in (store.LOOP, store.KERNELS):
    store.save(name, "cpu", b"code")
held = {path.relative_to(package).as_posix(): still_held(path) for path in package.rglob("*.py")}
"""

# The modules of all that Numba is given, and of each name that those functions import and use.
REACHED = """
import ast, inspect, numba.extending

functions, register = [], numba.extending.register_jitable
def noting(**options):
    return lambda function: functions.append(function) or register(**options)(function)
numba.extending.register_jitable = noting
from scalcg.arithmetic.kernels import BODIES
from scalcg.compiler import loop, objects

def imported_by(function):
    for node in ast.walk(ast.parse(inspect.getsource(inspect.getmodule(function)))):
        if isinstance(node, ast.ImportFrom):
            for name in {a.asname or a.name for a in node.names} & {*function.__code__.co_names}:
                yield sys.modules.get(f"{node.module}.{name}", sys.modules[node.module])

functions = [f for f in (*functions, *BODIES.values()) if f.__module__.startswith("scalcg.")]
modules = [inspect.getmodule(each) for each in (loop, *functions, *objects.LAYOUTS)]
modules += [module for f in functions if f.__name__ != "stand_in" for module in imported_by(f)]
files = {Path(module.__file__) for module in modules if module.__name__.startswith("scalcg.")}
reached = [file.relative_to(package).as_posix() for file in files]
"""


@pytest.fixture(scope="module")
def edits(tmp_path_factory):
    """What outlives an edit to each file, and the files that the compiled loop reaches."""
    copy = Copy(tmp_path_factory.mktemp("edits").resolve())
    return copy.run(REACHED + EACH_EDIT, "[held, reached]")[1]


def test_an_edit_to_anything_that_the_loop_reaches_has_it_compiled_afresh(edits):
    held, reached = edits
    some = ["solver/loop.py", "formulas/wolfe.py", "arithmetic/kernels.py", "status.py"]
    assert {*some, "solver/linesearch/__init__.py", "compiler/objectives.py"} <= set(reached)
    assert [file for file in reached if store.LOOP in held[file]] == []


@pytest.mark.parametrize(
    ("place", "kept"),
    [
        *((f"{folder}/", [store.LOOP, store.KERNELS]) for folder in NOT_COMPILED),
        ("api.py", [store.LOOP, store.KERNELS]),
        ("solver/preconditioned.py", [store.LOOP, store.KERNELS]),
        ("solver/linesearch/functions.py", [store.LOOP, store.KERNELS]),
        ("problems/", [store.LOOP]),
        ("formulas/", [store.KERNELS]),
        ("solver/loop.py", [store.KERNELS]),
        ("arithmetic/kernels.py", []),
    ],
)
def test_an_edit_costs_only_the_code_that_is_made_from_that_file(edits, place, kept):
    held, _ = edits
    assert {tuple(held[file]) for file in held if file.startswith(place)} == {tuple(kept)}


def test_an_edit_after_import_is_neither_hidden_nor_kept(copy):
    assert copy.run()[0] == F
    written = copy.files()
    # This process has read the old term, and will read the new sum.
    assert copy.run(f"edit(*{TERM}); edit(*{SHEETS})")[0] == 3 * F
    assert copy.files() == written
    assert copy.run()[0] == 6 * F


def test_an_edit_that_python_overlooks_is_not_kept(copy):
    """Bytecode is trusted while its source has the same size and was changed in the same second."""
    source = copy.folder / "scalcg" / TERM[0]
    compile_it = f"import py_compile; print(py_compile.compile({str(source)!r}))"
    second = 1_700_000_000
    os.utime(source, (second, second + 0.1))
    bytecode = subprocess.check_output([sys.executable, "-c", compile_it], text=True).strip()
    os.utime(bytecode, (second, second + 0.2))
    copy.edit(*TERM)
    os.utime(source, (second, second + 0.3))
    assert copy.run()[0] == F
    os.remove(bytecode)
    assert copy.run()[0] == 2 * F


def test_damaged_files_cost_one_warning_and_are_replaced(copy):
    expected = copy.run(EAGER, SOLVE)
    assert expected == [F, True, []]
    paths = sorted(copy.files())
    for path, length in zip(paths[-3:], (0, 100, -1), strict=True):
        path.write_bytes(path.read_bytes()[:length])
    *answers, (warning,) = copy.run(EAGER, SOLVE)
    assert answers == [F, True]
    assert "was damaged" in warning
    assert copy.run(EAGER, SOLVE) == expected


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_a_full_disk_costs_one_warning_and_leaves_no_file(copy):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
    *answers, (warning,) = copy.run(full + EAGER, SOLVE)
    assert answers == [F, True]
    assert "cannot be saved" in warning
    assert copy.files() == {}


@pytest.mark.parametrize("error", ["ImportError", "OSError"])
def test_a_numba_that_fails_to_load_costs_one_warning(copy, error):
    (copy.folder / "numba.py").write_text(f"raise {error}('Numba needs NumPy 2.2 or less')")
    *answers, (warning,) = copy.run(EAGER, f"[{SOLVE}, problem.fun_and_grad.__self__.native()]")
    assert answers == [F, [True, None]]
    assert f"{error}: Numba needs NumPy 2.2 or less" in warning


def test_with_the_compiler_switched_off_numpy_does_the_work_quietly(copy):
    more = f"[{SOLVE}, problem.fun_and_grad.__self__.native()]"
    assert copy.run(EAGER, more, NUMBA_DISABLE_JIT="1") == [F, [True, None], []]
    assert copy.files() == {}


def test_only_the_versions_last_used_are_kept(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    root = tmp_path / "scalcg-compiled"
    (root / "not ours").mkdir(parents=True)

    def use(version):
        monkeypatch.setattr(store.sources, "digest", lambda is_loop: str(version))

    for version in range(store.KEPT + 3):
        for folder in root.iterdir():  # Let time pass, however coarse the file system's clock.
            os.utime(folder, (0, folder.stat().st_mtime - 10))
        use(0)
        store.load("code", "cpu")
        use(version)
        store.save("code", "cpu", bytes([version]))

    def held(version):
        use(version)
        return store.load("code", "cpu") == bytes([version])

    assert [version for version in range(store.KEPT + 3) if not held(version)] == [1, 2, 3]
    assert (root / "not ours").exists()
    assert store.load("code", "another cpu") is None
