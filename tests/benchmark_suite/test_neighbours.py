"""Each of a user's files gets its own neighbours, and a row is stale when one of them changes."""

import importlib
import os
import pickle
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from scalcg.benchmark import Family, Solver, read_run, run
from scalcg.benchmark.running import provenance
from scalcg.cli import main
from scalcg.inputs import loading, programs
from tests.benchmark_suite.support import BOWL, RULE, SCALCG, python, run_here, small_grid, write

# Ways to reach the T of a neighbour: a line for the top of the file, and one for its function.
WAYS = {
    "plain": ("import params", "T = params.T"),
    "in a function": ("", "from params import T"),
    "through another": ("import relay", "T = relay.params.T"),
    "relative, with no __init__": ("import lib.relay", "T = lib.relay.params.T"),
    "in a package, late": ("import pack", "T = pack.late()"),
    "by a star": ("from pack import *", "T = params.T"),
    "by a computed name": ("import importlib", "T = importlib.import_module('par' + 'ams').T"),
    "from a folder that it adds": (
        "import os, sys; sys.path.insert(0, os.path.dirname(__file__) + '/lib')",
        "from params import T",
    ),
}
WITH_T = RULE.replace("step.gy", "T * step.gy")


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    programs.show([])  # `load` leaves its file shown.
    monkeypatch.chdir(tmp_path)
    before = set(sys.modules)
    yield
    programs.show([])
    for name in {"params", "models", "relay", "lib", "lib.params", "lib.relay"} - before:
        sys.modules.pop(name, None)


def variant(folder, t, way="plain"):
    """Only the params.py that this way should reach holds t."""
    top, inner = WAYS[way]
    meant = "lib/" if "lib'" in top or "lib." in top else "pack/" if "pack" in top else ""
    for place in ("", "lib/", "pack/"):
        write(Path(folder, f"{place}params.py"), f"T = {t if place == meant else None}")
    write(Path(folder, "relay.py"), "import params")
    write(Path(folder, "lib/relay.py"), "from . import params")
    late = "def late():\n from .params import T\n return T"
    write(Path(folder, "pack/__init__.py"), "__all__ = ['params']" if "*" in top else late)
    rule = WITH_T.replace("    return", f"    {inner}\n    return")
    problem = BOWL.replace("    weights = ", f"    {inner}\n    weights = T + ")
    search = f"def search(phi, f0, slope0, alpha):\n    {inner}\n    return T / 99"
    write(Path(folder, "mine.py"), "\n".join([top, rule, problem, search]))
    return f"{folder}/mine.py"


def digests(solvers, problems=("tridia",), folder=None, workers=0):
    grid = small_grid(solvers, problems, [8], maxfev=12, repeats=1)
    rows = run(grid, folder, workers=workers, progress=False)
    assert [row.message for row in rows] == [""] * len(rows)
    return [row.digest for row in rows]


def by_hand(t):
    space = {"T": t}
    exec(WITH_T, space)
    return digests([Solver("s", {"method": space["rule"]})])[0]


def rules(*files):
    return [Solver(f"s{k}", {"method": f"{file}:rule"}) for k, file in enumerate(files)]


@pytest.mark.parametrize("workers", [0, 1])
def test_each_rule_has_its_own_neighbours(workers):
    files = [variant(f"v{k}{t}", t, way) for k, way in enumerate(WAYS) for t in (0.25, 0.5)]
    assert by_hand(0.25) != by_hand(0.5)
    assert digests(rules(*files), workers=workers) == [by_hand(0.25), by_hand(0.5)] * len(WAYS)


@pytest.mark.parametrize("way", WAYS)
def test_a_worker_needs_no_files_and_an_edit_is_noticed(way):
    solvers = rules(variant("v", 0.25, way))
    shutil.rmtree("v")
    solvers = pickle.loads(pickle.dumps(solvers))  # As a worker gets them.
    assert digests(solvers, folder="out") == [by_hand(0.25)]
    assert digests(rules(variant("v", 0.5, way)), folder="out") == [by_hand(0.5)]


def test_so_have_searches_and_problems():
    old, new = variant("old", 0.25), variant("new", 0.5)
    searches = [Solver(f[:3], {"search": f"{f}:search"}) for f in (old, new)]
    problems = [Family(f[:3], Family.parse(f"{f}:bowl")[0].source) for f in (old, new)]
    assert len(set(digests(searches, problems))) == 4


def test_two_files_in_one_folder_do_not_share_what_they_change():
    write(Path("base.py"), "T = 1" + WITH_T)
    files = [
        write(Path(f"{name}.py"), f"import base; base.T = {t}; rule = base.rule")
        for name, t in (("a", 0.25), ("b", 0.5))
    ]
    assert digests(rules(*files)) == [by_hand(0.25), by_hand(0.5)]


def test_the_callers_own_modules_are_neither_used_nor_disturbed(monkeypatch):
    write(Path("params.py"), "T = 99")
    write(Path("engine.py"), "from params import T" + WITH_T)  # Which both variants share.
    monkeypatch.syspath_prepend(os.getcwd())
    ours, path = importlib.import_module("params"), sys.path.copy()
    files = [variant("old", 0.25), variant("new", 0.5)]
    files += [write(Path(f).with_name("thin.py"), "from engine import rule") for f in files]
    assert digests(rules(*files)) == [by_hand(0.25), by_hand(0.5)] * 2
    assert (sys.modules["params"], sys.path) == (ours, path)


def test_load_as_check_uses_it():
    for t in (0.25, 0.5):
        search = loading.load(f"{variant(f'v{t}', t, 'in a function')}:search")
        assert search(None, 0, 0, 0) == t / 99


def test_one_run_that_imports_a_name_late_from_two_folders_is_refused(capsys):
    rule, problem = variant("old", 0.25, "in a function"), variant("new", 0.5)
    with pytest.raises(ValueError, match=r"two modules named params, .*new.params.* and .*old.p"):
        run_here(small_grid(rules(rule), [f"{problem}:bowl"], [8]))
    assert main(["solve", f"{problem}:bowl", "--method", f"{rule}:rule", "--backend=numpy"]) == 2
    assert "cannot tell which params is meant" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["random", "psutil"])
def test_a_neighbour_with_an_installed_name_is_refused_only_if_imported(name):
    write(Path(f"{name}.py"), "raise RuntimeError")
    Solver("s", {"method": f"{write(Path('quiet.py'), 'import loky' + RULE)}:rule"})
    for statement in (f"import {name}", f"def late(): import {name}"):
        with pytest.raises(ValueError, match=f"imports {name}, which is both .* installed"):
            rules(write(Path("rule.py"), statement + RULE))


def test_an_import_that_no_source_shows_is_refused():
    write(Path("params.py"), "T = 1")
    source = WITH_T.replace("    return", "    T = pickle.loads(b'cparams\\nT\\n.')\n    return")
    solvers = rules(write(Path("r.py"), "import pickle" + source))
    [row] = run_here(small_grid(solvers, ["tridia"], [8]))
    assert "cannot tell which params is meant" in row.message


def test_a_file_that_was_not_imported_makes_nothing_stale():
    source = "if __name__ == '__main__':\n    import plotting" + RULE
    for edit in ("1", "2"):
        write(Path("plotting.py"), edit)
        digests(rules(write(Path("rule.py"), source)), folder="out")
    assert not Path("out/superseded").exists()


SCRIPT = """
import sys; sys.path.insert(0, "v")
import mine
from scalcg.benchmark import Family, Grid, Solver, run

def in_the_script(n):
    return mine.bowl(n)

problems = [Family("module", mine.bowl), Family("script", in_the_script)]
run(Grid([Solver("s")], problems, [8], backend="numpy"), "out", workers=0, progress=False)
"""


def test_from_python_in_a_new_process():
    def rows_after(t):
        variant("v", t, "relative, with no __init__")
        assert python("-B", "-c", SCRIPT).wait() == 0
        return read_run("out").rows

    first = rows_after(0.25)
    assert rows_after(0.25) == first
    assert not {row.digest for row in rows_after(0.5)} & {row.digest for row in first}


@pytest.mark.parametrize("way", WAYS)
def test_from_python_every_way_of_importing_counts(way, monkeypatch):
    found = []
    for t in (0.25, 0.25, 0.5):
        with monkeypatch.context() as patch:  # As a new process would.
            variant("v", t, way)
            patch.setattr(sys, "dont_write_bytecode", True)
            patch.syspath_prepend(os.path.abspath("v"))
            before = set(sys.modules)
            family = Family("q", importlib.import_module("mine").bowl)
            found += run_here(small_grid([SCALCG], [family], [8]), "out")
            for name in set(sys.modules) - before:
                if name.partition(".")[0] in ("mine", "params", "relay", "lib", "pack"):
                    del sys.modules[name]
    assert found[0] == found[1]
    assert found[1].digest != found[2].digest


def test_a_module_that_was_edited_but_not_reloaded_vouches_for_no_row(monkeypatch, capsys):
    write(Path("params.py"), "T = 1")
    write(Path("models.py"), "import params" + BOWL.replace("= np.ar", "= params.T + np.ar"))
    monkeypatch.syspath_prepend(os.getcwd())
    family = [Family("q", importlib.import_module("models").bowl)]
    old = digests([SCALCG], family, "out")
    write(Path("params.py"), "T = 20")
    assert digests([SCALCG], family, "out") == old
    assert "params.py was edited after its import" in capsys.readouterr().err
    importlib.reload(sys.modules["params"])
    assert digests([SCALCG], family, "out") != old


def test_an_object_and_a_file_that_need_one_name_late_are_refused(monkeypatch):
    write(Path("params.py"), "T = 1")
    write(Path("models.py"), BOWL.replace("    weights =", "    import params\n    weights ="))
    monkeypatch.syspath_prepend(os.getcwd())
    family = Family("q", importlib.import_module("models").bowl)
    with pytest.raises(ValueError, match="two modules named params"):
        digests(rules(variant("old", 0.25)), [family])


def test_an_objects_late_import_is_not_taken_from_beside_a_file(monkeypatch):
    write(Path("params.py"), "T = 1")
    late = "    from params import T\n    weights = T *"
    write(Path("models.py"), BOWL.replace("    weights =", late))
    write(Path("v/params.py"), "raise RuntimeError")
    monkeypatch.syspath_prepend(os.getcwd())
    family = Family("q", importlib.import_module("models").bowl)
    assert digests(rules(write(Path("v/rule.py"), RULE)), [family])


def test_a_process_that_a_run_spawns_has_the_same_neighbours(monkeypatch):
    source = """
import multiprocessing, params
from concurrent.futures import ProcessPoolExecutor

def pooled(n):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(params.place).result() == "beside"
    return bowl(n)
"""
    write(Path("params.py"), "def place(): return 'elsewhere'")
    write(Path("v/params.py"), "def place(): return 'beside'")
    monkeypatch.syspath_prepend(os.getcwd())
    assert digests([SCALCG], [f"{write(Path('v/mine.py'), BOWL + source)}:pooled"], workers=1)


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are lazy from 3.14")
def test_a_notebooks_rule_may_be_annotated_with_a_name_that_is_never_imported():
    notebook = {}
    exec("T = 0.5" + WITH_T.replace("(step,", "(step: Absent,"), notebook)
    assert digests([Solver("s", {"method": notebook["rule"]})], workers=1) == [by_hand(0.5)]
    notebook["Absent"] = int
    assert notebook["rule"].__annotations__ == {"step": int}


def test_a_worker_that_finds_another_version_of_a_module_adds_no_row(monkeypatch):
    write(Path("here/models.py"), BOWL)
    write(Path("there/models.py"), BOWL.replace("1.0", "2.0"))
    monkeypatch.syspath_prepend(os.path.abspath("here"))
    family = Family("q", importlib.import_module("models").bowl)
    monkeypatch.syspath_prepend(os.path.abspath("there"))
    with pytest.raises(ValueError, match=r"worker has other code.*module models"):
        digests([SCALCG], [family], workers=1)


@pytest.mark.parametrize(
    "top",
    [
        "exec(open('far/params.py').read())",
        "import runpy; T = runpy.run_path('far/params.py')['T']",
        "from importlib import util; spec = util.spec_from_file_location('p', 'far/params.py')\n"
        "spec.loader.exec_module(p := util.module_from_spec(spec)); T = p.T",
    ],
)
def test_a_file_that_runs_another_by_its_path_vouches_for_no_row(top, capsys):
    for t in (0.25, 0.5):
        write(Path("far/params.py"), f"T = {t}")
        file = write(Path(f"v{t}/rule.py"), top + WITH_T)
        assert digests(rules(file), folder="out") == [by_hand(t)]
    assert "rule.py may run files that no import statement shows" in capsys.readouterr().err


MOVING = "import sys\n" + WITH_T.replace(
    "    return", "    sys.path.insert(0, 'far')\n    from params import T\n    return"
)


@pytest.mark.parametrize("in_notebook", [False, True])
def test_nor_does_an_object_whose_function_changes_the_path(in_notebook, monkeypatch):
    write(Path("models.py"), MOVING)
    monkeypatch.syspath_prepend(os.getcwd())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    exec(MOVING, notebook := {})
    rule = notebook["rule"] if in_notebook else importlib.import_module("models").rule
    path = sys.path.copy()
    for t in (0.25, 0.5):
        write(Path("far/params.py"), f"T = {t}")
        importlib.invalidate_caches()
        assert digests([Solver("s", {"method": rule})], folder="out") == [by_hand(t)]
        del sys.modules["params"]  # As in a new process.
        sys.path[:] = path


def test_a_neighbour_is_not_run_in_place_of_a_module_that_a_function_puts_on_the_path():
    write(Path("far/params.py"), "T = 0.25")
    write(Path("v/params.py"), "T = 0.5")
    [row] = run_here(small_grid(rules(write(Path("v/rule.py"), MOVING)), ["tridia"], [8]))
    assert "cannot tell which params is meant" in row.message


@pytest.mark.parametrize("workers", [0, 1])
def test_a_number_that_is_set_in_a_module_counts(workers, monkeypatch):
    write(Path("models.py"), "T = 1 / 4" + WITH_T)
    monkeypatch.syspath_prepend(os.getcwd())
    models = importlib.import_module("models")
    solvers = [Solver("s", {"method": models.rule})]
    for models.T in (0.25, 0.5):
        assert digests(solvers, folder="out", workers=workers) == [by_hand(models.T)]


def test_objects_of_one_name_are_told_apart(monkeypatch):
    source = """
def rule(step, theta): return 1
first = rule
def rule(step, theta): return 2

class Scaled:
    def __init__(self, t): self.__wrapped__, self.t = rule, t

rules = [first, rule, Scaled(1), Scaled(2), lambda step, theta: 1.0, lambda step, theta: 2.0]
"""
    write(Path("models.py"), source)
    monkeypatch.syspath_prepend(os.getcwd())
    families = [Family(f"p{k}", r) for k, r in enumerate(importlib.import_module("models").rules)]
    grid = SimpleNamespace(settings=small_grid().settings, solvers=[], problems=families)
    assert len(set(map(str, provenance.describe(grid)["problems"].values()))) == 6


def test_profile_says_when_two_folders_mean_different_problems_by_one_name(capsys):
    for name, t in (("a", 0.25), ("b", 0.25), ("c", 0.5)):
        digests([Solver(name)], [f"{variant(name, t)}:bowl"], f"out_{name}")
    assert main(["profile", "out_a", "out_b", "--json"]) == 0
    assert capsys.readouterr().err == ""
    assert main(["profile", "out_a", "out_c", "--json"]) == 0
    assert "out_c ran different code for the problem bowl" in capsys.readouterr().err
