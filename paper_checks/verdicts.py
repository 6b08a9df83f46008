"""The table of verdicts that `nox -s theorems` prints.

The main statements and the errata have a line each. Every other statement of docs/statements.md is
counted in a line of its group. A line gets its verdict only if all of its checks passed.
"""

from collections import Counter
from typing import NamedTuple

from paper_checks.page import PAGE

PAPER, ERRATA, OURS = "The paper", "Its errata (docs/errata.md)", "Our additions"
# From the strongest to the weakest.
EVIDENCE = ["proved", "inductive step", "sampled", "example", "arithmetic", "compared"]


class Line(NamedTuple):
    """It rests on `statements`, and takes its verdict from the first of them unless it has one."""

    name: str
    words: str
    statements: list[str]
    verdict: str = ""


# fmt: off
LINES = {
    PAPER: [
        Line("Proposition 1", "y'Q = s'", ["proposition-1"]),
        Line("Proposition 2", "Q*y = s", ["proposition-2"]),
        Line("Theorem 1", "(18) is downhill: g'd <= -(g's)^2 / y's, (23)", ["theorem-1"]),
        Line("Proposition 3", "gamma <= 2L", ["proposition-3"]),
        Line("Lemma 1", "alpha >= (1 - sigma2) |g'd| / (L |d|^2)", ["lemma-1"]),
        Line("Lemma 2", "|d| <= C |g| for the spectral theta, (44)", ["lemma-2"]),
        Line("Lemma 3", "|d| <= C |g| for the anticipative theta, (48)", ["lemma-3"]),
        Line("Theorem 2", "g -> 0 under (18), for a strongly convex f", ["theorem-2"]),
    ],
    ERRATA: [
        Line("Erratum 1", "Theorem 2's proof reverses Cauchy's inequality",
             ["step-to-52", "series-52", "theorem-2-proof"], "repaired"),
        Line("Erratum 2", "Theorem 1's proof misses strict descent",
             ["slack-23", "theorem-1"], "repaired"),
        Line("Erratum 3", "the bound on theta is proved for (33) only",
             ["gamma-35-bound", "theta-lower-bound"], "repaired"),
        Line("Erratum 4", "Step 10 has one wrong index", ["step-10"], "confirmed"),
        Line("Erratum 5", "Step 7 and (28) store different pairs", ["step-7"], "confirmed"),
        Line("Erratum 6", "(25) tests the old direction", ["restart-25"], "confirmed"),
        Line("Erratum 7", "(34) makes the step longer, not shorter", ["step-34"], "confirmed"),
        Line("Point 10", "that SCALCG leads Figure 5, despite Table 6", ["top-performer"]),
    ],
    OURS: [
        Line("Linear rate", "the whole algorithm, for a strongly convex f",
             ["rate", "rate-step-7"]),
    ],
}
# fmt: on
THE_REST = {
    PAPER: "identities, bounds and published figures",
    OURS: "bounds, and tests of the code",
}


def table(page, tallies):
    """Lines of text, each with its colour or None.

    `page` has the statements of docs/statements.md, and `tallies` counts the outcomes of the checks
    of each statement: "passed", "failed", "skipped" and "not run".
    """
    ran = {name for name, tally in tallies.items() if tally.keys() - {"not run"}}
    for group, lines in grouped(page).items():
        if shown := [line for line in lines if ran & set(line.statements)]:
            yield group, None
        for line in shown:
            verdict, colour = _trouble(line.statements, tallies) or (_verdict(line, page), "green")
            yield f"  {line.name:<15}{line.words:<48}{verdict}", colour
    for name in sorted(ran - page.keys()):
        yield f"NOT IN {PAGE.as_posix()}: {name} ({counted(tallies[name])})", "yellow"
    if not_run := [name for name in page if name not in ran]:
        yield f"NOT RUN: {', '.join(not_run)}", "yellow"


def grouped(page):
    """`LINES`, and a last line for the statements of each group that those leave out."""
    groups = {
        group: [line for line in lines if page.keys() >= set(line.statements)]
        for group, lines in LINES.items()
    }
    named = {name for lines in groups.values() for line in lines for name in line.statements}
    for group, words in THE_REST.items():
        rest = [name for name in page if name not in named and page[name].ours == (group == OURS)]
        groups[group].append(Line(f"{len(rest)} more", words, rest))
    return groups


def _verdict(line, page):
    """With the strongest evidence for it."""
    best = [min(page[name].evidence.values(), key=EVIDENCE.index) for name in line.statements]
    if line.words in THE_REST.values():
        return f"hold ({best.count('proved')} of them proved)"
    return f"{line.verdict or page[line.statements[0]].verdict} ({best[0]})"


def _trouble(statements, tallies):
    """What to say in place of a verdict, and its colour, unless every check passed."""
    if failed := [name for name in statements if tallies[name]["failed"]]:
        return f"FAILED: {', '.join(f'{x} ({counted(tallies[x])})' for x in failed)}", "red"
    total = sum((tallies[name] for name in statements), Counter())
    return None if total.keys() == {"passed"} else (f"INCOMPLETE ({counted(total)})", "yellow")


def counted(tally):
    return ", ".join(f"{n} {outcome}" for outcome, n in sorted(tally.items()))
