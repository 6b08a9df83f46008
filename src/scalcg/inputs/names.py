"""Look a name up in a table, with a suggestion when it is mistyped."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import TypeVar

T = TypeVar("T")

_LONGEST_LIST = 20


def lookup(kind: str, name: object, table: Mapping[str, T]) -> T:
    """Return `table[name]`, or raise a ValueError that names the `kind` of thing sought."""
    if isinstance(name, str) and name in table:
        return table[name]
    message = f"unknown {kind} {name!r}"
    if close := get_close_matches(str(name).lower(), table, n=1):
        message += f" (did you mean {close[0]!r}?)"
    if 0 < len(table) <= _LONGEST_LIST:
        message += f"; choose from {', '.join(table)}"
    raise ValueError(message)
