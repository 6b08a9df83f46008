"""Run a user's file with its own neighbours, though another file has some of the same names.

Python keeps one module under each name. So a file's modules are in `sys.modules` only while it is
*shown*. They run from the source that was read when the file was first loaded, so that every
worker runs the same code.
"""

import os
import re
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from tempfile import TemporaryDirectory
from types import CodeType, FrameType, ModuleType
from typing import Any, cast

from scalcg.inputs import imports
from scalcg.inputs.imports import Source, Sources

_MAIN = "_scalcg_user_"  # In `sources`, the name of the file itself.


@dataclass(eq=False)
class Program:
    """A file, with every module of the user's that it imports or yet may."""

    sources: Sources = field(repr=False)
    folders: list[str]  # The file's own, and then any that it adds to `sys.path`.
    is_complete: bool = True
    modules: dict[str, ModuleType] = field(default_factory=dict, repr=False)
    main: ModuleType | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (tuple(self.sources.items()), tuple(self.folders))

    def run(self) -> ModuleType:
        """The file's module. It runs once in each process."""
        if self.main is None:
            source = self.sources[_MAIN]
            name = _MAIN + imports.digest({str(source.file): source})
            module = sys.modules[name] = module_from_spec(spec := _spec(name, source))
            with shown([self]):
                try:
                    cast(_Loader, spec.loader).exec_module(module)
                except (Exception, SystemExit) as error:
                    message = f"{source.file} failed to load: {type(error).__name__}: {error}"
                    raise ValueError(message) from error
                if not self.is_complete:
                    self._complete()
            self.main = module
        return self.main

    def _complete(self) -> None:
        """Add what its functions may import later, and refuse a neighbour that lost its name."""
        home = self.folders[0]
        self.folders += [folder for folder in sys.path if folder not in (home, *_view.path)]
        imports.gather(list(self.sources), self.sources, [home])
        self.is_complete = True
        own = {s.file for s in self.sources.values()}
        for module, source in self.sources.items():
            for name, _ in imports.imports_in(module, source):
                near = PathFinder.find_spec(name := name.partition(".")[0], [home])
                if not near or name in self.sources or near.origin in (None, *own):
                    continue
                used = imports.loaded(name) or imports.search(name, [home])
                if used and used.origin != near.origin and imports.is_installed(used):
                    raise ValueError(
                        f"{source.file} imports {name}, which is both {near.origin} and an "
                        "installed module; rename the first, or uninstall the second"
                    )


_latest: dict[Path, Program] = {}


def program_in(file: Path) -> Program:
    """Run the file, unless it has run and none of its sources has changed since."""
    with suppress(KeyError, OSError):
        if all(s == imports.read(s.file, s.folders) for s in _latest[file].sources.values()):
            return _latest[file]
    PathFinder.invalidate_caches()
    program = Program({_MAIN: imports.read(str(file))}, [str(file.parent)], is_complete=False)
    program.run()
    _latest[file] = program
    return program


@cache
def _received(sources: tuple[tuple[str, Source], ...], folders: tuple[str, ...]) -> Program:
    return Program(dict(sources), list(folders))


class _View:
    """The programs that are shown. As an import hook, it gives them their modules."""

    def __init__(self, programs: Sequence[Program]) -> None:
        self.programs, self.path = programs, sys.path.copy()
        if not programs:
            return
        self._homes = [program.folders[0] for program in programs]
        self._learner = next((p for p in programs if not p.is_complete), None)
        names = {name for program in programs for name in program.sources}
        if self._learner:  # It must import the user's modules afresh, or we would miss them.
            names |= {n for n in list(sys.modules) if imports.is_own(n) and not n.startswith(_MAIN)}
        self._hidden = {n: sys.modules.pop(n) for n in list(sys.modules) if _top(n) in names}
        for program in programs:
            sys.modules |= {n: m for n, m in program.modules.items() if self._owner(n) is program}
            sys.path[:0] = program.folders  # As for a script, and for any process that it starts.
        sys.meta_path.insert(0, self)

    def close(self) -> None:
        if self.programs:
            for name in list(sys.modules):
                if owner := self._owner(name):
                    owner.modules[name] = sys.modules.pop(name)
            sys.modules |= self._hidden
            sys.meta_path.remove(self)
            sys.path[:] = self.path

    def _owner(self, name: str) -> Program | None:
        """None also if two of the programs mean different modules by this name."""
        claims = [program for program in self.programs if _top(name) in program.sources]
        return claims[0] if len({p.sources[_top(name)] for p in claims}) == 1 else None

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        owner = self._owner(name)
        added = {folder for program in self.programs for folder in program.folders}
        if owner and name in owner.sources:
            # A function may have put another module of this name on `sys.path`.
            rival = PathFinder.find_spec(
                name, [f for f in sys.path if f not in {*added, *self.path}]
            )
            if "." not in name and rival and rival.origin not in (None, owner.sources[name].file):
                raise _unclear(name)
            return _spec(name, owner.sources[name])
        if "." in name and not owner:
            return None
        source = imports.locate(name, owner.sources if owner else {}, self._homes)
        if source and self._learner:
            return _spec(name, self._learner.sources.setdefault(name, source))
        is_claimed = any(name in program.sources for program in self.programs)
        is_by_user = any(is_users(frame) for frame, _ in traceback.walk_stack(None))
        if is_claimed or (source and source.file and is_by_user):
            raise _unclear(name)
        return None if owner else imports.search(name, added - set(self.path))


_view = _View(())


def show(programs: Sequence[Program]) -> None:
    global _view
    _view.close()
    _view = _View(programs)


@contextmanager
def shown(programs: Sequence[Program]) -> Iterator[None]:
    before = _view.programs
    show(programs)
    try:
        yield
    finally:
        show(before)


def check_apart(*groups: Sources) -> None:
    """Refuse a run whose parts mean two modules by a name that one of them imports as it runs."""
    items = (item for group in groups for item in group.items())
    for name in {_top(n) for item in items for n, is_late in imports.imports_in(*item) if is_late}:
        if len(rivals := {group[name] for group in groups if name in group}) > 1:
            files = " and ".join(sorted(source.file or source.folders[0] for source in rivals))
            raise ValueError(
                f"one run needs two modules named {name}, {files}; "
                "rename one, or import them at the top of their files and not inside a function"
            )


def is_users(frame: FrameType) -> bool:
    return isinstance(getattr(frame.f_globals.get("__spec__"), "loader", None), _Loader)


def _unclear(name: str) -> ValueError:
    """No ImportError, which the user's code may well catch."""
    return ValueError(f"cannot tell which {name} is meant; import it at the top of the file")


def _top(name: str) -> str:
    return name.partition(".")[0]


def _spec(name: str, source: Source) -> ModuleSpec:
    spec = ModuleSpec(name, None)
    if source.file:
        loader = _Loader(name, source.file, source.text) if source.file.endswith(".py") else None
        spec = spec_from_file_location(name, source.file, loader=loader) or spec
    spec.submodule_search_locations = list(source.folders) or None
    return spec


class _Loader(SourceFileLoader):
    """Runs the text that it is given. The file may be edited or absent, and its bytecode stale."""

    def __init__(self, name: str, file: str, text: bytes) -> None:
        super().__init__(name, file)
        self._text = text

    def get_code(self, name: str | None = None) -> CodeType:
        file = self.path
        # Numba caches beside the file that the code says it comes from. That cache overlooks edits
        # to other files, and ours would break the user's own `import`. So such code names a copy.
        if re.search(rb"numba|jit|\bcache\b", self._text):
            self._spare = TemporaryDirectory(prefix="scalcg-")
            Path(file := os.path.join(self._spare.name, Path(file).name)).write_bytes(self._text)
        return compile(self._text, file, "exec")
