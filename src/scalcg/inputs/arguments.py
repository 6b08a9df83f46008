"""Command-line arguments that scalcg's commands and the reproduction's share."""

import argparse
import re
from pathlib import Path
from typing import Any


def add_run_options(parser: argparse.ArgumentParser, out: str | Path | None) -> None:
    """Where and how a grid runs. Use as `run(grid, args.out, **run_options(args))`."""
    group = parser.add_argument_group("the run")
    group.add_argument(
        "--out",
        type=Path,
        default=out,
        metavar="DIR",
        help="folder for the rows, from which a run resumes" + (f" (default {out})" if out else ""),
    )
    group.add_argument("--fresh", action="store_true", help="discard the rows already in DIR")
    where = group.add_mutually_exclusive_group()
    where.add_argument(
        "--workers",
        type=int,
        metavar="N",
        help="local processes (default one a core; 0 runs in this process, for a debugger)",
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    group.add_argument("--quiet", action="store_true", help="show no progress")


def run_options(args: argparse.Namespace) -> dict[str, Any]:
    return {
        "workers": args.workers,
        "scheduler": args.scheduler,
        "fresh": args.fresh,
        "progress": not args.quiet,
    }


def count(text: str) -> int:
    """A positive integer, as 10000, 10_000 or 1e4."""
    if re.fullmatch(r"\d+(_\d+)*(\.\d+)?(e\d\d?)?", text, re.IGNORECASE):
        number = float(text)
        if number >= 1 and number.is_integer():
            return int(number)
    raise argparse.ArgumentTypeError(f"expected a positive whole number, not {text!r}")
