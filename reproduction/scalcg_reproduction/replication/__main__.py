"""Compare the paper's methods, the default solver and two peers on CUTEst's unconstrained
problems of 1,000 to 10,000 variables. After an interruption the same command resumes."""

import argparse
import json
import sys
from collections.abc import Sequence

from scalcg import benchmark
from scalcg.benchmark import Family, Grid, Run
from scalcg.inputs.arguments import add_run_options, run_options
from scalcg_reproduction import command, duplicates, recorded
from scalcg_reproduction.replication import cutest
from scalcg_reproduction.replication.record import (
    BUDGET,
    FOLDER,
    GTOL,
    METHODS,
    PROBLEMS,
    WITH_PEERS,
    Replication,
)
from scalcg_reproduction.text import text_table


def main(argv: Sequence[str] | None = None) -> int:
    parser = command.parser("python -m scalcg_reproduction.replication", __doc__)
    parser.add_argument("--record", action="store_true", help="update reproduction/results")
    add_run_options(parser, out="out/replication")
    return command.run(parser, argv, _replicate)


def _replicate(args: argparse.Namespace) -> int:
    # What can be refused is refused before the long wait.
    target, versions = recorded.folder() / FOLDER if args.record else None, cutest.versions()
    for solver in WITH_PEERS:
        solver.check()
    if not args.quiet:
        print("Importing sif2jax can take minutes, here and then in each worker.", file=sys.stderr)
    chosen, left_out = cutest.select(GTOL)
    families = [Family(problem.key, problem) for problem in chosen]  # Each keeps its own size.
    grid = Grid(METHODS + WITH_PEERS, families, [1], gtol=GTOL, maxfev=BUDGET, repeats=1)
    rows = benchmark.run(grid, args.out, **run_options(args))
    recorded.refuse_errors(rows)
    found = Replication(rows, left_out, duplicates.shared(chosen), versions)
    print(found.summary(text_table), end="")
    if target:
        recorded.save(Run(rows, benchmark.read_run(args.out).metadata), target)
        notes = {"left_out": left_out, "shared": found.shared, "versions": versions}
        recorded.write(target / PROBLEMS, json.dumps(notes, indent=2) + "\n")
        print(f"\nRecorded in {target}\nTo redraw the report: scalcg-reproduce --record --redraw")
    return 0


if __name__ == "__main__":
    sys.exit(main())
