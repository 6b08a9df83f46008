"""A run's folder: runs.csv, with runs.json beside it to say what produced the rows."""

import json
import math
import os
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from scalcg.benchmark.running.rows import ERROR, HEADER, Key, Row, from_bytes, is_header, to_lines
from scalcg.inputs.commandline import say
from scalcg.inputs.extras import require

FORMAT = 2
ROWS, METADATA, SUPERSEDED = "runs.csv", "runs.json", "superseded"
_CHECKSUMS = ".checksums"  # Of every line written to runs.csv, with its run's longest wall time.
_SHARED_BY_ALL_ROWS = ("code", "environment", "settings")


class NewerFormatError(ValueError):
    """The folder was written by a later release."""


@dataclass(frozen=True)
class Run:
    rows: list[Row]
    metadata: dict[str, Any]


def read_run(folder: str | Path) -> Run:
    """All the rows saved in `folder`, and the contents of its runs.json."""
    metadata = read_metadata(Path(folder))
    file = Path(folder) / ROWS
    try:
        return Run(from_bytes(file.read_bytes()), metadata)
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None


def own_rows(file: Path) -> list[Row]:
    """The rows of a runs.csv under any name. A damaged or foreign file has none."""
    if file.is_file():  # And no pipe, which can be read only once.
        with file.open("rb") as stream, suppress(ValueError):
            if is_header(header := stream.readline(len(HEADER) + 9)):
                content = header + stream.read()
                if last := content.rpartition(b"\n")[2]:
                    is_whole = last.count(b",") >= header.count(b",") and last.count(b'"') % 2 == 0
                    if is_whole and b"digest" not in header:  # In format 1 it ends in a message.
                        return from_bytes(content + b"\n")
                    say(f"{file}: its torn last line is ignored")
                return from_bytes(content)
    return []


def read_metadata(folder: Path) -> dict[str, Any]:
    file = folder / METADATA
    try:
        metadata = json.loads(file.read_bytes())
        if metadata["format"] <= FORMAT:
            for section in (*_SHARED_BY_ALL_ROWS, "solvers", "problems"):
                metadata[section].keys()
            return dict(metadata)
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ValueError(f"{file} is damaged") from None
    raise NewerFormatError(
        f"{file} has format {metadata['format']}, and this release of scalcg reads formats up to "
        f"{FORMAT}; upgrade scalcg"
    )


class Store:
    """The rows in a folder that hold for `description`. Open one with `locked_store`."""

    def __init__(self, folder: Path, description: dict[str, Any]) -> None:
        self.folder = folder
        self.metadata = {"format": FORMAT, **description, "worker_cpus": []}
        self.rows: dict[Key, Row] = {}
        self._waits: dict[Key, float] = {}  # No solve of the run took more wall time than this.

    def resume(self, wanted: set[Key], timeout: float | None) -> None:
        """Keep the saved rows that still hold. If any do not, first set the whole run aside."""
        if not (self.folder / ROWS).exists():
            return
        try:
            old = read_run(self.folder)
            if old.metadata["format"] == FORMAT:
                self._check_unedited(old.rows)
        except NewerFormatError:
            raise
        except (ValueError, FileNotFoundError) as error:
            say(f"The earlier run cannot be resumed ({error}); it is now in {self._set_aside()}")
            self._waits = {}
            return
        new = self.metadata
        changes = [
            f"{section}: {name}"
            for section in _SHARED_BY_ALL_ROWS
            for name in old.metadata[section] | new[section]
            if old.metadata[section].get(name) != new[section].get(name)
        ]
        if old.metadata["format"] != FORMAT:  # Its rows have no digests.
            changes = ["format"]
        if not changes:
            solvers, problems = (self._merge(key, old.metadata) for key in ("solvers", "problems"))
            held = (row for row in old.rows if row.solver in solvers and row.problem in problems)
            self.rows = {row.key: row for row in held}
            changes += sorted(f"solver {s}" for s in {row.solver for row in old.rows} - solvers)
            changes += sorted(f"problem {p}" for p in {row.problem for row in old.rows} - problems)
        # An error may be the machine's, or the time limit's, so its run is tried again.
        errors = {key for key in wanted & self.rows.keys() if self.rows[key].status == ERROR}
        # A row's seconds are CPU time, and so cannot show that a fresh run would end in time.
        kept = wanted & self.rows.keys() - errors
        slow = {key for key in kept if timeout and self._waits.get(key, math.inf) > timeout}
        changes += ["timeout"] * bool(slow)
        stale = len(old.rows) - len(self.rows) + len(slow)
        for key in slow | errors:
            del self.rows[key]
        self._waits = {key: self._waits.get(key, math.inf) for key in self.rows}
        if self.rows:
            new["worker_cpus"] = old.metadata.get("worker_cpus", [])
        if stale:
            say(
                f"{stale} saved rows no longer hold (changed {', '.join(changes)}); "
                f"the earlier run is now in {self._set_aside()}"
            )

    def add(self, rows: Sequence[Row], cpu: str | None, waits: Iterable[tuple[Key, float]]) -> None:
        for key, wait in waits:
            self._waits[key] = max(wait, self._waits.get(key, 0))
        if cpu and cpu not in self.metadata["worker_cpus"]:
            self.metadata["worker_cpus"] = sorted([*self.metadata["worker_cpus"], cpu])
            self._save_metadata()
        lines = to_lines(rows).encode()
        for name, content in ((_CHECKSUMS, self._checksums(rows)), (ROWS, lines)):
            with (self.folder / name).open("ab") as file:
                file.write(content)
        self.rows.update((row.key, row) for row in rows)

    def save(self, order: Sequence[Key]) -> None:
        """Rewrite both files, with the rows in `order` and then any others."""
        keys = dict.fromkeys([*order, *self.rows])
        # Rows first: those kept hold under the old metadata too, so a kill in between is harmless.
        rows = [self.rows[key] for key in keys if key in self.rows]
        _replace(self.folder / ROWS, (HEADER + to_lines(rows)).encode())
        _replace(self.folder / _CHECKSUMS, self._checksums(rows))
        self._save_metadata()

    def _check_unedited(self, rows: Sequence[Row]) -> None:
        """Raise if another program has rewritten a line. Deleting or sorting lines is harmless."""
        content = (self.folder / ROWS).read_bytes()
        found = content[: content.rfind(b"\n") + 1].splitlines()
        header, *lines = (HEADER + to_lines(rows)).encode().splitlines()
        if (file := self.folder / _CHECKSUMS).exists():  # A copied folder may lack it.
            waits = {line[:8]: line[9:] for line in file.read_bytes().split(b"\n")[:-1]}
            known = [(row, x) for row, x in zip(rows, lines, strict=True) if _crc(x) in waits]
            self._waits = {row.key: float(waits[_crc(line)] or "inf") for row, line in known}
            lines = [line for _, line in known]
        ours = {header, *lines, b""}
        for number, line in enumerate(found, 1):
            if line not in ours:
                raise ValueError(f"line {number} of {ROWS} was changed, perhaps by a spreadsheet")

    def _checksums(self, rows: Sequence[Row]) -> bytes:
        lines = zip(rows, to_lines(rows).encode().splitlines(), strict=True)
        return b"".join(b"%b %r\n" % (_crc(x), self._waits.get(r.key, math.inf)) for r, x in lines)

    def _save_metadata(self) -> None:
        _replace(self.folder / METADATA, json.dumps(self.metadata, indent=2).encode() + b"\n")

    def _merge(self, section: str, old: dict[str, Any]) -> set[str]:
        """Take over the entries that this grid lacks, and name all that are unchanged."""
        merged = self.metadata[section] = old[section] | self.metadata[section]
        return {name for name, entry in old[section].items() if merged[name] == entry}

    def _set_aside(self) -> Path:
        places = (self.folder / SUPERSEDED / str(number) for number in count(1))
        place = next(place for place in places if not place.exists())
        place.mkdir(parents=True)
        for name in (ROWS, METADATA):
            if (self.folder / name).exists():
                _replace(place / name, (self.folder / name).read_bytes())
        return place


@contextmanager
def locked_store(folder: Path, description: dict[str, Any]) -> Iterator[Store]:
    """The folder for this process alone. The system releases the lock even after kill -9."""
    filelock = require("filelock", "reproduce")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = filelock.FileLock(folder / ".lock").acquire(timeout=0)
    except filelock.Timeout:
        raise ValueError(
            f"another run is writing to {folder}; wait for it, or choose another folder"
        ) from None
    with lock:
        yield Store(folder, description)


def _crc(line: bytes) -> bytes:
    return b"%08x" % zlib.crc32(line)


def _replace(file: Path, content: bytes) -> None:
    draft = file.with_name(f".{file.name}.draft")
    with draft.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    draft.replace(file)
