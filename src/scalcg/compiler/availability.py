"""Whether code can be compiled here, and whether it already has been."""

import sys
import warnings
from functools import cache
from importlib.util import find_spec

KERNELS, LOOP = "kernels", "loop"  # The solver's compiled code, by its names in the cache.


def installed() -> bool:
    """Whether Numba is there, which takes no time to tell. It may still fail to load."""
    return sys.modules.get("numba") is not None or find_spec("numba") is not None


def usable() -> bool:
    """Whether Numba loads and compiles. Warns once if it is installed and does not load."""
    return installed() and _loads() and not sys.modules["numba"].config.DISABLE_JIT


@cache
def _loads() -> bool:
    try:
        import scalcg.compiler.compiling  # noqa: F401
    except Exception as error:  # A mismatched NumPy or LLVM raises errors of many kinds.
        warnings.warn(
            f"scalcg: Numba fails to load ({type(error).__name__}: {error}), so NumPy does the"
            " work. The results are the same, but take longer",
            RuntimeWarning,
            stacklevel=2,
        )
        return False
    return True


def is_cached(name: str) -> bool:
    """Whether the disk cache holds the entry point `name` for this source. Does not load Numba."""
    from scalcg.compiler import store

    return installed() and store.holds(name)
