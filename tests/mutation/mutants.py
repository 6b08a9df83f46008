"""The mutants: all that Cosmic Ray's chosen operators make of the solver's files."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator

PACKAGE = Path("src/scalcg")
SCOPE = [
    "formulas/directions.py",
    "formulas/scaling.py",
    "formulas/restarts.py",
    "formulas/methods.py",
    "formulas/wolfe.py",
    "formulas/stopping.py",
    "solver/*.py",
    "solver/linesearch/*.py",
    "driver/conclusion.py",
    "driver/observers.py",
    "driver/refinement.py",
]

_INVERSES = ["Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "Pow_Mul"]
_NEGATIONS = [
    "Lt_GtE",
    "LtE_Gt",
    "Gt_LtE",
    "GtE_Lt",
    "Eq_NotEq",
    "NotEq_Eq",
    "Is_IsNot",
    "IsNot_Is",
]
_BOUNDARIES = ["Lt_LtE", "LtE_Lt", "Gt_GtE", "GtE_Gt"]
OPERATORS = [
    *(f"ReplaceBinaryOperator_{pair}" for pair in _INVERSES),
    *(f"ReplaceComparisonOperator_{pair}" for pair in _NEGATIONS + _BOUNDARIES),
    "ReplaceUnaryOperator_Delete_USub",
    "ReplaceUnaryOperator_Delete_Not",
    "AddNot",
    "ReplaceAndWithOr",
    "ReplaceOrWithAnd",
    "ReplaceTrueWithFalse",
    "ReplaceFalseWithTrue",
    "ReplaceBreakWithContinue",
    "ReplaceContinueWithBreak",
    "ExceptionReplacer",
    "NumberReplacer",
]


@dataclass(frozen=True)
class Mutant:
    """A changed text for one file. Its name depends on content alone, never on a line number."""

    file: str  # As `locate` takes it.
    name: str
    source: str
    named: bool = False

    def __str__(self):
        return f"{self.file}: {self.name}"


def locate(root, file):
    """A file is named from the package `scalcg`, or else from the project's root."""
    return root / file if file.startswith("reproduction/") else root / PACKAGE / file


def sources(root):
    """The text of each file in scope."""
    package, texts = root / PACKAGE, {}
    for pattern in SCOPE:
        paths = sorted(package.glob(pattern))
        if not paths:
            raise SystemExit(f"{PACKAGE / pattern} is gone: update SCOPE in {__file__}")
        for path in paths:
            texts[path.relative_to(package).as_posix()] = path.read_text(encoding="utf-8")
    return texts


def generate(file, source):
    """The mutants of one file, named by their function and their changed line."""
    names = Counter()
    # Each mutant costs a parse, so Cosmic Ray is given one top-level statement at a time.
    statements = [statement.get_code() for statement in get_ast(source).children]
    for k, statement in enumerate(statements):
        sites = _sites(list(ast_nodes(get_ast(statement))))
        for node, operator, occurrence in sorted(sites, key=lambda site: site[0].start_pos):
            mutated = mutate_code(statement, operator, occurrence)
            scope = node.search_ancestor("funcdef", "classdef")
            name = _changed_line(statement, mutated)
            name = f"{scope.name.value}: {name}" if scope else name
            names[name] += 1
            name += f" ({names[name]})" if names[name] > 1 else ""
            yield Mutant(file, name, "".join([*statements[:k], mutated, *statements[k + 1 :]]))


def _sites(nodes):
    for name in OPERATORS:
        operator = get_operator(f"core/{name}")()
        found = [node for node in nodes for _ in operator.mutation_positions(node)]
        # A number has two mutants, +1 and -1, of which we take the first.
        for occurrence in range(0, len(found), 2 if name == "NumberReplacer" else 1):
            node = found[occurrence]
            unchanged = node.type == "number" and float(node.value) + 1 == float(node.value)
            if not (unchanged or node.search_ancestor("decorator")):
                yield node, operator, occurrence


def _changed_line(source, mutated):
    lines = zip(source.splitlines(), mutated.splitlines(), strict=True)
    line = next(new for old, new in lines if old != new)
    return " ".join(line.partition("#")[0].split()).replace("[ ", "[").replace("( ", "(")
