"""Ask Z3 about polynomial inequalities, within a limit on its work and, if need be, on its time."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field
from fractions import Fraction
from threading import Event, Thread
from time import process_time
from typing import Any, Literal

import z3

Formula = Any  # A Z3 Boolean, or a bool.
Term = Any  # A Z3 real.

EFFORT = 2_000_000  # In Z3's own count of resources, which is the same on every machine.
# Efforts and orders. In a long try, orders 3 and 4 can spend minutes on work that is not counted.
_SHORT_TRIES = [(40_000, 0), (40_000, 1), (40_000, 3), (40_000, 4)]
_LONG_TRIES = [(400_000, 0), (400_000, 1)]
# Seconds for questions that stay open: in a proof, and in each search for a bound or a constant.
FOR_A_PROOF, FOR_A_SEARCH = 4, 1.5
# Once glibc has freed so large a block, it keeps the memory of one Z3 context for the next. To ask
# the system for it each time would cost four times as much as a usual question does.
bytes(30 << 20)


@dataclass(frozen=True)
class Decision:
    """What became of a statement. It is true only if the statement is proved.

    Attributes:
        witness: Values that refute it. An irrational one is given to 30 decimals.
    """

    outcome: Literal["proved", "refuted", "unknown"]
    witness: dict[str, Fraction] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self.outcome == "proved"


class Patience:
    """Within `with`, Z3 gives up once undecided questions have cost this much processor time.

    Its own count of work leaves out the arithmetic of long numbers, which can take minutes.
    """

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds

    def __enter__(self) -> None:
        self._token = _patience.set(self)

    def __exit__(self, *_: object) -> None:
        _patience.reset(self._token)


_patience: ContextVar[Patience | None] = ContextVar("patience", default=None)


def implies(
    hypotheses: Iterable[Formula], goal: Formula, effort: int = EFFORT, order: int = 0
) -> Decision:
    """Whether all real numbers that meet the hypotheses, if there are any, meet the goal.

    `order` picks one of Z3's ways to order the variables, from 0 to 4.
    """
    question = z3.And(*hypotheses, z3.Not(goal))
    answer, solver = _check(question, "qfnra-nlsat", effort, variable_ordering_strategy=order)
    if answer != z3.sat:
        return Decision("proved" if answer == z3.unsat else "unknown")
    model = solver.model()
    values = {name.name(): model[name] for name in model if z3.is_real(model[name])}
    return Decision("refuted", {name: _fraction(value) for name, value in values.items()})


def insist(premises: Sequence[list[Formula]], goal: Formula, briefly: bool = False) -> Decision:
    """As `implies` for the last set of hypotheses, of which the others are subsets.

    The order of the variables and a needless hypothesis can each decide between a hundredth of a
    second and never. So each gets short tries before any gets a long one, which `briefly` omits.
    """
    hopeful = list(premises)
    for effort, order in _SHORT_TRIES if briefly else _SHORT_TRIES + _LONG_TRIES:
        for hypotheses in hopeful:
            decision = implies(hypotheses, goal, effort, order)
            if decision or (decision.outcome == "refuted" and hypotheses is premises[-1]):
                return decision
            if decision.outcome == "refuted":
                hopeful = [others for others in hopeful if others is not hypotheses]
    return Decision("unknown")


def fails_for_every(where: Formula, claim: Formula, names: list[str]) -> bool:
    """Whether it is shown that wherever `where` holds, some values of these break the claim."""
    rest = [z3.Real(name) for name in names]
    question = z3.And(where, z3.ForAll(rest, claim) if rest else claim)
    return bool(_check(question, "nlqsat", EFFORT // 5)[0] == z3.unsat)


def is_contradictory(linear: Formula) -> bool:
    """Whether it is shown that no real numbers meet a formula of linear inequalities."""
    return bool(_check(linear, "smt", EFFORT)[0] == z3.unsat)


def _check(question: Formula, tactic: str, effort: int, **options: int) -> tuple[Any, Any]:
    patience, start = _patience.get(), process_time()
    if patience and patience.seconds <= 0:
        return z3.unknown, None
    # Z3's choices depend on what its context has seen, so each question gets a new one.
    context = z3.Context()
    solver = z3.With(z3.Tactic(tactic, context), ctx=context, **options).solver()
    solver.set("rlimit", effort)
    solver.add(question.translate(context))
    with _stopped_at(start + patience.seconds, context) if patience else nullcontext():
        answer = solver.check()
    is_late = patience and process_time() - start > patience.seconds
    if answer == z3.unknown and not is_late and "interrupted" in solver.reason_unknown():
        raise KeyboardInterrupt  # Z3 catches Ctrl-C.
    if patience and (is_late or answer == z3.unknown):
        patience.seconds -= process_time() - start
        return z3.unknown, None
    return answer, solver


@contextmanager
def _stopped_at(deadline: float, context: Any) -> Iterator[None]:
    """Z3's own timeout goes by the clock, and would make a verdict depend on the machine's load."""
    done = Event()

    def watch() -> None:
        while not done.wait(0.1):
            if process_time() > deadline:
                context.interrupt()

    watcher = Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()


def _fraction(value: Term) -> Fraction:
    return Fraction((value.approx(30) if z3.is_algebraic_value(value) else value).as_fraction())
