"""Spare each mutant the compilation of the loop, which takes far longer than its tests."""

import hashlib
import sys
from pathlib import Path

_ONLY_IN_THE_LOOP = ("formulas", "solver")


def keep_the_loop_in_python():
    """Python runs the same source to the same bits. It affects this process alone.

    The kernels and the problems are still compiled when asked for. They hold none of the solver's
    source, so their cache is told to overlook it.
    """
    from scalcg.compiler import backends, sources

    package = Path(sources.PACKAGE)
    files = [f for f in sorted(package.rglob("*.py")) if _is_outside(f.relative_to(package))]
    digest = hashlib.sha256(repr([file.read_bytes() for file in files]).encode()).hexdigest()
    replacements = [
        (sources, "digest", lambda: digest),
        (backends, "is_compilable", lambda _: False),
    ]
    for module, name, replacement in replacements:
        getattr(module, name)  # Fail if it has been renamed.
        setattr(module, name, replacement)
    sys.modules["scalcg.compiler.loop"] = None  # So no mutant's loop can enter that cache.


def _is_outside(file):
    return file.parts[0] not in _ONLY_IN_THE_LOOP
