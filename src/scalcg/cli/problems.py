"""List the test problems, or describe some of them in full.

examples:
  scalcg problems
  scalcg problems tridia cosine -n 5000 --json
"""

import argparse
from typing import Any

from scalcg import problems
from scalcg.benchmark.comparing import tables
from scalcg.benchmark.running.grid import check_size
from scalcg.cli.options import print_json
from scalcg.inputs.arguments import count


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("keys", nargs="*", metavar="PROBLEM", help="(default all 70)")
    add("-n", type=count, default=1000, help="the size for f(x0) and the minimum (default 1000)")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print every detail as JSON")
    form.add_argument("--csv", action="store_true", help="print every detail as CSV")


def run(args: argparse.Namespace) -> int:
    check_size(args.n)
    details = [_details(key, args.n) for key in args.keys or problems.ANDREI70]
    if args.json:
        print_json(details)
    elif args.csv:
        print(tables.as_csv(details), end="")
    elif args.keys:
        blocks = ((f"{k:9}{v}" for k, v in entry.items() if v is not None) for entry in details)
        print("\n\n".join(map("\n".join, blocks)))
    else:
        listing = [{k: entry[k] for k in ("number", "key", "cute", "name")} for entry in details]
        print(tables.as_text(listing), end="")
    return 0


def _details(key: str, n: int) -> dict[str, Any]:
    problem = problems.get(key, n=n, backend="numpy")
    return {
        "number": problems.ANDREI70.index(key) + 1 if key in problems.ANDREI70 else None,
        "key": key,
        "name": problem.name,
        "cute": problem.cute,
        "formula": problem.formula,
        "n": n,
        "f0": problem.fun_and_grad(problem.x0)[0],
        "minimum": problem.minimum,
    }
