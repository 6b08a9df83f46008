"""A run's state as plain arrays, and as a file. docs/checkpoints.md describes the format."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np

from scalcg.arithmetic.sums import Vector
from scalcg.driver.driver import Driver
from scalcg.formulas.methods import METHODS, Method
from scalcg.inputs.objective import DifferencedObjective
from scalcg.solver.state import Point, State
from scalcg.status import Status, Stop

FORMAT = "scalcg checkpoint"
VERSION = 1  # Raise it with any change to `State`, and teach `restore` the old one.

Entries = Mapping[str, Any]
Path = str | os.PathLike[str]


class Mark(NamedTuple):
    """The scalars of a run between two rounds.

    A budget can run out in the middle of a round. That leaves the iterate and d as they were, so
    with the last mark they make the state from which the round can be taken again.
    """

    numbers: tuple[Any, ...]
    entries_of_history: int
    stop: Stop | None


def mark(driver: Driver) -> Mark:
    objective = driver.objective
    numbers = (*_read_the_state(driver), *(attrgetter(n)(objective) for n in objective.CHANGES))
    return Mark(numbers, len(driver.history or ()), driver.stop)


def is_mid_round(driver: Driver) -> bool:
    """Whether the loop ended before a step, for a reason that new options could lift."""
    status = driver.stop and driver.stop.status
    before_a_step = status is Status.SMALL_CHANGE and not driver.state.awaits_turn
    return before_a_step or status in (Status.MAX_EVALUATIONS, Status.MAX_TIME)


def entries_of(driver: Driver, at: Mark) -> dict[str, Any]:
    """They share the run's vectors."""
    state, kinds = driver.state, _numbers(driver)
    entries: dict[str, Any] = {"format": FORMAT, "version": VERSION, "seconds": driver.seconds}
    entries |= _choices(driver)
    entries |= {name: kinds[name](value) for name, value in zip(kinds, at.numbers, strict=True)}
    for role, point in _points(state, state.best is not state.current).items():
        entries |= {f"{role}.{name}": getattr(point, name) for name in Point.__slots__}
    entries |= _vectors(state)
    if at.stop and at.stop.status is not Status.MAX_ITERATIONS:
        entries |= {"status": int(at.stop.status), "message": at.stop.message}
    for name in driver.history.__slots__ if driver.history is not None else ():
        entries[f"history.{name}"] = getattr(driver.history, name)[: at.entries_of_history]
    return {name: np.asarray(value) for name, value in entries.items()}


def restore(driver: Driver, entries: Entries) -> None:
    """Give a new run the state of a saved one."""
    if "format" not in entries or str(entries["format"]) != FORMAT:
        raise ValueError("it is not a checkpoint of scalcg")
    if (version := _number(entries, "version", int)) > VERSION:
        raise ValueError(f"it has format {version}, and this release reads up to {VERSION}")
    for name, ours in _choices(driver).items():
        if (saved := str(entries[name])) != ours:
            option = name.removeprefix("options.")
            raise ValueError(f"its run has {option} = {saved}, but this call has {ours}")

    state = driver.state
    for name, kind in _numbers(driver).items():
        owner, _, last = name.rpartition(".")
        setattr(attrgetter(owner)(driver), last, _number(entries, name, kind))
    state.best = state.spare if "state.best.x" in entries else state.current
    vectors = _vectors(state)
    for role, point in _points(state, state.best is state.spare).items():
        point.f, point.gnorm = (_number(entries, f"{role}.{n}", float) for n in ("f", "gnorm"))
        point.evaluated = _number(entries, f"{role}.evaluated", bool)
        vectors |= {f"{role}.x": point.x, f"{role}.g": point.g}
    for name, vector in vectors.items():
        if (entry := entries[name]).shape != vector.shape or entry.dtype.name != "float64":
            raise ValueError(f"it is damaged: {name} has shape {entry.shape}, of {entry.dtype}")
        vector[:] = entry

    driver.seconds = _number(entries, "seconds", float)
    if "status" in entries:
        driver.stop = Stop(Status(_number(entries, "status", int)), str(entries["message"]))
    if driver.history is not None:
        if "history.f" not in entries:
            raise ValueError("its run kept no history, but this call has history=True")
        for name in driver.history.__slots__:
            setattr(driver.history, name, entries[f"history.{name}"].tolist())


def _number(entries: Entries, name: str, kind: type) -> Any:
    if type(value := entries[name].tolist()) is not kind:
        raise ValueError(f"it is damaged: {name} is not one {kind.__name__}")
    return value


def _scalars(path: str, record: Any) -> Iterator[tuple[str, type]]:
    for field in fields(record):
        if field.type in (float, int, bool):
            yield f"{path}.{field.name}", field.type
        elif is_dataclass(field.type) and field.type is not Point:
            yield from _scalars(f"{path}.{field.name}", field.type)


_OF_THE_STATE = dict(_scalars("state", State))
_read_the_state = attrgetter(*_OF_THE_STATE)


def _numbers(driver: Driver) -> dict[str, type]:
    """The scalars of the state and of the objective, by their paths from the driver."""
    changes = driver.objective.CHANGES
    return _OF_THE_STATE | {f"objective.{name}": kind for name, kind in changes.items()}


def _points(state: State, with_best: bool) -> dict[str, Point]:
    return {"state.current": state.current} | ({"state.best": state.best} if with_best else {})


def _vectors(state: State) -> dict[str, Vector]:
    """The others that the run will read before it writes them."""
    wanted = ["d", *["s_r", "y_r"] * state.has_pair, *["trial.g"] * state.awaits_turn]
    if state.twins:
        wanted += ["twins.pg", "twins.u", *["twins.u_r", "twins.py_r"] * state.has_pair]
        wanted += ["twins.pg_trial"] * state.awaits_turn
    return {f"state.{name}": attrgetter(name)(state) for name in wanted}


def _choices(driver: Driver) -> dict[str, str]:
    """All that a resumed run must share with the saved one, as far as that can be written down."""
    objective, units = driver.objective, driver.units
    choices = {"shape": objective.shape, **driver.options.choices}
    choices["x_scale"] = units and _fingerprint(units.scale)
    if isinstance(objective, DifferencedObjective):
        choices |= {"eps": _fingerprint(objective.eps), "jac": None}
    else:
        choices |= {"eps": None, "jac": "given"}
    return {f"options.{name}": _described(choice) for name, choice in choices.items()}


def _fingerprint(numbers: Vector | None) -> str | None:
    """Tells them from others in a checkpoint, and in the message that refuses one."""
    if numbers is None:
        return None
    checksum = crc32(numbers.astype("<f8", copy=False).data)
    return f"{numbers.min():g} to {numbers.max():g} (checksum {checksum:08x})"


def _described(choice: Any) -> str:
    """In words that hold in any process. A function is known by its name alone."""
    if isinstance(choice, Method):
        if name := next((name for name, method in METHODS.items() if method == choice), None):
            return name
        return f"Method({', '.join(_described(getattr(choice, f.name)) for f in fields(choice))})"
    if isinstance(choice, partial):
        constants = (f"{name}={_described(v)}" for name, v in sorted(choice.keywords.items()))
        return f"{_described(choice.func)}({', '.join(constants)})"
    if isinstance(choice, str | int | float | tuple | None):
        return str(choice)
    return str(getattr(choice, "__name__", type(choice).__name__))


def write(path: Path, entries: Entries) -> None:
    """The file appears whole or not at all, and is on the disk before it replaces the last one."""
    target = os.path.realpath(path)
    draft = f"{target}.{os.urandom(4).hex()}.part"
    try:
        with open(draft, "xb") as file:
            np.savez(file, **entries)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with suppress(OSError):
            os.unlink(draft)


def resume(driver: Driver, path: Path) -> None:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"resume must be the path of a checkpoint, not {type(path).__name__}")
    try:
        with _opened(path) as entries:
            restore(driver, entries)
    except ValueError as error:
        raise ValueError(f"cannot resume from {os.fspath(path)}: {error}") from None


@contextmanager
def _opened(path: Path) -> Iterator[Entries]:
    """Each array is read when it is asked for, so a long run needs no room for a second state."""
    with open(path, "rb") as file:
        if not b"PK\x03\x04".startswith(file.read(4)):
            raise ValueError("it is not a checkpoint of scalcg")
        try:
            with np.lib.npyio.NpzFile(file) as entries:
                yield entries
        except (ValueError, MemoryError):
            raise
        except Exception as error:  # A damaged archive raises errors of many kinds.
            raise ValueError(f"it is cut short or damaged ({error})") from None
