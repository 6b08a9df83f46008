"""Run methods and peers on many problems, and save a row for each run.

After an interruption the same command resumes. The exit code is 1 if any run raised an error,
crashed or timed out.

examples:
  scalcg bench scalcg scg cg-descent --sizes 1000 4000
  scalcg bench rule.py:hager_zhang scalcg --problems tridia mine.py:spring --out out/mine
"""

import argparse
from dataclasses import asdict
from statistics import fmean

from scalcg import benchmark, problems
from scalcg.benchmark.comparing import tables
from scalcg.benchmark.running.naming import SYNTAX, parse_solver
from scalcg.benchmark.running.rows import ERROR, describe_run
from scalcg.benchmark.running.store import ROWS
from scalcg.cli.options import BACKEND, print_json, prints_aside
from scalcg.inputs.arguments import add_run_options, count, run_options
from scalcg.inputs.commandline import say

_ALL = "all"
_ERRORS_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "solvers",
        nargs="*",
        default=["scalcg"],
        metavar="SOLVER",
        help=f"{SYNTAX}; or a peer: {', '.join(benchmark.PEERS)} (default scalcg)",
    )
    add(
        "--problems",
        nargs="+",
        default=[_ALL],
        metavar="PROBLEM",
        help=f"keys from `scalcg problems`, your own as file.py:name, or {_ALL} (the default)",
    )
    add("--sizes", nargs="+", type=count, default=[1000], metavar="N", help="(default 1000)")
    add("--gtol", type=float, default=1e-6, help="solved means max|g| <= GTOL (default 1e-6)")
    add("--maxfev", type=count, default=100_000, help="cap on evaluations (default 100000)")
    add("--backend", default="auto", help=BACKEND)
    add("--repeats", type=count, metavar="N", help="solve N times in turns; keep the least time")
    add("--timeout", type=float, metavar="SECONDS", help="fail a solve that takes longer")
    add("--json", action="store_true", help="print the rows as JSON")
    add_run_options(parser, out="out/bench")


def run(args: argparse.Namespace) -> int:
    keys = [k for text in args.problems for k in (problems.ANDREI70 if text == _ALL else [text])]
    settings = {name: vars(args)[name] for name in ("gtol", "maxfev", "backend", "repeats")}
    with prints_aside():
        grid = benchmark.Grid(list(map(parse_solver, args.solvers)), keys, args.sizes, **settings)
        rows = benchmark.run(grid, args.out, timeout=args.timeout, **run_options(args))
    if args.json:
        print_json([asdict(row) for row in rows])
    else:
        table = tables.comparison(benchmark.performance_profiles(benchmark.costs_of(rows)))
        print(tables.as_text(table, tables.legend(table, "evaluations")), end="")
        for name in (solver.name for solver in grid.solvers if solver.programs):
            if own := [row for row in rows if row.solver == name and row.iterations]:
                share = fmean((row.restarts or 0) / row.iterations for row in own)
                print(f"{name}: in the average run {share:.0%} of the steps were restarts.")
        print(f"The rows are in {args.out / ROWS}; draw them with: scalcg profile {args.out}")

    errors = [row for row in rows if row.status == ERROR]
    if errors:
        say(f"{len(errors)} of {len(rows)} runs raised an error:")
    for row in errors[:_ERRORS_SHOWN]:
        say(f"  {describe_run(row.key)}: {row.message}")
    return 1 if errors else 0
