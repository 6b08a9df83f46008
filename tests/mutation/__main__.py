"""Plant faults in a copy of the solver, and check that the tests and the gate catch them.

examples:
  python -m tests.mutation
  python -m tests.mutation --only stopping.py --quick
  python -m tests.mutation --survivors
"""

import argparse
import os
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from tqdm import tqdm

from tests.mutation import campaign, checks, verdict
from tests.mutation.faults import named_faults
from tests.mutation.mutants import generate, sources
from tests.mutation.sandbox import Sandbox, preload

ROOT = Path(__file__).resolve().parents[2]
LOG = ROOT / "out" / "mutation.tsv"
SURVIVED = "survived"


def parse():
    parser = argparse.ArgumentParser(
        "python -m tests.mutation",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--only", nargs="+", metavar="TEXT", default=[""], help="those whose file or name holds it")
    add("--named", action="store_true", help="the named faults")
    add("--survivors", action="store_true", help="the mutants not caught when last tried")
    add("--list", action="store_true", help="list the mutants, and run nothing")
    add("--workers", type=int, metavar="N", default=os.cpu_count(), help="(default one a core)")
    depth = parser.add_mutually_exclusive_group().add_argument
    depth("--quick", action="store_true", help="leave out the slow tests and the named faults")
    depth("--exhaustive", action="store_true", help="run all checks on explained survivors too")
    args = parser.parse_args()
    if args.workers < 1:
        parser.error("--workers must be at least 1")
    return args


def read_log():
    """By mutant, the CPU seconds and the finding of the last run that tried it."""
    lines = LOG.read_text(encoding="utf-8").splitlines() if LOG.exists() else []
    return dict(line.split("\t", 1) for line in lines)


def write_log(outcomes, every_mutant):
    log = read_log()
    for outcome in outcomes:
        finding = "; ".join(outcome.findings) or SURVIVED
        log[str(outcome.mutant)] = f"{outcome.seconds:.2f}\t{finding}"
    LOG.parent.mkdir(exist_ok=True)
    names = [name for name in map(str, every_mutant) if name in log]
    LOG.write_text("".join(f"{name}\t{log[name]}\n" for name in names), encoding="utf-8")


def choose(mutants, args):
    log = read_log() if args.survivors else {}
    return [
        mutant
        for mutant in mutants
        if any(text in str(mutant) for text in args.only)
        and (mutant.named if args.named else not (mutant.named and args.quick))
        and log.get(str(mutant), SURVIVED).endswith(SURVIVED)
    ]


def main():
    args = parse()
    with TemporaryDirectory(prefix="scalcg-mutation-") as folder:
        sandbox = Sandbox(ROOT, Path(folder) / "control")
        texts = sources(sandbox.root)
        every_mutant = [
            *named_faults(sandbox.root),
            *(m for f in texts for m in generate(f, texts[f])),
        ]
        chosen = choose(every_mutant, args)
        if not chosen:
            return "No mutant fits these options."
        if args.list:
            print(*chosen, sep="\n")
            return 0

        explained = verdict.explanations()
        plan = {
            m: checks.for_mutant(m, args.exhaustive or not (args.quick or str(m) in explained))
            for m in chosen
        }
        preload()
        found = {}
        try:
            # Breadth first, so that an interrupted run has had the cheap checks' verdict on all.
            for depth in range(max(map(len, plan.values()))):
                turn = {
                    m: plan[m][depth]
                    for m in plan
                    if depth < len(plan[m]) and not (m in found and found[m].findings)
                }
                arriving = campaign.outcomes(sandbox, turn, args.workers)
                for outcome in tqdm(arriving, total=len(turn), unit="mutant", disable=None):
                    earlier = found.get(outcome.mutant)
                    seconds = outcome.seconds + (earlier.seconds if earlier else 0)
                    found[outcome.mutant] = replace(outcome, seconds=seconds)
                    write_log([found[outcome.mutant]], every_mutant)
        except KeyboardInterrupt:
            return f"Interrupted. --survivors goes on from {LOG.relative_to(ROOT)}"

    outcomes = list(found.values())
    print(*verdict.summary(outcomes), sep="\n")
    minutes = sum(outcome.seconds for outcome in outcomes) / 60
    print(f"They took {minutes:.1f} CPU minutes. What caught each: {LOG.relative_to(ROOT)}")
    for entry in verdict.stale(outcomes, every_mutant, explained):
        print(f"STALE   in {verdict.EXPLANATIONS.name}: {entry}")
    failures = list(verdict.failures(outcomes, every_mutant, explained))
    for failure in failures:
        print(f"FAILED  {failure}")
    return 1 if failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except checks.BrokenCheckError as error:
        sys.exit(f"No score can be given: {error}")
