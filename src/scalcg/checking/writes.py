"""Where the user's files write to something, on any path and whoever calls the code.

This goes by names, so it can take two things of one name for the same. It then refuses a proof that
it need not. What it misses is still among the printed hypotheses.
"""

import ast
import gc
import linecache
import re
from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scalcg.checking.reach import CONSTANTS, CONSTRUCTORS, Kind, Place

MUTABLE = (list, dict, set, np.ndarray)
_ANY = "*"  # For a name that the code computes.
_CHANGING_METHODS = {
    *("append", "extend", "insert", "remove", "pop", "clear", "sort", "reverse", "update"),
    *("setdefault", "popitem", "add", "discard", "fill", "put", "__setitem__"),
}


class _Write(NamedTuple):
    """To what is called `name`. If `of_class` is given, it is an attribute of `self` there."""

    kind: Kind
    name: str
    of_class: str | None = None


class Writes:
    """Those of these files."""

    def __init__(self, files: Iterable[str]) -> None:
        self._lines: dict[_Write, str] = {}
        every: list[ast.AST] = []
        for file in sorted(file for file in files if file.endswith(".py") and Path(file).is_file()):
            every += (nodes := list(ast.walk(tree := ast.parse(Path(file).read_bytes()))))
            spaces = {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
            spaces |= {node.name for node in nodes if isinstance(node, ast.ClassDef)}
            for node, scopes in _run_later(tree, []):
                for write in _made_by(node, scopes, spaces):
                    self._lines.setdefault(write, quoted(file, getattr(node, "lineno", 0)))
        holds = set(_bindings(every))
        for write in (queue := [write for write in self._lines if write.kind == "contents"]):
            holder, part, _ = write.name.partition("[]")
            for held in {_name_of(b, bool(part)) for a, b in holds if a == holder}:
                if (further := _Write("contents", held)) not in self._lines:
                    self._lines[further] = self._lines[write]
                    queue.append(further)

    def to(self, place: Place, classes: list[str]) -> str | None:
        """A line that writes there, if the formula uses objects of these classes."""
        name, value = re.sub(r"^_[^_]\w*?(?=__)", "", place.name.rpartition(".")[2]), place.value
        names = [name, _ANY] if isinstance(value, CONSTANTS + MUTABLE) else [name]
        harmful = [_Write(k, n, c) for k in place.kinds for n in names for c in (None, *classes)]
        if isinstance(value, MUTABLE):  # Under this name, or another that holds it.
            tables = [table for table in gc.get_referrers(value) if type(table) is dict]
            names = [key for table in tables for key, x in table.items() if x is value]
            names.append(_name_of(name, place.is_part))
            names += [f"{name}[]" for name in names if isinstance(value, np.ndarray)]  # A view.
            harmful += [_Write("contents", name) for name in names]
        return next((self._lines[write] for write in harmful if write in self._lines), None)


def quoted(file: str, line: int) -> str:
    return f"`{linecache.getline(file, line).strip()}` ({Path(file).name}, line {line})"


def _run_later(node: ast.AST, scopes: list[ast.AST]) -> Iterator[tuple[ast.AST, list[ast.AST]]]:
    """The code that loading the file does not run, with the definitions or the guard around it."""
    if any(not isinstance(scope, ast.ClassDef) for scope in scopes):
        yield node, scopes
    is_main = isinstance(node, ast.If) and "__name__" in ast.unparse(node.test) and not scopes
    if is_main or isinstance(
        node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda | ast.ClassDef
    ):
        scopes = [*scopes, node]
    for child in ast.iter_child_nodes(node):
        yield from _run_later(child, scopes)


def _made_by(node: ast.AST, scopes: list[ast.AST], spaces: set[str]) -> Iterator[_Write]:
    """`spaces` are the names that may be of modules or classes, which nothing can freeze."""

    def attribute(owner: ast.AST, name: str, kind: Kind = "attribute") -> Iterator[_Write]:
        classes = [scope.name for scope in scopes if isinstance(scope, ast.ClassDef)]
        if _name(owner) in (*spaces, "cls", "type", "__class__"):
            yield from (_Write("global", name), _Write("frozen attribute", name))
        if _name(owner) != "self" or not classes:
            yield _Write(kind, name)
        elif getattr(scopes[-1], "name", "") not in CONSTRUCTORS:
            yield _Write(kind, name, classes[-1])

    def contents(table: ast.AST, key: ast.AST | None = None) -> Iterator[_Write]:
        yield _Write("contents", _name(table))
        match table:
            case ast.Attribute(owner, "__dict__") | ast.Call(ast.Name("vars"), [owner]):
                yield from attribute(owner, _key(key), "frozen attribute")
            case ast.Call(ast.Name("globals")):
                yield _Write("global", _key(key))

    is_store = isinstance(getattr(node, "ctx", None), ast.Store | ast.Del)
    match node:
        case ast.Name(name) if is_store:
            if isinstance(scopes[-1], ast.If):
                yield _Write("global", name)
            for line in ast.walk(scopes[-1]):
                if isinstance(line, ast.Global | ast.Nonlocal) and name in line.names:
                    yield _Write("global" if isinstance(line, ast.Global) else "nonlocal", name)
        case ast.Attribute(owner, name) if is_store:
            yield from attribute(owner, name)
        case ast.Call(ast.Name("setattr"), [owner, key, _]):
            yield from attribute(owner, _key(key))
        case ast.Call(ast.Attribute(_, "__setattr__"), [owner, key, _]):
            yield from attribute(owner, _key(key), "frozen attribute")
        case ast.Subscript(table, key) if is_store:
            yield from contents(table, key)
        case ast.Attribute(table, method) if method in _CHANGING_METHODS:
            yield from contents(table)
        case ast.AugAssign(table) | ast.keyword("out", table):
            yield from contents(table)


def _bindings(nodes: list[ast.AST]) -> Iterator[tuple[str, str]]:
    """Pairs of names, of which the first may come to hold what the second does."""
    calls = [
        {_name(x) for x in (node.func, *node.args, *(k.value for k in node.keywords))}
        for node in nodes
        if isinstance(node, ast.Call)
    ]
    for node in nodes:
        match node:
            case ast.Assign(value=value) | ast.AnnAssign(value=value) | ast.NamedExpr(value=value):
                for target in getattr(node, "targets", None) or [vars(node)["target"]]:
                    sides = (map(_name, getattr(x, "elts", [x])) for x in (target, value))
                    yield from zip(*sides, strict=False)
            case ast.For(target, value) | ast.comprehension(target, value):
                yield _name(target), _name_of(_name(value), is_part=True)
            case ast.FunctionDef(_, signature) | ast.Lambda(signature):
                name = getattr(node, "name", None)
                given = {_name(x) for x in (*signature.defaults, *signature.kw_defaults)}
                given = given.union(*(call for call in calls if name in call))
                parameters = (x.arg for x in ast.walk(signature) if isinstance(x, ast.arg))
                yield from product(parameters, given)


def _name(node: ast.AST | None) -> str:
    """The last name in `a.b` or `a.b()`, and "b[]" for `a.b[0]`."""
    match node:
        case ast.Name(name) | ast.Attribute(_, name):
            return name
        case ast.Subscript(inner) | ast.Call(inner):
            return _name_of(_name(inner), isinstance(node, ast.Subscript))
    return ""


def _name_of(name: str, is_part: bool) -> str:
    return name.removesuffix("[]") + "[]" if is_part else name


def _key(node: ast.AST | None) -> str:
    return str(node.value) if isinstance(node, ast.Constant) else _ANY
