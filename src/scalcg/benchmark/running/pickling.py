"""Pickle a user's objects. Those of a script or a notebook go by value."""

import io
from typing import Any

from scalcg.inputs.extras import require


def dumps(value: object) -> bytes:
    class Pickler(require("cloudpickle", "reproduce").Pickler):  # type: ignore[misc]
        def reducer_override(self, part: Any) -> Any:
            try:
                return super().reducer_override(part)
            except NameError:  # From 3.14 an annotation may name what only a type checker imports.
                lazy, part.__annotations__ = part.__annotate__, {}
                reduced = super().reducer_override(part)
                part.__annotate__ = lazy
                return reduced

    Pickler(stream := io.BytesIO()).dump(value)
    return stream.getvalue()
