"""Read a solver from a command line: a method, a peer or a file, then any `,option=value`."""

import ast
import re
from pathlib import PurePath

from scalcg.benchmark import PEERS, Solver
from scalcg.benchmark.running.grid import names_file
from scalcg.formulas.methods import METHODS
from scalcg.inputs.names import lookup

_OPTIONS = dict.fromkeys(
    [
        "scaling",
        "restart",
        "preset",
        "ftol",
        "maxiter",
        "maxtime",
        "sigma1",
        "sigma2",
        "backend",
        "name",
    ]
)

SYNTAX = (
    f"{', '.join(METHODS)} or your rule as file.py:name, then any options of scalcg.minimize, as "
    "in scg,scaling=anticipative,preset=paper"
)


def parse_solver(text: str) -> Solver:
    """The solver is named as typed, without the file, unless the option `name` says otherwise."""
    method, *pairs = re.split(r",(?=[^,/\\]*=)", text)  # A folder's name may hold a comma.
    name = ",".join([PurePath(method).name.rpartition(":")[2], *pairs])
    options: dict[str, object] = {}
    for pair in pairs:
        option, _, value = pair.partition("=")
        lookup("option", option, _OPTIONS)
        if option == "name":
            name = value
        else:
            options[option] = _literal(value)
    if not names_file(method):
        lookup("method", method, {**METHODS, **PEERS})
    if method in PEERS:
        return Solver(name, options, peer=method)
    return Solver(name or method, {"method": method, **options})


def _literal(text: str) -> object:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text
