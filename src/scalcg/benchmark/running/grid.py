"""What to run: solvers x problems x sizes, as small picklable descriptions."""

import math
import re
import sys
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

import scalcg
from scalcg import problems
from scalcg.benchmark.running.peers import PEERS
from scalcg.benchmark.running.perturbation import Perturbation
from scalcg.benchmark.running.rows import Key
from scalcg.compiler import backends
from scalcg.inputs.loading import UserCode, names_file
from scalcg.inputs.names import lookup
from scalcg.inputs.programs import Program
from scalcg.problems.problem import Problem

_REFUSED = {"resume": "every run starts at x0", "eps": "every problem gives its gradient"}
_MOST_REPEATS = 1000


@dataclass(frozen=True)
class Solver:
    """A name for the rows, with keywords for `scalcg.minimize` or else the name of a peer.

    `search` and `restart` may be `file.py:name`, and so may `method`, with any `,constant=value`
    after it. The options win over the grid's gtol and maxfev.
    """

    name: str
    options: Mapping[str, Any] = field(default_factory=dict)
    peer: str | None = None

    def __post_init__(self) -> None:
        _check_name("solver", self.name)
        options = dict(self.options)
        if self.peer is not None:
            lookup("peer", self.peer, PEERS)
            if options:
                raise ValueError(f"the peer {self.peer} takes no options")
        refuse_unsuited([key for key, value in options.items() if value is not None])
        for option in ("method", "search", "restart"):
            if isinstance(text := options.get(option), str) and names_file(text):
                options[option] = UserCode.read(text, is_rule=option == "method")
        object.__setattr__(self, "options", options)

    @property
    def programs(self) -> list[Program]:
        return [part.program for part in self.options.values() if isinstance(part, UserCode)]

    def keywords(self) -> dict[str, Any]:
        return {k: v.load() if isinstance(v, UserCode) else v for k, v in self.options.items()}

    def check(self) -> None:
        """Raise now what every run would raise: a missing package, or a bad option."""
        if self.peer:
            PEERS[self.peer].load()
            return
        try:
            start_only(self.keywords())
        except (TypeError, ValueError) as error:
            raise ValueError(f"solver {self.name}: {error}") from error


@dataclass(frozen=True)
class Family:
    """A problem by name, at any size: a built-in one, or the caller's own if there is a `source`.

    A source is a `problems.Problem` or a pair `(fun_and_grad, x0)`, which has its own size, or a
    function of n that returns either.
    """

    name: str
    source: Any = None

    def __post_init__(self) -> None:
        _check_name("problem", self.name)

    @classmethod
    def parse(cls, text: str) -> list[Self]:
        """A built-in key, or `file.py:name` for a source or for a dict of them by name."""
        if not names_file(text):
            return [cls(text)]
        code = UserCode.read(text)
        if isinstance(source := code.load(), Mapping):
            if not source:
                raise ValueError(f"{text} holds no problem")
            return [cls(name, code) for name in source]
        return [cls(source.key if isinstance(source, Problem) else code.name, code)]

    def sizes(self, wanted: Sequence[int]) -> Sequence[int]:
        source = self.load()
        if self.source is None or callable(source):
            return wanted
        return [self._as_problem(source).n]

    def build(self, n: int, backend: str = "auto") -> Problem:
        if self.source is None:
            return problems.get(self.name, n=n, backend=backend)
        source = self.load()
        problem = self._as_problem(source(n) if callable(source) else source)
        if problem.n != n:
            raise ValueError(f"problem {self.name} gave an x0 of size {problem.n} for n = {n}")
        return problem

    def load(self) -> Any:
        """The source itself, from its file if it has one."""
        source = self.source.load() if isinstance(self.source, UserCode) else self.source
        return source[self.name] if isinstance(source, Mapping) else source

    def _as_problem(self, source: Any) -> Problem:
        if isinstance(source, Problem):
            return source
        try:
            fun_and_grad, x0 = source
            return Problem(self.name, x0, fun_and_grad)
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"problem {self.name} must be a Problem or a pair (fun_and_grad, x0), or a "
                f"function of n that returns one: {error}"
            ) from None


@dataclass(frozen=True)
class Settings:
    """What all the runs of a grid share. `backend` and `repeats` change only their times."""

    gtol: float
    maxfev: int
    backend: str
    perturbation: Perturbation | None
    repeats: int | None


@dataclass(frozen=True)
class Task:
    solver: Solver
    problem: Family
    n: int
    settings: Settings

    @property
    def key(self) -> Key:
        return self.solver.name, self.problem.name, self.n

    @property
    def programs(self) -> list[Program]:
        """The user's files, which must be shown while it runs."""
        source = self.problem.source
        return self.solver.programs + ([source.program] if isinstance(source, UserCode) else [])


class Grid:
    """Every solver on every problem at every size. Bad input is refused here, before any run.

    `backend` is that of the built-in problems; "numpy" also keeps the solvers from being compiled.
    Each run is solved `repeats` times, with a problem's solvers taking turns, and the least time is
    kept. By default it is solved once, and at once again if that took under 10 ms.
    """

    def __init__(
        self,
        solvers: Sequence[Solver],
        problems: Sequence[str | Family],
        sizes: Sequence[int],
        *,
        gtol: float = 1e-6,
        maxfev: int = 100_000,
        backend: str = "auto",
        perturbation: Perturbation | None = None,
        repeats: int | None = None,
    ) -> None:
        self.solvers = tuple(solvers)
        self.problems = tuple(
            problem
            for entry in problems
            for problem in (Family.parse(entry) if isinstance(entry, str) else [entry])
        )
        self.sizes = tuple(int(n) for n in sizes)
        self.settings = Settings(float(gtol), int(maxfev), backend, perturbation, repeats)
        self._check()
        self.tasks = tuple(
            Task(solver, problem, n, self.settings)
            for solver in self.solvers
            for problem in self.problems
            for n in problem.sizes(self.sizes)
        )

    def _check(self) -> None:
        _check_distinct("solver", [solver.name for solver in self.solvers])
        _check_distinct("problem", [problem.name for problem in self.problems])
        _check_distinct("size", self.sizes)
        for n in self.sizes:
            check_size(n)
        if not 0 <= self.settings.gtol < math.inf:
            raise ValueError(f"gtol must be finite and at least 0, not {self.settings.gtol}")
        if self.settings.maxfev < 1:
            raise ValueError(f"maxfev must be at least 1, not {self.settings.maxfev}")
        repeats = self.settings.repeats
        if not (repeats is None or (isinstance(repeats, int) and 1 <= repeats <= _MOST_REPEATS)):
            raise ValueError(
                f"repeats must be a whole number from 1 to {_MOST_REPEATS}, not {repeats!r}"
            )
        backends.wanted(self.settings.backend)
        for solver in self.solvers:
            solver.check()
        for problem in self.problems:
            if problem.source is None:
                for n in self.sizes:
                    problem.build(n, backend="numpy")


def refuse_unsuited(options: Collection[str]) -> None:
    for option, reason in _REFUSED.items():
        if option in options:
            raise ValueError(f"{reason}, so no solver takes {option}")


def start_only(keywords: Mapping[str, Any]) -> None:
    """Check the options and load the solver. This start is stationary, so no step is taken."""
    sized = (np.shape(keywords.get(option, 1))[:1] for option in ("x_scale", "preconditioner"))
    x0 = np.zeros(next(filter(None, sized), 2))
    scalcg.minimize(lambda x: (0.0, 0 * x), x0, jac=True, **keywords)


def check_size(n: int) -> None:
    if n < 1:
        raise ValueError(f"a size must be at least 1, not {n}")
    if n > sys.maxsize // 16:
        raise ValueError(f"no memory can hold vectors of size {n:.3g}")


def _check_name(kind: str, name: object) -> None:
    """A row is one line, and a spreadsheet must not take any of its cells for a formula."""
    if not (isinstance(name, str) and name.isprintable() and re.match(r"\w", name)):
        raise ValueError(f"a {kind}'s name must be a line that starts with a letter: {name!r}")


def _check_distinct(kind: str, values: Sequence[object]) -> None:
    if not values:
        raise ValueError(f"a grid needs at least one {kind}")
    [(value, count)] = Counter(values).most_common(1)
    if count > 1:
        advice = "; give each a name, as in scg,name=old" * (kind == "solver")
        raise ValueError(f"the {kind} {value!r} appears {count} times{advice}")
