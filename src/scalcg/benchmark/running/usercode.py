"""A user's `file.py:name`, held as source so that any worker runs exactly the same code."""

from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, Self

from scalcg.inputs import loading
from scalcg.inputs.programs import Program, program_in


@dataclass(frozen=True)
class UserCode:
    path: Path
    name: str
    program: Program = field(repr=False)
    constants: tuple[tuple[str, str], ...] | None = None  # As typed. Only a rule has them.

    @classmethod
    def read_rule(cls, text: str) -> Self:
        reference, constants = loading.split_pairs(text)
        return replace(cls.read(reference), constants=tuple(sorted(constants.items())))

    @classmethod
    def read(cls, reference: str) -> Self:
        path, name = loading.split(reference)
        return cls(path, name, program_in(path))

    @cache  # noqa: B019 - The program lasts as long as the process in any case.
    def load(self) -> Any:
        found = loading.pick(self.program, self.path, self.name)
        return found if self.constants is None else loading.as_rule(found, self.reference())

    def reference(self, folder: Path = Path()) -> str:
        """`file.py:name,constant=value`, as it would be typed if the file were in `folder`."""
        head = f"{folder / self.path.name}:{self.name}"
        return loading.join_pairs(head, dict(self.constants or ()))

    def __str__(self) -> str:
        return self.reference(self.path.parent)
