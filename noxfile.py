"""The project's commands. Each session sets up its own environment: `nox -l` lists them."""

from pathlib import Path
from tempfile import TemporaryDirectory

import nox

nox.needs_version = ">=2025.2"
nox.options.default_venv_backend = "uv|virtualenv"
nox.options.reuse_venv = "yes"
nox.options.sessions = ["lint", "types", "verify", "gate"]

ROOT = Path(__file__).parent
PROJECT = nox.project.load_toml("pyproject.toml")
EVERY_EXTRA = ",".join(PROJECT["project"]["optional-dependencies"])
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
# These are slow or hard to build, so an older release with a wheel beats a newer one without.
WHEELS = [f"--only-binary={package}" for package in ("numba", "llvmlite", "z3-solver")]


def install(session: nox.Session, extras: str, *groups: str) -> None:
    """Install the checkout with these extras and dependency groups."""
    wanted = nox.project.dependency_groups(PROJECT, *groups)
    session.install("-e", f".[{extras}]", *wanted, *WHEELS, env={"UV_COMPILE_BYTECODE": "1"})


def run_tests(session: nox.Session, extras: str, group: str, *options: str) -> None:
    thorough = ["thorough"] if "--thorough" in session.posargs else []
    install(session, extras, group, *thorough)
    arguments = [*options, *session.posargs]
    session.run("pytest", "-q", "-n", "auto", "--dist=worksteal", *arguments, env=ONE_THREAD)


def run_every_test(session: nox.Session) -> None:
    run_tests(session, EVERY_EXTRA, "test", "--verdicts-first")


@nox.session
def theorems(session: nox.Session) -> None:
    """Check the paper's statements on the shipped code, and print a verdict on each."""
    only = ["-m", "statement", "--override-ini=testpaths=property_tests paper_checks"]
    run_tests(session, "fast,check", "theorems", *only)


@nox.session
def verify(session: nox.Session) -> None:
    """Print those verdicts, and run every other test. `-- --thorough` adds cvc5, and effort."""
    run_every_test(session)


@nox.session
def prove(session: nox.Session) -> None:
    """Check the convergence theory in Coq, which must be installed. `-- --help` lists options."""
    session.install("-e", ".")
    session.run("python", "-m", "paper_checks.coq", *session.posargs)


@nox.session(python=["3.11", "3.13", "3.14"])
def pythons(session: nox.Session) -> None:
    """Run every test on the oldest supported Python, and on the two newest that we have tried."""
    run_every_test(session)


@nox.session
def portability(session: nox.Session) -> None:
    """Check that other CPUs, libraries and versions give the same bits. `-- arm64` picks one."""
    install(session, "fast", "portability")
    session.run("python", "-m", "tests.portability", *session.posargs)


@nox.session
def frameworks(session: nox.Session) -> None:
    """Test objectives written in JAX and PyTorch, which are too large for `verify` to install."""
    install(session, "fast", "test", "frameworks")
    session.run("pytest", "-q", "tests/solver/test_frameworks.py", *session.posargs)


@nox.session
def reproduce(session: nox.Session) -> None:
    """Run the paper's experiment and write the report. `-- --help` lists the options."""
    on_cluster = any(argument.startswith("--scheduler") for argument in session.posargs)
    install(session, "reproduce,cluster" if on_cluster else "reproduce")
    session.run("scalcg-reproduce", *session.posargs)


@nox.session
def sensitivity(session: nox.Session) -> None:
    """Measure what the results owe to rounding, to the caps and to CONMIN's search."""
    install(session, "reproduce")
    session.run("python", "-m", "scalcg_reproduction.sensitivity", *session.posargs)


@nox.session
def replicate(session: nox.Session) -> None:
    """Compare the methods on CUTEst's large problems. Importing them can take over a minute."""
    install(session, "reproduce,peers", "replicate")
    session.run("python", "-m", "scalcg_reproduction.replication", *session.posargs)


@nox.session
def gate(session: nox.Session) -> None:
    """Fail if an algorithm has drifted from its baseline. `-- --record` accepts a change."""
    install(session, "reproduce")
    session.run("python", "-m", "scalcg_reproduction.gate", *session.posargs)


@nox.session
def mutation(session: nox.Session) -> None:
    """Check that the tests and the gate catch faults planted in the solver."""
    install(session, EVERY_EXTRA, "test", "mutation")
    session.run("python", "-m", "tests.mutation", *session.posargs, env=ONE_THREAD)


@nox.session
def bench(session: nox.Session) -> None:
    """Measure speed and evaluations beside the peers. `-- -k overhead` picks a part."""
    install(session, EVERY_EXTRA, "test")
    options = ["--benchmark-columns=min,median,rounds", "--benchmark-sort=name"]
    session.run("pytest", "-q", "tests/benchmarks", *options, *session.posargs, env=ONE_THREAD)


@nox.session
def lint(session: nox.Session) -> None:
    """Run ruff on all code."""
    session.install(*nox.project.dependency_groups(PROJECT, "lint"))
    session.run("ruff", "check")
    session.run("ruff", "format", "--check")


@nox.session
def types(session: nox.Session) -> None:
    """Run strict mypy on the source of both packages, as each system would see it."""
    install(session, EVERY_EXTRA, "types")
    for platform in ("linux", "win32", "darwin"):
        session.run("mypy", "--platform", platform)


NUMPY_ALONE = """
import importlib.util, numpy, scalcg, scalcg.problems
assert not any(map(importlib.util.find_spec, ["numba", "scipy"])), "not a clean environment"
assert "site-packages" in scalcg.__file__, "not the installed package"
problem = scalcg.problems.get("ext_rosenbrock", n=2000)
result = scalcg.minimize(problem.fun_and_grad, problem.x0, jac=True)
print(result)
assert result.success
"""


@nox.session(reuse_venv=False)
@nox.parametrize("source", ["wheel", "git"], ids=["wheel", "git"])
def package(session: nox.Session, source: str) -> None:
    """Install the wheel, or the last commit by its git URL, and use it outside the checkout."""
    with TemporaryDirectory() as folder, session.chdir(folder):
        url = f"git+{ROOT.as_uri()}"
        if source == "wheel":
            session.install("build")
            session.run("python", "-m", "build", "--outdir", folder, ROOT, silent=True)
            url = next(Path(folder).glob("*.whl")).as_uri()
        session.install(f"scalcg @ {url}")
        session.run("python", "-c", NUMPY_ALONE)
        session.run("scalcg", "solve", "tridia")
        session.install(f"scalcg[reproduce] @ {url}")
        session.run("scalcg-reproduce", "--sizes", "1000")
