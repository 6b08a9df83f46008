"""The one way to compiled code, and the one fallback. Importing this does not load Numba."""

import os
import sys
import threading
from collections.abc import Callable, Hashable
from importlib.util import find_spec
from typing import Any, TypeVar

from scalcg.compiler.store import complain
from scalcg.inputs import signals
from scalcg.inputs.extras import require

T = TypeVar("T")

# For the whole process. They decide the speed, and never a result.
ready: dict[Hashable, Any] = {}
refused: set[Hashable] = set()

_lock = threading.RLock()
_is_cut_off = False


def installed() -> bool:
    """Whether Numba is there, which takes no time to tell. It may still fail to load."""
    return sys.modules.get("numba") is not None or find_spec("numba") is not None


def obtain(key: Hashable, make: Callable[[], T], insist: bool = False) -> T | None:
    """What `make` loads or compiles, which it is asked for once; or None if NumPy must serve.

    Signals are held meanwhile, so any exception is the compiler's own. `insist` lets it out.
    """
    if key not in ready and (insist or key not in refused):
        if _is_cut_off:
            obstacle = "another thread was using it when this process was forked"
        else:
            with _lock, signals.held():
                obstacle = "" if key in ready else _attempt(key, make, insist)
        if key not in ready:
            refused.add(key)
        if obstacle:
            outcome = "so NumPy does the work. The results are the same, but take longer"
            complain("fallback", f"Numba cannot be used ({obstacle}), {outcome}")
    return ready.get(key)


def _attempt(key: Hashable, make: Callable[[], Any], insist: bool) -> str:
    """Returns what stood in the way, if the user should hear of it."""
    try:
        if insist or installed():
            if require("numba", "fast").config.DISABLE_JIT:
                return "NUMBA_DISABLE_JIT is set" if insist else ""
            ready[key] = make()
    except Exception as error:  # A mismatched NumPy, LLVM or Numba raises errors of many kinds.
        if insist:
            raise
        return f"{type(error).__name__}: {error}".strip().splitlines()[0]
    return ""


def _after_fork() -> None:
    """A thread that was inside Numba is gone, and has left it locked and half changed for good.

    To make the fork wait for that thread could deadlock, and Python drops a Ctrl-C in such a wait.
    """
    global _is_cut_off
    spec = getattr(sys.modules.get("numba"), "__spec__", None)
    _is_cut_off |= getattr(spec, "_initializing", False)
    numbas = getattr(sys.modules.get("numba.core.compiler_lock"), "global_compiler_lock", None)
    for lock in (_lock, getattr(numbas, "_lock", _lock)):
        if lock.acquire(blocking=False):
            lock.release()
        else:
            _is_cut_off = True


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_after_fork)
