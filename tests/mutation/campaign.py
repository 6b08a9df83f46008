"""Check that the unmutated copy passes, then try the mutants, several at a time."""

import os
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache, partial
from multiprocessing import get_context

from tests.mutation.checks import BrokenCheckError
from tests.mutation.mutants import Mutant, sources
from tests.mutation.sandbox import Sandbox

# A check may take this many times the CPU time that it took unmutated, and a little more.
SLOWDOWN, SPARE_SECONDS = 4, 2


@dataclass(frozen=True)
class Outcome:
    mutant: Mutant
    findings: list[str]  # Empty if it survived.
    seconds: float


def control(sandbox, checks):
    """Run each check on code that differs only by a comment, and return its CPU limit.

    A check that went by the text of the source, not by its behaviour, would fail here.
    """
    limits = {}
    with ExitStack() as stack:
        for file, source in sources(sandbox.root).items():
            stack.enter_context(sandbox.holding(file, source + "# The control.\n"))
        for check in checks:
            finding, seconds = sandbox.run(check)
            if finding:
                raise BrokenCheckError(f"the unmutated copy fails: {finding}")
            print(f"The unmutated copy passes {check} ({seconds:.1f} s)", flush=True)
            limits[check] = SLOWDOWN * seconds + SPARE_SECONDS
    return limits


def outcomes(sandbox, turn, workers):
    """The outcome of each mutant in `turn`, which maps it to the check that it is to face."""
    limits = control(sandbox, dict.fromkeys(turn.values()))
    pool = ProcessPoolExecutor(workers, mp_context=get_context("fork"))
    try:
        yield from pool.map(partial(_try, sandbox.root, limits), turn, turn.values())
    finally:
        pool.shutdown(cancel_futures=True)


@cache
def _own_sandbox(warm):
    return Sandbox(warm, warm.with_name(f"worker-{os.getpid()}"))


def _try(warm, limits, mutant, check):
    sandbox = _own_sandbox(warm)
    with sandbox.holding(mutant.file, mutant.source):
        try:
            finding, seconds = sandbox.run(check, limits[check])
        except BrokenCheckError as error:
            raise BrokenCheckError(f"with the mutant {mutant}: {error}") from None
    return Outcome(mutant, [finding] if finding else [], seconds)
