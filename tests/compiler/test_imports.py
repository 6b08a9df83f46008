"""Imports run one way within the compiler, those inside functions included."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import scalcg.compiler

MODULES = {path.stem: path for path in Path(scalcg.compiler.__file__).parent.glob("*.py")}


def imported_by(path):
    names = set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
    return {module for module in MODULES if f"scalcg.compiler.{module}" in names}


def test_there_is_no_cycle():
    order = list(TopologicalSorter({m: imported_by(p) for m, p in MODULES.items()}).static_order())
    assert order.index("store") < order.index("loop") < order.index("backends")
