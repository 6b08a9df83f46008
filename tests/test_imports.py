"""Imports run one way: no module reaches itself, and no layer imports a higher one."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FILES = {
    ".".join(file.relative_to(ROOT / home).with_suffix("").parts).removesuffix(".__init__"): file
    for home in ("src", "reproduction")
    for file in (ROOT / home).rglob("*.py")
}


def imported_by(file):
    """Ours, inside functions too."""
    names = set()
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            modules = (f"{node.module}.{alias.name}" for alias in node.names)
            names |= {name if name in FILES else node.module for name in modules}
    return names & FILES.keys()


GRAPH = {name: imported_by(file) for name, file in FILES.items()}


def test_there_is_no_cycle():
    assert len(list(TopologicalSorter(GRAPH).static_order())) == len(FILES) > 100


def test_the_table_reader_stands_apart():
    inside = {name for name in GRAPH if name.startswith("scalcg.tablereader")}
    uses = {other for name in inside for other in GRAPH[name]} - inside
    assert uses == {"scalcg.inputs.extras", "scalcg.inputs.names"}
    doors = {other for name in GRAPH.keys() - inside for other in GRAPH[name] & inside}
    assert doors == {"scalcg.tablereader"}


@pytest.mark.parametrize(
    ("layer", "forbidden"),
    [
        ("scalcg.formulas", ("solver", "compiler", "problems", "benchmark", "checking", "cli")),
        ("scalcg.solver", ("compiler", "problems", "benchmark", "checking", "cli")),
        ("scalcg.compiler", ("problems", "benchmark", "checking", "cli")),
        ("scalcg.problems", ("benchmark", "checking", "cli")),
        ("scalcg.benchmark", ("tablereader", "cli")),
        ("scalcg_reproduction", ("cli",)),
    ],
)
def test_no_layer_imports_a_higher_one(layer, forbidden):
    imports = {other for name in GRAPH if name.startswith(layer) for other in GRAPH[name]}
    assert imports
    assert [
        name for name in imports if name.startswith(tuple(f"scalcg.{f}" for f in forbidden))
    ] == []
