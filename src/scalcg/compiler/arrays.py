"""A traced vector, which is indexed and sliced as a NumPy array is, but checks no bounds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import scalcg.compiler.operations  # noqa: F401  Lets the elementary functions run on its entries.
from scalcg.compiler.lanes import INT64, Lanes, Place


@dataclass(eq=False)
class Array:
    data: Any
    """An LLVM pointer to doubles."""
    size: Lanes

    @property
    def builder(self) -> Any:
        return self.size.place.builder

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, slice):
            return Place(self.builder).spread(self.builder.load(self._address(index)))
        assert index.step is None, "a traced slice is contiguous"
        start = 0 if index.start is None else index.start
        stop = self.size if index.stop is None else self._position(index.stop)
        return Array(self._address(start), stop - self._position(start))

    def __setitem__(self, index: int | Lanes, value: Any) -> None:
        self.builder.store(Place(self.builder).spread(value).first(), self._address(index))

    def _position(self, index: int | Lanes) -> Lanes:
        """Only a plain integer can count from the end."""
        if isinstance(index, int) and index < 0:
            return self.size + index
        return Place(self.builder).spread(index, INT64)

    def _address(self, index: int | Lanes) -> Any:
        return self.builder.gep(self.data, [self._position(index).first()])
