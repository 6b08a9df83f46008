"""A solver as a command line names it, and the command line that replays a run."""

import shlex

from scalcg.benchmark.running.grid import Solver, Task, refuse_unsuited
from scalcg.benchmark.running.peers import PEERS
from scalcg.benchmark.running.perturbation import Perturbation
from scalcg.formulas.methods import METHODS
from scalcg.inputs import loading
from scalcg.inputs.loading import UserCode
from scalcg.inputs.names import lookup

_PARTS = ("scaling", "restart", "preset", "search", "infer", "sigma1", "sigma2", "backend")
_LIMITS = ("max_step", "ftol", "maxiter", "maxtime")
_OPTIONS = dict.fromkeys([*_PARTS, *_LIMITS, "name"])

SYNTAX = (
    f"{', '.join(METHODS)} or your rule as file.py:name, then any constants of the rule and "
    "options of scalcg.minimize, as in rule.py:dai_liao,t=0.1,search=wolfe"
)


def parse_solver(text: str, *, peers: bool = True) -> Solver:
    """The solver is named as typed, without files, unless the option `name` says otherwise."""
    method, pairs = loading.split_pairs(text)
    shown = {key: _without_file(value) for key, value in pairs.items()}
    typed = loading.join_pairs(_without_file(method), shown)
    constants = {}
    if loading.names_file(method):
        constants = dict.fromkeys(loading.constants_of(UserCode.read(method).load()))
    elif method in PEERS and not peers:
        raise ValueError(f"{method} keeps no history; run it with scalcg bench")
    else:
        lookup("method", method, {**METHODS, **PEERS} if peers else METHODS)
    refuse_unsuited(pairs.keys() - constants)
    for key in pairs:
        lookup("constant or option" if constants else "option", key, constants | _OPTIONS)
        if key in constants and key in _OPTIONS:
            raise ValueError(
                f"{key} is both a parameter of {method} and an option of the solver; "
                "rename the parameter"
            )
    name = pairs.pop("name", typed) or method
    options = {key: loading.read_value(pairs.pop(key)) for key in list(pairs) if key in _OPTIONS}
    if method in PEERS:
        return Solver(name, options, peer=method)
    return Solver(name, {"method": loading.join_pairs(method, pairs), **options})


def _without_file(text: str) -> str:
    return text.rpartition(":")[2]


def replay_command(task: Task) -> str | None:
    """The `scalcg solve` that ends on this run's digest, or None if no command line can say it."""
    settings, moved = task.settings, task.settings.perturbation
    options = {"gtol": settings.gtol, "maxfev": settings.maxfev, **task.solver.options}
    gtol, maxfev = options.pop("gtol"), options.pop("maxfev")
    problem = task.problem.name if task.problem.source is None else task.problem.source
    method = options.pop("method", "scalcg")
    if (
        task.solver.peer
        or not options.keys() <= _OPTIONS.keys()
        or not all(
            isinstance(part, str | int | float | UserCode | None)
            for part in (problem, method, *options.values())
        )
        or (moved and moved != Perturbation(moved.seed, moved.kind))
    ):
        return None
    words = ["scalcg", "solve", problem, "-n", task.n]
    words += ["--method", loading.join_pairs(str(method), options), "--gtol", gtol]
    if maxfev is not None:
        words += ["--maxfev", maxfev]
    if settings.backend != "auto":
        words += ["--backend", settings.backend]
    if moved:
        words += ["--perturb", moved.kind, "--seed", moved.seed]
    return shlex.join(map(str, words))
