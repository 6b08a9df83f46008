"""Optional dependencies: import one, or say in a line how to install it."""

import importlib
import sys
from contextlib import nullcontext
from types import ModuleType

from scalcg.inputs import signals


class MissingExtraError(ImportError):
    """A feature needs a package that a plain install leaves out."""


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, which the optional dependency group `extra` provides.

    A Ctrl-C waits for the import, since a package that is half imported stays broken.
    """
    package = module.partition(".")[0]
    try:
        with nullcontext() if module in sys.modules else signals.held():
            return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if (error.name or package).partition(".")[0] != package:
            raise  # It is installed but broken, which the original error explains better.
        raise MissingExtraError(
            f'{package} is not installed; in a clone of scalcg run: pip install ".[{extra}]"'
        ) from None
