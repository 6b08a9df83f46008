"""Where compiled code finds the parts of a Python object and of a NumPy array, in 8-byte words."""

from typing import Any

from scalcg.compiler.lanes import DOUBLE, INT64

HEADER = object.__basicsize__ // 8
HAS_PLAIN_HEADER = HEADER == 2  # Not so in a Python that is free-threaded.
REFERENCES, TYPE = 0, 1  # In a plain header.
DATA, RANK, SHAPE, STRIDES, _, DTYPE = range(HEADER, HEADER + 6)


def peek(builder: Any, address: Any, *places: int) -> Any:
    """The word at the first place after `address`, then that at the next after it, and so on."""
    for place in places:
        words = builder.inttoptr(address, INT64.as_pointer())
        address = builder.load(builder.gep(words, [INT64(place)]))
    return address


def data_of(builder: Any, array: Any) -> Any:
    """The pointer to the entries of a NumPy array, from the address of the object."""
    return builder.inttoptr(peek(builder, array, DATA), DOUBLE.as_pointer())


def length_of(builder: Any, array: Any) -> Any:
    return peek(builder, array, SHAPE, 0)
