"""Spare each mutant the compilation of the loop, which takes far longer than its tests."""

import sys


def keep_the_loop_in_python():
    """Python runs the same source to the same bits. It affects this process alone.

    The kernels and the problems are still compiled when asked for. They hold none of the solver's
    source, so their cache outlives every mutant.
    """
    from scalcg.compiler import backends

    assert callable(backends.is_compilable)  # Fail if it has been renamed.
    backends.is_compilable = lambda loop: False
    sys.modules["scalcg.compiler.loop"] = None  # So that nothing compiles it by another way.
