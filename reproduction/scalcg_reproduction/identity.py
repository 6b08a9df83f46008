"""Which runs are the recorded ones bit for bit, and which are not."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from scalcg.benchmark import Row
from scalcg_reproduction.text import listing

_LINES = 20


class Change(NamedTuple):
    before: Row
    now: Row


@dataclass(frozen=True)
class Agreement:
    """`unrecorded` counts the runs for which the record has no digest."""

    identical: int
    changes: Sequence[Change]
    unrecorded: int

    def __str__(self) -> str:
        """The headline, and the names of the runs that differ, as many as a screen holds."""
        sizes = defaultdict(list)
        for _, row in self.changes:
            sizes[row.solver, row.problem].append(row.n)
        lines = [
            f"  {solver} on {problem}, n = {listing(sorted(changed))}"
            for (solver, problem), changed in sizes.items()
        ]
        if rest := sum(map(len, list(sizes.values())[_LINES:])):
            lines[_LINES:] = [f"  and {rest:,} more"]
        return "\n".join([self.headline() + (" These differ:" if lines else ""), *lines])

    def headline(self) -> str:
        compared = self.identical + len(self.changes)
        if not compared:
            return "The record has none of these runs."
        text = f"{self.identical:,} of {compared:,} runs are identical to the record, bit for bit."
        return text + (f" It lacks the other {self.unrecorded:,}." if self.unrecorded else "")


def compare(rows: Iterable[Row], record: Iterable[Row]) -> Agreement:
    """By digest, which holds the answer, the status and the counts, and never the time."""
    known = {row.key: row for row in record if row.digest}
    rows = list(rows)
    pairs = [Change(known[row.key], row) for row in rows if row.key in known]
    changes = [pair for pair in pairs if pair.before.digest != pair.now.digest]
    return Agreement(len(pairs) - len(changes), changes, len(rows) - len(pairs))
