"""The commands, called as a user would call them."""

import csv
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from scalcg import minimize, problems
from scalcg.benchmark import Grid, Perturbation, Solver, read_run
from scalcg.benchmark.running import scoring
from scalcg.benchmark.running.naming import replay_command
from scalcg.cli import COMMANDS, main
from tests.benchmark_suite.support import BOWL, RULE, run_here, write

SMALL = "--problems tridia cosine --sizes 10 2e1 --workers 0 --backend numpy"
COSTS = "solver,problem,cost\na,p,1\na,q,4\nb,p,2\nb,q,inf\n"
CONSTANTS = """
from scalcg import Direction, Method

def dai_liao(step, theta, t=1.0, *, sigma1=None):
    return Direction(g=-1, s=(step.gy - t * step.gs) / step.ys)

def by_hand(step, theta):
    return dai_liao(step, theta, 0.25)

def needy(step, theta, t):
    return dai_liao(step, theta, t)

whole = Method(dai_liao)

def halving(phi, f0, slope0, alpha):
    alpha *= 4
    while phi(alpha)[0] > f0 + 0.1 * alpha * slope0:
        alpha /= 2
    return alpha
"""


@pytest.fixture
def scalcg(tmp_path, monkeypatch, capsys):
    """Run a command line in a folder with a user's files; return its code, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    write(Path("mine.py"), "def broken(step, theta):\n    return step.typo\n" + RULE + BOWL)
    write(Path("dl.py"), CONSTANTS)
    write(Path("unfinished.py"), "def rule(")
    write(Path("costs.csv"), COSTS)

    def call(line):
        try:
            code = main(shlex.split(line))
        except SystemExit as exit:
            code = exit.code
        return code, *capsys.readouterr()

    return call


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_an_example(scalcg, command):
    code, out, _ = scalcg(f"{command} --help")
    assert code == 0
    assert re.search(rf"(?i)example.*\n\s*scalcg {command}", out, re.DOTALL)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("slove tridia", "did you mean 'solve'"),
        ("problems trida", "did you mean 'tridia'"),
        ("solve trida", "did you mean 'tridia'"),
        ("solve tridia -n 1", "needs n >= 2"),
        ("solve tridia -n 2.5", "positive whole number"),
        ("solve tridia -n 9 --gtol -1", "gtol"),
        ("solve tridia --method conmim", "did you mean 'conmin'"),
        ("solve tridia --method scipy-cg", "run it with scalcg bench"),
        ("solve tridia --plot figure.doc", "must end in .png"),
        ("solve cosine -n 9 --method mine.py:broken,restart=angle", "(mine.py, line 2)"),
        ("solve mine.py:bow", "did you mean 'bowl'"),
        ("solve mine.py:rule", "TypeError"),
        ("bench cg_descent", "did you mean 'cg-descent'"),
        ("bench scg,scalling=spectral", "did you mean 'scaling'"),
        ("bench scg,preset=papr", "did you mean 'paper'"),
        ("bench scg,maxiter=many", "maxiter"),
        ("bench scipy-cg,preset=paper", "takes no options"),
        ("bench absent.py:rule", "no such file"),
        ("bench unfinished.py:rule", "SyntaxError"),
        ("bench dl.py:dai_liao,tt=1", "unknown constant or option 'tt' (did you mean 't'?)"),
        ("bench dl.py:dai_liao,sigma1=0.1", "both a parameter of dl.py:dai_liao and an option"),
        ("bench dl.py:dai_liao,t=0,1", "t must be a number, not '0,1'"),
        ("bench dl.py:dai_liao,t=1,t=2", "t is given twice"),
        ("bench dl.py:needy", "needs a value for t"),
        ("bench scg,resume=run.npz", "no solver takes resume"),
        ("bench scg,eps=0.01", "no solver takes eps"),
        ("bench scg,t=1", "unknown option 't'"),
        ("solve tridia --seed 1", "needs --perturb"),
        ("bench --sizes 1e30", "no memory can hold vectors of size 1e+30"),
        ("solve tridia -n 1e30", "no memory can hold"),
        ("problems -n 1e30", "no memory can hold"),
        ("bench --repeats 1e30", "repeats must be"),
        ("bench --timeout 0", "timeout must be"),
        ("bench --timeout nan", "timeout must be"),
        ("bench scg,search=wolf", "did you mean 'wolfe'"),
        ("bench scg,search=dl.py:halvng", "did you mean 'halving'"),
        ("bench scg,infer=maybe", "infer"),
        ("bench scg,max_step=0", "max_step"),
        ("bench scg scg", "appears 2 times"),
        ("bench --szes 10", "did you mean --sizes"),
        ("bench --workers -1", "at least 0"),
        (f"bench {SMALL} --out costs.csv", "costs.csv"),
        ("profile absent.csv", "absent.csv: No such file"),
        ("profile costs.csv -o table.doc", "must end in"),
        ("profile costs.csv -o costs.csv", "is an input"),
        ("profile costs.csv --solvers aa", "did you mean 'a'"),
        ("profile costs.csv --encoding latin-99", "unknown encoding"),
    ],
)
def test_a_mistake_gets_a_message_and_exit_code_2(scalcg, line, message):
    code, out, err = scalcg(line)
    assert (code, out) == (2, "")
    assert message in err.splitlines()[-1]


def test_problems(scalcg):
    listed = [line.split()[1] for line in scalcg("problems")[1].splitlines()[1:]]
    as_json = json.loads(scalcg("problems --json -n 10")[1])
    as_csv = csv.DictReader(scalcg("problems --csv -n 10")[1].splitlines())
    assert listed == [p["key"] for p in as_json] == [p["key"] for p in as_csv]
    assert listed == list(problems.ANDREI70)
    assert as_json[listed.index("ext_rosenbrock")]["f0"] == pytest.approx(5 * 24.2)
    assert problems.get("tridia").formula in scalcg("problems tridia")[1]


def test_solve_shows_the_convergence(scalcg):
    code, out, _ = scalcg("solve tridia -n 10 --plot figures/tridia.png")
    assert code == 0
    assert re.search(r"max\|g\|\n +0 +1 +5\.40+e\+01.*CONVERGED", out, re.DOTALL)
    assert Path("figures/tridia.png").read_bytes().startswith(b"\x89PNG")


def test_solve_for_a_script(scalcg):
    code, out, _ = scalcg("solve mine.py:bowl -n 9 --method mine.py:rule --maxfev 4 --json")
    result = json.loads(out, parse_constant=pytest.fail)
    assert (code, result["status"], result["evaluations"]) == (1, "max_evaluations", 4)
    assert (len(result["x"]), result["history"]["f"][0]) == (9, 22.5)


def test_a_users_numba_cache_is_unharmed(scalcg):
    source = """
import numba, numpy as np

@numba.njit(cache=True)
def fun_and_grad(x):
    return (x * x).sum(), 2 * x

problem = fun_and_grad, np.ones(3)
"""
    write(Path("jitted.py"), source)
    assert scalcg("solve jitted.py:problem --backend numpy")[0] == 0
    script = "import jitted; print(jitted.fun_and_grad(jitted.problem[1])[0])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "3.0\n"


def test_solve_offers_no_peer(scalcg):
    assert "scipy" not in scalcg("solve tridia --method scpy-cg")[2]


@pytest.mark.parametrize("perturbation", [None, Perturbation(3), Perturbation(3, "scale")])
def test_solve_replays_a_row(scalcg, perturbation):
    solvers = [
        Solver("default"),
        Solver("paper", {"method": "scg", "restart": "angle", "preset": "paper", "ftol": 1e-9}),
        Solver("mine", {"method": "dl.py:dai_liao,t=0.1", "gtol": 1e-3}),
        Solver("search", {"search": "dl.py:halving", "infer": False, "max_step": 0.5}),
    ]
    grid = Grid(
        solvers,
        ["tridia", "mine.py:bowl"],
        [30],
        maxfev=40,
        perturbation=perturbation,
    )
    rows = run_here(grid)
    assert len({row.digest for row in rows}) == len(rows)
    for task, row in zip(grid.tasks, rows, strict=True):
        line = replay_command(task).removeprefix("scalcg ")
        assert f"digest: {row.digest}\n" in scalcg(line)[1]
        assert json.loads(scalcg(f"{line} --json")[1])["digest"] == row.digest


def test_no_command_replays_a_peer_or_an_object():
    solvers = [Solver("peer", peer="scipy-cg"), Solver("object", {"scaling": lambda step: 1.0})]
    assert [replay_command(task) for task in Grid(solvers, ["tridia"], [4]).tasks] == [None, None]


def test_a_rules_constants_reach_the_workers_and_the_record(scalcg):
    solvers = "dl.py:by_hand dl.py:dai_liao,t=0.25 dl.py:whole,t=1/4 dl.py:dai_liao"
    assert (
        scalcg(f"bench {solvers} --problems ext_beale --sizes 4 --workers 1 --backend numpy")[0]
        == 0
    )
    saved = read_run("out/bench")
    by_hand, constant, method, default = (row.digest for row in saved.rows)
    assert by_hand == constant == method != default
    assert saved.metadata["solvers"]["dai_liao,t=0.25"]["method"].startswith(
        "dl.py:dai_liao,t=0.25 "
    )


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("search=armijo", {"search": "armijo"}),
        ("search=exact,max_step=1/8", {"search": "exact", "max_step": 0.125}),
        ("infer=true", {"infer": True}),
        ("infer=FALSE", {"infer": False}),
    ],
)
def test_a_solvers_options_reach_minimize(scalcg, text, options):
    problem = problems.get("tridia", n=20)
    expected = minimize(problem.fun_and_grad, problem.x0, jac=True, method="scg", **options)
    out = scalcg(f"solve tridia -n 20 --method scg,{text} --json")[1]
    assert json.loads(out)["x"] == expected.x.tolist()


def test_a_users_search_is_held_as_a_rule_is(scalcg):
    write(Path("searches/mine.py"), CONSTANTS)
    line = "bench scg,search=searches/mine.py:halving --problems tridia --sizes 4 --backend numpy"
    assert scalcg(f"{line} --workers 1")[0] == 0
    first = read_run("out/bench")
    [(name, options)] = first.metadata["solvers"].items()
    assert (name, options["search"].split()[0]) == ("scg,search=halving", "mine.py:halving")
    write(Path("searches/mine.py"), CONSTANTS.replace("/= 2", "/= 3"))
    assert "changed solver scg,search=halving" in scalcg(f"{line} --workers 0")[2]
    assert read_run("out/bench").rows[0].digest != first.rows[0].digest


def test_bench_then_profile(scalcg):
    line = f"bench scg,preset=paper mine.py:rule,name=HS scipy-cg {SMALL}"
    code, table, progress = scalcg(line)
    assert code == 0
    assert "12/12" in progress
    code, out, err = scalcg(f"{line} --json")
    assert "Reusing 12 of 12 rows" in err
    rows = read_run("out/bench").rows
    assert [row["seconds"] for row in json.loads(out)] == [row.seconds for row in rows]
    assert [row.solver for row in rows[::4]] == ["scg,preset=paper", "HS", "scipy-cg"]

    code, out, _ = scalcg("profile out/bench -o p.png p.svg p.PDF t.md t.tex t.csv")
    assert code == 0
    assert table.startswith(out)
    starts = {"p.png": b"\x89PNG", "p.svg": b"<?xml", "p.PDF": b"%PDF"}
    starts |= {"t.md": b"| solver", "t.tex": b"% By evaluations", "t.csv": b"solver,"}
    assert all(Path(name).read_bytes().startswith(start) for name, start in starts.items())


@pytest.mark.parametrize("repeats", ["", "--repeats 2"])
def test_bench_warns_of_a_search_that_keeps_state(scalcg, repeats, monkeypatch):
    monkeypatch.setattr(scoring, "_SHORT_SECONDS", 60)
    counter = "import itertools; calls = itertools.count(9)\n"
    write(Path("c.py"), counter + CONSTANTS.replace("*= 4", "*= 4 + 1 / next(calls)"))
    line = f"bench scg,search=c.py:halving scg {SMALL} --maxfev 30 {repeats}"
    for _ in ("run", "reused"):
        assert "repeats disagree in 4 of 8 runs, such as scg,search=halving on" in scalcg(line)[2]


def test_a_rules_constant_may_be_called_eps(scalcg):
    write(Path("e.py"), CONSTANTS.replace("t=1.0", "eps=1.0").replace("- t *", "- eps *"))
    assert scalcg("solve tridia -n 4 --method e.py:dai_liao,eps=0.5 --backend numpy")[0] == 0


def test_a_users_restart_test_and_the_strong_wolfe_search(scalcg):
    write(Path("often.py"), "def third(step):\n    return step.k % 3 == 0")
    spec = "scg,restart=often.py:third,search=strong-wolfe"
    [row] = json.loads(scalcg(f"bench {spec} {SMALL} --problems tridia --sizes 10 --json")[1])
    solved = json.loads(scalcg(f"solve tridia -n 10 --method {spec} --backend numpy --json")[1])
    tridia = problems.get("tridia", n=10)
    parts = {"method": "scg", "restart": lambda step: step.k % 3 == 0, "search": "strong-wolfe"}
    result = minimize(tridia.fun_and_grad, tridia.x0, jac=True, backend="numpy", **parts)
    assert (row["f"], row["restarts"]) == (result.fun, result.restarts)
    assert solved["digest"] == row["digest"]


def test_bench_gives_the_share_of_restarts(scalcg):
    out = scalcg(f"bench mine.py:rule mine.py:rule,restart=none scg {SMALL}")[1]
    shares = [row.restarts / row.iterations for row in read_run("out/bench").rows]
    said = re.findall(r"(\S+): in the average run (\d+)% of the steps were restarts", out)
    assert [name for name, _ in said] == ["rule", "rule,restart=none"]
    assert int(said[0][1]) == round(25 * sum(shares[:4])) > int(said[1][1])


@pytest.mark.parametrize("command", ["bench --workers 1 --sizes 4 --problems", "solve -n 4"])
def test_a_users_prints_go_to_stderr(tmp_path, command):
    noise = "print('py'); os.write(1, b'raw'); os.name == 'posix' and ctypes.CDLL(None).puts(b'C')"
    source = f"import ctypes, os\n{noise}" + BOWL.replace(
        "    weights =", f"    {noise}\n    weights ="
    )
    write(tmp_path / "loud.py", source)
    line = [sys.executable, "-m", "scalcg.cli", *command.split(), "loud.py:bowl", "--json"]
    done = subprocess.run([*line, "--backend=numpy"], capture_output=True, text=True, cwd=tmp_path)
    assert json.loads(done.stdout)
    assert done.stderr.count("raw") > 1


def test_profile_takes_our_own_names_as_they_are(scalcg):
    names = ["total", "problem", "p(4)", "P(4)", "a  b", "a b", "n = 4", "fail"]
    write(Path("odd.py"), BOWL + f"suite = dict.fromkeys({names}, bowl)")
    line = "bench scg sfr,name=SCG --problems odd.py:suite --sizes 4 --workers 0 --backend numpy"
    table = scalcg(line)[1]
    assert table.startswith(scalcg("profile out/bench")[1])

    def ratios(options):
        return json.loads(scalcg(f"profile out/bench {options} --json")[1])["ratios"]

    assert [len(each) for each in ratios("--cost time").values()] == [8, 8]
    assert len(ratios("--ignore total")["SCG"]) == 7
    write(Path("t.csv"), "problem,n,A\ntotal variation,4,1\n")
    assert len(ratios("t.csv --cost NF --missing-failed")["A"]) == 9
    assert "did you mean 'seconds'" in scalcg("profile out/bench --cost secnds")[2]


def test_profile_says_when_times_compare_compiled_code_with_python(scalcg):
    scalcg(f"bench scg mine.py:rule scg,search=armijo scipy-cg {SMALL} --maxfev 9")
    assert "compiled" not in scalcg("profile out/bench --json --cost seconds")[2]
    file = Path("out/bench/runs.json")
    write(file, file.read_text("utf-8").replace('"backend": "numpy"', '"backend": "auto"'))
    said = scalcg("profile out/bench --json --cost cpu")[2]
    assert "compiled code with Python, which ran rule, scg,search=armijo." in said
    for options in ("", "--cost seconds --solvers scg scipy-cg"):
        assert "compiled" not in scalcg(f"profile out/bench --json {options}")[2]


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("suffix", ["png", "svg", "pdf", "eps"])
def test_missing_glyphs_get_one_note(scalcg, suffix):
    write(Path("costs.csv"), COSTS.replace("\nb,", "\n共轭,"))
    _, note, wrote = scalcg(f"profile costs.csv -o p.{suffix}")[2].splitlines()
    assert note.startswith(f"p.{suffix} shows boxes for 共轭,")
    assert wrote == f"Wrote p.{suffix}"


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are lazy from 3.14")
def test_a_rule_may_be_annotated_with_a_name_that_is_never_imported(scalcg):
    write(
        Path("dl.py"), CONSTANTS.replace("dai_liao(step, theta, t=", "dai_liao(step: No, theta, t=")
    )
    assert scalcg("solve tridia -n 4 --method dl.py:dai_liao,t=0.5")[0] == 0


def test_bench_reports_runs_that_raise(scalcg):
    code, _, err = scalcg(f"bench mine.py:broken,restart=angle scalcg {SMALL} --quiet")
    assert code == 1
    assert err.startswith("4 of 8 runs raised an error")
    assert "AttributeError" in err


def test_profile_for_a_script(scalcg):
    write(Path("more.csv"), "solver,problem,cost\nc,q,2\n")
    _, out, _ = scalcg("profile costs.csv more.csv --json --missing-failed --solvers c a")
    assert json.loads(out)["ratios"] == {"c": [None, 1], "a": [1, 2]}
    assert not Path("profile.png").exists()


def test_profile_minds_what_produced_the_rows(scalcg):
    scalcg(f"bench scg {SMALL} --out one")
    scalcg(f"bench sfr {SMALL} --out two --gtol 0.1")
    assert "differ in their settings" in scalcg("profile one two --json")[2]
    write(Path("two/runs.json"), '{"format": 99}')
    assert "upgrade scalcg" in scalcg("profile one two/runs.csv --json")[2]


def test_with_numpy_alone(tmp_path):
    script = """
import sys
for name in "numba scipy matplotlib tqdm loky threadpoolctl filelock distributed".split():
    sys.modules[name] = None
from scalcg.cli import main
print([main(line.split()) for line in ("problems", "solve cosine", "bench")])
main(["--help"])
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path, check=True
    )
    assert "[0, 0, 2]\nusage: scalcg COMMAND" in done.stdout
    assert re.fullmatch(r'scalcg: error: .*pip install "\.\[reproduce\]"\n', done.stderr)


@pytest.mark.skipif(os.name != "posix", reason="a closed pipe is reported otherwise")
def test_a_closed_pipe_is_no_error():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "scalcg.cli", "problems"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
