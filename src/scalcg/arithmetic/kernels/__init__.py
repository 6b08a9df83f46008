"""All of the solver's vector work, behind one interface with a NumPy and a Numba back end."""

from importlib.util import find_spec

from scalcg.arithmetic.kernels.interface import Vector, Vectors
from scalcg.arithmetic.kernels.numpy_vectors import NumpyVectors
from scalcg.inputs.extras import require
from scalcg.inputs.names import lookup

__all__ = ["Vector", "Vectors", "choose", "uses_numba"]

# Below this size the compiled kernels save too little to repay the loading of Numba.
NUMBA_FROM = 1000


def uses_numba(backend: str, n: int) -> bool:
    """Whether the option `backend` selects Numba for n variables."""
    wanted = lookup("backend", backend, {"auto": None, "numpy": False, "numba": True})
    if wanted:
        require("numba", "fast")
    return (n >= NUMBA_FROM and find_spec("numba") is not None) if wanted is None else wanted


def choose(backend: str, n: int) -> type[Vectors]:
    """The back end that the option `backend` selects for n variables."""
    if uses_numba(backend, n):
        from scalcg.arithmetic.kernels.numba_vectors import NumbaVectors

        return NumbaVectors
    return NumpyVectors
