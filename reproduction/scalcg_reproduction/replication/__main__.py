"""Compare the paper's methods, the default solver and two peers on CUTEst's unconstrained
problems of 1,000 to 10,000 variables. After an interruption the same command resumes."""

import argparse
import json
import sys
from collections.abc import Sequence

from scalcg import benchmark
from scalcg.benchmark import Family, Grid, Run, Solver
from scalcg.benchmark.comparing.tables import Cell, as_text
from scalcg.cli.options import add_run_options, run_options
from scalcg_reproduction import command, recorded
from scalcg_reproduction.replication import cutest
from scalcg_reproduction.replication.record import FOLDER, PROBLEMS, Replication
from scalcg_reproduction.text import listing, paragraph

GTOL, BUDGET = 1e-6, 5000
_PAPER = {"preset": "paper", "restart": "powell"}
_ANTICIPATIVE = _PAPER | {"scaling": "anticipative"}
# In each group the first solver is compared with the others.
METHODS = (
    Solver("scalcg-anticipative", _ANTICIPATIVE | {"method": "scalcg"}),
    Solver("scalcg-spectral", _PAPER | {"method": "scalcg", "scaling": "spectral"}),
    Solver("scg-anticipative", _ANTICIPATIVE | {"method": "scg"}),
    Solver("scg-anticipative-angle", _ANTICIPATIVE | {"method": "scg", "restart": "angle"}),
    Solver("sprp", _ANTICIPATIVE | {"method": "sprp"}),
    Solver("sfr", _ANTICIPATIVE | {"method": "sfr"}),
    Solver("conmin", _PAPER | {"method": "conmin"}),
)
WITH_PEERS = (Solver("default"), *(Solver(p, peer=p) for p in ("scipy-lbfgsb", "cg-descent")))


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
    found = Replication(rows, left_out, cutest.shared(chosen), versions)
    print(summary(found), end="")
    if target:
        recorded.save(Run(rows, benchmark.read_run(args.out).metadata), target)
        notes = {"left_out": left_out, "shared": found.shared, "versions": versions}
        recorded.write(target / PROBLEMS, json.dumps(notes, indent=2) + "\n")
        print(f"\nRecorded in {target}\nTo redraw the report: scalcg-reproduce --record --redraw")
    return 0


def summary(found: Replication) -> str:
    table: list[dict[str, Cell]] = []
    for group in (METHODS, WITH_PEERS):
        for solver in group:
            runs, pair = found.runs(solver.name), (group[0].name, solver.name)
            ratios = {
                "all problems": found.ratio(*pair, both_solve=False),
                "both solve": found.ratio(*pair, both_solve=True),
                "both solve, new": found.ratio(*pair, both_solve=True, shared=False),
            }
            cells = {title: "" if solver is group[0] else str(r) for title, r in ratios.items()}
            table.append({"solver": solver.name, "solved": sum(r.solved for r in runs), **cells})
    left_out = listing(f"{name} ({reason})" for name, reason in found.left_out.items())
    legend = f"""Problems: {len(runs)}, of which {len(found.shared)} share a name with one of our 70
        and the rest are new. Left out: {left_out}. Solved means max|g| <= {GTOL:g} within
        {BUDGET:,} evaluations. A ratio is the evaluations of {METHODS[0].name} (for the peers, of
        default) over the row's, as a geometric mean with its 95% bootstrap interval. Over all
        problems, a run that fails counts what it spent."""
    return f"{paragraph(legend)}\n\n{as_text(table)}"


if __name__ == "__main__":
    sys.exit(main())
